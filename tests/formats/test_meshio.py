"""Conversion to and from meshio."""

import meshio
import numpy as np
import pytest

import casteljau as cj
from sample_meshes import SQUARE, assert_same, curved, gmsh_session, mesh_disc, random_fields, read_text


@pytest.mark.parametrize("degree", [1, 2, 3, 10])
def test_there_and_back(rng, degree):
    fields = random_fields(mesh := curved(degree), rng)
    assert_same(cj.Mesh.from_meshio(mesh.to_meshio(fields)), mesh, fields)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_what_meshio_reads_from_gmsh(tmp_path, order):
    with gmsh_session() as gmsh:
        mesh_disc(gmsh, order)
        gmsh.write(str(tmp_path / "disc.msh"))
    mesh = cj.Mesh.from_meshio(meshio.read(tmp_path / "disc.msh", "gmsh"))
    assert_same(mesh, cj.Mesh.read(tmp_path / "disc.msh"), {})
    assert len(mesh.groups["steel"]) == len(mesh.cells)


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".vtk"])
def test_meshio_reads_our_files_and_we_read_its(tmp_path, rng, suffix):
    mesh = curved(2)
    fields = {"u": cj.Field(cj.Space(mesh, continuous=True), rng.random(25), 0.0, 0)}
    mesh.write(tmp_path / f"ours{suffix}", fields)
    name = {".msh": "gmsh"}.get(suffix)
    assert_same(cj.Mesh.from_meshio(meshio.read(tmp_path / f"ours{suffix}", name)), mesh, fields)
    mesh.to_meshio(fields).write(tmp_path / f"theirs{suffix}", name)
    assert_same(cj.Mesh.read(tmp_path / f"theirs{suffix}"), mesh, fields)


def test_groups_take_meshios_form(tmp_path):
    converted = read_text(tmp_path, SQUARE).to_meshio()
    assert converted.field_data["Küche"].tolist() == [7, 2]
    assert converted.cell_data["gmsh:physical"][0].tolist() == [7, 7]


def test_plane_points_and_several_blocks():
    blocks = [("triangle", [[0, 1, 2]]), ("line", [[0, 1]]), ("triangle", [[3, 2, 1]])]
    mesh = cj.Mesh.from_meshio(meshio.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], blocks, cell_data={"p": [[1], [9], [2]]}))
    np.testing.assert_array_equal(mesh.fields["p"].values, [1, 2])


def test_refusals():
    with pytest.raises(ValueError, match="1 quadrilateral;"):
        cj.Mesh.from_meshio(meshio.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [("quad", [[0, 1, 3, 2]])]))
    with pytest.raises(TypeError, match=r"expected a meshio\.Mesh"):
        cj.Mesh.from_meshio("mesh.msh")
