"""Meshes and spaces of quadrilaterals, alone and beside triangles."""

import pickle

import numpy as np
import pytest

import casteljau as cj
from quad_meshes import as_triangles, quad_square

ROUND = [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.mark.parametrize("degree", [1, 2, 3, 7, 20])
@pytest.mark.parametrize("triangles", [0, 0.5])
def test_areas_add_up_whichever_way_cells_run(degree, triangles):
    mesh = quad_square(2, degree, triangles=triangles, bend=0.02)
    mirrored = cj.Mesh(mesh.points * [-1, 1], mesh.blocks)
    np.testing.assert_allclose([mesh.areas.sum(), mirrored.areas.sum()], 1, atol=1e-14 if degree < 20 else 1e-7)


@pytest.mark.parametrize(
    ("order", "listed"),
    [
        ("gmsh", "00 30 33 03 10 20 31 32 23 13 02 01 11 21 22 12"),
        ("vtk", "00 30 33 03 10 20 31 32 13 23 01 02 11 21 12 22"),
    ],
)
def test_node_orders(order, listed):
    mesh = cj.Mesh([list(map(int, node)) for node in listed.split()], {"quad": [range(16)]}, order)
    np.testing.assert_allclose(mesh.points[mesh.cells[0]], 3 * cj.Mesh.square(1, 3, shape="quad").points)


def test_an_error_names_the_order_in_which_cells_are_valid():
    with pytest.raises(cj.CellError, match=r"inverted.*node_order='gmsh'"):
        cj.Mesh(ROUND, {"quad": [[0, 1, 2, 3]]})
    with pytest.raises(cj.CellError, match="node_order='rows'"):
        cj.Mesh(ROUND, {"quad": [[0, 1, 3, 2]]}, "vtk")
    with pytest.raises(cj.CellError, match="node_order='gmsh'"):
        cj.Mesh([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]], [range(6)])


@pytest.mark.parametrize(("corner", "valid"), [(0.51, True), (0.5, False), (0.49, False)])
@pytest.mark.parametrize("degree", [1, 2])
def test_a_straight_cell_is_valid_exactly_if_it_is_convex(corner, valid, degree):
    s, t = cj.Mesh.square(1, degree, shape="quad").points.T
    points = np.c_[s, t] - (1 - corner) * (s * t)[:, None]
    if valid:
        assert cj.Mesh(points, {"quad": [range(len(s))]}).areas == pytest.approx([corner])
    else:
        with pytest.raises(cj.CellError, match="inverted or flat"):
            cj.Mesh(points, {"quad": [range(len(s))]})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.cells, r"blocks\['triangle'\] and blocks\['quad'\]"),
        (lambda m: cj.Space(m).cell_dofs, r"block_dofs\['triangle'\]"),
        (lambda m: cj.Space(m, basis="global"), "needs triangles, or degree 0"),
        (lambda m: cj.Mesh(m.points, m.blocks["quad"]), r"pass \{'quad': cells\}"),
        (lambda m: cj.Mesh(m.points, {"hex": m.blocks["quad"]}), "'triangle', 'quad'"),
        (lambda m: cj.Mesh(m.points, m.blocks | {"triangle": [[0, 1, 5]]}), "1 for the triangles and 2 for the quad"),
        (lambda m: cj.Mesh(m.points, m.blocks, "ansys"), "node_order"),
        (lambda m: cj.Mesh(m.points, {"quad": []}), "at least one cell"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(quad_square(3, 2, triangles=0.5))


@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 1), (1, 4), (2, 1), (2, 2), (3, 5)])
def test_continuous_spaces_share_exactly_their_common_points(mesh_degree, degree):
    mesh = quad_square(3, mesh_degree, triangles=0.4)
    space, apart = cj.Space(mesh, degree, continuous=True), cj.Space(mesh, degree)
    assert space.size == (3 * degree + 1) ** 2
    assert len(space.boundary_dofs()) == 12 * degree
    for shape, dofs in space.block_dofs.items():
        np.testing.assert_allclose(space.points[dofs], apart.points[apart.block_dofs[shape]], atol=1e-14)


@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 0), (1, 3), (2, 2), (3, 1)])
def test_rough_fields_are_those_on_the_two_triangles(mesh_degree, degree, rng):
    space = cj.Space(quad_square(3, mesh_degree), degree)
    values, points = rng.random(space.size), rng.random((200, 2))
    halves, same = as_triangles(space, values)
    assert space.integrate(values) == pytest.approx(halves.integrate(same), abs=1e-14)
    np.testing.assert_allclose(space.evaluate(values, points), halves.evaluate(same, points), atol=1e-12)
    assert space.l2_error(values, lambda x, y: 0) == pytest.approx(halves.l2_error(same, lambda x, y: 0), abs=1e-13)


@pytest.mark.parametrize("degree", [1, 3])
def test_refining_advecting_and_pickling_keep_the_cells(degree):
    mesh = quad_square(3, degree, triangles=0.4)
    fine = mesh.refine()
    assert len(fine.points) == (6 * degree + 1) ** 2
    np.testing.assert_allclose(fine.areas.reshape(-1, 4).sum(axis=1), mesh.areas, atol=1e-15)
    sheared = pickle.loads(pickle.dumps(mesh)).advect(lambda points, time: points[:, ::-1] * [1, 0], 1)
    np.testing.assert_allclose(sheared.areas, mesh.areas, atol=1e-14)
