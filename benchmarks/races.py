"""Casteljau and a peer on the same work."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from benchmarks.agreement import require
from benchmarks.records import Benchmark, Row, Table
from benchmarks.timing import Work, in_turns
from benchmarks.units import duration

PEERS = Table(
    "Beside the peers",
    "Times are for one point, call, pair or target cell. Objects are made beforehand, except that a transfer runs from "
    "arrays to values: mesh checks, search, geometry, integrals and solve. Against that, `bezier` only intersects the "
    "cells whose boxes meet, and MEDCoupling only builds its matrix. For P1, MEDCoupling averages over dual cells "
    "where Casteljau projects, so those two agree only to the error of the discretisation. Skia works in single "
    "precision, and `bezier` has no `k=2`: that row is against its plain evaluation. On both sides the C library "
    "reuses its memory, as it does in a program that has run for a while. GEOS is called through Shapely, and kurbo "
    "through kurbopy, curve by curve.",
    ("Peer", "Casteljau's time", "Peer's time", "Speed-up"),
)

_MODULES = {
    "bezier": "bezier",
    "GEOS": "shapely",
    "kurbo": "kurbopy",
    "manifold": "manifold3d",
    "MEDCoupling": "medcoupling",
    "numba_celltree": "numba_celltree",
    "SciPy's CSR product": "numba_celltree",
    "skia-pathops": "pathops",
}
_REFUSALS = (RuntimeError, ValueError)
# A peer that answers for less than this share of the work is no check of ours.
LEAST_ANSWERED = 0.9


@dataclass(frozen=True)
class Race:
    """Two ways to do `count` items of work, whose answers have been compared."""

    ours: Work
    theirs: Work
    count: int


def race(name: str, peer: str, prepare: Callable[[bool], Race], target: float | None = None) -> Benchmark:
    def measure(quick: bool) -> list[Row]:
        work = prepare(quick)
        ours, theirs = in_turns(work.ours, work.theirs, quick=quick)
        return [Row((peer, duration(ours / work.count), duration(theirs / work.count)), theirs / ours, target)]

    return Benchmark(PEERS, name, measure, _MODULES.get(peer, ""))


def call_each(function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> None:
    """Make the calls and drop the results, as a loop that uses each at once would."""
    for arguments in calls:
        function(*arguments)


def try_each(function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> None:
    """The same for a peer that refuses a few calls."""
    for arguments in calls:
        try:
            function(*arguments)
        except _REFUSALS:
            continue


def answers(function: Callable[..., Any], calls: list[tuple[Any, ...]]) -> dict[int, Any]:
    """A peer's answers by the number of the call, without those that it refuses."""
    found = {}
    for number, arguments in enumerate(calls):
        try:
            found[number] = function(*arguments)
        except _REFUSALS:
            continue
    require(len(found) >= LEAST_ANSWERED * len(calls), f"the peer answers only {len(found)} of {len(calls)} calls")
    return found
