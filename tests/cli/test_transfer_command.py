import json
import sys
from pathlib import Path

import numpy as np
import pytest

import casteljau as cj
from casteljau.cli import main
from sample_meshes import SQUARE, curved, data_section, gmsh_session, mesh_disc, random_fields


@pytest.fixture(autouse=True)
def fields(tmp_path, monkeypatch, rng):
    """The fields of donor.msh, in a working folder that also has target.msh."""
    monkeypatch.chdir(tmp_path)
    donor = curved(2, n=3)
    donor.write("donor.msh", fields := random_fields(donor, rng))
    curved(3).write("target.msh")
    return fields


def transfer(line):
    return main(["transfer", *line.split()])


@pytest.mark.parametrize("output", ["out.msh", "out.vtu", "out.vtk.gz"])
def test_every_field_keeps_its_name_kind_times_and_mass(fields, capsys, output):
    assert transfer(f"donor.msh target.msh -o {output} --json") == 0
    out, err = capsys.readouterr()
    reports, moved = {report["name"]: report for report in json.loads(out)["fields"]}, cj.Mesh.read(output).fields
    assert not err
    assert {name: report["kind"] for name, report in reports.items()} == {
        "speed": "node", "stress": "element", "density": "element node"
    }  # fmt: skip
    for name, before in fields.items():
        after, mass = moved[name], before.space.integrate(before.values)
        assert (after.space.continuous, after.space.degree) == (before.space.continuous, 3 * bool(before.space.degree))
        np.testing.assert_array_equal([after.time, after.step], [before.time, before.step])
        for found in (after.space.integrate(after.values), reports[name]["donor_mass"], reports[name]["target_mass"]):
            np.testing.assert_allclose(found, mass, rtol=0, atol=1e-12)


def test_the_target_keeps_its_numbers_and_groups(capsys):
    Path("square.msh").write_text(SQUARE + data_section("ElementData", ["5 1", "9 2"], "stale"), "utf-8")
    assert transfer("donor.msh square.msh -o square.msh --field density --field speed") == 0
    assert "'speed': per node, 3 components, 2 time steps" in capsys.readouterr().out
    mesh = cj.Mesh.read("square.msh")
    assert list(mesh.fields) == ["density", "speed"]
    assert Path("square.msh").read_text("utf-8").startswith(SQUARE[: SQUARE.index("$Nodes")])
    assert SQUARE[SQUARE.index("$Elements") :] in Path("square.msh").read_text("utf-8")


def test_polynomials_come_through_between_discs_in_the_global_basis(capsys):
    def quartic(x, y):
        return 2 + x**4 - x * y**3 + y

    for name, size in (("a.msh", 0.5), ("b.msh", 0.37)):
        with gmsh_session() as gmsh:
            mesh_disc(gmsh, 4, size)
            gmsh.write(name)
    donor = cj.Mesh.read("a.msh")
    spaces = {"nodal": cj.Space(donor, continuous=True), "apart": cj.Space(donor)}
    donor.write("a.msh", {name: (space, space.interpolate(quartic)) for name, space in spaces.items()})
    assert transfer("a.msh b.msh -o out.msh --basis global --json") == 0
    for name, (space, values, _, _) in cj.Mesh.read("out.msh").fields.items():
        assert space.continuous == (name == "nodal")
        np.testing.assert_allclose(values, space.interpolate(quartic), rtol=0, atol=1e-10)
    for report in json.loads(capsys.readouterr().out)["fields"]:
        assert report["target_mass"] - report["added"] == pytest.approx(report["moved"], rel=1e-13)


@pytest.mark.parametrize("continuous", [False, True])
def test_bounded_keeps_a_jump_positive(continuous):
    space = cj.Space(cj.Mesh.square(7), continuous=continuous)
    space.mesh.write("jump.vtu", {"rho": (space, space.points[:, 0] > 0.45)})
    least = []
    for option in ("", "--bounded"):
        assert transfer(f"jump.vtu target.msh -o out.vtu {option}") == 0
        least.append(cj.Mesh.read("out.vtu").fields["rho"].values.min())
    assert least[0] < -0.01
    assert least[1] >= 0


def test_workers_and_a_dask_cluster_give_the_same_file():
    from distributed import LocalCluster

    assert transfer("donor.msh target.msh -o serial.msh --workers 1") == 0
    assert transfer("donor.msh target.msh -o threads.msh --workers 3") == 0
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **local) as cluster:
        assert transfer(f"donor.msh target.msh -o dask.msh --scheduler {cluster.scheduler_address}") == 0
    assert len({Path(f"{name}.msh").read_bytes() for name in ("serial", "threads", "dask")}) == 1


def test_progress_on_a_terminal_and_a_picture(fields, monkeypatch, capsys):
    fields["speed"].space.mesh.write("donor.msh", {r"$\not math$": fields["speed"]})
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert transfer("donor.msh target.msh -o out.vtu --plot out.png") == 0
    assert "per node" in capsys.readouterr().err
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_while_writing_leaves_the_earlier_output(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("out.msh").write_text("old")
    monkeypatch.setattr("casteljau.formats.gmsh.writer.GmshWriter._field", interrupt)
    assert transfer("donor.msh target.msh -o out.msh") == 130
    assert Path("out.msh").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["donor.msh", "out.msh", "target.msh"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("target.msh donor.msh -o out.vtu", "target.msh: there is no field to transfer"),
        ("donor.msh target.msh -o out.vtu --field heat", "no field 'heat'; it has 'speed', 'stress', 'density'"),
        ("donor.msh target.msh -o out.txt", "must end in .msh"),
        ("donor.msh target.msh -o absent/out.vtu", "absent/out.vtu: its folder does not exist"),
        ("donor.msh target.msh -o out.vtu --plot out.bmp", "must end in .png"),
        ("partial.msh target.msh -o out.vtu", "field 'T': 3 of its 4 values are missing"),
        ("donor.msh wide.msh -o out.vtu", "wide.msh, element 9: "),
    ],
)
def test_bad_input(capsys, line, message):
    Path("partial.msh").write_text(SQUARE + data_section("NodeData", ["10 1"]), "utf-8")
    Path("wide.msh").write_text(SQUARE.replace("30 0 1 0", "30 0 9 0"), "utf-8")
    assert transfer(line) == 1
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("\n")) == ("", 1)
    assert not list(Path().glob("out*"))
