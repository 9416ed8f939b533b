"""Materials, walls, periodic sides, an axis and labels, through the command line."""

import json

import numpy as np
import pytest

import casteljau as cj
from casteljau.cli import main
from quad_meshes import quad_square
from sample_meshes import mesh_sector, mesh_two_squares, written_by_gmsh


@pytest.fixture(autouse=True)
def donor(tmp_path, monkeypatch):
    """The mesh of a.msh, in a working folder that also has b.msh."""
    monkeypatch.chdir(tmp_path)
    written_by_gmsh("b.msh", mesh_two_squares, 2.2, order=2, size=0.37, quads=True)
    mesh = written_by_gmsh("a.msh", mesh_two_squares, order=2, size=0.2)
    nodes, cells = cj.Space(mesh, continuous=True), cj.Space(mesh, 0)
    wave = nodes.interpolate(lambda x, y: 2 + np.sin(4 * np.pi * x + 1) * np.cos(5 * y))
    fields = {
        "u": (nodes, wave),
        "v": cj.Field(nodes, np.multiply.outer(wave, [[1, 2, 3], [4, 5, 6]]), np.arange(3.0)),
        "rho": (cells, np.where(cells.points[:, 0] < 1, 1.2, 7850)),
        "zone": (cells, np.where(cells.points[:, 1] < 0.45, 1, 7)),
    }
    mesh.write("a.msh", fields)
    return cj.Mesh.read("a.msh")


def transfer(line):
    return main(["transfer", *line.split()])


def reported(capsys, line):
    assert transfer(f"{line} --json") == 0
    return {field["name"]: field for field in json.loads(capsys.readouterr().out)["fields"]}


def mass(field, revolve=None):
    space = field.space
    return cj.Space(space.mesh, space.degree, space.continuous, revolve=revolve).integrate(field.values)


def test_all_at_once(donor, capsys):
    line = "a.msh b.msh -o c.msh --by-group --fix left=0 --fix 5=0 --revolve y --uncovered nearest --plot c.png"
    reports, fields = reported(capsys, line), cj.Mesh.read("c.msh").fields
    space, u, _, _ = fields["u"]
    assert not u[np.isclose(space.points[:, 0] % 2, 0)].any()
    np.testing.assert_array_equal(*u[space.periodic_dofs.T])
    for name in ("u", "v", "rho"):
        np.testing.assert_allclose(mass(fields[name], "y"), mass(donor.fields[name], "y"), rtol=1e-12)
    assert reports["rho"]["materials"]["steel"]["target_mass"] == pytest.approx(7850 * 3 * np.pi, rel=1e-13)
    assert (reports["u"]["periodic_pairs"], reports["rho"]["fixed"]) == (len(space.periodic_dofs), 0)
    assert set(fields["zone"].values) == {1, 7}


def test_the_report_in_words(capsys):
    assert transfer("a.msh b.msh -o c.vtu --by-group --fix floor=2") == 0
    out = capsys.readouterr().out
    for words in (
        "quadrilaterals of",
        "in 'air': mass 1.2 -> 1.2;",
        "values fixed",
        "periodic pairs",
        "'zone': labels",
    ):
        assert words in out
    assert "limiter" not in out


def test_a_value_for_each_component_holds_at_each_step():
    assert transfer("a.msh b.msh -o c.msh --field v --fix lid=1,-2 --fix joint=1,-2 --ignore-periodic") == 0
    space, v, _, _ = cj.Mesh.read("c.msh").fields["v"]
    assert (v[space.boundary_dofs("lid")] == [[1], [-2]]).all()
    assert (v[np.setdiff1d(space.boundary_dofs("floor"), space.boundary_dofs("joint")), 1] != -2).all()


@pytest.mark.parametrize("output", ["c.vtu", "c.vtk", "c.msh"])
def test_labels_stay_whole_from_file_to_file(output):
    cells = cj.Space(quad_square(4, 1, jitter=0, bend=0), 0)
    right = cells.points[:, 0] > 0.5
    colours = np.where(right[:, None], [255, 0], [0, 2**40])
    cells.mesh.write(
        "a.vtu", {"id": (cells, 1 + 6 * right), "colour": (cells, colours), "real": (cells, 1.0 + 6 * right)}
    )
    (target := cj.Mesh.square(3)).write("b.vtu")
    assert transfer(f"a.vtu b.vtu -o {output}") == 0
    fields, right = cj.Mesh.read(output).to_meshio().cell_data, cj.Space(target, 0).points[:, 0] > 0.5
    np.testing.assert_array_equal(fields["id"][0], 1 + 6 * right, strict=True)
    np.testing.assert_array_equal(fields["colour"][0], np.where(right[:, None], [255, 0], [0, 2**40]), strict=True)
    assert len(set(fields["real"][0].round(9))) == 4
    assert transfer(f"a.vtu b.vtu -o {output} --labels real") == 0
    np.testing.assert_array_equal(cj.Mesh.read(output).to_meshio().cell_data["real"][0], 1 + 6 * right, strict=True)


def test_across_a_turn_scalars_are_tied_and_vectors_are_not(capsys):
    written_by_gmsh("b.msh", mesh_sector, size=0.4, order=2)
    space = cj.Space(written_by_gmsh("a.msh", mesh_sector, size=0.2, order=2), continuous=True)
    space.mesh.write("a.msh", {"r": (space, np.cos(9 * np.hypot(*space.points.T))), "outward": (space, space.points)})
    assert transfer("a.msh b.msh -o c.msh") == 0
    assert "'outward' is not made periodic" in capsys.readouterr().err
    r, outward = cj.Mesh.read("c.msh").fields.values()
    np.testing.assert_array_equal(*r.values[r.space.periodic_dofs.T])
    np.testing.assert_allclose(outward.values, outward.space.points, atol=1e-3)


def test_the_report_says_when_the_limiter_widened_its_range(donor, capsys):
    """With the wall at 0, the mass that was there fits only near the peak."""
    space = donor.fields["u"].space
    donor.write("a.msh", {"u": (space, 1 + 9.0 * (np.hypot(*(space.points - 0.5).T) < 0.05))})
    assert transfer("a.msh b.msh -o c.msh --bounded") == 0
    assert "limiter" not in capsys.readouterr().out
    assert transfer("a.msh b.msh -o c.msh --bounded --fix floor=-40") == 0
    assert "widened its range" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("a.msh b.msh --fix wall", 2, "such as wall=0"),
        ("a.msh b.msh --fix left=nan", 2, "finite"),
        ("a.msh b.msh --fix wall=0", 1, "b.msh: the mesh has no group 'wall'; it has 'air'"),
        ("a.msh b.msh --fix left=0 --fix lid=1", 1, "the groups 'left' and 'lid' meet"),
        ("a.msh b.msh --fix left=0 --fix right=1", 1, "'left' and 'right' meet, or are periodic"),
        ("a.msh b.msh --fix left=0,1", 1, "field 'u' has 1"),
        ("a.msh b.msh --fix left=0 --field rho", 1, "all are per element"),
        ("a.msh b.msh --labels u", 1, "'u' is per node"),
        ("a.msh disc.msh --by-group", 1, "disc.msh: --by-group needs groups"),
        ("a.msh disc.msh --revolve x", 1, "disc.msh: --revolve x needs a mesh on one side"),
        ("a.msh b.msh --basis global", 1, "b.msh: --basis global needs triangles"),
    ],
)
def test_bad_options(capsys, line, status, message):
    cj.Mesh.disc(1).write("disc.msh")
    assert transfer(f"{line} -o c.msh") == status
    assert message in capsys.readouterr().err
