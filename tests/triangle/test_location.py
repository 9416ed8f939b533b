import numpy as np
import pytest
import shapely

import casteljau as cj
from exact_triangles import curved_triangle, lattice, random_parameters


def rim_and_inside(rng, m=200):
    s = np.r_[0, 1, rng.random(m)]
    return np.r_[np.c_[s, 0 * s], np.c_[1 - s, s], np.c_[0 * s, s], random_parameters(rng, m)]


def horseshoe():
    s, t = lattice(9)
    return cj.Triangle.from_standard_nodes((2 - t) * np.array([np.cos(5.5 * s), np.sin(5.5 * s)]))


def assert_found(triangle, rows):
    points = triangle.evaluate_cartesian_multi(rows)
    found = triangle.locate_multi(points)
    assert found.inside.all()
    again = triangle.evaluate_cartesian_multi(np.c_[found.s, found.t])
    assert np.abs(again - points).max() <= 2.0**-45 * np.abs(triangle.nodes).max()
    return np.c_[found.s, found.t]


@pytest.mark.parametrize("p", [1, 2, 3, 5, 14])
@pytest.mark.parametrize("size", [1.0, 1e300, 1e-300, [[1], [-1]]])
def test_inverse_of_evaluation(rng, p, size):
    rows = rim_and_inside(rng)
    triangle = cj.Triangle(curved_triangle(rng, p).nodes * size, p)
    np.testing.assert_allclose(assert_found(triangle, rows), rows, atol=1e-14, rtol=0)


@pytest.mark.parametrize("p", [1, 3])
def test_thin_and_distant_triangles(rng, p):
    nodes = curved_triangle(rng, p).nodes
    assert_found(cj.Triangle(nodes + 1e9, p), rim_and_inside(rng))
    assert_found(cj.Triangle([[1, 0.7], [1, 0.7 + 1e-9]] @ nodes, p), rim_and_inside(rng))


@pytest.mark.parametrize(
    "surface",
    [
        lambda s, t: (s * s, t * t),
        lambda s, t: (s * s - t * t, 2 * s * t),
        lambda s, t: ((s - 0.4) ** 2, t),
        lambda s, t: (s + t * t, s + t * t),
        lambda s, t: (0 * s + 1, 0 * t),
    ],
    ids=["singular sides", "singular corner", "fold", "segment", "point"],
)
def test_triangles_whose_jacobian_vanishes(rng, surface):
    triangle = cj.Triangle.from_standard_nodes(surface(*lattice(2)))
    assert_found(triangle, rim_and_inside(rng, 50))
    assert triangle.locate([0.9, 0.95]) is None


def test_strongly_curved_triangle_against_its_outline(rng):
    triangle, points = horseshoe(), rng.uniform(-2.2, 2.2, (2, 4000))
    assert triangle.is_valid
    outline = shapely.Polygon(np.hstack([edge.evaluate_multi(np.arange(4000) / 4000) for edge in triangle.edges]).T)
    assert np.array_equal(triangle.locate_multi(points).inside, shapely.contains_xy(outline, *points))
    assert_found(triangle, rim_and_inside(rng))


@pytest.mark.parametrize(("gap", "tol"), [(1e-12, None), (1e-6, 0.9e-6), (1e-6, 1.1e-6), (1e-2, 1.1e-2)])
def test_tolerance_is_a_distance(rng, gap, tol):
    triangle, rows = horseshoe(), np.c_[rng.random(50), np.zeros(50)]
    x, y = triangle.jacobian(rows)[:, :, 0].T
    found = triangle.locate_multi(
        triangle.evaluate_cartesian_multi(rows) + gap * np.array([y, -x]) / np.hypot(x, y), tol
    )
    if tol and tol > gap:
        np.testing.assert_allclose(np.c_[found.s, found.t], rows, atol=1e-9)
    else:
        assert not found.inside.any()
        assert np.isnan([found.s, found.t]).all()


def test_answers_do_not_depend_on_the_company(rng):
    triangle, points = horseshoe(), rng.uniform(-2.2, 2.2, (2, 25_000))
    one, two = (triangle.locate_multi(points, workers=workers) for workers in (1, 2))
    assert np.array_equal(one, two, equal_nan=True)
    for i in range(100):
        assert triangle.locate(points[:, i]) == ((one.s[i], one.t[i]) if one.inside[i] else None)
