"""Compute a transfer's blocks in chunks that each carry only their own cells, on threads or on an executor."""

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.buffers import fetch
from casteljau._core.chunks import executor_capacity, ranges, run_chunks
from casteljau._core.constants import STATUS_SINGULAR
from casteljau._core.handles import Handle
from casteljau._core.reference_cells import QUAD, SHAPES
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import SINGULAR_BASIS, Space
from casteljau.transfer.blocks import Run
from casteljau.transfer.constraints import Constraints
from casteljau.transfer.system import UNRESOLVED

# A triangle costs about (mesh degree + field degree)**4, and a chunk of this cost takes some tens of milliseconds.
_CHUNK_COST = 2**18
_FEWEST_CELLS, _MOST_CELLS = 8, 2**13
# An executor gets as many chunks at once as take about this long, within a size that schedulers handle well.
_TASK_SECONDS, _TASK_BYTES = 1.0, 8_000_000


class Plan(NamedTuple):
    """How the work is done, which has no effect on the result."""

    search: str = "tree"
    workers: int | None = None
    executor: Any = None
    progress: Callable[[int, int], object] | None = None


class Wanted(NamedTuple):
    """What is to come back: the blocks or, if a donor field is given by shape and cell, only its loads."""

    cover: bool
    given: dict[str, Floats] | None = None
    ranges: bool = False


class Outcome(NamedTuple):
    """Of one chunk. The other arrays have a row for each of the run's target cells."""

    run: Run  # with no pairs, if they have been applied
    finished: int  # how many target cells are done with it
    cover: tuple[Floats, Floats] | None = None  # mass matrices and areas
    loads: Floats | None = None
    ranges: Floats | None = None


class _Cells(NamedTuple):
    """Some cells of one shape: all that a worker knows of a space."""

    shape: str
    before: int  # how many cells of the mesh come before those of this shape
    numbers: Indices  # from 1 within the shape
    kind: tuple[int, ...]
    nodes: Floats
    materials: Indices
    neighbours: Indices | None  # within the chunk, from 1; only for the advancing front


class _Chunk(NamedTuple):
    donor: _Cells
    target: _Cells
    finished: int
    cover: bool
    given: Floats | None
    ranges: bool


class _Task:
    """Chunks for one call on an executor. It is no tuple or list, which Dask would search for futures."""

    def __init__(self, chunks: list[_Chunk]) -> None:
        self.chunks = chunks


def compute_chunks(
    donor: Space, target: Space, constraints: Constraints, plan: Plan, wanted: Wanted
) -> Iterator[Outcome]:
    """The chunks depend on the spaces alone, so every executor adds the same numbers in the same order."""
    across = [space.mesh._sides_across() // 4 if plan.search == "front" else None for space in (donor, target)]

    def pack(shapes: tuple[str, str], donors: Indices, targets: Indices, finished: int) -> _Chunk:
        cells = _take(donor, shapes[0], donors, constraints.donor_materials, across[0])
        given = None if wanted.given is None else wanted.given[shapes[0]].take(cells.numbers - 1, axis=0)
        onto = _take(target, shapes[1], targets, constraints.target_materials, across[1])
        return _Chunk(cells, onto, finished, wanted.cover, given, wanted.ranges)

    # The large ones go first, so that the workers finish together.
    parts = sorted(_cut(donor, target), key=lambda part: -len(part[2]))
    if plan.executor is None:
        outcomes = run_chunks(lambda *part: _integrate(pack(*part)), parts, plan.workers)
    else:
        outcomes = _on_executor((pack(*part) for part in parts), len(parts), plan)
    done = 0
    for outcome in outcomes:
        yield outcome
        if plan.progress:
            plan.progress(done := done + outcome.finished, len(target.mesh.areas))


def _on_executor(chunks: Iterator[_Chunk], count: int, plan: Plan) -> Iterator[Outcome]:
    """Tasks grow as their times come in, and shrink towards the end, so that no worker is left waiting."""
    seconds, timed, workers = 0.0, 0, executor_capacity(plan.executor, plan.workers)

    def tasks(left: int) -> Iterator[tuple[_Task]]:
        while left:
            most = min(_TASK_SECONDS * timed / seconds, left / (2 * workers)) if seconds else 1
            task, size = _Task([]), 0
            while not task.chunks or (len(task.chunks) < most and size < _TASK_BYTES):
                task.chunks.append(chunk := next(chunks))
                size += chunk.donor.nodes.nbytes + chunk.target.nodes.nbytes + getattr(chunk.given, "nbytes", 0)
            left -= len(task.chunks)
            yield (task,)

    for outcomes, spent in run_chunks(_integrate_task, tasks(count), plan.workers, plan.executor):
        seconds, timed = seconds + spent, timed + len(outcomes)
        yield from outcomes


def _cut(donor: Space, target: Space) -> Iterator[tuple[tuple[str, str], Indices, Indices, int]]:
    """Two shapes, cells of each from 0 in their meshes, and how many target cells are then finished."""
    cost = (max(donor.mesh.degree, target.mesh.degree) + max(donor.degree, target.degree)) ** 4
    cost *= 4 if QUAD.name in (*donor.mesh._spans, *target.mesh._spans) else 1
    limit = min(max(_CHUNK_COST // cost, _FEWEST_CELLS), _MOST_CELLS)
    handle, status = _kernels.cut_into_chunks(donor.mesh._handle, target.mesh._handle, limit)
    raise_for(status, "the transfer")
    numbers, at = fetch(handle)[1] - 1, 0
    while at < len(numbers):
        middle = at + 3 + int(numbers[at])
        group, near = numbers[at + 2 : middle], numbers[middle : (at := middle + 1 + int(numbers[at + 1]))]
        for shape, targets in _by_shape(target, group):
            # A single large cell may have more neighbours than a chunk should hold.
            parts = [
                (name, own[start:stop])
                for name, own in _by_shape(donor, near)
                for start, stop in ranges(len(own), limit)
            ]
            parts = parts or [(next(iter(donor.mesh._spans)), near)]
            for index, (name, donors) in enumerate(parts, 1):
                yield (name, shape), donors, targets, len(targets) * (index == len(parts))


def _by_shape(space: Space, cells: Indices) -> list[tuple[str, Indices]]:
    spans = space.mesh._spans
    parts = [cells] if len(spans) == 1 else np.split(cells, cells.searchsorted([span.stop for span in spans.values()]))
    return [(shape, part) for shape, part in zip(spans, parts, strict=False) if len(part)]


def _take(space: Space, shape: str, cells: Indices, materials: Indices, cells_across: Indices | None) -> _Cells:
    mesh, neighbours = space.mesh, None
    if cells_across is not None:
        across = cells_across[cells, : len(SHAPES[shape].corners)]
        places = np.searchsorted(cells, across).clip(max=len(cells) - 1)
        neighbours = np.where(cells[places] == across, places + 1, 0).astype(np.int32).T
    before, kind = mesh._spans[shape].start, (SHAPES[shape].code, mesh.degree, *space._settings)
    nodes = _kernels.gather_nodes(mesh._handle, SHAPES[shape].node_count(mesh.degree), cells)
    own = materials.take(cells) if len(materials) else np.ones(len(cells), np.int32)
    return _Cells(shape, before, cells + (1 - before), kind, nodes, own, neighbours)


def _integrate_task(task: _Task) -> tuple[list[Outcome], float]:
    started = time.perf_counter()
    return [_integrate(chunk) for chunk in task.chunks], time.perf_counter() - started


def _integrate(chunk: _Chunk) -> Outcome:
    donor, target = chunk.donor, chunk.target
    columns, rows = (SHAPES[cells.shape].node_count(cells.kind[2]) for cells in (donor, target))
    first, count = np.ones(len(target.numbers) + 1, np.int32), len(target.numbers)
    empty = Run(donor.shape, target.shape, target.numbers, first[:0], first[:0], np.empty((0, columns, rows)))
    sets = Handle(), Handle()
    if not (len(donor.numbers) and len(donors := _search(sets, donor, target, first))):
        return Outcome(empty, chunk.finished)
    entries, masses, covered = np.empty((len(donors), columns, rows)), np.zeros((count, rows * rows)), np.zeros(count)
    arrays = first, donors, entries.T, masses.T, covered
    _check(*_kernels.mixed_blocks(*sets, donor.materials, target.materials, *arrays), "target", target)
    if not (pairs := first[-1] - 1):
        return Outcome(empty, chunk.finished)
    entries.resize((pairs, columns, rows), refcheck=False)
    cover = (masses, covered) if chunk.cover else None
    if chunk.given is None:
        return Outcome(Run(*empty[:3], first, donor.numbers.take(donors[:pairs] - 1), entries), chunk.finished, cover)
    loads = np.zeros((count, rows, chunk.given.shape[2]))
    extremes = empty_ranges(count, loads.shape[2]) if chunk.ranges else None
    run = Run(donor.shape, target.shape, np.arange(1, count + 1, dtype=np.int32), first, donors[:pairs], entries)
    run.apply(chunk.given, loads, extremes)
    return Outcome(empty, chunk.finished, cover, loads, extremes)


def empty_ranges(cells: int, components: int) -> Floats:
    """The least and the greatest of no values at all, shape (cells, 2, components)."""
    return np.tile(np.array([[np.inf], [-np.inf]]), (cells, 1, components))


def _search(sets: tuple[Handle, Handle], donor: _Cells, target: _Cells, first: Indices) -> Indices:
    """Load the cells into the sets, and find the candidates of each target cell, as in transfer/pair_search.f90."""
    for role, cells, room in zip(("donor", "target"), (donor, target), sets, strict=True):
        _check(*_kernels.load_elements(room, cells.kind, cells.nodes), role, cells)
    if donor.neighbours is None or target.neighbours is None:
        handle, status = _kernels.search_by_tree(*sets, first)
    else:
        handle, status = _kernels.search_by_front(*sets, donor.neighbours, target.neighbours, first)
    raise_for(status, "searching for cells that overlap")
    return fetch(handle)[1]


def _check(status: int, cell: int, role: str, cells: _Cells) -> None:
    if cell:
        cause = SINGULAR_BASIS if status == STATUS_SINGULAR else UNRESOLVED
        raise CellError(cells.before + cells.numbers[cell - 1] - 1, cause, role)
    raise_for(status, "the transfer")
