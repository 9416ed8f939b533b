import numpy as np
import pytest

import casteljau as cj
from casteljau import _kernels
from exact_triangles import curved_triangle, lattice, random_parameters


def with_valley(depth):
    """A cubic whose determinant is (s - 1/3)**2 + depth."""
    s, t = lattice(3)
    return cj.Triangle.from_standard_nodes([(s - 1 / 3) ** 3 / 3 + depth * s, t])


def with_pit(depth):
    """A cubic whose determinant is (s - 0.3)**2 + (t - 0.2)**2 + depth."""
    s, t = lattice(3)
    return cj.Triangle.from_standard_nodes([(s - 0.3) ** 3 / 3 + ((t - 0.2) ** 2 + depth) * s, t])


@pytest.mark.parametrize("p", [1, 2, 3, 6, 25])
def test_determinant_is_that_of_the_matrices(rng, p):
    triangle, rows = curved_triangle(rng, p), random_parameters(rng, 30)
    values = triangle.jacobian_determinant.evaluate_cartesian_multi(rows)[0]
    np.testing.assert_allclose(values, np.linalg.det(triangle.jacobian(rows)), rtol=1e-13)


@pytest.mark.parametrize("p", [2, 3, 4, 7])
def test_validity_and_quality_against_dense_samples(rng, p):
    grid, verdicts = lattice(150).T, set()
    for bend in np.linspace(0.1, 0.8, 25):
        triangle = curved_triangle(rng, p, bend)
        values = np.linalg.det(triangle.jacobian(grid, verify=False))
        sampled = values.min() / np.abs(values).max()
        assert triangle.quality == pytest.approx(sampled, abs=1e-3)
        assert triangle.is_valid == (triangle.quality > 0)
        verdicts.add(triangle.is_valid)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("make", "depth"),
    [(with_pit, 1e-12), (with_pit, 0), (with_pit, -1e-12), (with_valley, 1e-9), (with_valley, 0), (with_valley, -1e-9)],
)
def test_determinant_that_comes_close_to_zero(make, depth):
    assert make(depth).is_valid == (depth > 0)


def test_quality_of_a_known_determinant():
    assert with_valley(0.01).quality == pytest.approx(0.01 / (4 / 9 + 0.01), abs=1e-6)


def test_search_gives_up_rather_than_hang():
    triangle = with_valley(1e-11)
    for _ in range(5):
        triangle = triangle.elevate()
    with pytest.raises(cj.CasteljauError, match="sign of the Jacobian"):
        _ = triangle.is_valid


@pytest.mark.parametrize("size", [1.0, 1e300, 1e-300, [[1e300], [1e-300]]])
def test_orientation_at_any_scale(rng, size):
    triangle = curved_triangle(rng, 3)
    nodes = triangle.nodes * size
    assert _kernels.triangle_sense(3, nodes) == (1, 0)
    assert _kernels.triangle_sense(3, nodes[::-1]) == (-1, 0)
    assert not cj.Triangle(nodes[::-1], 3).is_valid
    assert cj.Triangle(nodes, 3).quality == pytest.approx(triangle.quality, abs=2e-6)


@pytest.mark.parametrize("nodes", [[[1], [2]], [[0, 1, 2], [0, 1, 2]], np.zeros((2, 6))])
def test_collapsed_triangles(nodes):
    triangle = cj.Triangle.from_nodes(nodes)
    assert (triangle.is_valid, triangle.quality, triangle.area) == (False, 0, 0)
