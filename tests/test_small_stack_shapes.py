"""Curves and triangles in a thread with a stack of 128 KiB."""

import pytest

from small_stack import assert_same_as_in_a_large_stack

DEFINITIONS = """
import numpy as np
import casteljau as cj

def curve(rng, n, d, spread):
    nodes = rng.random((d, n + 1))
    nodes[:, 1] = nodes[:, 0]
    c, s = cj.Curve(nodes, n, weights=10 ** rng.uniform(-spread, spread, n + 1)), np.linspace(0, 1, 600)
    return (
        c.evaluate_multi(s[::100], k="auto"), c.evaluate_derivative(s, order=3), c.curvature(s), c.bounds,
        c.even_parameters(5), c.closest(nodes[:, :3]), c.locate(nodes[:, -1]), c.flatten(0.1),
        c.subdivide(), c.elevate().reduce(),
    )

def triangle(rng, p, d, shake):
    steps = np.array([(j, k) for k in range(p + 1) for j in range(p + 1 - k)]).T / p
    t = cj.Triangle(np.resize(steps, (d, steps.shape[1])) + shake * rng.random((d, steps.shape[1])), p)
    st = rng.random((3, 2)) / 2
    found = [t.evaluate_cartesian_multi(st, k=k) for k in (1, "auto")], t.jacobian(st), t.subdivide(), t.elevate()
    standard = cj.Triangle.from_standard_nodes(t.standard_nodes) if p <= 30 else None
    plane = (t.area, t.locate_multi(2 * st.T, workers=1), p <= 30 and t.quality) if d == 2 else None
    return found, standard, plane
"""

# The degree, the dimension, and how uneven the weights or the nodes are.
CURVES = ["3, 2, 0", "3, 2, 6", "31, 3, 6", "200, 2, 0", "4, 600, 1"]
TRIANGLES = ["3, 2, 1", "30, 2, 0", "128, 2, 0", "129, 1, 1", "2, 3000, 1"]
CASES = [f"curve(rng, {case})" for case in CURVES] + [f"triangle(rng, {case})" for case in TRIANGLES]


@pytest.mark.parametrize("case", CASES)
def test_a_small_stack_gives_the_result_of_a_large_one(case):
    assert_same_as_in_a_large_stack(DEFINITIONS, case)
