"""Meshes, fields and ways to write them, for the tests of files and of the command line."""

from contextlib import contextmanager

import numpy as np
import pytest

import casteljau as cj

FORMATS = [
    *(
        (".msh", {"version": version, "encoding": encoding})
        for version in ("2.2", "4.1")
        for encoding in ("text", "binary")
    ),
    (".vtu", {"encoding": "text"}),
    *(
        (".vtu", {"encoding": encoding, "compress": packed})
        for encoding in ("base64", "binary")
        for packed in (False, True)
    ),
    (".vtk", {"encoding": "text"}),
    (".vtk", {"encoding": "binary"}),
    (".msh.gz", {}),
    (".vtu.gz", {}),
]

SQUARE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 3 "floor"
2 7 "Küche"
$EndPhysicalNames
$Nodes
4
10 0 0 0
20 1 0 0
40 1 1 0
30 0 1 0
$EndNodes
$Elements
3
1 1 2 3 1 10 20
5 2 2 7 1 10 20 40
9 2 2 7 1 10 40 30
$EndElements
"""


def data_section(kind, rows, name="T", step=0, time=0.0, components=1):
    return "\n".join(
        map(str, [f"${kind}", 1, f'"{name}"', 1, time, 3, step, components, len(rows), *rows, f"$End{kind}\n"])
    )


def each_format(test):
    ids = [" ".join([suffix, *map(str, options.values())]) for suffix, options in FORMATS]
    return pytest.mark.parametrize(("suffix", "options"), FORMATS, ids=ids)(test)


def read_text(folder, text, name="mesh.msh"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return cj.Mesh.read(folder / name)


def curved(degree, n=2):
    """A mesh of the unit square whose inner edges are curved."""
    square = cj.Mesh.square(n, degree)
    x = square.points
    return cj.Mesh(x + 0.03 * np.sin(2 * np.pi * x) * np.sin(1 + 3 * x[:, ::-1]), square.cells)


def random_fields(mesh, rng):
    """A field of each kind."""
    on_nodes, on_cells, apart = cj.Space(mesh, continuous=True), cj.Space(mesh, 0), cj.Space(mesh)
    return {
        "speed": cj.Field(on_nodes, rng.normal(size=(on_nodes.size, 3, 2)), np.array([0.1, 0.7]), np.array([2, 5])),
        "stress": cj.Field(on_cells, rng.normal(size=(on_cells.size, 9)), 0.0, 0),
        "density": cj.Field(apart, rng.normal(size=apart.size), 1.5, 0),
    }


def cell_nodes(mesh):
    return np.concatenate([mesh.points[cells.ravel()] for cells in mesh.blocks.values()])


def by_cell(space, values):
    return np.concatenate([values[dofs.ravel()] for dofs in space.block_dofs.values()])


def assert_same(mesh, expected, fields, tolerance=0.0):
    """The same cells and fields, however the points are numbered."""
    assert mesh.blocks.keys() == expected.blocks.keys()
    np.testing.assert_allclose(cell_nodes(mesh), cell_nodes(expected), rtol=0, atol=tolerance)
    found = mesh.fields
    assert found.keys() == fields.keys()
    for name, field in fields.items():
        space, values, time, step = found[name]
        assert (space.continuous, space.degree) == (field.space.continuous, field.space.degree)
        np.testing.assert_allclose(by_cell(space, values), by_cell(*field[:2]), rtol=0, atol=tolerance)
        np.testing.assert_array_equal([time, step], [field.time, field.step])


@contextmanager
def gmsh_session(**options):
    """The gmsh package, with these options under "Mesh."."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        yield gmsh
    finally:
        gmsh.finalize()


def mesh_disc(gmsh, order, size=0.8):
    """The unit disc, in two physical groups, with its rim in a third."""
    gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
    for dimension, number, name in ((2, 5, "steel"), (2, 6, "all of it"), (1, 7, "rim")):
        gmsh.model.addPhysicalGroup(dimension, [1], number, name)
    gmsh.option.setNumber("Mesh.MeshSizeMin", size)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)


def mesh_two_squares(gmsh, order=1, size=0.3, quads=False):
    """[0, 1]² of "air" beside [1, 2] x [0, 1] of "steel", with groups on the sides x = 0, 1, 2 and y = 0, 1."""
    model = gmsh.model
    model.occ.fragment(*([(2, model.occ.addRectangle(x, 0, 0, 1, 1))] for x in (0, 1)))
    model.occ.synchronize()
    boxes = {
        "air": (2, 0, 0, 1, 1), "steel": (2, 1, 0, 2, 1), "left": (1, 0, 0, 0, 1), "joint": (1, 1, 0, 1, 1),
        "right": (1, 2, 0, 2, 1), "floor": (1, 0, 0, 2, 0), "lid": (1, 0, 1, 2, 1), "pin": (0, 2, 1, 2, 1),
    }  # fmt: skip
    entities = {}
    for name, (dimension, x0, y0, x1, y1) in boxes.items():
        found = model.getEntitiesInBoundingBox(x0 - 0.1, y0 - 0.1, -1, x1 + 0.1, y1 + 0.1, 1, dimension)
        entities[name] = sorted((tag for _, tag in found), key=lambda tag: model.getBoundingBox(dimension, tag)[0])
        model.addPhysicalGroup(dimension, entities[name], name=name)
    for name, master, (x, y) in (("right", "left", (2, 0)), ("lid", "floor", (0, 1))):
        model.mesh.setPeriodic(1, entities[name], entities[master], [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, 0, 0, 0, 0, 1])
    if quads:
        model.mesh.setRecombine(2, entities["steel"][0])
    gmsh.option.setNumber("Mesh.MeshSizeMin", size)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    model.mesh.generate(2)
    model.mesh.setOrder(order)


def mesh_sector(gmsh, order=1, size=0.3):
    """A quarter of the unit disc, whose side on the y axis is its side on the x axis, turned."""
    geo = gmsh.model.geo
    centre, east, north = (geo.addPoint(x, y, 0, size) for x, y in ((0, 0), (1, 0), (0, 1)))
    sides = geo.addLine(centre, east), geo.addCircleArc(east, centre, north), geo.addLine(north, centre)
    geo.addPlaneSurface([geo.addCurveLoop(sides)])
    geo.synchronize()
    gmsh.model.mesh.setPeriodic(1, sides[2:], sides[:1], [0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)


def written_by_gmsh(path, build, version=4.1, binary=0, **arguments):
    with gmsh_session(MshFileVersion=version, Binary=binary) as gmsh:
        build(gmsh, **arguments)
        gmsh.write(str(path))
    return cj.Mesh.read(path)


def lattice(degree):
    """The parameters (s, t, 0) of a triangle's nodes, row by row."""
    return np.array([(i, j, 0) for j in range(degree + 1) for i in range(degree + 1 - j)]) / degree
