"""Conversion to and from meshio."""

import gzip
import sys

import meshio
import numpy as np
import pytest

import casteljau as cj
from quad_meshes import quad_square
from sample_meshes import (
    SQUARE,
    assert_same,
    curved,
    gmsh_session,
    mesh_disc,
    mesh_two_squares,
    random_fields,
    read_text,
    written_by_gmsh,
)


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
    with pytest.raises(ValueError, match="1 tetrahedron;"):
        cj.Mesh.from_meshio(meshio.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [("tetra", [[0, 1, 3, 2]])]))
    with pytest.raises(TypeError, match=r"expected a meshio\.Mesh"):
        cj.Mesh.from_meshio("mesh.msh")


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize(("order", "incomplete"), [(1, 0), (2, 1), (2, 0), (4, 0)])
def test_quadrilaterals_of_a_surface_in_two_groups(tmp_path, version, order, incomplete):
    with gmsh_session(
        MshFileVersion=version, RecombineAll=1, RecombinationAlgorithm=0, SecondOrderIncomplete=incomplete
    ) as gmsh:
        mesh_disc(gmsh, order, 0.45)
        gmsh.write(str(tmp_path / "disc.msh"))
    mesh = cj.Mesh.from_meshio(meshio.read(tmp_path / "disc.msh", "gmsh"))
    assert_same(mesh, cj.Mesh.read(tmp_path / "disc.msh"), {})
    assert {name: len(cells) for name, cells in mesh.groups.items()} == dict.fromkeys(
        ("steel", "all of it"), len(mesh.areas)
    )


@pytest.mark.parametrize("kind", ["vtu", "vtk", "gmsh", "gmsh22"])
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("triangles", [0, 0.4, 1])
@pytest.mark.parametrize("grouped", [False, True])
def test_meshio_writes_what_we_give_it(tmp_path, rng, kind, degree, triangles, grouped):
    if kind.startswith("gmsh") and degree > 2 and (triangles < 1):
        return  # meshio has one name for them in VTK files, and another in Gmsh files
    mesh = quad_square(3, degree, triangles=triangles)
    if grouped:
        mesh = written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, order=degree, quads=triangles < 1)
    spaces = {"u": cj.Space(mesh, continuous=True), "p": cj.Space(mesh, 0)}
    fields = {name: cj.Field(space, rng.random(space.size), 0.0, 0) for name, space in spaces.items()}
    meshio.write(tmp_path / "out", mesh.to_meshio(fields), kind)
    assert_same(found := cj.Mesh.read(tmp_path / "out"), mesh, fields)
    if kind != "gmsh" or len(mesh.blocks) > 1:  # where meshio writes groups
        assert [cells.tolist() for cells in found.groups.values()] == [cells.tolist() for cells in mesh.groups.values()]


@pytest.mark.parametrize("ending", ["inp", "su2", "mesh"])
@pytest.mark.parametrize("quads", [False, True])
def test_other_formats_that_gmsh_writes(tmp_path, recwarn, capsys, ending, quads):
    mesh = written_by_gmsh(tmp_path / f"a.{ending}", mesh_two_squares, quads=quads)
    assert_same(mesh, ours := written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, quads=quads), {}, 1e-5)
    if ending != "su2":
        assert ours.groups["air"].tolist() in [cells.tolist() for cells in mesh.groups.values()]
    if ending == "inp":
        dofs = (cj.Space(each, continuous=True).boundary_dofs("lid") for each in (mesh, ours))
        np.testing.assert_array_equal(*dofs)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("ending", ["inp", "su2", "mesh", "xdmf", "bdf", "xml"])
@pytest.mark.parametrize("text", ["nonsense\n", "*NODE\n1, x\nNDIME= 7\n", "<a>"])
def test_meshios_exits_and_exceptions_are_our_errors(tmp_path, capsys, ending, text):
    with pytest.raises(cj.FileFormatError, match=f"a.{ending}"):
        read_text(tmp_path, text, f"a.{ending}")
    assert capsys.readouterr() == ("", "")


def test_without_meshio_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(ImportError, match="extra 'meshio'"):
        read_text(tmp_path, "*NODE\n", "a.inp")


@pytest.mark.parametrize(
    ("name", "saved"), [("b.inp.gz", gzip.compress), ("b.INP", lambda text: text.decode().encode("utf-16"))]
)
def test_other_formats_may_be_gzipped_or_wide(tmp_path, name, saved):
    mesh = written_by_gmsh(tmp_path / "a.inp", mesh_two_squares)
    assert_same(read_text(tmp_path, saved((tmp_path / "a.inp").read_bytes()), name), mesh, {})
