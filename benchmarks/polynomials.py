"""Evaluation and roots, beside bezier and SciPy."""

from functools import partial

import numpy as np

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.races import Race, call_each, race
from benchmarks.workloads import Floats, generator


def many_points(quick: bool, degree: int, dimension: int = 2, k: int = 1) -> Race:
    import bezier

    # Once glibc has freed one large block it keeps smaller ones, and neither side pays for new pages.
    np.empty(2**21)
    rng = generator()
    nodes, s = rng.uniform(-1, 1, (dimension, degree + 1)), rng.random(4096 if quick else 65_536)
    ours = partial(cj.Curve(nodes, degree).evaluate_multi, s, k)
    theirs = partial(bezier.Curve(nodes, degree).evaluate_multi, s)
    require_close(ours(), theirs(), 1e-14, "the points")
    return Race(ours, theirs, len(s))


def one_point(quick: bool) -> Race:
    import bezier

    rng = generator()
    nodes, parameters = rng.uniform(-1, 1, (2, 4)), rng.random(200 if quick else 4000).tolist()
    ours, theirs = cj.Curve(nodes, 3).evaluate, bezier.Curve(nodes, 3).evaluate
    require_close([ours(s) for s in parameters], [theirs(s) for s in parameters], 1e-14, "the points")
    calls = [(s,) for s in parameters]
    return Race(partial(call_each, ours, calls), partial(call_each, theirs, calls), len(calls))


def roots(quick: bool) -> Race:
    from scipy.interpolate import BPoly, PPoly

    def ours(coefficients: Floats) -> Floats:
        return cj.Bernstein(coefficients).roots().values

    def theirs(coefficients: Floats) -> Floats:
        power_form = PPoly.from_bernstein_basis(BPoly(coefficients.reshape(-1, 1), (0.0, 1.0)))
        return np.asarray(power_form.roots(extrapolate=False))

    calls = [(row,) for row in generator().uniform(-1, 1, (20 if quick else 250, 11))]
    for (row,) in calls:
        require_close(ours(row), np.sort(theirs(row)), 1e-9, "the roots")
    return Race(partial(call_each, ours, calls), partial(call_each, theirs, calls), len(calls))


BENCHMARKS = [
    race("evaluate a cubic at 65,536 points", "bezier", partial(many_points, degree=3), 7),
    race("evaluate degree 20 at 65,536 points", "bezier", partial(many_points, degree=20), 4),
    race("evaluate a cubic with k=2", "bezier", partial(many_points, degree=3, k=2), 1),
    race("evaluate a cubic in space", "bezier", partial(many_points, degree=3, dimension=3)),
    race("evaluate one point", "bezier", one_point, 2),
    race("make a polynomial of degree 10 and find its roots", "SciPy", roots, 15),
]
