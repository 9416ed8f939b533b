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


def assert_same(mesh, expected, fields, tolerance=0.0):
    """The same cells and fields, however the points are numbered."""
    np.testing.assert_allclose(mesh.points[mesh.cells], expected.points[expected.cells], rtol=0, atol=tolerance)
    found = mesh.fields
    assert found.keys() == fields.keys()
    for name, field in fields.items():
        space, values, time, step = found[name]
        assert (space.continuous, space.degree) == (field.space.continuous, field.space.degree)
        np.testing.assert_allclose(values[space.cell_dofs], field.values[field.space.cell_dofs], rtol=0, atol=tolerance)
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


def lattice(degree):
    """The parameters (s, t, 0) of a triangle's nodes, row by row."""
    return np.array([(i, j, 0) for j in range(degree + 1) for i in range(degree + 1 - j)]) / degree
