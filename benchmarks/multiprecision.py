"""K-fold evaluation beside libraries of long arithmetic, at equal accuracy."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

import casteljau as cj
from benchmarks.agreement import Disagreement, require
from benchmarks.records import Benchmark, Row, Table
from benchmarks.timing import in_turns
from benchmarks.units import duration
from benchmarks.workloads import generator

ACCURACY = Table(
    "At equal accuracy",
    "The polynomial (1 - 4s)⁸ so near its root that each `k` is needed. Both sides take and give doubles, and come "
    "within 2u of the exact value at every point. The peer runs Horner's rule on ready power coefficients, with the "
    "fewest bits, in steps of 8, that reach this. Times are for one point.",
    ("Condition number", "Peer's bits", "Casteljau's time", "Peer's time", "Speed-up"),
)

_DEGREE = 8
_BERNSTEIN = [(-3) ** j for j in range(_DEGREE + 1)]
_POWER = [math.comb(_DEGREE, j) * (-4) ** j for j in range(_DEGREE + 1)]
# For each k, the decimal exponent of a condition number that is too much for k - 1.
_CONDITIONS = {2: 12, 3: 27, 4: 42}


def by_mpmath(bits: int, parameters: list[float]) -> list[float]:
    import mpmath

    with mpmath.workprec(bits):
        leading, *others = map(mpmath.mpf, reversed(_POWER))
        values = []
        for s in map(mpmath.mpf, parameters):
            total = leading
            for coefficient in others:
                total = total * s + coefficient
            values.append(float(total))
        return values


def by_flint(bits: int, parameters: list[float]) -> list[float]:
    import flint

    with flint.ctx.workprec(bits):
        polynomial = flint.arb_poly(_POWER)
        return [float(polynomial(flint.arb(s))) for s in parameters]


def _is_accurate(parameters: list[float], values: list[float]) -> bool:
    exact = ((1 - 4 * Fraction(s)) ** _DEGREE for s in parameters)
    return all(abs(Fraction(value) - true) <= true / 2**52 for value, true in zip(values, exact, strict=True))


def evaluation(quick: bool, k: int, peer: Callable[[int, list[float]], list[float]]) -> list[Row]:
    # The condition number is ((1 + 2s)/(1 - 4s))**8.
    nearest = 1.5 / 4 / 10 ** (_CONDITIONS[k] / _DEGREE)
    s = 0.25 - nearest * generator().uniform(1, 1.1, 100 if quick else 2048)
    parameters = s.tolist()
    ours = partial(cj.Bernstein(_BERNSTEIN).evaluate, s, k)
    require(_is_accurate(parameters, np.asarray(ours()).tolist()), f"k={k} is not within 2u")
    bits = next((bits for bits in range(56, 512, 8) if _is_accurate(parameters, peer(bits, parameters))), None)
    if bits is None:
        raise Disagreement("the peer does not come within 2u")
    our_time, their_time = in_turns(ours, partial(peer, bits, parameters), quick=quick)
    cells = f"1e{_CONDITIONS[k]}", str(bits), duration(our_time / len(s)), duration(their_time / len(s))
    return [Row(cells, their_time / our_time)]


BENCHMARKS = [
    Benchmark(ACCURACY, f"k={k} beside {name}", partial(evaluation, k=k, peer=peer), module)
    for name, module, peer in (("mpmath", "mpmath", by_mpmath), ("python-flint", "flint", by_flint))
    for k in _CONDITIONS
]
