from itertools import pairwise

import numpy as np
import pytest

import casteljau as cj
import curve_references as exact

S = np.linspace(0, 1, 9)
FAMILIES = ["plain", "integers", "rational", "any scale and place"]


def assert_traces(part, curve, s, accuracy=1e-13):
    assert np.abs(part.evaluate_multi(S) - curve.evaluate_multi(s)).max() <= accuracy * np.abs(curve.nodes).max()
    assert (part.weights is None) == (curve.weights is None)


@pytest.mark.parametrize("family", FAMILIES)
def test_parts_trace_the_curve_and_join_exactly(family, rng):
    for curve in exact.samples(family, rng, 20):
        cuts = rng.random(3)
        for parts, marks in (curve.split([*cuts, 1, 0, cuts[0]]), [0, *sorted(cuts), 1]), (curve.subdivide(), S[::4]):
            for part, (start, end) in zip(parts, pairwise(marks), strict=True):
                assert_traces(part, curve, start + (end - start) * S)
            starts = [part.nodes[:, 0] for part in parts] + [curve.nodes[:, -1]]
            assert np.array_equal(starts, [curve.nodes[:, 0]] + [part.nodes[:, -1] for part in parts])
        assert_traces(curve.specialize(0.9, 0.2), curve, 0.9 - 0.7 * S)
        assert_traces(curve.reverse(), curve, 1 - S)


def test_a_rational_curve_extends_while_its_weights_stay_positive():
    arc = cj.Curve.arc((0, 0), 1, sweep=1)
    assert_traces(arc.specialize(-0.5, 1.5), arc, 2 * S - 0.5)
    with pytest.raises(ValueError, match="weights must be positive"):
        arc.specialize(-9, 9)


@pytest.mark.parametrize("family", FAMILIES)
def test_reduction_undoes_elevation(family, rng):
    for curve in exact.samples(family, rng, 20):
        raised = curve.elevate(6)
        assert raised.degree == curve.degree + 6
        assert_traces(raised, curve, S)
        assert_traces(curve.elevate().reduce_(), curve, S)
        lowered = raised.reduce(1e-11 * np.abs(curve.nodes).max())
        assert lowered.degree <= max(curve.degree, 1)
        assert_traces(lowered, curve, S, 1e-11)


@pytest.mark.parametrize("degree", [1, 2, 5, 30, 300])
def test_one_reduction_is_the_least_squares_one(degree, rng):
    curve = cj.Curve(rng.normal(size=(2, degree + 1)), degree)
    elevation = cj.Curve.from_nodes(np.eye(degree)).elevate().nodes
    assert np.allclose(curve.reduce_().nodes, np.linalg.lstsq(elevation.T, curve.nodes.T)[0].T, 0, 1e-12)


def test_reduction_at_high_degree(rng):
    curve = cj.Curve(rng.normal(size=(2, 1000)), 999)
    assert np.allclose(curve.elevate().reduce_().nodes, curve.nodes, 0, 1e-12)
    assert cj.Curve(rng.normal(size=(2, 4)), 3).elevate(50).reduce().degree == 3


@pytest.mark.parametrize("weights", [None, np.linspace(1, 2, 13) ** 2])
@pytest.mark.parametrize("tol", [1e-2, 1e-5])
def test_reduce_keeps_its_promise(weights, tol):
    angles, s = np.linspace(0, 2, 13), np.linspace(0, 1, 200)
    curve = cj.Curve([np.cos(angles), np.sin(angles)], 12, weights)
    lower = curve.reduce(tol)
    assert lower.degree < 10
    assert np.array_equal(lower.nodes[:, [0, -1]], curve.nodes[:, [0, -1]])
    assert np.hypot(*(lower.evaluate_multi(s) - curve.evaluate_multi(s))).max() <= tol


def test_transform_commutes_with_evaluation(rng):
    curve, matrix, offset = cj.Curve.arc((1, 2), 3), rng.normal(size=(3, 2)), rng.normal(size=(3, 1))
    want = matrix @ curve.evaluate_multi(S) + offset
    assert np.allclose(curve.transform(matrix, offset).evaluate_multi(S), want, 0, 1e-14)
    assert np.array_equal(curve.transform(offset=(1, -1)).nodes, curve.nodes + np.array([[1], [-1]]))
