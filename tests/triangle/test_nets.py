import numpy as np
import pytest
import sympy

import casteljau as cj
from exact_triangles import curved_triangle, exponents, lattice, random_parameters

DEGREES = [0, 1, 2, 3, 6, 40]
QUARTERS = [
    [(0, 0), (0.5, 0), (0, 0.5)],
    [(0.5, 0.5), (0, 0.5), (0.5, 0)],
    [(0.5, 0), (1, 0), (0.5, 0.5)],
    [(0, 0.5), (0.5, 0.5), (0, 1)],
]


def wild(rng, p, d=3):
    return cj.Triangle(rng.normal(size=(d, len(exponents(p)))), p)


@pytest.mark.parametrize("p", DEGREES)
def test_quarters_are_the_same_surface_and_fit_exactly(rng, p):
    whole, rows = wild(rng, p), random_parameters(rng, 20)
    quarters = whole.subdivide()
    for quarter, corners in zip(quarters, QUARTERS, strict=True):
        outer = cj.Triangle.from_points(corners).evaluate_cartesian_multi(rows).T
        expected = whole.evaluate_cartesian_multi(outer)
        np.testing.assert_allclose(quarter.evaluate_cartesian_multi(rows), expected, atol=1e-14, rtol=0)
    for corner, side in (0, 1), (2, 2), (3, 0):
        assert np.array_equal(quarters[corner].edges[side].nodes, quarters[1].edges[side].nodes[:, ::-1])
    for quarter in quarters:
        for side in range(3):
            assert np.array_equal(quarter.edges[side - 1].nodes[:, -1], quarter.edges[side].nodes[:, 0])


@pytest.mark.parametrize("p", DEGREES)
def test_elevation_and_edges_keep_the_surface(rng, p):
    triangle, rows, s = wild(rng, p), random_parameters(rng, 20), np.arange(9) / 8
    values = triangle.evaluate_cartesian_multi(rows)
    np.testing.assert_allclose(triangle.elevate().evaluate_cartesian_multi(rows), values, atol=1e-14, rtol=0)
    for edge, along in zip(triangle.edges, [(s, 0 * s), (1 - s, s), (0 * s, 1 - s)], strict=True):
        expected = triangle.evaluate_cartesian_multi(np.transpose(along))
        np.testing.assert_allclose(edge.evaluate_multi(s), expected, atol=1e-14, rtol=0)


@pytest.mark.parametrize("p", [1, 2, 3, 4, 10, 20, 30, 31])
def test_standard_nodes(rng, p):
    triangle = wild(rng, p)
    expected = triangle.evaluate_cartesian_multi(lattice(p).T, verify=False)
    np.testing.assert_allclose(triangle.standard_nodes, expected, atol=1e-14, rtol=0)
    if p > 30:
        with pytest.raises(ValueError, match="degree is above the limit"):
            cj.Triangle.from_standard_nodes(expected)
    else:
        again = cj.Triangle.from_standard_nodes(expected)
        np.testing.assert_allclose(again.nodes, triangle.nodes, atol=1e-15 * 2.7**p, rtol=0)


@pytest.mark.parametrize("p", [2, 3, 4, 7, 17])
def test_neighbours_get_the_same_edge(rng, p):
    first, second = rng.normal(size=(2, 2, len(exponents(p))))
    second[:, [n for n, (i, _, _) in enumerate(exponents(p)) if i == 0]] = first[:, p::-1]
    first, second = cj.Triangle.from_standard_nodes(first), cj.Triangle.from_standard_nodes(second)
    assert np.array_equal(first.edges[0].nodes, second.edges[1].nodes[:, ::-1])


@pytest.mark.parametrize("p", [1, 2, 3, 5])
def test_area_against_exact_integral(rng, p):
    triangle = cj.Triangle(np.round(curved_triangle(rng, p).nodes * 2**20) / 2**20, p)
    s, t = sympy.symbols("s t")
    x, y = (sympy.Poly(row, s, t) for row in triangle.to_symbolic())
    determinant = x.diff(s) * y.diff(t) - x.diff(t) * y.diff(s)
    f = sympy.factorial
    exact = float(sum(c * f(a) * f(b) / f(a + b + 2) for (a, b), c in determinant.terms()))
    assert triangle.area == pytest.approx(exact, rel=1e-15)
    assert cj.Triangle(triangle.nodes + 2.0**30, p).area == pytest.approx(exact, rel=1e-15)
    assert cj.Triangle(triangle.nodes[::-1], p).area == pytest.approx(-exact, rel=1e-15)


def test_area_is_additive_at_high_degree(rng):
    triangle = curved_triangle(rng, 60)
    assert sum(part.area for part in triangle.subdivide()) == pytest.approx(triangle.area, rel=1e-13)


def test_implicit_equation_vanishes_on_the_surface():
    triangle = cj.Triangle([[0, 1, 2, 0, 1, 0], [0, 0, 0, 1, 1, 2], [0, 1, 0, 0, 2, 1]], 2)
    equation = triangle.implicitize()
    assert equation.free_symbols
    assert equation.subs(dict(zip(sympy.symbols("x y z"), triangle.to_symbolic(), strict=True))).expand() == 0
