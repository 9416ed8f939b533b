"""Making, intersecting and searching curves."""

from functools import partial

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.races import Race, answers, call_each, race, try_each
from benchmarks.workloads import Floats, generator

# The spacing of these samples puts the nearest of them within about 1e-3 of the true distance.
_SAMPLES = 1000


def construction(quick: bool) -> Race:
    import bezier

    calls = [(nodes, 3) for nodes in generator().random((100 if quick else 2000, 2, 4))]
    require_close(cj.Curve(*calls[0]).nodes, bezier.Curve(*calls[0]).nodes, 0, "the nodes")
    return Race(partial(call_each, cj.Curve, calls), partial(call_each, bezier.Curve, calls), len(calls))


def intersections(quick: bool, batch: bool) -> Race:
    import bezier

    first, second = generator().random((2, 100 if quick else 2000, 2, 4))
    our_pairs = [(cj.Curve(a, 3), cj.Curve(b, 3)) for a, b in zip(first, second, strict=True)]
    their_pairs = [(bezier.Curve(a, 3), bezier.Curve(b, 3)) for a, b in zip(first, second, strict=True)]
    together = partial(cj.intersect_pairs, first, second, workers=1)
    found = together()
    for number, expected in answers(bezier.Curve.intersect, their_pairs).items():
        here = found.pair == number
        crossings = np.array([found.s[here], found.t[here]]) if batch else cj.Curve.intersect(*our_pairs[number])
        require_close(crossings, expected[:, np.argsort(expected[0])], 1e-9, f"the crossings of pair {number}")
    ours = together if batch else partial(call_each, cj.Curve.intersect, our_pairs)
    return Race(ours, partial(try_each, bezier.Curve.intersect, their_pairs), len(first))


def location(quick: bool) -> Race:
    import bezier

    rng = generator()
    nodes = np.array([np.linspace(0, 1, 4), rng.random(4)])
    ours, theirs = cj.Curve(nodes, 3), bezier.Curve(nodes, 3)
    calls = [(ours.evaluate(s),) for s in rng.random(50 if quick else 1000)]
    require_close(
        np.array([ours.locate(*call) for call in calls]), [theirs.locate(*call) for call in calls], 1e-9, "the s"
    )
    return Race(partial(call_each, ours.locate, calls), partial(call_each, theirs.locate, calls), len(calls))


def closest(quick: bool) -> Race:
    """No peer has this operation, so it runs against what people do instead: search a tree of samples."""
    from scipy.spatial import KDTree

    rng = generator()
    curve, points = cj.Curve(rng.random((2, 4)), 3), rng.random((2, 500 if quick else 10_000))
    ours = partial(curve.closest, points, workers=1)

    def theirs() -> Floats:
        return np.asarray(KDTree(curve.evaluate_multi(np.linspace(0, 1, _SAMPLES)).T).query(points.T)[0])

    distances, sampled = ours().distance, theirs()
    require(np.all(distances <= sampled + 1e-15), "a sample is nearer than the closest point")
    require_close(distances, sampled, 3 / _SAMPLES, "the distances")
    return Race(ours, theirs, points.shape[1])


BENCHMARKS = [
    race("make a curve", "bezier", construction),
    race("intersect two cubics, call by call", "bezier", partial(intersections, batch=False), 6),
    race("intersect cubics in a batch", "bezier", partial(intersections, batch=True), 25),
    race("locate a point on a cubic", "bezier", location),
    race("closest points on a cubic, in bulk", f"SciPy's KDTree of {_SAMPLES:,} samples", closest),
]
