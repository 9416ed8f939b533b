"""Old formats of Gmsh, what other programs make of them, and what is easily misread."""

import struct

import meshio
import numpy as np
import pytest

import casteljau as cj
from sample_meshes import SQUARE, assert_same, data_section, gmsh_session, mesh_two_squares, read_text, written_by_gmsh


def sizes(mesh):
    return {name: len(cells) for name, cells in mesh.groups.items()}


@pytest.mark.parametrize(("order", "quads"), [(1, False), (1, True), (3, True)])
@pytest.mark.parametrize("version", [1, 2.0, 4.0])
def test_old_formats_hold_the_same_mesh(tmp_path, version, order, quads):
    old, new = (
        written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, v, order=order, quads=quads) for v in (version, 4.1)
    )
    assert_same(old, new, {})
    assert list(sizes(old).values()) == list(sizes(new).values())
    if version > 1:
        assert sizes(old) == sizes(new)
        assert len(cj.Space(old, continuous=True).periodic_dofs) == len(cj.Space(new, continuous=True).periodic_dofs)
    old.write(tmp_path / "again.msh")
    assert_same(cj.Mesh.read(tmp_path / "again.msh"), new, {})


def test_binary_format_4_0(tmp_path):
    mesh = cj.Mesh.square(3, 2, shape="quad")
    theirs = meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), [("quad9", mesh.cells[:, [0, 2, 8, 6, 1, 5, 7, 3, 4]])])
    meshio.gmsh.write(tmp_path / "a.msh", theirs, "4.0", binary=True)
    link = struct.pack("=4iq16dq4i", 1, 1, 2, 1, -1, *np.eye(4).ravel(), 2, 7, 1, 21, 15)
    found = read_text(tmp_path, (tmp_path / "a.msh").read_bytes() + b"$Periodic\n%b\n$EndPeriodic\n" % link)
    assert_same(found, mesh, {})
    assert cj.Space(found, continuous=True).periodic_dofs.tolist() == [[6, 0], [13, 7], [20, 14]]


DIALECTS = {
    **{header: ("2.2 0 8", header) for header in ("2 0 8", "2.000000 0 8", "2.200000 0 8", "2.1 0 4", "2.20e+00 0 0")},
    "names without dimension": ('1 3 "floor"\n2 7', '3 "floor"\n7'),
    "names without quotes": ('"Küche"', "Küche"),
    "a name too many": ("Names\n2", "Names\n1"),
    "a section that ends as another": ("$Nodes", "$Comment\nby hand\n$EndComments\n$Nodes"),
    "another end": ("$EndNodes", "$ENDNOD"),
    "sections of format 1": ("$Nodes", "$NOD"),
    "one number for all": ("9 2 2 7", "5 2 2 7"),
    "partitions": ("9 2 2 7 1", "9 2 5 7 1 2 1 -2"),
    "one tag": ("9 2 2 7 1", "9 2 1 7"),
    "a collapsed quadrilateral": ("9 2 2 7 1 10 40 30", "9 3 2 7 1 10 40 30 30"),
    "collapsed elsewhere": ("9 2 2 7 1 10 40 30", "9 3 2 7 1 10 10 40 30"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_what_other_programs_write(tmp_path, dialect):
    assert DIALECTS[dialect][0] in SQUARE
    mesh = read_text(tmp_path, SQUARE.replace(*DIALECTS[dialect]))
    assert_same(mesh, read_text(tmp_path, SQUARE), {})
    assert sizes(mesh) == {"Küche": 2}
    assert len(set(mesh.element_numbers)) == 2
    assert cj.Space(mesh, continuous=True).boundary_dofs("floor").tolist() == [0, 1]


@pytest.mark.parametrize(("version", "binary"), [(4.0, 0), (4.1, 0), (4.1, 1), (2.2, 0)])
def test_ghost_cells_are_not_counted(tmp_path, version, binary):
    with gmsh_session(MshFileVersion=version, Binary=binary, PartitionCreateGhostCells=1) as gmsh:
        mesh_two_squares(gmsh, quads=True)
        gmsh.model.mesh.partition(3)
        for split in (0, 1):
            gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", split)
            gmsh.write(str(tmp_path / "a.msh"))
    whole, *parts = (cj.Mesh.read(tmp_path / f"a{part}.msh") for part in ("", "_1", "_2", "_3"))
    assert whole.areas.sum() == pytest.approx(2) == sum(part.areas.sum() for part in parts)


def scheme(factor):
    return f'$InterpolationScheme\n"s"\n1\n3\n2\n1 1\n{factor}\n1 2\n0 0\n$EndInterpolationScheme\n'


def view(name):
    return data_section("ElementNodeData", ["5 1 1", "9 1 1"], name).replace(f'1\n"{name}"', f'2\n"{name}"\n"s"')


def test_each_view_has_the_scheme_before_it_or_else_the_first_after(tmp_path):
    fields = read_text(tmp_path, SQUARE + view("a") + scheme(2) + view("b") + scheme(3) + view("c") + scheme(4)).fields
    assert [field.values.tolist() for field in fields.values()] == [[2, 2], [2, 2], [3, 3]]


def test_gmsh_reads_names_with_quotes_whole_and_labels_as_numbers(tmp_path):
    mesh = read_text(tmp_path, SQUARE.replace("Küche", '2" pipe'))
    mesh.write(tmp_path / "out.msh", {'a "b" c': (cj.Space(mesh, 0), [1, 7])})
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        (tag,) = gmsh.view.getTags()
        assert gmsh.view.option.getString(tag, "Name").endswith(" c")
        assert gmsh.model.getPhysicalName(2, 7).endswith(" pipe")
        assert np.ravel(gmsh.view.getModelData(tag, 0)[2]).tolist() == [1, 7]
    found = cj.Mesh.read(tmp_path / "out.msh")
    assert (list(found.groups), list(found.fields)) == (['2" pipe'], ['a "b" c'])
    assert found.to_meshio(found.fields).cell_data['a "b" c'][0].dtype.kind == "i"
