"""Time several pieces of work in turns, so that a change in the machine's pace falls on all alike."""

import gc
import time
from collections.abc import Callable
from typing import TypeAlias

Work: TypeAlias = Callable[[], object]

# Turns go on for this many seconds, and at least this many times.
_SECONDS, _TURNS = 1.5, 5
_QUICK_SECONDS, _QUICK_TURNS = 0.05, 2


def seconds(work: Work) -> float:
    """The time of one run, without the garbage collector, whose pauses depend on what ran before."""
    gc.disable()
    try:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start
    finally:
        gc.enable()


def in_turns(*works: Work, quick: bool, turns: int = _TURNS) -> list[float]:
    """The best time of each."""
    turns = min(turns, _QUICK_TURNS) if quick else turns
    deadline = time.perf_counter() + (_QUICK_SECONDS if quick else _SECONDS)
    times: list[list[float]] = []
    while len(times) < turns or time.perf_counter() < deadline:
        times.append([seconds(work) for work in works])
    return [min(column) for column in zip(*times, strict=True)]
