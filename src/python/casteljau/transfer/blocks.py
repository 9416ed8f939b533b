"""The mixed mass matrix, computed in chunks that each carry only their own cells."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.buffers import fetch
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.lattice import node_count
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.neighbourhoods import neighbourhoods
from casteljau.mesh.space import SINGULAR_BASIS, Space

# A cell costs about (mesh degree + field degree)**4, and a chunk of this cost takes some tens of milliseconds.
_CHUNK_COST = 2**18
_FEWEST_CELLS, _MOST_CELLS = 8, 2**13

_UNRESOLVED = "it or a donor cell that overlaps it is too thin for its curvature, or too nearly inverted, to integrate"


class Cells(NamedTuple):
    """Some cells of a space: all that a worker knows of it."""

    numbers: Indices
    elements: tuple[Floats, int, bool]
    boxes: Floats
    neighbours: Indices | None  # within the chunk, from 1; only for the advancing front


class Blocks(NamedTuple):
    """The overlapping pairs of some target cells, as laid out in transfer/mixed_mass.f90."""

    targets: Indices  # ascending, from 0
    first: Indices  # from 1
    donors: Indices  # cells of the whole donor mesh, from 1
    entries: Floats  # (pairs, donor dofs, target dofs)

    def pairs(self) -> tuple[Indices, Indices]:
        """The donor cell and the target cell of each pair, from 0."""
        return self.donors - 1, np.repeat(self.targets, np.diff(self.first))

    def kernel_arguments(self) -> tuple[Indices, Indices, Floats]:
        return self.first, self.donors, self.entries.T


class Plan(NamedTuple):
    """How the work is done, which has no effect on the result."""

    search: str = "tree"
    workers: int | None = None
    executor: Any = None
    progress: Callable[[int, int], object] | None = None


def compute_blocks(donor: Space, target: Space, plan: Plan, masses: Floats, covered: Floats) -> Iterator[Blocks]:
    """Yield the blocks chunk by chunk, adding each target cell's covered mass matrix and area to the two arrays."""
    started, done = np.zeros(len(covered), bool), 0
    chunks = _cut(donor, target, plan.search == "front")
    for blocks, mass, area in run_chunks(_integrate, chunks, plan.workers, plan.executor):
        masses[blocks.targets] += mass
        covered[blocks.targets] += area
        if len(blocks.donors):
            yield blocks
        done += 0 if started[blocks.targets[0]] else len(area)
        started[blocks.targets[0]] = True
        if plan.progress:
            plan.progress(done, len(covered))


def _cut(donor: Space, target: Space, linked: bool) -> Iterator[tuple[Cells, Cells]]:
    """The chunks. They depend on the spaces alone, so every executor adds the same numbers in the same order."""
    cost = (max(donor.mesh.degree, target.mesh.degree) + max(donor.degree, target.degree)) ** 4
    limit = min(max(_CHUNK_COST // cost, _FEWEST_CELLS), _MOST_CELLS)
    for group, near in neighbourhoods(target.mesh._boxes, donor.mesh._boxes, limit):
        # A single large cell may have more neighbours than a chunk should hold.
        for start, stop in ranges(len(near), limit) or [(0, 0)]:
            yield _take(donor, near[start:stop], linked), _take(target, group, linked)


def _take(space: Space, numbers: Indices, linked: bool) -> Cells:
    neighbours = None
    if linked:
        across = space.mesh._neighbour_sides[numbers] // 3
        places = np.searchsorted(numbers, across).clip(max=len(numbers) - 1)
        neighbours = np.where(numbers[places] == across, places + 1, 0).astype(np.int32).T
    return Cells(numbers, space._elements(numbers), space.mesh._boxes.take(numbers, axis=1), neighbours)


def _integrate(donor: Cells, target: Cells) -> tuple[Blocks, Floats, Floats]:
    """One chunk's blocks, with its target cells' covered mass matrices and areas."""
    count, rows, columns = len(target.numbers), node_count(target.elements[1]), node_count(donor.elements[1])
    first, donors = _search(donor, target)
    entries = np.empty((len(donors), columns, rows))
    if len(donors) == 0:
        return Blocks(target.numbers, first, donors, entries), np.zeros((count, rows, rows)), np.zeros(count)
    masses, covered, faults = _kernels.mixed_blocks(*donor.elements, *target.elements, first, donors, entries.T)
    if faults[0]:
        raise CellError(donor.numbers[faults[0] - 1], SINGULAR_BASIS, "donor")
    if faults.any():
        raise CellError(target.numbers[faults.max() - 1], SINGULAR_BASIS if faults[1] else _UNRESOLVED, "target")
    pairs = first[-1] - 1
    entries.resize((pairs, columns, rows), refcheck=False)
    return Blocks(target.numbers, first, (donor.numbers + 1).take(donors[:pairs] - 1), entries), masses.T, covered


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
