"""Conservative transfer of fields between two meshes, by Galerkin projection. Hermes (2018), chapter 4."""

import os
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, Indices, one_of
from casteljau._core.chunks import worker_count
from casteljau.mesh.space import Space, in_range, shaped
from casteljau.transfer.blocks import Blocks, Plan, compute_blocks, sparse_matrix
from casteljau.transfer.common_refinement import CommonRefinement, overlap_polygons
from casteljau.transfer.operator_file import load_operator, save_operator
from casteljau.transfer.projection import project, project_back
from casteljau.transfer.system import UNCOVERED, TargetSystem


class TransferReport(NamedTuple):
    """Where the mass went in one transfer. Each mass is a float, or an array for a vector or tensor field.

    Attributes
    ----------
    donor_mass, target_mass
        The integrals of the field over the two meshes.
    moved
        The integral of the donor's field over the region that the meshes share.
    left_outside
        ``donor_mass - moved``, which lay outside the target mesh.
    added
        ``target_mass - moved``, which came from extending the field or from correcting its total.
    values : ndarray
        The transferred field.
    """

    donor_mass: Any
    target_mass: Any
    moved: Any
    left_outside: Any
    added: Any
    values: Floats


class Transfer:
    """The projection of fields from one space onto another, which keeps their integrals.

    Build it once and call it on as many fields as you like. It also serves as a SciPy ``LinearOperator``:
    pass it to a solver, or to ``scipy.sparse.linalg.aslinearoperator``.

    Parameters
    ----------
    donor_space, target_space : Space
    uncovered : {"extend", "conserve", "zero", "error"}
        What happens where the donor does not cover a target cell.

        ``"extend"``
            The projection on the covered part holds on the rest too. Fields of both spaces come through
            exactly, and the integral over the overlap is kept. Each cell must be at least half covered.
        ``"conserve"``
            The same; then a constant is added to the cells at the boundary or at a gap, so that the totals agree.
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

    Raises
    ------
    CellError
        If the donor covers some target cells less than `uncovered` requires, or more than once.

    Examples
    --------
    >>> donor = cj.Space(cj.Mesh.square(5, degree=2, width=2.5, center=(0, 0)), basis="global")
    >>> target = cj.Space(cj.Mesh.disc(2, degree=2), basis="global")
    >>> f = lambda x, y: 1 + x * y
    >>> values = cj.Transfer(donor, target)(donor.interpolate(f))
    >>> target.l2_error(values, f) < 1e-14
    True
    """

    __slots__ = ("_donor", "_kept", "_known_system", "_plan", "_target", "_uncovered")

    def __init__(
        self,
        donor_space: Space,
        target_space: Space,
        uncovered: Literal["extend", "conserve", "zero", "error"] = "extend",
        workers: int | None = None,
        executor: Any = None,
        *,
        search: Literal["tree", "front"] = "tree",
        keep_operator: bool = True,
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        _check_spaces(donor_space, target_space)
        if executor is not None and not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures executor or a Dask client, got {executor!r}")
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function, got {type(progress).__name__}")
        worker_count(workers)
        self._donor, self._target = donor_space, target_space
        self._uncovered = one_of(uncovered, "uncovered", tuple(UNCOVERED))
        self._plan = Plan(one_of(search, "search", ("tree", "front")), workers, executor, progress)
        self._known_system: TargetSystem | None = None
        self._kept: list[Blocks] | None = None
        if keep_operator:
            self._kept, self._plan = list(self._blocks()), Plan()

    @classmethod
    def _restored(cls, donor: Space, target: Space, uncovered: Any, operator: tuple[Any, ...] | None) -> Self:
        """A transfer from its parts; `operator` is the blocks, the mass matrices and the covered areas."""
        transfer = cls(donor, target, uncovered, keep_operator=False)
        if operator is not None:
            transfer._keep([Blocks(targets + 1, *rest) for targets, *rest in operator[0]], *operator[1:])
        return transfer

    def _keep(self, runs: list[Blocks], masses: Floats, covered: Floats) -> None:
        self._kept, self._known_system = runs, TargetSystem(self._target)
        self._known_system.add(np.arange(1, len(covered) + 1, dtype=np.int32), masses, covered)
        self._known_system.finish(self._uncovered)

    def __reduce__(self) -> tuple[Any, ...]:
        operator = None
        if self._kept is not None:
            operator = [(run.targets - 1, *run[1:]) for run in self._kept], self._system.masses(), self._system.covered
        return self._restored, (self._donor, self._target, self._uncovered, operator)

    def __repr__(self) -> str:
        return f"<Transfer (donor={self._donor.size}, target={self._target.size}, uncovered={self._uncovered!r})>"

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
        return self._uncovered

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
        return self._system.coverage

    @property
    def mixed_mass(self) -> Any:
        """The integrals of target times donor shape functions: a new SciPy CSR array of shape `shape`."""
        donors, targets, entries = self._pairs(entries=True)
        rows, columns = self._target.cell_dofs[targets], self._donor.cell_dofs[donors]
        return sparse_matrix(entries, rows, columns, self.shape)

    def __call__(self, values: ArrayLike, bounded: bool = False) -> Floats:
        """Transfer a field.

        Parameters
        ----------
        values : array_like, shape (donor size, ...)
        bounded : bool
            Keep each component within the range of the donor's values in the cells that overlap each target
            cell, and still keep its integral. In a discontinuous space the bound holds at every point, in a
            continuous one at `Space.points`. The result is no longer linear in `values`, and smooth peaks are
            flattened. If the local ranges cannot hold the integral, the whole range of the donor's values is
            used; if that cannot either, the integral is kept all the same, with a warning.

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
        field, shape = self._donor._field(values)
        return self._project(field, bounded)[0].reshape(-1, *shape)

    def report(self, values: ArrayLike, bounded: bool = False) -> TransferReport:
        """Transfer a field as a call does, and account for its mass.

        Examples
        --------
        >>> donor, target = cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(2, center=(0.75, 0.5)))
        >>> report = cj.Transfer(donor, target, uncovered="zero").report(np.ones(donor.size))
        >>> round(report.moved, 12), round(report.left_outside, 12)
        (0.75, 0.25)
        """
        field, shape = self._donor._field(values)
        result, moved = self._project(field, bounded, report=True)
        before, after = self._donor._integral(field), self._target._integral(result)
        masses = (shaped(mass, shape) for mass in (before, after, in_range(moved), before - moved, after - moved))
        return TransferReport._make([*masses, result.reshape(-1, *shape)])

    def adjoint(self, values: ArrayLike) -> Floats:
        """The transposed operator: ``y @ transfer(x) == transfer.adjoint(y) @ x``.

        It carries loads and gradients, of shape (target size, ...), back to the donor.

        Examples
        --------
        >>> transfer = cj.Transfer(cj.Space(cj.Mesh.square(2), degree=0), cj.Space(cj.Mesh.square(1), degree=0))
        >>> transfer.adjoint([4, 0]).round(12)
        array([1., 1., 1., 0., 1., 0., 0., 0.])
        """
        field, shape = self._target._field(values)
        spaces, conserve = (self._donor, self._target), self._uncovered == "conserve"
        return project_back(*spaces, self._blocks(), self._system, field, conserve=conserve).reshape(-1, *shape)

    def common_refinement(self) -> CommonRefinement:
        """The overlaps of donor and target cells as curved polygons, ordered by target cell and then donor cell.

        Examples
        --------
        >>> pieces = cj.Transfer(cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(1))).common_refinement()
        >>> pieces.target, pieces.donor, pieces.polygons[0].area
        (array([0, 0, 0, 0, 1, 1, 1, 1], dtype=int32), array([0, 1, 2, 4, 3, 5, 6, 7], dtype=int32), 0.125)
        """
        donors, targets, _ = self._pairs(entries=False)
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
        operator = list(self._blocks()), self._system.masses(), self._system.covered
        save_operator(path, self._donor, self._target, self._uncovered, operator)

    @classmethod
    def load(cls, path: str | os.PathLike[str], donor_space: Space, target_space: Space) -> Self:
        """Read an operator that `save` wrote. It gives the same bits as the one that was saved.

        Raises
        ------
        FileFormatError
            If the file is damaged, or the spaces and their meshes are not exactly those that it was made for.
        """
        _check_spaces(donor_space, target_space)
        uncovered, operator = load_operator(path, donor_space, target_space)
        transfer = cls._restored(donor_space, target_space, uncovered, None)
        transfer._keep(*operator)
        return transfer

    def matvec(self, values: ArrayLike) -> Floats:
        """SciPy's name for a call."""
        return self(values)

    def rmatvec(self, values: ArrayLike) -> Floats:
        """SciPy's name for `adjoint`."""
        return self.adjoint(values)

    __matmul__ = matmat = matvec
    rmatmat = rmatvec

    def _blocks(self) -> Iterator[Blocks]:
        """The blocks, kept or computed afresh. Once they have all been seen, the target's system is known."""
        if self._kept is not None:
            yield from self._kept
            return
        system = None if self._known_system else TargetSystem(self._target)
        yield from compute_blocks(self._donor, self._target, self._plan, system)
        if system:
            system.finish(self._uncovered)
            self._known_system = system

    @property
    def _system(self) -> TargetSystem:
        if self._known_system is None:
            for _ in self._blocks():
                pass
        assert self._known_system is not None
        return self._known_system

    def _pairs(self, entries: bool) -> tuple[Indices, Indices, Floats]:
        """The donor cell, the target cell and, if asked for, the block of every overlapping pair."""
        none = np.empty(0, np.int32)
        empty = np.empty((0, self._donor.cell_dofs.shape[1], self._target.cell_dofs.shape[1]))
        parts = [(none, none, empty)]
        parts += [(*blocks.pairs(), blocks.entries if entries else empty) for blocks in self._blocks()]
        donors, targets, blocks = map(np.concatenate, zip(*parts, strict=True))
        return donors, targets, blocks

    def _project(self, field: Floats, bounded: bool, report: bool = False) -> tuple[Floats, Floats]:
        options = {"conserve": self._uncovered == "conserve", "bounded": bool(bounded), "report": report}
        return project(self._donor, self._target, self._blocks(), lambda: self._system, field, **options)


def _check_spaces(donor: Space, target: Space) -> None:
    for name, space in (("donor_space", donor), ("target_space", target)):
        if not isinstance(space, Space):
            raise TypeError(f"{name} must be a Space, got {type(space).__name__}")
