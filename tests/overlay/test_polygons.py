"""Curved polygons, and those that two triangles have in common."""

import pickle
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import beta

import casteljau as cj

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)
CORNER = cj.Triangle.from_points([(0, 0), (8, 0), (0, 8)])
DISC = cj.CurvedPolygon(*cj.Curve.arcs((0, 0), 1, start=0.3))


def straight(*corners):
    return cj.CurvedPolygon(*(cj.Curve.from_points([corners[k - 1], corner]) for k, corner in enumerate(corners)))


def bent(rng, degree):
    flat = cj.Triangle.from_points([(0, 0), (1, 0), (0, 1)])
    for _ in range(degree - 1):
        flat = flat.elevate()
    turn = np.exp(1j * rng.uniform(0, 7))
    z = turn * ([1, 1j] @ (flat.nodes - 1 / 3 + rng.uniform(-0.1, 0.1, flat.nodes.shape) / degree)) + rng.normal(0, 0.1)
    return cj.Triangle.from_nodes([z.real, z.imag])


def common_area(a, b):
    parts = a.intersect(b)
    for part in parts:
        assert part.area > 0
        if isinstance(part, cj.CurvedPolygon):
            edges = [source.edge for source in part.sources]
            assert all(edges[k - 1] != edge for k, edge in enumerate(edges))
    return sum(part.area for part in parts)


@pytest.mark.parametrize("degree", [0, 1, 3, 5, 11, 21, 63, 200])
def test_the_gauss_rules_on_a_square_integrate_monomials(degree):
    points, weights = straight((0, 0), (1, 0), (1, 1), (0, 1)).quadrature(degree)
    powers = np.arange(degree + 1)
    for axis in points:
        assert np.abs((axis ** powers[:, None] * weights).sum(axis=1) - 1 / (powers + 1)).max() < 1e-15


def test_the_example_of_the_thesis():
    """Hermes (2018), section 3.2.1: the touch at (4, 0) leaves no trace."""
    curved = cj.Triangle.from_points([(-2, 4), (4, -4), (10, 4), (-1, 7), (5, 7), (0, 10)])
    (common,) = CORNER.intersect(curved)
    np.testing.assert_allclose(sorted(common.sources), [(1, 1 / 8, 1), (2, 0, 7 / 9), (3, 1 / 6, 3 / 4)], atol=2e-16)
    arc = next(edge for edge in common.edges if edge.degree == 2)
    np.testing.assert_allclose(arc.nodes, [[0, 21 / 6, 7], [16 / 9, -8 / 6, 1]], atol=2e-15)
    assert common.area == pytest.approx(1519 / 54, abs=1e-14)
    assert common.is_valid
    assert (common._edges, common._metadata) == (common.edges, common.sources)


@given(seeds, st.integers(1, 6), st.integers(1, 3))
def test_sides_lie_on_their_sources_and_areas_add_up(rng, p, q):
    a, b = bent(rng, p), bent(rng, q)
    assert sum(common_area(a, quarter) for quarter in b.subdivide()) == pytest.approx(common_area(b, a), abs=1e-14)
    for part in a.intersect(b):
        for edge, source in zip(part.edges, getattr(part, "sources", ()), strict=False):
            want = (*a.edges, *b.edges)[source.edge].specialize(source.start, source.end)
            np.testing.assert_allclose(edge.nodes, want.nodes, atol=1e-15)


@given(seeds, st.integers(1, 4), st.floats(-17, -6))
def test_a_near_copy_has_nearly_all_in_common(rng, degree, exponent):
    a, gap = bent(rng, degree), 10**exponent
    b = cj.Triangle.from_nodes(a.nodes + gap * rng.uniform(-1, 1, a.nodes.shape))
    assert common_area(a, b) == pytest.approx(a.area, abs=6 * gap + 1e-13)


@given(seeds, st.integers(1, 5))
def test_equal_contained_and_touching_triangles(rng, degree):
    whole = bent(rng, degree)
    quarters = whole.subdivide()
    assert whole.intersect(whole.elevate()) == [whole]
    for quarter in quarters:
        assert whole.intersect(quarter) == quarter.intersect(whole) == [quarter]
        assert [other.intersect(quarter) for other in quarters if other is not quarter] == [[]] * 3


def test_several_components():
    arch = cj.Triangle.from_points([(0, 0), (4, 4), (8, 0), (2, 5), (6, 5), (4, 10)])
    parts = arch.intersect(cj.Triangle.from_points([(-4, 1), (4, -9), (12, 1)]))
    assert [part.num_sides for part in parts] == [3, 3]
    assert parts[0].area == pytest.approx(parts[1].area, abs=1e-15)


def test_a_clockwise_triangle_covers_the_same_points():
    (common,) = cj.Triangle.from_points([(1, 1), (1, 9), (9, 1)]).intersect(CORNER)
    assert common.area == 18


def test_moments_of_a_triangle_are_exact():
    want = [[float(Fraction(factorial(i) * factorial(j), factorial(i + j + 2))) for j in range(7)] for i in range(7)]
    np.testing.assert_allclose(straight((3, 5), (4, 5), (3, 6)).moments(6, about=(3, 5)), want, rtol=1e-13)


def test_moments_of_an_exact_disc():
    i, j = np.mgrid[:9, :9]
    want = np.where((i % 2 == 0) & (j % 2 == 0), 2 * beta((i + 1) / 2, (j + 1) / 2) / (i + j + 2), 0)
    np.testing.assert_allclose(DISC.moments(8), want, atol=2e-15)


@pytest.mark.parametrize("weight", [1e-3, 0.5, 3, 1e4])
def test_the_area_under_a_conic(weight):
    conic = cj.Curve.from_points([(1, 0), (0, 1), (-1, 0)], weights=[1, weight, 1])
    angle = np.arccos(weight + 0j)
    want = (weight * (angle - weight * np.sin(angle)) / np.sin(angle) ** 3).real
    segment = cj.CurvedPolygon(conic, cj.Curve.from_points([(-1, 0), (1, 0)]))
    assert (segment.area, segment.integrate(lambda x, y: 1, 0)) == pytest.approx((want, want), rel=1e-13)


@given(seeds, st.integers(0, 7))
def test_integrals_obey_greens_theorem_even_if_the_loop_crosses_itself(rng, degree):
    corners = rng.random((2, 10))
    edges = [cj.Curve.from_nodes(corners[:, np.arange(k, k + 4) % 9]) for k in (0, 3, 6)]
    s, w = np.polynomial.legendre.leggauss(20)
    want = sum(
        weight / 2 * edge.evaluate(at).sum() ** (degree + 1) / (degree + 1) * edge.evaluate_hodograph(at)[1, 0]
        for edge in edges
        for at, weight in zip((s + 1) / 2, w, strict=True)
    )
    assert cj.CurvedPolygon(*edges).integrate(lambda x, y: (x + y) ** degree, degree) == pytest.approx(want, abs=1e-13)


def test_smooth_integrands_converge_and_may_be_vectors():
    assert DISC.integrate(lambda p: np.exp(-(p**2).sum(axis=0)), 30) == pytest.approx(np.pi * (1 - 1 / np.e), abs=1e-14)
    np.testing.assert_allclose(DISC.integrate(lambda x, y: [x + 1, y * y], 2), [np.pi, np.pi / 4], atol=1e-15)
    assert DISC.contains(DISC.quadrature(9).points).all()


def test_contains_is_sharp_and_includes_the_boundary(rng):
    angles = np.r_[rng.uniform(0, 7, 2000), np.arange(8) * np.pi / 4]
    rim = np.array([np.cos(angles), np.sin(angles)])
    assert DISC.contains(np.c_[rim, rim * (1 - 1e-12), rim * rng.random(len(angles))]).all()
    assert not DISC.contains(np.c_[rim * (1 + 1e-12), rim * 1e308]).any()
    x, y = np.mgrid[-1:4:0.5, -1:4:0.5].reshape(2, -1)
    ell = straight((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))
    np.testing.assert_array_equal(
        ell.contains([x, y]), (np.minimum(x, y) >= 0) & (np.maximum(x, y) <= 2) & (np.minimum(x, y) <= 1)
    )


@pytest.mark.parametrize(
    ("corners", "anticlockwise", "simple"),
    [
        ([(0, 0), (1, 0), (1, 0), (0, 1)], True, True),
        ([(0, 0), (0, 1), (1, 0)], False, True),
        ([(0, 0), (4, 0), (0, 1), (1, 1)], True, False),
        ([(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)], True, False),
        ([(0, 0), (1, 0)], False, False),
    ],
)
def test_orientation_and_self_crossing(corners, anticlockwise, simple):
    shape = straight(*corners)
    assert (shape.is_anticlockwise, shape.is_simple, shape.is_valid) == (
        anticlockwise,
        simple,
        anticlockwise and simple,
    )


def test_pickles_keep_edges_and_sources():
    (common,) = CORNER.intersect(cj.Triangle.from_points([(1, 1), (9, 1), (1, 9)]))
    again = pickle.loads(pickle.dumps(common))
    assert (again.sources, again.area, again.num_sides) == (common.sources, common.area, 3)


def test_pictures():
    assert len(DISC.plot(16).patches) == 1
    assert DISC._repr_svg_().startswith("<svg")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cj.CurvedPolygon(DISC.edges[0]), ValueError, "at least 2"),
        (lambda: cj.CurvedPolygon(DISC.edges), TypeError, "one by one"),
        (lambda: cj.CurvedPolygon(*DISC.edges[:3]), ValueError, "edge 2 ends at"),
        (lambda: DISC.contains(np.zeros((5, 2))), ValueError, "transposed"),
        (lambda: DISC.contains([np.nan, 0]), ValueError, "finite"),
        (lambda: DISC.integrate(3, 1), TypeError, "function"),
        (lambda: DISC.integrate(lambda x, y: x[:2], 1), ValueError, "shape"),
        (lambda: DISC.quadrature(-1), ValueError, "degree"),
        (lambda: DISC.moments(about=(1e300, 0)), ValueError, "beyond the range"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
