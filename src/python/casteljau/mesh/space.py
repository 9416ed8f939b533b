"""A space of piecewise polynomial fields on a mesh."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import (
    Floats,
    Indices,
    check_items,
    check_shape,
    finite_array,
    frozen,
    one_of,
    real_array,
    whole_number,
)
from casteljau._core.chunks import ranges
from casteljau._core.constants import AXIS_TOLERANCE, MAX_CELL_DEGREE, REVOLVE_NONE, REVOLVE_X, REVOLVE_Y
from casteljau._core.functions import call_at
from casteljau._core.handles import Handle
from casteljau._core.reference_cells import QUAD, SHAPES
from casteljau._core.status import raise_for
from casteljau.mesh.blocks import only_block
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.periodicity import periodic_dofs
from casteljau.mesh.sides import boundary_dofs

if TYPE_CHECKING:
    from casteljau.mesh.mesh import Mesh

# `l2_error` samples about this many points at a time.
_POINTS_AT_ONCE = 2**16
# Points of the rule in `l2_error`, in each direction, beyond those that a polynomial field needs.
_EXTRA_POINTS = 4
# `evaluate` searches a longer field for NaN only if a result shows one, so that a point costs the same on any mesh.
_SCANNED_WHOLE = 2**16
_AXES = {None: REVOLVE_NONE, "x": REVOLVE_X, "y": REVOLVE_Y}

TOO_LARGE = "the values are too large: the result is beyond the range of double precision"
SINGULAR_BASIS = "so curved that the nodes do not determine a polynomial in x and y; use basis='reference'"


class Space:
    """The fields that are polynomials on each cell of a mesh, given by their values at `points`.

    The values of a field are an array of shape (size,), or (size, ...) for vectors and tensors.

    Parameters
    ----------
    mesh : Mesh
    degree : int, optional
        The degree of the fields, from 0 to 20; by default that of the mesh.
    continuous : bool
        Whether neighbouring cells share their values. It needs degree 1 or more and the reference basis.
    basis : {"reference", "global"}
        Whether a field is a polynomial in the cell's parameters, as in Gmsh, VTK and most solvers, or in
        x and y. The two differ only on curved triangles. On a quadrilateral a field has the degree in each
        parameter, and the basis must be the reference one.
    revolve : {"x", "y"}, optional
        The mesh is a section of a body that is turned about this axis, and lies on one side of it. Every integral then
        carries the factor 2 pi r.

    Examples
    --------
    >>> space = cj.Space(cj.Mesh.square(2), degree=2, continuous=True)
    >>> values = space.interpolate(lambda points: points[:, 0] ** 2)
    >>> space.size, round(space.integrate(values), 12)
    (25, 0.333333333333)
    """

    __slots__ = (
        "_basis",
        "_block_dofs",
        "_continuous",
        "_degree",
        "_handles",
        "_mesh",
        "_points",
        "_revolve",
        "_size",
        "_slots",
    )

    def __init__(
        self,
        mesh: Mesh,
        degree: int | None = None,
        continuous: bool = False,
        basis: Literal["reference", "global"] = "reference",
        revolve: Literal["x", "y"] | None = None,
    ) -> None:
        # A mesh makes the spaces of its fields, so its class stands above this one and is known by what it holds.
        if not isinstance(getattr(mesh, "_spans", None), dict):
            raise TypeError(f"mesh must be a Mesh, got {type(mesh).__name__}")
        if not isinstance(continuous, bool | np.bool_):
            raise TypeError(f"continuous must be True or False, got {continuous!r}")
        self._mesh, self._continuous = mesh, bool(continuous)
        self._degree = mesh.degree if degree is None else whole_number(degree, "degree", 0, MAX_CELL_DEGREE)
        self._basis = one_of(basis, "basis", ("reference", "global"))
        if continuous and self._degree == 0:
            raise ValueError("a continuous space must have degree 1 or more")
        if continuous and basis == "global":
            raise ValueError("a continuous space needs basis='reference': polynomials in x and y part on curved edges")
        self._check_basis()
        self._revolve, self._slots = _checked_axis(revolve, mesh), mesh._slots(self._degree)
        if continuous:
            dofs, self._size = mesh._numbering(self._degree)
        else:
            dofs, self._size = mesh._by_shape(np.arange(self._slots, dtype=np.int32), self._degree), self._slots
        self._block_dofs = {shape: frozen(own) for shape, own in dofs.items()}
        self._points: Floats | None = None
        self._handles: dict[bool, Handle] = {}

    @classmethod
    def _unrestricted(cls, mesh: Mesh, degree: int | None, continuous: bool, basis: str, revolve: Any = None) -> Self:
        """A space that may also share its nodal values in the global basis, as a file's node data do."""
        space = cls(mesh, degree, continuous, revolve=revolve)
        space._basis = one_of(basis, "basis", ("reference", "global"))
        space._check_basis()
        return space

    def __reduce__(self) -> tuple[Any, ...]:
        return self._unrestricted, (self._mesh, self._degree, self._continuous, self._basis, self._revolve)

    def __repr__(self) -> str:
        basis = f"basis={self._basis!r}" + (f", revolve={self._revolve!r}" if self._revolve else "")
        return f"<Space (degree={self._degree}, continuous={self._continuous}, {basis}, size={self.size})>"

    @property
    def mesh(self) -> Mesh:
        """The mesh."""
        return self._mesh

    @property
    def degree(self) -> int:
        """The degree of the fields."""
        return self._degree

    @property
    def continuous(self) -> bool:
        """Whether neighbouring cells share their values."""
        return self._continuous

    @property
    def basis(self) -> str:
        """``"reference"`` or ``"global"``."""
        return self._basis

    @property
    def size(self) -> int:
        """The number of values in a scalar field."""
        return self._size

    @property
    def cell_dofs(self) -> Indices:
        """Which values belong to each cell of a mesh of one shape: a row for each, in the order of `Mesh.cells`."""
        return only_block(self._block_dofs, "cell_dofs", "block_dofs")

    @property
    def block_dofs(self) -> dict[str, Indices]:
        """The `cell_dofs` of each shape, as in `Mesh.blocks`."""
        return dict(self._block_dofs)

    @property
    def revolve(self) -> str | None:
        """The axis about which the mesh is turned, if any."""
        return self._revolve

    @property
    def periodic_dofs(self) -> NDArray[np.intp]:
        """The pairs of values that the mesh's Gmsh file makes periodic, shape (k, 2): ``tied`` for a `Transfer`.

        A discontinuous space has none.
        """
        return periodic_dofs(self)

    def boundary_dofs(self, group: str | int | None = None) -> NDArray[np.intp]:
        """The values on the boundary, ascending: ``fixed`` for a `Transfer`. For degree 0, those of the cells there.

        Parameters
        ----------
        group : str or int, optional
            The name or number of a physical group in the mesh's file. The values are then those on its lines, at its
            points, or around its cells.

        Examples
        --------
        >>> cj.Space(cj.Mesh.square(2), continuous=True).boundary_dofs()
        array([0, 1, 2, 3, 5, 6, 7, 8])
        """
        return boundary_dofs(self, group)

    @property
    def points(self) -> Floats:
        """Where each value sits, shape (size, 2); for degree 0, the image of the reference cell's centre.

        In a continuous space of the mesh's degree these are the mesh's points in order, less any that no cell uses.
        """
        if self._points is None:
            check_items(2 * self._slots, "the points")
            points, status = _kernels.dof_points(self._mesh._handle, self._handle(), self._size)
            raise_for(status, "the points")
            self._points = frozen(points.T)
        return self._points

    def interpolate(self, f: Callable[..., ArrayLike]) -> Floats:
        """The values of a function at `points`.

        Parameters
        ----------
        f : callable
            ``f(points)`` with points of shape (m, 2), or ``f(x, y)`` if it needs two arguments.
            It returns a number or an array of shape (m, ...).

        Examples
        --------
        >>> cj.Space(cj.Mesh.square(1), continuous=True).interpolate(lambda x, y: x + 2 * y)
        array([0., 1., 2., 3.])
        """
        return _sample(f, self.points)

    def integrate(self, values: ArrayLike) -> Any:
        """The exact integral of a field over the mesh: a float, or an array for a vector or tensor field.

        Examples
        --------
        >>> space = cj.Space(cj.Mesh.square(3))
        >>> space.integrate(space.points).round(12)
        array([0.5, 0.5])
        """
        field, shape = self._field(values)
        return shaped(self._integral(field), shape)

    def evaluate(self, values: ArrayLike, points: ArrayLike, outside: float | None = None) -> Floats:
        """A field at any points. On an edge, the first cell that holds the point decides.

        Parameters
        ----------
        values : array_like, shape (size, ...)
        points : array_like, shape (m, 2) or (2,)
        outside : float, optional
            The value, which may be NaN, at points outside the mesh. By default such a point is an error.

        Returns
        -------
        ndarray, shape (m, ...) or (...)

        Examples
        --------
        >>> space = cj.Space(cj.Mesh.square(2), degree=2)
        >>> space.evaluate(space.interpolate(lambda x, y: x * y), [[0.3, 0.5], [2, 2]], outside=np.nan)
        array([0.15,  nan])
        """
        field, shape = self._field(values, finite=self._size <= _SCANNED_WHOLE)
        given = finite_array(points, "points")
        check_shape(given, "points", *(("m", 2) if given.ndim != 1 else (2,)))
        rows = given.reshape(-1, 2)
        filler = real_array(0 if outside is None else outside, "outside")
        check_shape(filler, "outside")
        check_items(len(rows) * max(field.shape[1], 4), "the result for points")
        samples, mesh = np.full((len(rows), field.shape[1]), filler), self._mesh
        if len(rows):
            handles = mesh._handle, mesh._index(), self._handle()
            owners, status, cell = _kernels.evaluate_field(*handles, field.T, rows.T, samples.T)
            raise_for_basis(status, cell, "evaluating a field")
            if outside is None and (lost := np.flatnonzero(owners == 0)).size:
                first = f"the first is point {lost[0]} at {rows[lost[0]].tolist()}"
                raise ValueError(
                    f"{lost.size} of the points are outside the mesh ({first}); pass outside= to give them a value"
                )
            if not np.isfinite(samples[owners > 0]).all():
                finite_array(field, "values")
                raise ValueError(TOO_LARGE)
        return samples.reshape(given.shape[:-1] + shape)

    def l2_error(self, values: ArrayLike, f: Callable[..., ArrayLike]) -> float:
        """The L2 norm over the mesh of a field minus a function, with all components together.

        Parameters
        ----------
        values : array_like, shape (size, ...)
        f : callable
            As for `interpolate`. It should be smooth on each cell, for a fixed Gauss rule is used.

        Examples
        --------
        >>> space = cj.Space(cj.Mesh.square(2))
        >>> round(space.l2_error(np.zeros(space.size), lambda x, y: 3 * x * y), 12)
        1.0
        """
        field, shape = self._field(values)
        norms = []
        for name, span in self._mesh._spans.items():
            *rule, weights = _kernels.cell_rule(SHAPES[name].code, self._degree + self._mesh.degree + _EXTRA_POINTS)
            parameters = np.column_stack(rule)
            for start, stop in ranges(span.stop - span.start, max(_POINTS_AT_ONCE // len(weights), 1)):
                cells = slice(span.start + start, span.start + stop)
                exact = _sample(f, self._mesh._place(parameters, cells).reshape(-1, 2), shape)
                samples, jacobians = self._samples(field, parameters, cells)
                errors = abs(samples - exact.reshape(samples.shape))
                if largest := errors.max():
                    squares = np.square(errors / largest).sum(axis=2) * jacobians * weights
                    norms.append(float(largest) * math.sqrt(squares.sum()))
        return math.hypot(*norms)

    def _field(self, values: ArrayLike, finite: bool = True) -> tuple[Floats, tuple[int, ...]]:
        """Checked values as (size, components), and the shape of one value."""
        if isinstance(getattr(values, "space", None), Space):
            raise ValueError("values must be an array, got a Field; pass its .values")
        array = (finite_array if finite else real_array)(values, "values", order="C")
        if array.ndim == 0 or len(array) != self._size or array.size == 0:
            hint = "; it looks transposed" if array.ndim > 1 and array.shape[-1] == self._size else ""
            raise ValueError(f"values must have shape ({self._size},) or ({self._size}, ...), got {array.shape}{hint}")
        return array.reshape(self._size, -1), array.shape[1:]

    def _by_shape(self, slots: Floats) -> dict[str, Floats]:
        """Views as (cells, dofs of a cell, components) of a field that is laid out cell by cell."""
        return self._mesh._by_shape(slots, self._degree)

    def _check_basis(self) -> None:
        if self._basis == "global" and self._degree and QUAD.name in self._mesh._spans:
            raise ValueError(
                "basis='global' needs triangles, or degree 0: the nodes of a quadrilateral do not determine a "
                "polynomial in x and y, for their tensor product depends on how the cell is turned"
            )

    @property
    def _settings(self) -> tuple[int, bool, int]:
        """The degree, whether the basis is global, and the axis, as the kernels take them."""
        return self._degree, self._basis == "global", _AXES[self._revolve]

    def _handle(self, weighed: bool = False) -> Handle:
        """The space as the kernels hold it; integrals need it weighed."""
        if (handle := self._handles.get(True) or self._handles.get(weighed)) is None:
            settings = *self._settings, self._continuous, weighed
            raise_for_basis(*_kernels.build_space(self._mesh._handle, handle := Handle(), *settings), "the space")
            self._handles = {weighed: handle}
        return handle

    def _integral(self, field: Floats) -> Floats:
        return in_range(_kernels.integrate_field(self._handle(weighed=True), field.T))

    def _samples(self, field: Floats, parameters: Floats, cells: slice) -> tuple[Floats, Floats]:
        """The field, shape (cells, m, components), and the Jacobian at (m, 2) parameters in a range of cells."""
        check_items((count := cells.stop - cells.start) * len(parameters) * field.shape[1], "the samples of the field")
        samples, jacobians, status, cell = _kernels.sample_cells(
            self._mesh._handle, self._handle(), field.T, cells.start, count, parameters.T
        )
        raise_for_basis(status, cell, "evaluating a field")
        return in_range(samples.T), jacobians.T


def _checked_axis(revolve: Any, mesh: Mesh) -> str | None:
    if revolve is None:
        return None
    axis = one_of(revolve, "revolve", ("x", "y"))
    radii = np.concatenate([mesh.points[cells.ravel(), int(axis == "x")] for cells in mesh.blocks.values()])
    if min(-radii.min(), radii.max()) > AXIS_TOLERANCE * np.ptp(radii):
        reach = f"{'y' if axis == 'x' else 'x'} runs from {radii.min():g} to {radii.max():g}"
        raise ValueError(f"revolve={axis!r} needs a mesh on one side of the {axis} axis, but {reach}")
    return axis


def raise_for_basis(status: int, cell: int, subject: str) -> None:
    """`raise_for`, where a kernel may name a cell, from 1, whose nodes do not determine the global basis."""
    if cell:
        raise CellError(cell - 1, SINGULAR_BASIS)
    raise_for(status, subject)


def in_range(results: Floats) -> Floats:
    """`results`, unless they have overflowed."""
    if not np.isfinite(results).all():
        raise ValueError(TOO_LARGE)
    return results


def shaped(totals: Floats, shape: tuple[int, ...]) -> Any:
    """One total for each component, in the shape of a value: a float for a scalar field."""
    return totals.reshape(shape) if shape else float(totals[0])


def _sample(f: Callable[..., ArrayLike], points: Floats, shape: tuple[int, ...] | None = None) -> Floats:
    """The values of f(points) or f(x, y), each of the given shape if there is one."""
    values = finite_array(call_at(f, points, points.T), "the values of f", copy=True, order="C")
    if values.ndim == 0:
        return np.full((len(points), *(shape or ())), values)
    check_shape(values, "the values of f", len(points), *(["..."] * (values.ndim - 1) if shape is None else shape))
    return values
