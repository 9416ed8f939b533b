import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import casteljau as cj

NODES = np.array([[0, 2, 4, 0, 3, 0], [0, -1, 0, 2, 3, 4]])
TRIANGLE = cj.Triangle(NODES, 2)
MAKERS = [cj.Triangle.from_nodes, cj.Triangle.from_standard_nodes, lambda nodes: cj.Triangle(nodes, 2)]
ON_ROWS = [TRIANGLE.evaluate_cartesian_multi, TRIANGLE.jacobian, lambda rows: TRIANGLE.locate_multi(rows.T)]


def layouts(array):
    read_only = array.astype(float)
    read_only.setflags(write=False)
    return [array, array.astype(np.float32), read_only, np.repeat(read_only, 2, axis=1)[:, ::2]]


def test_any_layout_gives_the_same_answer():
    for make in MAKERS:
        assert all(np.array_equal(make(given).nodes, make(NODES.tolist()).nodes) for given in layouts(NODES))
    rows = np.array([[0, 0], [1, 0], [0, 1]])
    for method in ON_ROWS:
        assert all(np.array_equal(method(given), method(rows / 1)) for given in layouts(rows))
        assert np.size(method(np.empty((0, 2)))) == 0


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        (NODES.T, "transposed"),
        (NODES[:, :5], "got 5"),
        (NODES[0], "2-dim"),
        ([[], []], "one point"),
        (NODES * np.nan, "finite"),
    ],
)
def test_bad_nodes(make, nodes, cause):
    with pytest.raises(ValueError, match=cause):
        make(nodes)


@pytest.mark.parametrize("method", ON_ROWS)
@pytest.mark.parametrize(
    ("rows", "cause"), [(np.zeros((2, 5)), "transposed"), (np.zeros(3), "shape"), (np.array([[0, np.nan]]), "finite")]
)
def test_bad_points(method, rows, cause):
    with pytest.raises(ValueError, match=cause):
        method(rows)


@pytest.mark.parametrize("k", [1, 2, "auto"])
def test_unchecked_parameters_must_still_give_numbers(k):
    with pytest.raises(ValueError, match="finite"):
        TRIANGLE.evaluate_cartesian_multi([[np.inf, 0]], verify=False, k=k)
    with pytest.raises(ValueError, match="range of double"):
        TRIANGLE.evaluate_cartesian(1e300, 1e300, verify=False, k=k)


@pytest.mark.parametrize("size", [2.0**1020, 2.0**-1000])
def test_extreme_sizes(size):
    scaled = cj.Triangle(NODES * size, 2)
    for result in (
        lambda triangle: triangle.evaluate_cartesian(0.25, 0.5),
        lambda triangle: triangle.evaluate_cartesian(0.25, 0.5, k=3),
        lambda triangle: triangle.subdivide()[1].nodes,
        lambda triangle: triangle.elevate().nodes,
        lambda triangle: triangle.standard_nodes,
    ):
        assert np.array_equal(result(scaled), size * result(TRIANGLE))
    assert scaled.locate([-1.7e308, 1.7e308]) is None


@pytest.mark.parametrize("name", ["area", "jacobian_determinant"])
def test_overflow_is_an_error(name):
    with pytest.raises(ValueError, match="range of double"):
        getattr(cj.Triangle(NODES * 1e300, 2), name)


def test_wrong_dimension_and_type():
    spatial = cj.Triangle(np.eye(3), 1)
    for call in (
        lambda: spatial.area,
        lambda: spatial.is_valid,
        lambda: spatial.locate([0, 0]),
        lambda: TRIANGLE.intersect(spatial),
        spatial.plot,
    ):
        with pytest.raises(NotImplementedError, match="dimension 3"):
            call()
    with pytest.raises(ValueError, match="dimension 2"):
        TRIANGLE.implicitize()
    with pytest.raises(TypeError, match="Curve"):
        TRIANGLE.intersect(TRIANGLE.edges[0])
    with pytest.raises(ValueError, match="negative"):
        TRIANGLE.locate([0, 0], tol=-1)


def test_immutable_and_picklable():
    again = pickle.loads(pickle.dumps(TRIANGLE))
    again.nodes[:] = 7
    assert np.array_equal(again.nodes, NODES)
    with pytest.raises(AttributeError):
        again.degree = 3


def test_pictures():
    ax = TRIANGLE.plot(50, with_nodes=True)
    assert np.array_equal(ax.lines[-1].get_xydata(), NODES.T)
    assert len(ax.patches) == 1
    assert ElementTree.fromstring(TRIANGLE._repr_svg_()).find("{*}path") is not None
