from itertools import pairwise

import numpy as np
import pytest
from scipy.interpolate import BSpline, make_interp_spline, splrep
from scipy.special import ellipe

import casteljau as cj

S = np.linspace(0, 1, 41)


@pytest.mark.parametrize("sweep", [1e-9, 1, -2 * np.pi / 3, np.pi, -4.5, 2 * np.pi - 1e-9, 2 * np.pi, -2 * np.pi])
def test_arcs_lie_on_their_ellipse_and_sweep_their_angle(sweep):
    arguments = (1, -2), (3, 0.5), 0.4, sweep, 0.7
    for parts in [cj.Curve.arc(*arguments)], cj.Curve.arcs(*arguments):
        x, y = np.hstack([part.evaluate_multi(S) for part in parts])
        turned = (x - 1 + 1j * (y + 2)) * np.exp(-0.7j)
        circle = turned.real / 3 + 1j * turned.imag / 0.5
        assert np.abs(np.abs(circle) - 1).max() < 1e-14
        assert np.allclose(np.unwrap(np.angle(circle))[[0, -1]], [0.4, 0.4 + sweep], 0, 1e-14)
        assert all(np.array_equal(a.nodes[:, -1], b.nodes[:, 0]) for a, b in pairwise(parts))
        assert np.array_equal(parts[0].nodes[:, 0], parts[-1].nodes[:, -1]) == (abs(sweep) == 2 * np.pi)


def test_the_length_and_box_of_an_ellipse():
    ellipse = cj.Curve.arc((0, 0), (5, 3))
    assert ellipse.length == pytest.approx(20 * ellipe(0.64), rel=1e-14)
    assert np.allclose(ellipse.bounds, [[-5, 5], [-3, 3]], 1e-15, 0)


def test_quarters_of_a_circle_have_exact_nodes():
    corners = np.hstack([part.nodes[:, :2] for part in cj.Curve.arcs((0, 0), 2)])
    assert corners.tolist() == [[2, 2, 0, -2, -2, -2, 0, 2], [0, 2, 2, 2, 0, -2, -2, -2]]


def test_a_sweep_in_degrees_is_refused():
    with pytest.raises(ValueError, match="radians"):
        cj.Curve.arc((0, 0), 1, sweep=90)


@pytest.mark.parametrize("degree", range(7))
@pytest.mark.parametrize("rational", [False, True])
def test_spans_of_a_bspline(degree, rational, rng):
    for _ in range(10):
        knots = np.sort(rng.integers(0, 9, 2 * degree + 10)) * 0.3
        count = len(knots) - degree - 1
        controls, weights = rng.normal(size=(count, 3)), rng.uniform(0.2, 3, count) if rational else np.ones(count)
        parts = cj.Curve.from_bspline(BSpline(knots, controls, degree), weights if rational else None)
        homogeneous = BSpline(knots, np.c_[controls * weights[:, None], weights], degree)
        breaks = np.unique(knots[degree : count + 1])
        for part, (start, end) in zip(parts, pairwise(breaks), strict=True):
            values = homogeneous(start + (end - start) * S[:-1]).T
            assert np.allclose(part.evaluate_multi(S[:-1]), values[:3] / values[3], 0, 1e-13)
        for (a, b), knot in zip(pairwise(parts), breaks[1:-1], strict=True):
            assert np.array_equal(a.nodes[:, -1], b.nodes[:, 0]) == (np.sum(knots == knot) <= degree)


def test_splines_from_scipys_makers():
    x = np.arange(8.0)
    for spline in BSpline(*splrep(x, x**3)), make_interp_spline(x, [x**3], axis=1):
        ends = [part.nodes[0, -1] for part in cj.Curve.from_bspline(spline)]
        assert np.allclose(ends, x[[2, 3, 4, 5, 7]] ** 3)


@pytest.mark.parametrize("weights", [None, [1, 2, 0.5, 1]])
def test_fit_with_parameters_leaves_residuals_orthogonal_to_the_basis(weights, rng):
    points, s = rng.normal(size=(3, 30)), rng.random(30)
    basis = cj.Curve(np.eye(4), 3, weights).evaluate_multi(s)
    residuals = cj.Curve.fit(points, 3, s, weights=weights).evaluate_multi(s) - points
    assert np.abs(residuals @ basis.T).max() < 1e-13
    pinned = cj.Curve.fit(points, 3, s, weights=weights, keep_ends=True)
    assert np.array_equal(pinned.nodes[:, [0, -1]], points[:, [0, -1]])
    assert np.abs((pinned.evaluate_multi(s) - points) @ basis[1:-1].T).max() < 1e-13


@pytest.mark.parametrize("scale", [1, 1e-300, 1e300])
@pytest.mark.parametrize("keep_ends", [False, True])
def test_fit_finds_the_parameters(scale, keep_ends):
    curve = cj.Curve.from_points(np.multiply([(0, 0), (1, 3), (2, -2), (5, 1)], scale))
    assert np.allclose(cj.Curve.fit(curve.even_points(30), 3, keep_ends=keep_ends).nodes, curve.nodes, 0, 1e-9 * scale)


def test_fit_does_not_wander_between_noisy_points(rng):
    for _ in range(6):
        curve = cj.Curve(rng.random((2, 6)), 5)
        fitted = cj.Curve.fit(curve.even_points(40) + 0.01 * rng.normal(size=(2, 40)), 5)
        assert curve.closest(fitted.flatten(1e-3)).distance.max() < 0.1


@pytest.mark.parametrize("keep_ends", [False, True])
def test_fit_makes_no_spikes(keep_ends, rng):
    cases = [([(0, 0), (6, 3), (11, 7), (16, 9), (17, 10)], 3), ([(x, x % 3 / 9) for x in (*range(9), 60, 61)], 8)]
    cases += [(rng.integers((1, 0), (7, 5), (m, 2)).cumsum(axis=0), m - rng.integers(2, 4)) for m in [6, 7, 8] * 4]
    for rows, degree in cases:
        points = np.transpose(rows)
        assert cj.Curve.fit(points, degree, keep_ends=keep_ends).length < 1.15 * np.hypot(*np.diff(points)).sum()


def test_fit_keeps_a_true_loop_and_a_true_cusp():
    for x in 4, 6:
        curve = cj.Curve.from_points([(0, 0), (x, 4), (4 - x, 4), (4, 0)])
        assert np.allclose(cj.Curve.fit(curve.evaluate_multi(np.linspace(0, 1, 8)), 3).nodes, curve.nodes)


def test_fit_to_repeated_points():
    assert cj.Curve.fit(np.ones((2, 9)), 3).nodes.tolist() == [[1] * 4] * 2
    assert np.allclose(cj.Curve.fit([[0, 0, 0, 3, 3], [0, 0, 0, 6, 6]], 3).nodes, [[0, 1, 2, 3], [0, 2, 4, 6]])


@pytest.mark.parametrize("distinct", [2, 3, 5])
def test_fit_leaves_undetermined_nodes_nearest_to_the_chord(distinct, rng):
    s, points = rng.random(distinct).repeat(300), rng.normal(size=(2, distinct * 300))
    basis, chord = cj.Curve(np.eye(8), 7).evaluate_multi(s), np.linspace(*points.T[[0, -1]], 8, axis=1)
    expected = chord + (points - chord @ basis) @ np.linalg.pinv(basis, 1e-12)
    assert np.allclose(cj.Curve.fit(points, 7, s).nodes, expected, 1e-7, 1e-7)


def test_fit_at_the_ends_of_the_range_of_doubles():
    for size in 1.7e308, 5e-324:
        assert cj.Curve.fit([[-size, 0, size]] * 2, 1).nodes[0] == pytest.approx([-size, size], rel=1e-15, abs=0)
    with pytest.raises(ValueError, match="beyond the range"):
        cj.Curve.fit([[0, 1.7e308, 0]], 2, [0, 0.5, 1])
