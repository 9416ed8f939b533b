import pickle

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import integral, lagrange, mapped, reversed_cells, sample, wavy_square

KINDS = [{}, {"basis": "global"}, {"continuous": True}]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 1), (1, 4), (2, 2), (3, 1), (3, 5), (4, 2)])
def test_rough_fields_are_integrated_and_evaluated(kind, mesh_degree, degree, rng):
    mesh = reversed_cells(wavy_square(3, mesh_degree), slice(None, None, 2))
    space = cj.Space(mesh, degree, **kind)
    values = 1 + rng.random(space.size)
    assert space.integrate(values) == pytest.approx(integral(space, values), rel=1e-13)
    assert space.l2_error(values, lambda z: 0) ** 2 == pytest.approx(integral(space, values, 2), rel=1e-9)
    parameters = rng.dirichlet([1, 1, 1], 11)[:, :2]
    points = lagrange(mesh_degree, parameters) @ mesh.points[mesh.cells]
    found = space.evaluate(values, points.reshape(-1, 2))
    np.testing.assert_allclose(found, sample(space, values, parameters).ravel(), atol=1e-11)


@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 1), (1, 5), (2, 1), (2, 2), (2, 4), (3, 2)])
def test_continuous_spaces_share_exactly_their_common_points(mesh_degree, degree):
    mesh = reversed_cells(wavy_square(3, mesh_degree), slice(None, None, 3))
    shared, apart = cj.Space(mesh, degree, continuous=True), cj.Space(mesh, degree)
    assert shared.size == (3 * degree + 1) ** 2
    np.testing.assert_allclose(shared.points[shared.cell_dofs], apart.points[apart.cell_dofs], atol=1e-15)


def test_unused_points_get_no_value():
    space = cj.Space(cj.Mesh([[0, 0], [9, 9], [1, 0], [0, 1]], [[3, 0, 2]]), continuous=True)
    assert (space.points.tolist(), space.cell_dofs.tolist()) == ([[0, 0], [1, 0], [0, 1]], [[2, 0, 1]])


def test_degree_zero_sits_at_the_centre():
    np.testing.assert_allclose(cj.Space(cj.Mesh.square(1), 0).points, [[1 / 3, 1 / 3], [2 / 3, 2 / 3]])


@pytest.mark.parametrize("kind", KINDS)
def test_tensors_go_component_by_component(kind, rng):
    space = pickle.loads(pickle.dumps(cj.Space(wavy_square(2, 2), **kind)))
    values, point = rng.random((space.size, 2, 3)), [0.3, 0.6]
    assert space.integrate(values)[1, 2] == space.integrate(values[:, 1, 2])
    assert space.evaluate(values, point)[1, 2] == space.evaluate(values[:, 1, 2], point)
    assert space.evaluate(values, np.empty((0, 2))).shape == (0, 2, 3)
    assert not any(array.flags.writeable for array in (space.points, space.cell_dofs))


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-90, 0), (1e90, 0), (1, 1e7)])
def test_a_space_finds_its_own_points(scale, shift, rng):
    space = cj.Space(mapped(cj.Mesh.disc(3, 3), lambda z: scale * z + shift), continuous=True)
    values = rng.random(space.size)
    np.testing.assert_allclose(space.evaluate(values, space.points), values, atol=1e-12)


def test_many_points_are_searched_in_parts(rng):
    space, points = cj.Space(wavy_square(6, 3)), rng.random((20_000, 2))
    np.testing.assert_allclose(space.evaluate(space.points, points), points, atol=1e-14)


def test_points_outside_are_an_error_or_take_a_value():
    space = cj.Space(cj.Mesh.disc(2, 2))
    points = [[0, 0], [0.8, 0.8], [1e300, -1e300]]
    with pytest.raises(ValueError, match=r"2 of the points are outside the mesh \(the first is point 1"):
        space.evaluate(np.ones(space.size), points)
    np.testing.assert_allclose(space.evaluate(np.ones(space.size), points, outside=np.nan), [1, np.nan, np.nan])


@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_extreme_values_keep_their_norm(size):
    space = cj.Space(wavy_square(2, 2))
    assert space.l2_error(np.full(space.size, size), lambda x, y: 0) == pytest.approx(size, rel=1e-14, abs=0)


def test_functions_take_rows_or_coordinates():
    space = cj.Space(cj.Mesh.square(1))
    x, y = space.points.T
    np.testing.assert_array_equal(space.interpolate(np.hypot), np.hypot(x, y))
    np.testing.assert_array_equal(space.interpolate(np.sin), np.sin(space.points))
    np.testing.assert_array_equal(space.interpolate(lambda z, factor=2: factor * z[:, 0]), 2 * x)
    np.testing.assert_array_equal(space.interpolate(lambda x, y: 3), np.full(6, 3))


def test_nodes_near_a_conic_do_not_determine_the_global_basis():
    mesh = mapped(cj.Mesh.square(1, 2), lambda z: np.column_stack([z[:, 0], 1e-6 * z[:, 1] + z[:, 0] ** 2]))
    with pytest.raises(cj.CellError, match=r"cell 0: .* do not determine"):
        cj.Space(mesh, basis="global").integrate(np.ones(12))
    with pytest.raises(cj.CellError, match=r"donor cell 0: .* do not determine"):
        cj.Transfer(cj.Space(mesh, basis="global"), cj.Space(mesh))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda space: cj.Space(space), "must be a Mesh"),
        (lambda space: cj.Space(space.mesh, -1), "degree"),
        (lambda space: cj.Space(space.mesh, 1.5), "integer"),
        (lambda space: cj.Space(space.mesh, 0, continuous=True), "degree 1 or more"),
        (lambda space: cj.Space(space.mesh, 1, "global"), "True or False"),
        (lambda space: cj.Space(space.mesh, continuous=True, basis="global"), "reference"),
        (lambda space: cj.Space(space.mesh, basis="nodal"), "one of"),
        (lambda space: space.integrate(np.ones((2, 6))), "transposed"),
        (lambda space: space.integrate([]), "shape"),
        (lambda space: space.integrate(np.full(6, np.nan)), "finite"),
        (lambda space: space.evaluate(np.ones(6), np.zeros((2, 5))), "transposed"),
        (lambda space: space.evaluate(np.ones(6), [0, np.inf]), "finite"),
        (lambda space: space.interpolate(lambda x, y: [x, y]), "shape"),
        (lambda space: space.interpolate(3), "function"),
        (lambda space: space.l2_error(np.ones(6), lambda z: z), "shape"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(cj.Space(cj.Mesh.square(1)))


def test_a_long_field_is_refused_where_it_is_not_finite():
    space = cj.Space(cj.Mesh.square(110))
    values = space.interpolate(lambda x, y: np.where(x < 0.5, x, 1))
    values[space.points[:, 0] > 0.9] = np.nan
    assert space.evaluate(values, [0.25, 0.5]) == pytest.approx(0.25, abs=1e-15)
    with pytest.raises(ValueError, match="values must be finite"):
        space.evaluate(values, [0.95, 0.5])
