"""The mixed mass matrix, computed in chunks that each carry only their own cells."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.buffers import fetch
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.constants import SHAPE_TRIANGLE, STATUS_SINGULAR
from casteljau._core.lattice import node_count
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import SINGULAR_BASIS, Space
from casteljau.transfer.neighbourhoods import neighbourhoods
from casteljau.transfer.system import TargetSystem

# A cell costs about (mesh degree + field degree)**4, and a chunk of this cost takes some tens of milliseconds.
_CHUNK_COST = 2**18
_FEWEST_CELLS, _MOST_CELLS = 8, 2**13
# Larger matrices are assembled by halves, for SciPy cannot be interrupted.
_MOST_ENTRIES = 2**22

_UNRESOLVED = "it or a donor cell that overlaps it is too thin for its curvature, or too nearly inverted, to integrate"


class Cells(NamedTuple):
    """Some cells of a space: all that a worker knows of it."""

    numbers: Indices
    kind: tuple[int, int, int, bool]  # the shape, the degrees of the mesh and of the fields, and the global basis
    nodes: Floats
    boxes: Floats
    neighbours: Indices | None  # within the chunk, from 1; only for the advancing front


class Blocks(NamedTuple):
    """The overlapping pairs of some target cells, as laid out in transfer/mixed_mass.f90: all count from 1."""

    targets: Indices  # ascending
    first: Indices
    donors: Indices
    entries: Floats  # (pairs, donor dofs, target dofs)

    def pairs(self) -> tuple[Indices, Indices]:
        """The donor cell and the target cell of each pair, from 0."""
        return self.donors - 1, np.repeat(self.targets - 1, np.diff(self.first))


class Plan(NamedTuple):
    """How the work is done, which has no effect on the result."""

    search: str = "tree"
    workers: int | None = None
    executor: Any = None
    progress: Callable[[int, int], object] | None = None


def compute_blocks(donor: Space, target: Space, plan: Plan, system: TargetSystem | None) -> Iterator[Blocks]:
    """Yield the blocks chunk by chunk, adding each target cell's covered mass matrix and area to a system."""
    started, done = np.zeros(len(target.cell_dofs) + 1, bool), 0
    chunks = _cut(donor, target, plan.search == "front")
    for blocks, mass, area in run_chunks(_integrate, chunks, plan.workers, plan.executor):
        if system:
            system.add(blocks.targets, mass, area)
        if len(blocks.donors):
            yield blocks
        done += 0 if started[blocks.targets[0]] else len(area)
        started[blocks.targets[0]] = True
        if plan.progress:
            plan.progress(done, len(target.cell_dofs))


def _cut(donor: Space, target: Space, linked: bool) -> Iterator[tuple[Cells, Cells]]:
    """The chunks. They depend on the spaces alone, so every executor adds the same numbers in the same order."""
    cost = (max(donor.mesh.degree, target.mesh.degree) + max(donor.degree, target.degree)) ** 4
    limit = min(max(_CHUNK_COST // cost, _FEWEST_CELLS), _MOST_CELLS)
    across = [space.mesh._sides_across() // 4 if linked else None for space in (donor, target)]
    boxes = [np.ascontiguousarray(space.mesh._boxes) for space in (target, donor)]
    for group, near in neighbourhoods(boxes[0], boxes[1], limit):
        # A single large cell may have more neighbours than a chunk should hold.
        for start, stop in ranges(len(near), limit) or [(0, 0)]:
            yield _take(donor, near[start:stop], across[0]), _take(target, group, across[1])


def _take(space: Space, numbers: Indices, cells_across: Indices | None) -> Cells:
    neighbours = None
    if cells_across is not None:
        across = cells_across[numbers]
        places = np.searchsorted(numbers, across).clip(max=len(numbers) - 1)
        neighbours = np.where(numbers[places] == across, places + 1, 0).astype(np.int32).T
    mesh = space.mesh
    kind = SHAPE_TRIANGLE, mesh.degree, space.degree, space.basis == "global"
    return Cells(numbers, kind, mesh._nodes(numbers), mesh._boxes.T.take(numbers, axis=0).T, neighbours)


def _integrate(donor: Cells, target: Cells) -> tuple[Blocks, Floats, Floats]:
    """One chunk's blocks, with its target cells' covered mass matrices and areas."""
    count, rows, columns = len(target.numbers), node_count(target.kind[2]), node_count(donor.kind[2])
    first, donors = _search(donor, target)
    entries = np.empty((len(donors), columns, rows))
    if len(donors) == 0:
        return Blocks(target.numbers + 1, first, donors, entries), np.zeros((count, rows, rows)), np.zeros(count)
    masses, covered, status, faulty = _kernels.mixed_blocks(
        donor.kind, donor.nodes, target.kind, target.nodes, first, donors, entries.T
    )
    for role, cells, cell in zip(("donor", "target"), (donor, target), faulty, strict=True):
        if cell:
            raise CellError(cells.numbers[cell - 1], SINGULAR_BASIS if status == STATUS_SINGULAR else _UNRESOLVED, role)
    raise_for(status, "the transfer")
    pairs = first[-1] - 1
    entries.resize((pairs, columns, rows), refcheck=False)
    return Blocks(target.numbers + 1, first, (donor.numbers + 1).take(donors[:pairs] - 1), entries), masses.T, covered


def _search(donor: Cells, target: Cells) -> tuple[Indices, Indices]:
    """The candidates of each target cell, as in transfer/pair_search.f90."""
    if len(donor.numbers) == 0:
        return np.ones(len(target.numbers) + 1, np.int32), donor.numbers
    if donor.neighbours is None or target.neighbours is None:
        first, handle, status = _kernels.search_by_tree(donor.boxes, target.boxes)
    else:
        first, handle, status = _kernels.search_by_front(donor.boxes, donor.neighbours, target.boxes, target.neighbours)
    raise_for(status, "searching for cells that overlap")
    return first, fetch(handle)[1]


def sparse_matrix(blocks: Floats, row_dofs: Indices, column_dofs: Indices, shape: tuple[int, int]) -> Any:
    """The sum of blocks of shape (count, columns, rows), as a SciPy CSR array."""
    from scipy.sparse import csr_array

    if blocks.size > _MOST_ENTRIES and (half := len(blocks) // 2):
        first, second = (
            sparse_matrix(blocks[part], row_dofs[part], column_dofs[part], shape)
            for part in (slice(half), slice(half, None))
        )
        return first + second
    rows, columns = np.broadcast_arrays(row_dofs[:, None], column_dofs[:, :, None])
    return csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=shape)
