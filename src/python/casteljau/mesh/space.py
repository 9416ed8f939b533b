"""A space of piecewise polynomial fields on a mesh."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import (
    Floats,
    Indices,
    check_shape,
    finite_array,
    frozen,
    one_of,
    real_array,
    whole_number,
)
from casteljau._core.functions import takes_x_and_y
from casteljau._core.lattice import lattice_parameters, node_count
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.neighbourhoods import neighbourhoods
from casteljau.mesh.numbering import MAX_DEGREE, renumber, shared_lattice

if TYPE_CHECKING:
    from casteljau.mesh.mesh import Mesh

# Wider than the tolerance of transfer/sampling.f90, as a part of the mesh's largest coordinate.
_SEARCH_MARGIN = 2.0**-38
# Points and cells in one search, for linear cells.
_SEARCH_SIZE = 2**17
# Points of the rule in `l2_error`, in each direction, beyond those that a polynomial field needs.
_EXTRA_POINTS = 4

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
        x and y. The two differ only on curved cells.

    Examples
    --------
    >>> space = cj.Space(cj.Mesh.square(2), degree=2, continuous=True)
    >>> values = space.interpolate(lambda points: points[:, 0] ** 2)
    >>> space.size, round(space.integrate(values), 12)
    (25, 0.333333333333)
    """

    __slots__ = ("_basis", "_cell_dofs", "_continuous", "_degree", "_known_moments", "_mesh", "_points", "_size")

    def __init__(
        self,
        mesh: Mesh,
        degree: int | None = None,
        continuous: bool = False,
        basis: Literal["reference", "global"] = "reference",
    ) -> None:
        # A mesh makes the spaces of its fields, so its class stands above this one and is known by what it holds.
        if not isinstance(getattr(mesh, "_boxes", None), np.ndarray):
            raise TypeError(f"mesh must be a Mesh, got {type(mesh).__name__}")
        if not isinstance(continuous, bool | np.bool_):
            raise TypeError(f"continuous must be True or False, got {continuous!r}")
        self._mesh, self._continuous = mesh, bool(continuous)
        self._degree = mesh.degree if degree is None else whole_number(degree, "degree", 0, MAX_DEGREE)
        self._basis = one_of(basis, "basis", ("reference", "global"))
        if continuous and self._degree == 0:
            raise ValueError("a continuous space must have degree 1 or more")
        if continuous and basis == "global":
            raise ValueError("a continuous space needs basis='reference': polynomials in x and y part on curved edges")
        if not continuous:
            self._size = whole_number(len(mesh.cells) * node_count(self._degree), "the number of values")
            dofs = np.arange(self._size, dtype=np.int32).reshape(len(mesh.cells), -1)
        elif self._degree == mesh.degree:
            dofs, self._size = renumber(mesh.cells)
        else:
            dofs, self._size = shared_lattice(mesh._corners(), mesh._neighbour_sides, self._degree)
        self._cell_dofs = frozen(dofs)
        self._points: Floats | None = None
        self._known_moments: Floats | None = None

    @classmethod
    def _unrestricted(cls, mesh: Mesh, degree: int | None, continuous: bool, basis: str) -> Self:
        """A space that may also share its nodal values in the global basis, as a file's node data do."""
        space = cls(mesh, degree, continuous)
        space._basis = one_of(basis, "basis", ("reference", "global"))
        return space

    def __reduce__(self) -> tuple[Any, ...]:
        return self._unrestricted, (self._mesh, self._degree, self._continuous, self._basis)

    def __repr__(self) -> str:
        return (
            f"<Space (degree={self._degree}, continuous={self._continuous}, basis={self._basis!r}, size={self.size})>"
        )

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
        """Which values belong to each cell, shape (e, (q + 1)(q + 2)/2), in the order of the cell's lattice."""
        return self._cell_dofs

    @property
    def points(self) -> Floats:
        """Where each value sits, shape (size, 2); for degree 0, the image of the reference triangle's centre.

        In a continuous space of the mesh's degree these are the mesh's points in order, less any that no cell uses.
        """
        if self._points is None:
            mesh = self._mesh
            if self._degree == mesh.degree:
                nodes = mesh._nodes(slice(None)).T
            else:
                nodes = mesh._place(lattice_parameters(self._degree))
            points = nodes.reshape(-1, 2)
            if self._continuous:
                places = np.empty(self._size, np.intp)
                places[self._cell_dofs.ravel()] = np.arange(len(points))
                points = points.take(places, axis=0)
            self._points = frozen(points)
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
        field, shape = self._field(values)
        given = finite_array(points, "points")
        check_shape(given, "points", *(("m", 2) if given.ndim != 1 else (2,)))
        rows = given.reshape(-1, 2)
        filler = real_array(0 if outside is None else outside, "outside")
        check_shape(filler, "outside")
        samples = np.full((len(rows), field.shape[1]), filler)
        owners, parameters = self._locate(rows)
        if outside is None and (lost := np.flatnonzero(owners < 0)).size:
            first = f"the first is point {lost[0]} at {rows[lost[0]].tolist()}"
            raise ValueError(
                f"{lost.size} of the points are outside the mesh ({first}); pass outside= to give them a value"
            )
        order = np.argsort(owners, kind="stable")[np.count_nonzero(owners < 0) :]
        for start in range(0, len(order), step := _SEARCH_SIZE // self._cell_dofs.shape[1]):
            part = order[start : start + step]
            cells, local = np.unique(owners[part], return_inverse=True)
            samples[part] = self._samples(field, cells, local, parameters[part])[0]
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
        *rule, weights = _kernels.cell_rule(self._degree + self._mesh.degree + _EXTRA_POINTS)
        parameters, norms = np.column_stack(rule), []
        for part in self._mesh._parts(len(weights) * self._cell_dofs.shape[1]):
            exact = _sample(f, self._mesh._place(parameters, part).reshape(-1, 2), shape)
            cells = np.arange(part.start, part.stop, dtype=np.int32)
            local = np.repeat(cells - part.start, len(weights))
            samples, jacobians = self._samples(field, cells, local, np.tile(parameters, (len(cells), 1)))
            errors = abs(samples - exact.reshape(samples.shape))
            if largest := errors.max():
                squares = np.square(errors / largest).sum(axis=1) * jacobians * np.tile(weights, len(cells))
                norms.append(float(largest) * math.sqrt(squares.sum()))
        return math.hypot(*norms)

    def _field(self, values: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
        """Checked values as (size, components), and the shape of one value."""
        array = finite_array(values, "values", order="C")
        if array.ndim == 0 or len(array) != self._size or array.size == 0:
            hint = "; it looks transposed" if array.ndim > 1 and array.shape[-1] == self._size else ""
            raise ValueError(f"values must have shape ({self._size},) or ({self._size}, ...), got {array.shape}{hint}")
        return array.reshape(self._size, -1), array.shape[1:]

    def _by_cell(self, field: Floats) -> Floats:
        """A field as (cells, dofs of a cell, components)."""
        return field.take(self._cell_dofs, axis=0) if self._continuous else field.reshape(*self._cell_dofs.shape, -1)

    def _assemble(self, parts: Floats) -> Floats:
        """The transpose of `_by_cell`: add up what the cells give to each dof."""
        flat = parts.reshape(self._cell_dofs.size, -1)
        if not self._continuous:
            return flat
        return np.column_stack([np.bincount(self._cell_dofs.ravel(), column, self._size) for column in flat.T])

    def _elements(self, cells: slice | Indices) -> tuple[Floats, int, bool]:
        """Some cells with their basis, as the kernels take them."""
        return self._mesh._nodes(cells), self._degree, self._basis == "global"

    def _parts(self) -> list[slice]:
        return self._mesh._parts(self._cell_dofs.shape[1] ** 2 * self._mesh.degree**2)

    def _per_cell(self, kernel: Callable[..., tuple[Floats, int]], *shape: int) -> Floats:
        results = np.empty((len(self._cell_dofs), *shape))
        for part in self._parts():
            result, singular = kernel(*self._elements(part))
            if singular:
                raise CellError(part.start + singular - 1, SINGULAR_BASIS)
            results[part] = result.T
        return results

    def _moments(self) -> Floats:
        """The integral of each shape function, shape (size,)."""
        if self._known_moments is None:
            parts = self._per_cell(_kernels.space_moments, self._cell_dofs.shape[1])
            self._known_moments = self._assemble(parts)[:, 0]
        return self._known_moments

    def _integral(self, field: Floats) -> Floats:
        return weighted_sums(self._moments(), field)

    def _locate(self, points: Floats) -> tuple[Indices, Floats]:
        """The cell of each point, or -1, and its parameters."""
        boxes = self._mesh._boxes
        owners, parameters = np.full(len(points), -1, np.int32), np.zeros_like(points)
        if len(points):
            reach = 2 * max(boxes.max(), -boxes.min())
            places, margin = points.T.clip(-reach, reach), _SEARCH_MARGIN * reach
            around = np.concatenate([places - margin, places + margin])
            for group, near in neighbourhoods(around, boxes, _SEARCH_SIZE // self._mesh.degree**3):
                if len(near):
                    found, st = _kernels.locate_in_cells(self._mesh._nodes(near), places[:, group])
                    owners[group], parameters[group] = np.where(found, near[found - 1], -1), st.T
        return owners, parameters

    def _samples(self, field: Floats, cells: Indices, local: ArrayLike, parameters: Floats) -> tuple[Floats, Floats]:
        """The field and the Jacobian at parameters in the cells ``cells[local]``."""
        values = field.take(self._cell_dofs[cells], axis=0)
        samples, jacobians, singular = _kernels.space_samples(
            *self._elements(cells), values.T, np.add(local, 1), parameters.T
        )
        if singular:
            raise CellError(cells[singular - 1], SINGULAR_BASIS)
        return in_range(samples.T), jacobians


def in_range(results: Floats) -> Floats:
    """`results`, unless they have overflowed."""
    if not np.isfinite(results).all():
        raise ValueError("the values are too large: the result is beyond the range of double precision")
    return results


def weighted_sums(weights: Floats, field: Floats) -> Floats:
    """The weighted sum of each column, added pairwise so that the error hardly grows with the length."""
    with np.errstate(over="ignore", invalid="ignore"):
        return in_range(np.array([(weights * column).sum() for column in field.T]))


def shaped(totals: Floats, shape: tuple[int, ...]) -> Any:
    """One total for each component, in the shape of a value: a float for a scalar field."""
    return totals.reshape(shape) if shape else float(totals[0])


def _sample(f: Callable[..., ArrayLike], points: Floats, shape: tuple[int, ...] | None = None) -> Floats:
    """The values of f(points) or f(x, y), each of the given shape if there is one."""
    values = finite_array(f(*points.T) if takes_x_and_y(f) else f(points), "the values of f", copy=True, order="C")
    if values.ndim == 0:
        return np.full((len(points), *(shape or ())), values)
    check_shape(values, "the values of f", len(points), *(["..."] * (values.ndim - 1) if shape is None else shape))
    return values
