"""Transfers to and from quadrilaterals, against the triangles that they are made of."""

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import wavy_square
from quad_meshes import as_triangles, quad_square

MESHES = {
    "straight": lambda seed: quad_square(4 - seed, 1, seed),
    "straight of degree 2": lambda seed: quad_square(4 - seed, 2, seed, bend=0),
    "barely convex": lambda seed: quad_square(4 - seed, 1, seed + 2, jitter=0.33, bend=0),
    "parallelograms": lambda seed: cj.Mesh.square(4 - seed, shape="quad"),
    "curved": lambda seed: quad_square(3 - seed, 2, seed),
    "cubic": lambda seed: quad_square(2, 3, seed),
}


@pytest.mark.parametrize("degree", [0, 1, 2])
@pytest.mark.parametrize("name", MESHES)
def test_the_mixed_mass_is_that_of_the_triangles(name, degree, rng):
    spaces = [cj.Space(MESHES[name](seed), degree) for seed in (0, 1)]
    fields = [rng.random(space.size) for space in spaces]
    (donor, u), (target, v) = map(as_triangles, spaces, fields)
    expected = v @ cj.Transfer(donor, target).mixed_mass @ u
    for pair, (a, b) in [(spaces, fields), ((donor, spaces[1]), (u, fields[1])), ((spaces[0], target), (fields[0], v))]:
        assert b @ cj.Transfer(*pair).mixed_mass @ a == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("degree", [0, 1, 2, 3])
@pytest.mark.parametrize("triangles", [0, 0.5])
def test_the_error_falls_with_order_p_plus_one(degree, triangles):
    meshes, errors = [quad_square(n, max(degree, 1), n, 0.1, 0.02, triangles).refine() for n in (3, 2)], []
    for _ in range(2):
        meshes = [mesh.refine() for mesh in meshes]
        donor, target = (cj.Space(mesh, degree) for mesh in meshes)
        f = lambda x, y: np.sin(2 * x + y) * np.exp(y)  # noqa: E731
        errors.append(target.l2_error(cj.Transfer(donor, target)(donor.interpolate(f)), f))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(degree + 1, abs=0.15)


@pytest.mark.parametrize("continuous", [False, True])
def test_mixed_meshes_have_every_feature(continuous, rng, tmp_path):
    donor, target = (cj.Space(quad_square(n, 2, n, triangles=0.5), continuous=continuous) for n in (7, 5))
    transfer, values, loads = cj.Transfer(donor, target), rng.random(donor.size), rng.random(target.size)
    assert loads @ transfer(values) == pytest.approx(transfer.adjoint(loads) @ values, rel=1e-13)
    step = donor.interpolate(lambda x, y: x < y)
    bounded = transfer(step, bounded=True)
    assert bounded.min() >= 0
    assert bounded.max() <= 1
    assert target.integrate(bounded) == pytest.approx(donor.integrate(step), abs=1e-14)
    transfer.save(tmp_path / "operator")
    others = [cj.Transfer(donor, target, **how) for how in ({"search": "front"}, {"keep_operator": False})]
    for other in (*others, cj.Transfer.load(tmp_path / "operator", donor, target)):
        np.testing.assert_array_equal(other(step, bounded=True), bounded)


def test_a_bounded_field_is_in_range_at_every_point(rng):
    donor, target = cj.Space(wavy_square(6, 1), 0), cj.Space(quad_square(4, 2), 3)
    values = cj.Transfer(donor, target)(rng.integers(2, size=donor.size), bounded=True)
    samples = target.evaluate(values, rng.random((5000, 2)))
    assert -1e-14 < samples.min() < samples.max() < 1 + 1e-14


def test_the_common_refinement_tiles_both_meshes():
    meshes = quad_square(4, 1, triangles=0.3), quad_square(3, 3, 1, triangles=0.3)
    polygons, *cells = cj.Transfer(*(cj.Space(mesh, 0) for mesh in meshes)).common_refinement()
    for mesh, owners in zip(meshes, cells, strict=True):
        np.testing.assert_allclose(np.bincount(owners, [p.area for p in polygons]), mesh.areas, atol=1e-14)
