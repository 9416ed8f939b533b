"""An array of curves gives what its curves give one by one."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import casteljau as cj

S = np.linspace(0, 1, 7)


def mixed(rng, dimension, size=1.0):
    return [
        cj.Curve.from_nodes(size * rng.uniform(-1, 1, (dimension, n + 1)), weights=weights)
        for n in (3, 0, 1, 2, 3, 4, 5, 7, 15)
        for weights in (None, rng.uniform(0.2, 5, n + 1))
    ]


@pytest.mark.parametrize("size", [1, 1e-300, 1e300])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_mixed_degrees_and_weights(rng, dimension, size):
    each = mixed(rng, dimension, size)
    many, points = cj.CurveArray.from_curves(each), size * rng.random((dimension, len(each)))
    for s, k in (np.linspace(0, 1, 37), 1), (S, 2), (1.01 * S, 1), (np.linspace(0, 1, 600), 1):
        want = [curve.evaluate_multi(s, k) for curve in each]
        np.testing.assert_allclose(many.evaluate_multi(s, k), want, rtol=0, atol=2e-15 * size)
    np.testing.assert_array_equal(many.evaluate_multi([0, 1]), [curve.nodes[:, [0, -1]] for curve in each])
    np.testing.assert_allclose(many.length, [curve.length for curve in each], rtol=1e-12)
    np.testing.assert_array_equal(many.bounds, [curve.bounds for curve in each])
    np.testing.assert_array_equal(
        many.closest(points).s, [c.closest(p).s[0] for c, p in zip(each, points.T, strict=True)]
    )
    for corners, curve in zip(many.flatten(0.01 * size), each, strict=True):
        np.testing.assert_allclose(corners, curve.flatten(0.01 * size), rtol=0, atol=1e-15 * size)
    matrix = rng.random((2, dimension))
    np.testing.assert_array_equal(many.transform(matrix, (1, 2))[5].nodes, each[5].transform(matrix, (1, 2)).nodes)


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_lengths_near_cusps_and_folds(rng, degree):
    nodes = rng.integers(4, size=(600, 2, degree + 1)) + rng.normal(size=(600, 2, degree + 1)) * 10.0 ** rng.integers(
        -17, 1, (600, 1, 1)
    )
    in_space = cj.CurveArray(nodes).transform(np.eye(3, 2))
    np.testing.assert_allclose(cj.CurveArray(nodes).length, in_space.length, rtol=2e-13)


def test_bounds_of_cubics_are_those_of_the_same_quartics(rng):
    nodes = rng.integers(-2, 3, (2000, 1, 4)) + rng.normal(size=(2000, 1, 4)) * 10.0 ** rng.integers(
        -30, 1, (2000, 1, 1)
    )
    quartics = cj.CurveArray.from_curves(curve.elevate() for curve in cj.CurveArray(nodes))
    np.testing.assert_allclose(cj.CurveArray(nodes).bounds, quartics.bounds, rtol=0, atol=3e-15)


def test_the_largest_numbers_do_not_overflow():
    largest = np.finfo(float).max
    many = cj.CurveArray(np.full((100, 1, 4), largest))
    np.testing.assert_allclose(many.evaluate_multi(np.linspace(0, 1, 37)), largest, rtol=1e-15)
    np.testing.assert_array_equal(many.bounds, largest)


def test_choosing_and_pickling(rng):
    many = pickle.loads(pickle.dumps(cj.CurveArray.from_curves(mixed(rng, 2))))
    for index in slice(None, None, -3), many.length > 2, [4, -1, 4], []:
        np.testing.assert_array_equal(many[index].length, many.length[index])
    assert many[-1].degree == 15
    assert many[[]].evaluate_multi(S).shape == (0, 2, 7)
    for index in 18, [18], np.ones(3, bool):
        with pytest.raises(IndexError):
            many[index]


def test_it_does_not_share_what_it_was_given():
    nodes, weights = np.ones((1, 1, 2)), np.array([[1.0, 2.0]])
    many = cj.CurveArray(nodes, weights)
    nodes[:] = weights[:] = 7
    assert (many[0].nodes.tolist(), many[0].weights.tolist()) == ([[1, 1]], [1, 2])


def test_faults_say_where():
    with pytest.raises(ValueError, match=r"nodes must be finite, got nan at index \[1, 0, 1\]"):
        cj.CurveArray([[[0, 1]], [[0, np.nan]]])
    with pytest.raises(ValueError, match=r"weights\[1\] must be positive"):
        cj.CurveArray(np.ones((2, 2, 2)), [[1, 1], [1, 0]])
    with pytest.raises(ValueError, match=r"points must have shape \(2, 3\)"):
        cj.CurveArray(np.ones((3, 2, 2))).closest(np.ones((2, 4)))
    with pytest.raises(ValueError, match=r"tol must be at least .* for curve 1"):
        cj.CurveArray([[[0, 0, 0]], [[0, 2, 1]]]).flatten(0)


@pytest.mark.parametrize("kind", [cj.CurveArray.from_curves, cj.Path])
def test_it_serves_as_a_list_of_curves(kind):
    circle, other = kind(cj.Curve.arcs((0, 0), 1)), kind(cj.Curve.arcs((1, 0), 1))
    assert cj.Region([circle]).area == cj.CurvedPolygon(*circle).area == pytest.approx(np.pi)
    np.testing.assert_array_equal(cj.intersect_all(circle, other).s, cj.intersect_all(list(circle), list(other)).s)
    assert len(cj.intersect_pairs(circle, circle).overlaps) == len(circle)


def test_pictures_break_between_curves_that_do_not_meet():
    path = cj.Path.from_svg_path("M0 0 H1 Q2 1 3 0 M5 5 H6")
    for shape in path, path.curves:
        (line,) = shape.plot(5, ax=Figure().add_subplot()).lines
        np.testing.assert_array_equal(line.get_xdata(), [0, 1, 1.5, 2, 2.5, 3, np.nan, 5, 6])
        assert ElementTree.fromstring(shape._repr_svg_())[0].get("d").count("M") == 2
    assert "<svg" in cj.Path()._repr_svg_()
    assert "<svg" in path.curves.transform(np.eye(3, 2))._repr_svg_()
