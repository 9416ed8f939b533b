"""Conics that are all but straight, as an ellipse is when seen edge on. None may pass for an arc that it is not."""

from itertools import product

import numpy as np
import pytest

import casteljau as cj
from path_references import points_on, two_way_distance

# Places of the three nodes along a line: with a handle on an end, turning back, and returning to the start.
SHAPES = {"hook": [0, 1, 1], "overshoot": [0, 1.2, 1], "needle": [0, 1, 0]}
TOL = 1e-6


@pytest.fixture(params=SHAPES)
def paths(request, rng):
    line = np.outer([0.6, 0.8], SHAPES[request.param])
    choices = product(np.geomspace(1e-15, 1e-9, 19), ([3, 1, 1], [1, 1, 3], [1, 0.9, 1]))
    return [cj.Path(cj.Curve(line + gap * rng.normal(size=(2, 3)), 2, weights=weights)) for gap, weights in choices]


@pytest.mark.parametrize(
    "redraw",
    [lambda p: p.to_arcs(TOL), lambda p: p.simplify(TOL), lambda p: cj.Path.from_svg_path(p.to_svg_path(TOL))],
    ids=["to_arcs", "simplify", "svg"],
)
def test_they_are_redrawn_within_the_tolerance(paths, redraw):
    assert max(two_way_distance(path, redraw(path), 200) for path in paths) <= TOL


def test_their_strokes_keep_the_distance(paths):
    for path in paths:
        outline = points_on(path.stroke(0.2, tol=TOL).boundary, 9)
        np.testing.assert_allclose(path.closest(outline).distance, 0.1, rtol=0, atol=TOL)
