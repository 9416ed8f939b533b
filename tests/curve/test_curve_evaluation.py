import numpy as np
import pytest

import casteljau as cj
import curve_references as exact
from curve_references import S, U


@pytest.mark.parametrize("family", exact.FAMILIES)
def test_points_match_exact_arithmetic(family, rng):
    for curve in exact.samples(family, rng, 10):
        s = np.r_[0, 1, rng.random(3)]
        want = np.transpose([exact.derivative(curve, x) for x in s])
        assert np.abs(curve.evaluate_multi(s) - want).max() <= (6 * curve.degree + 2) * U * np.abs(curve.nodes).max()
        assert np.all(np.abs(curve.evaluate_multi(s, k="auto") - want) <= 5 * U * np.abs(want))
        assert np.array_equal(curve.evaluate_multi([0, 1]), curve.nodes[:, [0, -1]])
        assert np.array_equal(np.hstack([curve.evaluate(x) for x in s]), curve.evaluate_multi(s))


def test_each_fold_adds_digits_on_a_rational_curve():
    weights = np.array([0.3, 0.7, 0.9, 0.1, 0.6, 1.1])
    curve = cj.Curve(exact.from_power((S - exact.rational(0.3)) ** 5).nodes / weights, 5, weights)
    low, high = 0.29, 0.31
    while (middle := (low + high) / 2) not in (low, high):
        low, high = (middle, high) if exact.derivative(curve, middle)[0] < 0 else (low, middle)
    want = exact.derivative(curve, low)[0]
    errors = {k: abs(curve.evaluate(low, k)[0, 0] / want - 1) for k in (1, 2, 3, 8, "auto")}
    assert errors[1] > 1 > 1e-2 > errors[2] > 1e-10
    assert max(errors[3], errors[8], errors["auto"]) <= 5 * U


@pytest.mark.parametrize("ratio", [1.0, 1.02])
def test_degree_1000(ratio):
    """Geometric weights only change the parameter, and these nodes are those of (t, t**2)."""
    j, s = np.arange(1001.0), np.array([0, 1e-9, 0.001, 0.3, 0.5, 0.999, 1])
    curve = cj.Curve([j / 1000, j * (j - 1) / 999000], 1000, None if ratio == 1 else ratio**j)
    t, rate = ratio * s / (1 - s + ratio * s), ratio / (1 - s + ratio * s) ** 2
    assert np.allclose(curve.evaluate_multi(s), [t, t**2], 3e-13, 0)
    assert np.allclose(curve.evaluate_derivative(s), [rate, 2 * t * rate], 1e-12, 0)
    assert np.allclose(curve.curvature(s), 2 / (1 + 4 * t**2) ** 1.5, 1e-9, 0)


def test_many_rational_points_cross_the_batches(rng):
    points = cj.Curve.arc((0, 0), 1).evaluate_multi(rng.random(1500))
    assert np.abs(np.hypot(*points) - 1).max() < 16 * U


def test_a_pole_is_an_error():
    with pytest.raises(ValueError, match="beyond the range"):
        cj.Curve([[0, 1]], 1, [1, 2]).evaluate(-1)


@pytest.mark.parametrize("family", ["plain", "integers", "rational", "any scale and place"])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_derivatives_match_exact_arithmetic(family, order, rng):
    for curve in exact.samples(family, rng, 8):
        if exact.size(curve) > 1e200 and order > 1:
            continue
        s = np.r_[0, 1, rng.random(3)]
        want = np.transpose([exact.derivative(curve, x, order) for x in s])
        allowed = 1e-13 * max(np.abs(want).max(), exact.size(curve))
        assert np.abs(curve.evaluate_derivative(s, order=order) - want).max() <= allowed
        if order == 1:
            assert np.abs(curve.derivative().evaluate_multi(s) - want).max() <= allowed
            assert np.abs(curve.evaluate_hodograph(s[2])[:, 0] - want[:, 2]).max() <= allowed


def test_curvature_of_an_ellipse_in_the_plane_and_in_space(rng):
    ellipse, s = cj.Curve.arc((0, 0), (3, 2)), rng.random(600)
    x, y = ellipse.evaluate_multi(s)
    want = 6 / np.hypot(1.5 * y, x / 1.5) ** 3
    assert np.allclose(ellipse.curvature(s), want, 1e-13, 0)
    assert np.allclose(ellipse.reverse().curvature(1 - s), -want, 1e-13, 0)
    tilted = ellipse.reverse().transform(np.linalg.qr(rng.normal(size=(3, 2)))[0])
    assert np.allclose(tilted.curvature(1 - s), want, 1e-13, 0)
    assert np.allclose(ellipse.tangent(s), [-1.5 * y, x / 1.5] / np.hypot(1.5 * y, x / 1.5), 0, 1e-14)


@pytest.mark.parametrize(
    ("nodes", "curvature"),
    [
        ([[0, 0, 1, 3], [0, 0, 0, 1]], np.inf),  # (s**2, s**3)
        ([[0, 0, 1, 3], [0, 0, 0, -1]], -np.inf),
        ([[0, 0, 1, 3, 6], [0, 0, 0, 0, 36]], 2.0),  # y = x**2, with x = 6 s**2
        ([[0, 0, 1, 3, 6, 10], [0, 0, 0, 0, 0, 1]], 0.0),
        ([[0, 0, 0, 0, 1], [0, 0, 0, 0, 0]], 0.0),
    ],
)
def test_limits_at_zero_speed(nodes, curvature):
    curve = cj.Curve.from_nodes(nodes)
    assert curve.curvature(0) == pytest.approx(curvature)
    assert curve.reverse().curvature(1) == pytest.approx(-curvature)
    assert curve.tangent(0).tolist() == [[1], [0]]
    assert curve.reverse().tangent(1).tolist() == [[-1], [0]]


def test_a_point_has_no_tangent():
    with pytest.raises(ValueError, match="one point"):
        cj.Curve.from_nodes([[1, 1], [2, 2]]).tangent(0.5)


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_a_cubic_has_the_bits_of_its_coordinates(dimension):
    rng = np.random.default_rng(dimension)
    nodes, s = rng.normal(size=(dimension, 4)), rng.uniform(-1, 2, 301)
    curve = cj.Curve(nodes, 3)
    assert np.array_equal(curve.evaluate_multi(s), [cj.Bernstein(row).evaluate(s) for row in nodes])
    with pytest.raises(ValueError, match="finite"):
        curve.evaluate_multi(np.where(s == s[77], np.nan, s))
