"""Intersections and regions in a thread with a stack of 128 KiB."""

import pytest

from small_stack import assert_same_as_in_a_large_stack

DEFINITIONS = """
import numpy as np
import casteljau as cj

P = cj.Curve.from_points

def uneven(rng, n):
    return P(rng.random((n + 1, 2)), 10 ** rng.uniform(-6, 6, n + 1))

def lopsided(rng, n):
    return P(rng.random((n + 1, 2)), [1] + [1e12] * n)

def moved(shape, gap):
    return shape.transform(offset=(gap, gap / 3))

def filled(curve):
    return cj.Region([[curve, P(curve.nodes.T[[-1, 0]])]])

def wave(n):
    return P(np.c_[np.linspace(0, 1, n + 1), (-1.0) ** np.arange(n + 1)])

def bent(rng, n):
    steps = np.array([(j, k) for k in range(n + 1) for j in range(n + 1 - k)]).T / n
    return cj.Triangle.from_nodes(steps + rng.uniform(-0.1, 0.1, steps.shape) / n)
"""

CASES = {
    "a line through a cusp": "P([(0, 0), (1, 1), (0, 1), (1, 0)]).intersections(P([(0, 0.75), (1, 0.75)]))",
    "a cusp with itself": "(c := P([(0, 0), (1, 1), (0, 1), (1, 0)])).intersections(c, tol=0)",
    "nearly equal rational cubics": "[(c := uneven(rng, 3)).intersections(moved(c, 1e-12)) for _ in range(20)]",
    "the widest weights": "[(c := lopsided(rng, n)).intersections(moved(c, 1e-14)) for n in (2, 3, 5, 9, 64)]",
    "an overlap with the widest weights": "[(c := lopsided(rng, n)).intersections(c) for n in (2, 3, 5, 9, 64)]",
    "a gap that is all rounding": "(c := wave(9)).intersections(moved(c.elevate(), 1e-16), tol=0)",
    "a tangency of order 64": "P([(k, k // 64) for k in range(65)]).intersections(P([(-1, 0), (64, 0)]), tol=0)",
    "degree 64": "(c := uneven(rng, 64)).intersections(moved(c, 1e-12)), c.self_intersections()",
    "a straight curve that doubles back": "P(rng.random((65, 1)) * [1, 2]).self_intersections()",
    "many curves": "cj.intersect_all([uneven(rng, n) for n in range(1, 30)], workers=1)",
    "nearly equal discs": "(r := cj.Region([cj.Curve.arcs((0, 0), 1)])) | r.transform(offset=(1e-13, 0))",
    "regions of degree 64": "(r := filled(uneven(rng, 64))) ^ moved(r, 1e-13), r | r, r.bounds, r.contains((0, 0))",
    "integrals with the widest weights": "[filled(lopsided(rng, n)).quadrature(2) for n in (2, 7, 64)]",
    "triangles of degree 64": "(t := bent(rng, 64)).intersect(bent(rng, 64)), t.intersect(t)",
    "cells that nearly coincide": (
        "cj.Transfer(s := cj.Space(m := cj.Mesh.disc(2, 8), 1), cj.Space(cj.Mesh(m.points * (1 - 1e-11), m.cells), 1),"
        " workers=1)(np.arange(s.size))"
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_small_stack_gives_the_result_of_a_large_one(case):
    assert_same_as_in_a_large_stack(DEFINITIONS, CASES[case])
