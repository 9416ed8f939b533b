"""Time and peak memory as the work grows, each size in a process of its own."""

import math
import multiprocessing
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.records import Benchmark, Row, Table
from benchmarks.timing import in_turns, seconds
from benchmarks.transfer import ramp
from benchmarks.units import duration, mebibytes
from benchmarks.workloads import blob, generator, irregular_mesh

SCALING = Table(
    "Growth with size",
    "Each size runs in a new process. Memory is that process's peak, with Python and the input. Growth is the time "
    "over what the smallest size foretells, by n, or by n log n for the union; the target allows a factor of two for "
    "leaving the caches. The transfer is quadratic, with as many cells on each side, and does not keep its operator. "
    "Segments and shapes keep their density as their number grows. Evaluation has no target here: memory sets its "
    "pace, and a large result needs fresh pages.",
    ("n", "Time", "Peak memory", "Growth"),
    higher_is_better=False,
)

_ALLOWED_GROWTH = 2
# Work that takes more seconds than this is steady enough to be timed once.
_LONG = 3.0


class Job(NamedTuple):
    work: Callable[[], Any]
    check: Callable[[Any], None]


def evaluation(n: int) -> Job:
    s = generator().random(n)
    work = partial(cj.Curve([[0, 1, 2, 3], [0, 0, 0, 1]], 3).evaluate_multi, s)
    return Job(work, lambda points: require_close(points, [3 * s, s**3], 1e-14, "the points and (3s, s**3)"))


def segments(n: int) -> Job:
    rng = generator()
    nodes = rng.uniform(0, math.sqrt(n), (n, 2, 1)) + rng.uniform(-1, 1, (n, 2, 4))

    def check(found: cj.PairIntersections) -> None:
        for i in range(0, n, max(n // 5, 1)):
            direct = cj.intersect_pairs(np.broadcast_to(nodes[i], nodes[i + 1 :].shape), nodes[i + 1 :])
            require_close(found.s[found.pair[:, 0] == i], direct.s, 0, "the hits of the tree and of every pair")

    return Job(partial(cj.intersect_all, nodes, workers=1), check)


def union(n: int) -> Job:
    rng, side = generator(), 1.6 * math.sqrt(n)
    shapes = [blob(rng, centre) for centre in rng.uniform(0, side, (n, 2))]

    def check(whole: cj.Region) -> None:
        points = rng.uniform(0, side, (2, 200))
        covered = np.any([shape.contains(points) for shape in shapes], axis=0)
        require(np.array_equal(whole.contains(points), covered), "the union holds other points than its parts")

    return Job(partial(cj.Region.union_all, shapes, workers=1), check)


def transfer(n: int) -> Job:
    rng, side = generator(), round(math.sqrt(n / 2))
    donor, target = cj.Space(irregular_mesh(rng, side, 2, width=1.02)), cj.Space(irregular_mesh(rng, side, 2))
    values = donor.interpolate(ramp)
    return Job(
        lambda: cj.Transfer(donor, target, workers=1, keep_operator=False)(values),
        lambda moved: require_close(moved, target.interpolate(ramp), 1e-9, "the moved and the exact values"),
    )


def _peak_memory() -> int:
    # On Linux, getrusage carries over the peak of the parent.
    status = Path("/proc/self/status")
    if status.exists() and (line := re.search(r"VmHWM:\s*(\d+) kB", status.read_text())):
        return 1024 * int(line[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _time_and_memory(prepare: Callable[[int], Job], n: int, quick: bool) -> tuple[float, int]:
    job, results = prepare(n), []
    time = seconds(lambda: results.append(job.work()))
    memory = _peak_memory()
    job.check(results.pop())
    if time < _LONG:
        time = min(time, *in_turns(job.work, quick=quick, turns=2))
    return time, memory


def growth(
    quick: bool,
    prepare: Callable[[int], Job],
    usual: int,
    logarithmic: bool = False,
    target: float | None = _ALLOWED_GROWTH,
) -> list[Row]:
    rows, first_rate = [], None
    for n in (usual // 10, usual) if quick else (usual, 10 * usual, 100 * usual):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            time, memory = process.submit(_time_and_memory, prepare, n, quick).result()
        cells, rate = (f"{n:,}", duration(time), mebibytes(memory)), time / n / (math.log(n) if logarithmic else 1)
        rows.append(Row(cells) if first_rate is None else Row(cells, rate / first_rate, target))
        first_rate = first_rate or rate
    return rows


BENCHMARKS = [
    Benchmark(SCALING, "evaluate a cubic at n points", partial(growth, prepare=evaluation, usual=65_536, target=None)),
    Benchmark(SCALING, "intersect_all of n cubic segments", partial(growth, prepare=segments, usual=1000)),
    Benchmark(SCALING, "union_all of n shapes", partial(growth, prepare=union, usual=100, logarithmic=True)),
    Benchmark(SCALING, "transfer to n cells", partial(growth, prepare=transfer, usual=10_000)),
]
