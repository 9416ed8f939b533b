"""Evaluating, searching and intersecting triangles, beside bezier."""

from functools import partial
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.races import Race, answers, call_each, race, try_each
from benchmarks.workloads import Floats, bent_triangle, generator


def _cubics(count: int) -> tuple[cj.Triangle, Any, Floats]:
    """One cubic triangle as ours and as bezier's, and rows of parameters inside it."""
    import bezier

    rng = generator()
    nodes = bent_triangle(rng, 3)
    return cj.Triangle(nodes, 3), bezier.Triangle(nodes, 3), rng.dirichlet([1, 1, 1], count)[:, 1:].copy()


def many_points(quick: bool) -> Race:
    our_triangle, their_triangle, rows = _cubics(4096 if quick else 65_536)
    # Each gets the layout that it prefers, and bezier is spared its check of the rows, which is a Python loop.
    ours = partial(our_triangle.evaluate_cartesian_multi, rows)
    theirs = partial(their_triangle.evaluate_cartesian_multi, np.asfortranarray(rows), verify=False)
    require_close(ours(), theirs(), 1e-14, "the points")
    return Race(ours, theirs, len(rows))


def one_point(quick: bool) -> Race:
    our_triangle, their_triangle, rows = _cubics(100 if quick else 2000)
    ours, theirs = our_triangle.evaluate_cartesian, their_triangle.evaluate_cartesian
    calls = [tuple(row) for row in rows.tolist()]
    require_close([ours(*call) for call in calls], [theirs(*call) for call in calls], 1e-14, "the points")
    return Race(partial(call_each, ours, calls), partial(call_each, theirs, calls), len(calls))


def location(quick: bool) -> Race:
    our_triangle, their_triangle, rows = _cubics(200 if quick else 4096)
    points = our_triangle.evaluate_cartesian_multi(rows)
    calls = [(point.reshape(2, 1),) for point in points.T]
    ours = partial(our_triangle.locate_multi, points, workers=1)
    found = ours()
    require_close(np.c_[found.s, found.t], [their_triangle.locate(*call) for call in calls], 1e-9, "the parameters")
    return Race(ours, partial(call_each, their_triangle.locate, calls), len(calls))


def intersections(quick: bool) -> Race:
    import bezier

    rng = generator()
    nets = [(bent_triangle(rng, 2), bent_triangle(rng, 2)) for _ in range(30 if quick else 400)]
    our_pairs = [(cj.Triangle(a, 2), cj.Triangle(b, 2)) for a, b in nets]
    their_pairs = [(bezier.Triangle(a, 2), bezier.Triangle(b, 2)) for a, b in nets]
    theirs = partial(try_each, bezier.Triangle.intersect, their_pairs)
    for number, expected in answers(bezier.Triangle.intersect, their_pairs).items():
        areas = sorted(part.area for part in cj.Triangle.intersect(*our_pairs[number]))
        require_close(areas, sorted(part.area for part in expected), 1e-12, f"the areas of pair {number}")
    return Race(partial(call_each, cj.Triangle.intersect, our_pairs), theirs, len(nets))


BENCHMARKS = [
    race("evaluate a cubic triangle in bulk", "bezier", many_points),
    race("evaluate a cubic triangle at one point", "bezier", one_point),
    race("locate points in a cubic triangle, in bulk", "bezier", location),
    race("intersect two quadratic triangles", "bezier", intersections, 5),
]
