"""Quadrilaterals and mixed meshes mean the same to Gmsh and to us."""

import pickle

import numpy as np
import pytest

import casteljau as cj
from quad_meshes import quad_square
from sample_meshes import assert_same, by_cell, each_format, gmsh_session, lattice, mesh_disc, random_fields

VARIANTS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]


def mixed_disc(gmsh, order):
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    gmsh.option.setNumber("Mesh.RecombinationAlgorithm", 0)
    mesh_disc(gmsh, order, 0.45)


def types(gmsh):
    """That of the triangles, and that of the quadrilaterals."""
    found = gmsh.model.mesh.getElementTypes(2)
    return sorted(found, key=lambda kind: gmsh.model.mesh.getElementProperties(kind)[5])


def placed(gmsh, degree):
    """Where Gmsh puts the lattice of each triangle, and then that of each quadrilateral."""
    square = np.pad(2 * cj.Mesh.square(1, degree, shape="quad").points - 1, ((0, 0), (0, 1)))
    pairs = zip(types(gmsh), (lattice(degree), square), strict=True)
    return np.concatenate(
        [gmsh.model.mesh.getJacobians(kind, at.ravel())[2].reshape(-1, 3)[:, :2] for kind, at in pairs]
    )


def linear(points):
    return 1 + points[:, :2] @ [2, -3]


@pytest.mark.parametrize("incomplete", [0, 1])
@pytest.mark.parametrize("order", range(1, 10))
def test_geometry_and_fields_from_gmsh(tmp_path, order, incomplete):
    version, binary = VARIANTS[order % 4]
    with gmsh_session(MshFileVersion=version, Binary=binary, SecondOrderIncomplete=incomplete) as gmsh:
        mixed_disc(gmsh, order)
        expected = placed(gmsh, order)
        numbers, coordinates, _ = gmsh.model.mesh.getNodes()
        at_node = dict(zip(numbers, linear(coordinates.reshape(-1, 3)), strict=True))
        cells = np.concatenate([gmsh.model.mesh.getElementsByType(kind)[0] for kind in types(gmsh)])
        ranks = np.arange(len(cells))
        jumping = [[at_node[node] + k for node in gmsh.model.mesh.getElement(cells[k])[1]] for k in ranks]
        for kind, where, rows in (
            ("NodeData", numbers, [[value] for value in at_node.values()]),
            ("ElementData", cells, ranks[:, None].tolist()),
            ("ElementNodeData", cells, jumping),
        ):
            gmsh.view.addModelData(view := gmsh.view.add(kind), 0, "", kind, where, rows, numComponents=1)
            gmsh.view.write(view, str(tmp_path / "disc.msh"), append=True)
    mesh = cj.Mesh.read(tmp_path / "disc.msh")
    apart, fields = cj.Space(mesh), mesh.fields
    # Gmsh evaluates through monomials, which lose a digit with each order.
    np.testing.assert_allclose(apart.points, expected, atol=10.0 ** (order - 15), rtol=0)
    assert fields["NodeData"].space.size == len(mesh.points)
    np.testing.assert_allclose(fields["NodeData"].values, linear(mesh.points), atol=1e-12, rtol=0)
    np.testing.assert_array_equal(fields["ElementData"].values, ranks)
    sizes = np.concatenate([np.full(len(block), block.shape[1]) for block in mesh.blocks.values()])
    np.testing.assert_allclose(fields["ElementNodeData"].values, linear(apart.points) + ranks.repeat(sizes), atol=1e-11)
    assert len(mesh.groups["steel"]) == len(mesh.groups["all of it"]) == len(cells)


@pytest.mark.parametrize("order", range(1, 11))
def test_gmsh_sees_our_geometry_and_fields(tmp_path, order):
    version, binary = VARIANTS[order % 4]
    space = cj.Space(quad_square(3, order, triangles=0.4))
    fields = {"u": (space, linear(space.points))}
    space.mesh.write(tmp_path / "out.msh", fields, version=str(version), encoding="binary" if binary else "text")
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        np.testing.assert_allclose(placed(gmsh, order), space.points, atol=10.0 ** (order - 15), rtol=0)
        _, cells, rows, _, _ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
        assert len(cells) == len(space.mesh.areas)
        for cell, row in zip(cells, rows, strict=True):
            nodes = gmsh.model.mesh.getElement(cell)[1]
            np.testing.assert_allclose(row, linear(space.mesh.points[nodes - 1]), atol=1e-14)


def test_gmsh_understands_a_field_of_higher_degree_than_the_mesh(tmp_path):
    space = cj.Space(quad_square(2, 1, jitter=0, bend=0, triangles=0.4), 3)
    space.mesh.write(tmp_path / "out.msh", {"u": (space, space.interpolate(lambda x, y: x * x * y))})
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        (view,) = gmsh.view.getTags()
        for name, value in (("MaxRecursionLevel", 2), ("TargetError", -1), ("AdaptVisualizationGrid", 1)):
            gmsh.view.option.setNumber(view, name, value)
        shapes, counts, tables = gmsh.view.getListData(view, returnAdaptive=True)
    assert sorted(shapes) == ["SQ", "ST"]
    for count, table in zip(counts, tables, strict=True):
        x, y, _, values = table.reshape(count, 4, -1).transpose(1, 0, 2)
        np.testing.assert_allclose(values, x * x * y, atol=1e-12)


@each_format
@pytest.mark.parametrize(("degree", "triangles"), [(1, 0.4), (2, 0), (3, 0.4), (10, 0.4)])
def test_every_bit_comes_back(tmp_path, rng, suffix, options, degree, triangles):
    fields = random_fields(mesh := quad_square(2, degree, triangles=triangles), rng)
    mesh.write(tmp_path / f"out{suffix}", fields, **options)
    assert_same(pickle.loads(pickle.dumps(cj.Mesh.read(tmp_path / f"out{suffix}"))), mesh, fields)


@pytest.mark.parametrize("suffix", [".msh", ".vtu"])
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 3), (3, 1), (3, 2), (2, 10)])
def test_a_field_of_another_degree_is_the_same_function(tmp_path, rng, suffix, continuous, mesh_degree, degree):
    space = cj.Space(quad_square(3, mesh_degree, triangles=0.4), degree, continuous)
    values, points = rng.random(space.size), rng.random((30, 2))
    space.mesh.write(tmp_path / f"out{suffix}", {"u": (space, values)})
    field = cj.Mesh.read(tmp_path / f"out{suffix}").fields["u"]
    np.testing.assert_allclose(field.space.evaluate(field.values, points), space.evaluate(values, points), atol=1e-9)
    if degree > mesh_degree:
        np.testing.assert_array_equal(by_cell(*field[:2]), by_cell(space, values))
