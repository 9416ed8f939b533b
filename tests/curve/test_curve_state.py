import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

import casteljau as cj

NODES = [[0, 1, 2], [0, 2, 0]]


@pytest.mark.parametrize("weights", [None, [1, 2, 3]])
@pytest.mark.parametrize("clone", [lambda c: pickle.loads(pickle.dumps(c)), copy.deepcopy, cj.Curve.copy])
def test_clones_are_equal_and_read_only(weights, clone):
    twin = clone(cj.Curve(NODES, 2, weights))
    assert twin.nodes.tolist() == NODES
    assert np.array_equal(twin.weights, weights)
    assert not twin._nodes.flags.writeable


def test_a_curve_cannot_be_changed():
    nodes, weights = np.array(NODES, float, order="F"), np.array([1.0, 2.0, 3.0])
    curve = cj.Curve(nodes, 2, weights)
    nodes[:] = weights[:] = curve.nodes[:] = curve.weights[:] = 7
    assert (curve.nodes.tolist(), curve.weights.tolist()) == (NODES, [1, 2, 3])
    for name in ("nodes", "degree", "weights", "colour"):
        with pytest.raises(AttributeError):
            setattr(curve, name, 1)


def test_without_copy_the_array_is_shared_and_stays_writeable():
    nodes = np.array(NODES, float, order="F")
    assert np.shares_memory(cj.Curve(nodes, 2, copy=False)._nodes, nodes)
    assert nodes.flags.writeable


def test_without_verify_the_nodes_decide_the_degree():
    assert cj.Curve(NODES, 7, verify=False).degree == 2


@pytest.mark.parametrize(
    "nodes",
    [
        np.array(NODES, np.float32),
        np.array(NODES, np.uint8),
        np.array(NODES, ">f8"),
        np.repeat(np.array(NODES, float), 2, axis=1)[:, ::2],
        np.broadcast_to(np.array(NODES, float), (2, 3)),
        [[Fraction(x) for x in row] for row in NODES],
    ],
)
def test_any_type_and_layout_is_taken(nodes):
    for curve in (cj.Curve(nodes, 2), cj.Curve(nodes, 2, copy=False), cj.Curve.from_points(np.transpose(nodes))):
        assert curve.evaluate(0.5).tolist() == [[1], [1]]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((np.transpose(NODES), 2), ValueError, "transposed"),
        (([0, 1, 2], 2), ValueError, "2-dimensional"),
        ((np.zeros((2, 0)), 0), ValueError, "at least one point"),
        (([[0, 1], [2]], 1), ValueError, "rectangular"),
        (([[0, np.nan]], 1), ValueError, "finite"),
        (([[0, 2**53 + 1]], 1), ValueError, "changes on conversion"),
        (([[0, 1j]], 1), TypeError, "real"),
        ((NODES, 2.0), TypeError, "integer"),
        ((np.zeros((2, 1002)), 1001), ValueError, "at most 1000"),
        ((NODES, 2, [1, 1]), ValueError, "shape"),
        ((NODES, 2, [1, 0, 1]), ValueError, "positive"),
        ((NODES, 2, [1, np.inf, 1]), ValueError, "finite"),
        ((NODES, 2, [1e-300, 1, 1e300]), ValueError, "ratio"),
    ],
)
def test_bad_curves_are_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        cj.Curve(*arguments)
