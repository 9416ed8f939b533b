"""Conservative transfer of fields between two meshes, by Galerkin projection. Hermes (2018), chapter 4."""

import os
from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau._core.arguments import Floats, one_of
from casteljau._core.chunks import worker_count
from casteljau._core.constants import BOUNDS_EACH, BOUNDS_NONE, BOUNDS_TOGETHER
from casteljau.mesh.space import Space, in_range, shaped
from casteljau.transfer.blocks import Run, list_pairs, sparse_matrix
from casteljau.transfer.chunks import Plan
from casteljau.transfer.common_refinement import CommonRefinement, overlap_polygons
from casteljau.transfer.constraints import Constraints, Materials, checked_constraints, checked_labels
from casteljau.transfer.operator import Operator
from casteljau.transfer.operator_file import load_operator, save_operator
from casteljau.transfer.report import MaterialReport, TransferReport
from casteljau.transfer.system import UNCOVERED


class Transfer:
    """The projection of fields from one space onto another, which keeps their integrals.

    Build it once and call it on as many fields as you like. It also serves as a SciPy ``LinearOperator``:
    pass it to a solver, or to ``scipy.sparse.linalg.aslinearoperator``.

    Parameters
    ----------
    donor_space, target_space : Space
    uncovered : {"extend", "conserve", "nearest", "zero", "error"}
        What happens where the donor does not cover a target cell.

        ``"extend"``
            The projection on the covered part holds on the rest too. Fields of both spaces come through
            exactly, and the integral over the overlap is kept. A cell that is less than half covered is treated as
            for ``"nearest"``, if the gap is at most a quarter of the nearest donor side, and is otherwise an error.
        ``"conserve"``
            The same; then a constant is added to the cells at the boundary or at a gap, so that the totals agree.
            It warns if that constant is more than a tenth of the donor's largest value.
        ``"nearest"``
            Outside its mesh, the donor's field has the value at the nearest point of it.
        ``"zero"``
            The donor's field is zero outside its mesh.
        ``"error"``
            Any gap beyond rounding is an error.
    workers : int, optional
        The number of threads; by default one for each processor. The result does not depend on it, to the bit.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where the chunks of the work run instead, with the same result.
    search : {"tree", "front"}
        How overlapping cells are found: by a box tree or by an advancing front, with the same result.
    keep_operator : bool
        If false, nothing is computed until it is needed, and each use goes through the meshes chunk by chunk
        in much less memory. To move several fields in one pass, stack them as components.
    progress : callable, optional
        Called as ``progress(done, total)``, in target cells, while the overlaps are computed.
    materials : pair of array_like, or "groups", optional
        A label, number or string, for each donor cell and for each target cell; or ``"groups"`` for the names of the
        meshes' own `Mesh.groups`. Cells take only from their like, and `uncovered` holds for each material.
    fixed : array_like of int, shape (m,), optional
        The target values that are given with each call, such as `Space.boundary_dofs`. The rest are the best fit that
        keeps the integral.
    tied : array_like of int, shape (k, 2), optional
        Pairs of target values that must be equal, such as `Space.periodic_dofs`.

    Raises
    ------
    CellError
        If the donor covers some target cells less than `uncovered` requires, or more than once; or if the fixed
        values leave no freedom to keep the integral.
    ValueError
        If the donor lacks one of the target's materials.

    Examples
    --------
    >>> donor = cj.Space(cj.Mesh.square(5, degree=2, width=2.5, center=(0, 0)), basis="global")
    >>> target = cj.Space(cj.Mesh.disc(2, degree=2), basis="global")
    >>> f = lambda x, y: 1 + x * y
    >>> values = cj.Transfer(donor, target)(donor.interpolate(f))
    >>> target.l2_error(values, f) < 1e-14
    True
    """

    __slots__ = ("_donor", "_operator", "_target")

    def __init__(
        self,
        donor_space: Space,
        target_space: Space,
        uncovered: Literal["extend", "conserve", "nearest", "zero", "error"] = "extend",
        workers: int | None = None,
        executor: Any = None,
        *,
        search: Literal["tree", "front"] = "tree",
        keep_operator: bool = True,
        progress: Callable[[int, int], object] | None = None,
        materials: Materials = None,
        fixed: ArrayLike | None = None,
        tied: ArrayLike | None = None,
    ) -> None:
        _check_spaces(donor_space, target_space)
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures executor or a Dask client, got {executor!r}")
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function, got {type(progress).__name__}")
        worker_count(workers)
        self._donor, self._target = donor_space, target_space
        one_of(uncovered, "uncovered", tuple(UNCOVERED))
        plan = Plan(one_of(search, "search", ("tree", "front")), workers, executor, progress)
        constraints = checked_constraints(donor_space, target_space, uncovered, materials, fixed, tied)
        self._operator = Operator(donor_space, target_space, uncovered, constraints, plan)
        if keep_operator:
            self._operator.keep()

    @classmethod
    def _from_parts(
        cls, donor: Space, target: Space, uncovered: Any, constraints: tuple[Any, ...], kept: tuple[Any, ...] | None
    ) -> Self:
        """What pickles hold, in plain tuples. `kept` is the runs, the mass matrices and the covered areas."""
        transfer = cls(donor, target, uncovered, keep_operator=False)
        transfer._operator.constraints = Constraints(*constraints)
        if kept is not None:
            transfer._operator.restore([Run(*run) for run in kept[0]], *kept[1:])
        return transfer

    @classmethod
    def _restored(cls, donor: Space, target: Space, uncovered: Any, kept: tuple[Any, ...] | None) -> Self:
        """Pickles of version 1 have only triangles, and count the target cells of a run from 0."""
        kept = kept and ([("triangle", "triangle", targets + 1, *rest) for targets, *rest in kept[0]], *kept[1:])
        return cls._from_parts(donor, target, uncovered, (), kept)

    def __reduce__(self) -> tuple[Any, ...]:
        operator = self._operator
        kept = None if operator.runs is None else (list(map(tuple, operator.runs)), *operator.system.stored())
        return self._from_parts, (self._donor, self._target, operator.uncovered, tuple(operator.constraints), kept)

    def __repr__(self) -> str:
        return (
            f"<Transfer (donor={self._donor.size}, target={self._target.size}, uncovered={self._operator.uncovered!r})>"
        )

    @property
    def donor_space(self) -> Space:
        """The space that fields come from."""
        return self._donor

    @property
    def target_space(self) -> Space:
        """The space that fields go to."""
        return self._target

    @property
    def uncovered(self) -> str:
        """What happens where the donor does not cover a target cell."""
        return self._operator.uncovered

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the operator as a matrix: (target size, donor size)."""
        return self._target.size, self._donor.size

    @property
    def dtype(self) -> np.dtype[np.float64]:
        """The type of the operator's entries."""
        return np.dtype(np.float64)

    @property
    def coverage(self) -> Floats:
        """The part of each target cell's area that the donor covers, shape (e,)."""
        return self._operator.system.coverage

    @property
    def mixed_mass(self) -> Any:
        """The integrals of target times donor shape functions: a new SciPy CSR array of shape `shape`."""
        return sparse_matrix(list(self._operator.all_runs()), self._donor, self._target)

    def __call__(
        self, values: ArrayLike, bounded: bool | Literal["together"] = False, fixed_values: ArrayLike = 0
    ) -> Floats:
        """Transfer a field.

        Parameters
        ----------
        values : array_like, shape (donor size, ...)
        bounded : bool or "together"
            Keep each component within the range of the donor's values in the cells that overlap each target
            cell, and still keep its integral. Mass moves only to the nearest cells that have room, and never to another
            material or body. In a discontinuous space the bound holds at every point; in a continuous one, or with
            `fixed` or `tied`, at `Space.points`. The result is no longer linear in `values`, and smooth peaks are
            flattened. If the local ranges cannot hold the integral, the whole range in that body is used, which
            `report` tells; if that cannot either, the integral is kept all the same, with a warning.

            With ``"together"`` the components also keep their sum, as fractions must.
        fixed_values : float or array_like, shape (m, ...) or (...)
            The values at the `fixed` indices, or one value for all of them.

        Returns
        -------
        ndarray, shape (target size, ...)

        Examples
        --------
        >>> donor, target = cj.Space(cj.Mesh.square(4), degree=0), cj.Space(cj.Mesh.square(3), degree=2)
        >>> step = donor.interpolate(lambda x, y: x < 0.5)
        >>> values = cj.Transfer(donor, target)(step, bounded=True)
        >>> print(values.min(), values.max(), round(target.integrate(values), 12))
        0.0 1.0 0.5
        """
        return self._project(values, bounded, fixed_values, account=False)[0]

    def report(
        self, values: ArrayLike, bounded: bool | Literal["together"] = False, fixed_values: ArrayLike = 0
    ) -> TransferReport:
        """Transfer a field as a call does, and account for its mass.

        Examples
        --------
        >>> donor, target = cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(2, center=(0.75, 0.5)))
        >>> report = cj.Transfer(donor, target, uncovered="zero").report(np.ones(donor.size))
        >>> round(report.moved, 12), round(report.left_outside, 12)
        (0.75, 0.25)
        """
        result, masses, widened = self._project(values, bounded, fixed_values, account=True)

        def row(before: Floats, moved: Floats, after: Floats) -> MaterialReport:
            parts = before, after, moved, before - moved, after - moved
            return MaterialReport._make(shaped(in_range(mass), result.shape[1:]) for mass in parts)

        with np.errstate(over="ignore", invalid="ignore"):
            report = TransferReport._make([*row(*masses.sum(axis=1)), result])
            report.materials = {name: row(*masses[:, i]) for i, name in enumerate(self._operator.constraints.names)}
        report.widened = widened
        return report

    def labels(self, labels: ArrayLike) -> NDArray[Any]:
        """Give each target cell the label that covers most of it. Unlike a field's values, labels are never mixed.

        Parameters
        ----------
        labels : array_like, shape (donor cells,)
            Numbers or strings. Of two that cover as much, the lesser wins. A cell that nothing covers, which
            ``uncovered="zero"`` allows, gets 0 or the empty string.

        Examples
        --------
        >>> transfer = cj.Transfer(cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(1)))
        >>> transfer.labels([1, 1, 1, 7, 7, 7, 7, 7])
        array([1, 7])
        """
        return self._operator.choose_labels(*checked_labels(labels, "labels", self._donor))

    def adjoint(self, values: ArrayLike) -> Floats:
        """The transposed operator: ``y @ transfer(x) == transfer.adjoint(y) @ x``.

        It carries loads and gradients, of shape (target size, ...), back to the donor. Fixed values count as 0.

        Examples
        --------
        >>> transfer = cj.Transfer(cj.Space(cj.Mesh.square(2), degree=0), cj.Space(cj.Mesh.square(1), degree=0))
        >>> transfer.adjoint([4, 0]).round(12)
        array([1., 1., 1., 0., 1., 0., 0., 0.])
        """
        field, shape = self._target._field(values)
        return self._operator.project_back(field).reshape(-1, *shape)

    def common_refinement(self) -> CommonRefinement:
        """The overlaps of donor and target cells as curved polygons, ordered by target cell and then donor cell.

        Examples
        --------
        >>> pieces = cj.Transfer(cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(1))).common_refinement()
        >>> pieces.target, pieces.donor, pieces.polygons[0].area
        (array([0, 0, 0, 0, 1, 1, 1, 1], dtype=int32), array([0, 1, 2, 4, 3, 5, 6, 7], dtype=int32), 0.125)
        """
        donors, targets, _ = list_pairs(self._operator.all_runs(), self._donor.mesh, self._target.mesh)
        return overlap_polygons(self._donor.mesh, self._target.mesh, donors, targets)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the operator to a versioned NumPy archive, which holds no pickles and not the meshes.

        Examples
        --------
        >>> donor, target = cj.Space(cj.Mesh.square(3)), cj.Space(cj.Mesh.square(2))
        >>> cj.Transfer(donor, target).save("operator.npz")
        >>> cj.Transfer.load("operator.npz", donor, target)
        <Transfer (donor=54, target=24, uncovered='extend')>
        """
        save_operator(path, self._operator)

    @classmethod
    def load(cls, path: str | os.PathLike[str], donor_space: Space, target_space: Space) -> Self:
        """Read an operator that `save` wrote. It gives the same bits as the one that was saved.

        Raises
        ------
        FileFormatError
            If the file is damaged, or the spaces and their meshes are not exactly those that it was made for.
        """
        _check_spaces(donor_space, target_space)
        return cls._from_parts(donor_space, target_space, *load_operator(path, donor_space, target_space))

    def matvec(self, values: ArrayLike) -> Floats:
        """SciPy's name for a call."""
        return self(values)

    def rmatvec(self, values: ArrayLike) -> Floats:
        """SciPy's name for `adjoint`."""
        return self.adjoint(values)

    __matmul__ = matmat = matvec
    rmatmat = rmatvec

    def _project(
        self, values: ArrayLike, bounded: Any, fixed_values: ArrayLike, account: bool
    ) -> tuple[Floats, Floats, bool]:
        field, shape = self._donor._field(values, finite=False)
        bounds = BOUNDS_EACH if bounded else BOUNDS_NONE
        if isinstance(bounded, str):
            if bounded != "together":
                raise ValueError(f"bounded must be True, False or 'together', got {bounded!r}")
            bounds = BOUNDS_TOGETHER
        fixed = self._operator.constraints.fixed_values(fixed_values, shape)
        result, masses, widened = self._operator.project(field.reshape(-1, *shape), fixed, bounds, account)
        return result.reshape(-1, *shape), masses, widened


def _check_spaces(donor: Space, target: Space) -> None:
    for name, space in (("donor_space", donor), ("target_space", target)):
        if not isinstance(space, Space):
            raise TypeError(f"{name} must be a Space, got {type(space).__name__}")
    if donor.revolve != target.revolve:
        raise ValueError(f"both spaces must be revolved alike, got revolve={donor.revolve!r} and {target.revolve!r}")
