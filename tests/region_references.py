"""Awkward pairs of outlines, and checks of Boolean operations that share no method with them."""

import itertools
import operator

import numpy as np

import casteljau as cj

OPERATIONS = operator.or_, operator.and_, operator.sub, operator.xor
ON_POINTS = operator.or_, operator.and_, operator.gt, operator.xor


def polygon(*corners):
    return cj.Region([[cj.Curve.from_points([corners[k - 1], corner]) for k, corner in enumerate(corners)]])


def box(x0, y0, x1, y1):
    return polygon((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def disc(x, y, radius):
    return cj.Region([cj.Curve.arcs((x, y), radius)])


def winding_numbers(loops, points):
    """By the angles that a fine polygon subtends; and whether each point is well clear of that polygon."""
    turns, clear = np.zeros(points.shape[1]), np.ones(points.shape[1], bool)
    for loop in loops:
        ring = [1, 1j] @ np.hstack([edge.evaluate_multi(np.linspace(0, 1, 100)) for edge in loop])
        rays = ring[:, None] - [1, 1j] @ points
        angles = np.angle(rays / np.roll(rays, 1, axis=0))
        turns += angles.sum(axis=0) / (2 * np.pi)
        clear &= (np.abs(angles).max(axis=0) < 1) & (np.abs(rays).min(axis=0) > 1e-3)
    return np.rint(turns).astype(int), clear


def check_form(region):
    """Loops close exactly, are simple, and have the areas claimed."""
    polygons = [cj.CurvedPolygon(*loop) for loop in region.loops]
    assert abs(sum(part.area for part in polygons) - region.area) <= 1e-14
    for loop, part in zip(region.loops, polygons, strict=True):
        assert all((loop[k - 1].nodes[:, -1] == edge.nodes[:, 0]).all() for k, edge in enumerate(loop))
        assert part.is_simple
    assert region.area >= 0


def check_pair(first, second, rng):
    a, b = cj.Region([first]), cj.Region([second])
    points = rng.random((2, 40))
    (in_a, clear_a), (in_b, clear_b) = winding_numbers([first], points), winding_numbers([second], points)
    results = [operation(a, b) for operation in OPERATIONS]
    for result, on_points in zip(results, ON_POINTS, strict=True):
        check_form(result)
        assert (result.contains(points) == on_points(in_a != 0, in_b != 0))[clear_a & clear_b].all()
    union, common, difference, either = (result.area for result in results)
    errors = union + common - a.area - b.area, difference + common - a.area, either + common - union
    assert np.abs(errors).max() <= 2e-12
    assert abs(((a - b) | (a & b)).area - a.area) <= 2e-12


def _loop(points, degrees, weights=None):
    """Edges of the given degrees that use up the points, and end at the first."""
    stops = np.cumsum([0, *degrees])
    points = np.c_[points[:, : stops[-1]], points[:, 0]]
    return [
        cj.Curve.from_nodes(points[:, low : high + 1], weights=None if weights is None else weights[low : high + 1])
        for low, high in itertools.pairwise(stops)
    ]


def _free(rng):
    return [_loop(rng.random((2, 12)), rng.integers(1, 4, 4)) for _ in "ab"]


def _grid(rng):
    return [_loop(rng.integers(0, 4, (2, 15)) / 3, rng.integers(1, 4, 5)) for _ in "ab"]


def _polygons(rng):
    return [_loop(rng.integers(0, 4, (2, 9)) / 3, [1] * 9) for _ in "ab"]


def _rational(rng):
    return [_loop(rng.integers(0, 5, (2, 12)) / 4, rng.integers(1, 4, 4), rng.choice([0.5, 1, 2], 13)) for _ in "ab"]


def _circles(rng):
    return [cj.Curve.arcs(rng.integers(3, 8, 2) / 10, rng.integers(1, 4) / 10, rng.integers(0, 3)) for _ in "ab"]


def _near_copy(rng):
    points = rng.random((2, 12)) if rng.random() < 0.5 else rng.integers(0, 4, (2, 12)) / 3
    degrees, gap = rng.integers(1, 4, 4), 10 ** rng.uniform(-17, -10)
    return [_loop(points + size * rng.normal(size=points.shape), degrees) for size in (0, gap)]


def _recut(rng):
    loop = _loop(rng.random((2, 12)), rng.integers(1, 4, 4))
    return loop, [part.elevate(rng.integers(0, 2)) for edge in loop for part in edge.split(rng.uniform(0.1, 0.9))]


SHAPES = {
    "free": _free,
    "grid": _grid,
    "polygons": _polygons,
    "rational": _rational,
    "circles": _circles,
    "near copy": _near_copy,
    "recut": _recut,
}
