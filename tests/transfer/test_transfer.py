"""The projection itself: conservation, exactness and convergence, on meshes made to be awkward."""

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import integral, mapped, reversed_cells, wavy_square

KINDS = {"reference": {}, "global": {"basis": "global"}, "continuous": {"continuous": True}}


def shaken(mesh, gap):
    noise = np.random.default_rng(4).normal(size=mesh.points.shape)
    return mapped(mesh, lambda z: z + gap * noise * (abs(z - 0.5) < 0.499))


def moved_together(move):
    return lambda p: (mapped(wavy_square(3, p), move), mapped(wavy_square(2, p, 2), move))


PAIRS = {
    "unrelated": lambda p: (wavy_square(4, p), wavy_square(3, p, 2)),
    "straight": lambda p: (cj.Mesh.square(4, p), cj.Mesh.square(6, p)),
    "straight and curved": lambda p: (cj.Mesh.square(3, p), wavy_square(2, p + 1)),
    "identical": lambda p: (wavy_square(3, p),) * 2,
    "refined": lambda p: (wavy_square(2, p), wavy_square(2, p).refine()),
    "coarsened": lambda p: (wavy_square(2, p).refine(), wavy_square(2, p)),
    "much finer": lambda p: (wavy_square(12, p), wavy_square(1, p, 1)),
    "clockwise": lambda p: (reversed_cells(wavy_square(3, p)), reversed_cells(wavy_square(2, p, 1), slice(0, 8, 3))),
    "tiny": moved_together(lambda z: 1e-80 * z),
    "huge": moved_together(lambda z: 1e80 * z),
    "far": moved_together(lambda z: z + 2.0**24),
    "stretched": moved_together(lambda z: z * [1, 1e-7]),
    **{
        f"shaken by {gap}": lambda p, gap=gap: (wavy_square(2, p), shaken(wavy_square(2, p), gap))
        for gap in (1e-14, 1e-8)
    },
}


def assert_conserves(donor, target, rng, accuracy=1e-13):
    """A rough field keeps its integral, by an independent rule, and x and y come through unchanged."""
    transfer = cj.Transfer(donor, target, uncovered="error")
    rough = 1 + rng.random(donor.size)
    assert integral(target, transfer(rough)) / integral(donor, rough) == pytest.approx(1, abs=accuracy)
    if min(donor.degree, target.degree) >= max(donor.mesh.degree, target.mesh.degree):
        low, size = donor.points.min(axis=0), np.ptp(donor.points, axis=0)
        np.testing.assert_allclose(
            transfer((donor.points - low) / size), (target.points - low) / size, atol=100 * accuracy, rtol=0
        )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("pair", PAIRS)
def test_mass_and_linear_fields_are_kept(pair, degree, kind, rng):
    assert_conserves(*(cj.Space(mesh, **KINDS[kind]) for mesh in PAIRS[pair](degree)), rng)


@pytest.mark.parametrize("donor_kind", KINDS)
@pytest.mark.parametrize("target_kind", KINDS)
@pytest.mark.parametrize(("donor_degree", "target_degree"), [(0, 0), (0, 3), (4, 0), (1, 5), (6, 2)])
def test_any_two_spaces_conserve(donor_kind, target_kind, donor_degree, target_degree, rng):
    donor = cj.Space(wavy_square(4, 2), donor_degree + (donor_kind == "continuous"), **KINDS[donor_kind])
    target = cj.Space(wavy_square(3, 3, 2), target_degree + (target_kind == "continuous"), **KINDS[target_kind])
    assert_conserves(donor, target, rng)


@pytest.mark.parametrize("degree", [0, 1, 2])
@pytest.mark.parametrize("sizes", [(7, 5), (4, 6), (1, 40), (40, 1)])
def test_straight_overlaps_have_the_areas_that_shapely_finds(degree, sizes):
    shapely = pytest.importorskip("shapely")
    meshes = reversed_cells(cj.Mesh.square(sizes[0]), slice(None, None, 3)), wavy_square(sizes[1], 1)
    donor, target = (cj.Space(mesh, degree) for mesh in meshes)
    blocks = cj.Transfer(donor, target).mixed_mass.toarray().reshape(*target.cell_dofs.shape, *donor.cell_dofs.shape)
    donors, targets = (shapely.polygons(mesh.points[mesh.cells]) for mesh in meshes)
    expected = shapely.area(shapely.intersection(targets[:, None], donors))
    np.testing.assert_allclose(blocks.sum(axis=(1, 3)), expected, atol=2e-16, rtol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [6, 10])
def test_high_orders(degree, kind, rng):
    meshes = wavy_square(2, degree, bend=0.01), wavy_square(1, degree, 2, bend=0.01)
    assert_conserves(*(cj.Space(mesh, **KINDS[kind]) for mesh in meshes), rng, 1e-12)


@pytest.mark.parametrize("gap", [1e-11, 1e-9, 1e-7, 1e-5, 1e-4])
@pytest.mark.parametrize(("degree", "bend"), [(2, 0.04), (3, 0.04), (5, 0)])
def test_slivers_between_wiggling_edges(gap, degree, bend):
    mesh = wavy_square(3, degree, bend=bend)
    donor, target = cj.Space(shaken(mesh, gap), 1), cj.Space(mesh, 1)
    moments = donor.integrate(np.eye(donor.size))
    np.testing.assert_allclose(cj.Transfer(donor, target).mixed_mass.sum(axis=0), moments, rtol=2e-14)


@pytest.mark.parametrize("least_slope", [0.3, 1e-2, 1e-5])
def test_nearly_singular_cells(least_slope, rng):
    squeezed = mapped(cj.Mesh.square(2, 2), lambda z: least_slope * z + (1 - least_slope) * z**2)
    spaces = cj.Space(squeezed), cj.Space(wavy_square(2, 2))
    assert_conserves(*spaces, rng)
    assert_conserves(*spaces[::-1], rng)


def assert_pieces_add_up(space, n):
    """Each shape function has the same integral over the pieces that a grid cuts as in its own parameters."""
    grid = cj.Space(cj.Mesh.square(n, width=2.4, center=(0.5, 0.5)), 0)
    loads = cj.Transfer(space, grid, uncovered="zero").mixed_mass.sum(axis=0)
    np.testing.assert_allclose(loads, space.integrate(np.eye(space.size)), rtol=0, atol=1e-14)


@pytest.mark.parametrize("degree", [3, 4, 5])
@pytest.mark.parametrize("shape", ["triangle", "quad"])
def test_cells_whose_maps_fold_back_over_them_from_outside(shape, degree):
    rng, square = np.random.default_rng(degree), cj.Mesh.square(1, degree, shape=shape)
    tried = 0
    while tried < 40:
        try:
            cell = cj.Mesh(
                square.points + rng.uniform(-1, 1, square.points.shape) / degree**2 / 2, {shape: square.cells}
            )
        except ValueError:
            continue
        assert_pieces_add_up(cj.Space(cell), 8)
        tried += 1


@pytest.mark.parametrize("n", [3, 8, 20])
def test_a_mildly_bent_quadrilateral_whose_jacobian_is_small_at_a_corner(n):
    x = [-0.006, 0.572, 0.997, -0.099, 0.491, 1.099, 0.037, 0.466, 0.989]
    y = [-0.015, 0.029, -0.048, 0.578, 0.594, 0.488, 0.91, 1.041, 1.039]
    assert_pieces_add_up(cj.Space(cj.Mesh(np.column_stack([x, y]), {"quad": [range(9)]})), n)


def test_thin_cells_bent_by_many_times_their_thickness(rng):
    def layer(z):
        return np.column_stack([z[:, 0], 1e-3 * z[:, 1] + z[:, 0] ** 2 / 4])

    assert_conserves(*(cj.Space(mapped(cj.Mesh.square(n, 2), layer)) for n in (3, 4)), rng, 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_the_error_is_orthogonal_to_the_target_space(kind, rng):
    fine = cj.Space(wavy_square(2, 2).refine(), **KINDS[kind])
    coarse = cj.Space(wavy_square(2, 2), **KINDS[kind])
    rough = rng.normal(size=fine.size)
    projected = cj.Transfer(fine, coarse)(rough)
    embedded = coarse.evaluate(projected, fine.points) if kind == "continuous" else cj.Transfer(coarse, fine)(projected)
    pythagoras = integral(coarse, projected, 2) + integral(fine, rough - embedded, 2)
    assert pythagoras == pytest.approx(integral(fine, rough, 2), rel=1e-13)


def test_mixed_mass_of_a_straight_triangle_with_itself():
    space = cj.Space(cj.Mesh([[0, 0], [4, 0], [1, 6]], [[0, 1, 2]]))
    np.testing.assert_allclose(cj.Transfer(space, space).mixed_mass.toarray(), 1 + np.eye(3), atol=1e-14)


@pytest.mark.parametrize("kind", KINDS)
def test_mixed_mass_is_transposed_by_swapping_the_spaces(kind):
    a, b = cj.Space(wavy_square(3, 2), **KINDS[kind]), cj.Space(wavy_square(2, 3, 1), **KINDS[kind])
    assert abs(cj.Transfer(a, b).mixed_mass - cj.Transfer(b, a).mixed_mass.T).max() < 1e-15


def test_continuous_values_are_accurate_in_tiny_cells_too():
    donor, target = (cj.Space(mapped(cj.Mesh.square(n), lambda z: z**8), continuous=True) for n in (12, 11))
    np.testing.assert_allclose(cj.Transfer(donor, target)(1 + donor.points), 1 + target.points, atol=1e-12, rtol=0)


FIELDS = [
    lambda x, y: 5 * y**3 + x**2 + 2 * y + 3,
    lambda x, y: np.exp(x**2) + 2 * y,
    lambda x, y: np.sin(x) + np.cos(y),
]


@pytest.mark.parametrize("basis", ["global", "reference"])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_convergence_from_a_square_to_a_disc(degree, basis):
    """Hermes (2018), section 4.4."""
    meshes, errors = (cj.Mesh.square(3, degree, width=17 / 8, center=(0, 0)), cj.Mesh.disc(2, degree)), []
    for _ in range(3):
        meshes = [mesh.refine() for mesh in meshes]
        donor, target = (cj.Space(mesh, basis=basis) for mesh in meshes)
        transfer = cj.Transfer(donor, target, uncovered="error")
        errors.append([target.l2_error(transfer(donor.interpolate(f)), f) for f in FIELDS])
    orders = np.log2(np.divide(errors[-2], errors[-1]))
    if degree == 3 and basis == "global":
        assert np.max(errors, axis=0)[0] < 1e-13
        orders = orders[1:]
    np.testing.assert_allclose(orders, degree + 1, atol=0.15)


@pytest.mark.parametrize("kind", KINDS)
def test_a_hundred_round_trips_keep_the_mass(kind, rng):
    a, b = cj.Space(wavy_square(5, 3), **KINDS[kind]), cj.Space(wavy_square(4, 3, 2), **KINDS[kind])
    there, back = cj.Transfer(a, b), cj.Transfer(b, a)
    start = values = 1 + rng.random(a.size)
    for _ in range(100):
        values = back(there(values))
    assert integral(a, values) == pytest.approx(integral(a, start), rel=1e-11)
