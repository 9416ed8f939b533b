"""Run the chunks of a job on threads or on an executor, with progress and prompt interruption."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from casteljau._core.arguments import whole_number

_Result = TypeVar("_Result")

# Chunks under way for each worker: enough to hide latency, few enough to bound memory.
_CHUNKS_IN_FLIGHT = 4


def worker_count(workers: int | None) -> int:
    """The number of threads asked for; None means one for each processor that we may use."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ranges(count: int, size: int) -> list[tuple[int, int]]:
    """Cut range(count) into (start, stop) pairs at most `size` long."""
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def run_chunks(
    work: Callable[..., _Result],
    chunks: Iterable[tuple[Any, ...]],
    workers: int | None = None,
    executor: Any = None,
) -> Iterator[_Result]:
    """Yield work(*chunk) for each chunk, in order.

    Chunks are drawn lazily, so memory holds only a few at a time. Each should take well under
    a second: Ctrl-C waits for those that are running. No thread outlives the call, which
    keeps forking safe.
    """
    count, chunks = worker_count(workers), iter(chunks)
    if executor is not None:
        yield from _submit_in_order(executor, work, chunks, executor_capacity(executor, workers))
        return
    first = list(islice(chunks, 2))
    if count == 1 or len(first) < 2:
        yield from (work(*chunk) for chunk in chain(first, chunks))
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as threads:
        yield from _submit_in_order(threads, work, chain(first, chunks), count)


def executor_capacity(executor: Any, workers: int | None) -> int:
    """How many chunks a Dask client or a standard pool can run at once, and at least `workers`."""
    own = sum(executor.nthreads().values()) if _is_dask(executor) else getattr(executor, "_max_workers", 0)
    return max(own, worker_count(workers))


def _is_dask(executor: Any) -> bool:
    return hasattr(executor, "nthreads")


def _submit_in_order(
    executor: Any, work: Callable[..., _Result], chunks: Iterator[tuple[Any, ...]], workers: int
) -> Iterator[_Result]:
    pending: deque[Any] = deque()
    # Dask would hash the arguments, and let equal jobs share their tasks: one's cancelling would fail the other.
    options = {"pure": False} if _is_dask(executor) else {}
    try:
        for chunk in chunks:
            pending.append(executor.submit(work, *chunk, **options))
            if len(pending) >= _CHUNKS_IN_FLIGHT * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
