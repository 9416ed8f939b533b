"""What degenerate input costs, against ordinary input."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.records import Benchmark, Row, Table
from benchmarks.timing import in_turns
from benchmarks.transfer import ramp, whole_transfer
from benchmarks.units import duration, power_of_ten, rounded
from benchmarks.workloads import generator, irregular_mesh, rotation, shaken

HARD_PAIRS = Table(
    "Hard pairs of curves",
    "`Curve.intersect` on cubics of unit size, with gaps of 0 and of each power of ten from 1e-3 to 1e-15, forty pairs "
    "to a gap. Costs are multiples of the median time of a plain pair: two random cubics that cross.",
    ("Plain pair", "Median cost", "Gap of the worst", "Worst cost"),
    higher_is_better=False,
)
HARD_MESHES = Table(
    "A mesh and its shaken copy",
    "A whole quadratic transfer to a copy whose inner nodes have moved by up to the given share of a cell. "
    "The cost is a multiple of the time to an unrelated mesh of as many cells. Times are for one target cell.",
    ("Shake", "Time", "Unrelated", "Cost"),
    higher_is_better=False,
)

_GAPS = [*(10.0**-power for power in range(3, 16)), 0.0]
_SHAKES = [1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 0.0]
# Curves of unit size this near each other are within the default tolerance, and points found are within the second.
_TOUCHING, _FOUND = 1e-15, 1e-13

_Pair: TypeAlias = tuple[cj.Curve, cj.Curve]
_Family: TypeAlias = Callable[[np.random.Generator, float], _Pair]


def _cubic(rng: np.random.Generator) -> cj.Curve:
    return cj.Curve(rng.random((2, 4)), 3)


def tangent(rng: np.random.Generator, gap: float) -> _Pair:
    """The second curve is turned and moved to pass the first in parallel, `gap` to one side or the other."""
    a, b, (s, t) = _cubic(rng), _cubic(rng), rng.uniform(0.1, 0.9, 2)
    along, other = complex(*a.tangent(s).ravel()), complex(*b.tangent(t).ravel())
    aside = rng.choice([-gap, gap]) * np.array([[-along.imag], [along.real]])
    return a, cj.Curve(rotation(float(np.angle(along / other))) @ (b.nodes - b.evaluate(t)) + a.evaluate(s) + aside, 3)


def overlapping(rng: np.random.Generator, gap: float) -> _Pair:
    """Two parts of one curve that have its middle in common, one of them moved by `gap`."""
    whole = _cubic(rng)
    shift = gap * rotation(rng.uniform(0, 2 * np.pi))[:, 0]
    second = whole.specialize(rng.uniform(0.1, 0.4), 1).transform(np.eye(2), shift)
    return whole.specialize(0, rng.uniform(0.6, 0.9)), second


def nearly_coincident(rng: np.random.Generator, gap: float) -> _Pair:
    """A curve, and a copy with each coordinate of each node moved by up to `gap`."""
    curve = _cubic(rng)
    return curve, cj.Curve(curve.nodes + rng.uniform(-gap, gap, (2, 4)), 3)


def _check_pair(a: cj.Curve, b: cj.Curve, gap: float, family: _Family) -> None:
    found = a.intersections(b)
    require_close(a.evaluate_multi(found.s), b.evaluate_multi(found.t), _FOUND, f"the two ends of a hit at gap {gap:g}")
    if gap <= _TOUCHING:
        require(found.tangent.any() if family is tangent else len(found.overlaps) > 0, f"a miss at gap {gap:g}")


def pairs(quick: bool, family: _Family) -> list[Row]:
    rng = generator()
    gaps = np.repeat(_GAPS, 2 if quick else 40).tolist()
    hard = [family(rng, gap) for gap in gaps]
    for (a, b), gap in zip(hard, gaps, strict=True):
        _check_pair(a, b, gap, family)
    plain = [(a, b) for a, b in ((_cubic(rng), _cubic(rng)) for _ in gaps) if a.intersect(b).size]
    times = in_turns(*(partial(a.intersect, b) for a, b in plain + hard), quick=quick)
    usual = float(np.median(times[: len(plain)]))
    costs = np.array(times[len(plain) :]) / usual
    return [
        Row((duration(usual), f"{rounded(np.median(costs))}x", power_of_ten(gaps[costs.argmax()])), costs.max(), 100)
    ]


def meshes(quick: bool, basis: str) -> list[Row]:
    rng, n = generator(), 6 if quick else 30
    donor = irregular_mesh(rng, n, 2)
    # Mirrored, so that not even the diagonals run alike.
    unrelated = irregular_mesh(rng, n, 2)
    targets = [cj.Mesh(unrelated.points * [-1, 1], unrelated.cells)]
    targets += [cj.Mesh(shaken(rng, donor.points, shake / n), donor.cells) for shake in _SHAKES]
    space: dict[str, Any] = {"basis": basis}
    values = cj.Space(donor, **space).interpolate(ramp)
    transfers = [partial(whole_transfer, donor, target, values, **space) for target in targets]
    for transfer, target in zip(transfers, targets, strict=True):
        require_close(transfer(), cj.Space(target, **space).interpolate(ramp), 1e-9, "the moved and the exact values")
    usual, *times = (time / len(donor.cells) for time in in_turns(*transfers, quick=quick))
    return [
        Row((power_of_ten(shake), duration(time), "" if number else duration(usual)), time / usual, 3)
        for number, (shake, time) in enumerate(zip(_SHAKES, times, strict=True))
    ]


BENCHMARKS = [
    Benchmark(HARD_PAIRS, "tangent", partial(pairs, family=tangent)),
    Benchmark(HARD_PAIRS, "overlapping", partial(pairs, family=overlapping)),
    Benchmark(HARD_PAIRS, "nearly coincident", partial(pairs, family=nearly_coincident)),
    Benchmark(HARD_MESHES, "global basis", partial(meshes, basis="global")),
    Benchmark(HARD_MESHES, "reference basis", partial(meshes, basis="reference")),
]
