"""What newcomers type. It works, or the message names the cause in the words of the command line."""

import json
import os
import shlex

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_drawings import new_dxf, saved

TRANSFER = "transfer donor.msh far.msh -o out.msh"


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cj.Region.from_svg_path("M0 0 H4 V2 H0 Z").write("plate.svg")
    cj.Region.from_svg_path("M1 1 C2 4 5 4 6 1 Z").write("blob.svg")
    cj.Region().write("blank.svg")
    document, model = new_dxf()
    model.add_lwpolyline([(0, 0), (40, 0), (40, 20), (0, 20), (0, 0.2)])
    model.add_circle((10, 10), 4)
    model.add_line((2, 10), (18, 10))
    saved(document, tmp_path, "gap.dxf")
    space = cj.Space(cj.Mesh.square(2))
    space.mesh.write("donor.msh", {"u": (space, space.points[:, 0])})
    cj.Mesh.square(2, center=(50, 0.5)).write("far.msh")


def report(capsys, line):
    assert main(shlex.split(line)) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("distance", ["-0.5", "-.5", "-5e-1", "-5.E-1"])
def test_a_negative_distance_in_any_spelling(capsys, distance):
    assert report(capsys, f"offset plate.svg --by {distance} -o out.svg --json")["area"] == 3


def test_options_may_stand_between_files(capsys):
    assert len(report(capsys, "boolean xor plate.svg -o out.svg blob.svg --json plate.svg")["inputs"]) == 3
    assert len(report(capsys, "intersect plate.svg --json blob.svg")["points"]) == 2
    os.rename("plate.svg", "-plate.svg")
    assert report(capsys, "check --json -- -plate.svg")["area"] == 8


def test_a_line_through_the_joint_of_two_arcs_is_named(capsys):
    points = report(capsys, "intersect gap.dxf --json")["points"]
    assert [(point["x"], point["y"]) for point in points] == [(6, 10), (14, 10)]
    assert all([place.split()[0] for place in point["between"]] == ["CIRCLE", "LINE"] for point in points)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("check ''", 2, "FILE: the name is empty"),
        ("demo -o ''", 2, "--output: the name is empty"),
        ("convert plate.svg -o ''", 2, "--output: the name is empty"),
        (f"{TRANSFER} --plot ''", 2, "--plot: the name is empty"),
        ("demo -o plate.svg", 1, "plate.svg: this is a file"),
        ("convert plate.svg -o plate.svg/out.svg", 1, "its folder does not exist"),
        ("check donor.msh far.msh", 2, "casteljau check: error: unrecognized arguments: far.msh"),
        ("check donor.msh --tol 0", 2, "--tol is for drawings"),
        ("check absent --layer cut", 1, "absent: No such file"),
        ("offset plate.svg --by 2mm -o out.svg", 2, "with no unit, got '2mm'"),
        ("offset donor.msh --by 1 -o out.svg", 1, "a Gmsh mesh, not a drawing"),
        ("offset gap.dxf --by 1 -o out.svg", 1, "; --tol 0.21 closes it"),
        ("offset blob.svg --by 1 --accuracy 1e-30 -o out.svg", 1, "error: --accuracy is finer"),
        ("convert blob.svg --arcs 1e-30 -o out.svg", 1, "error: --arcs is finer"),
        ("convert blob.svg --simplify 1e-30 -o out.svg", 1, "error: --simplify is finer"),
        (TRANSFER, 1, "; --uncovered nearest takes"),
    ],
)
def test_refusals(capsys, line, status, message):
    before = os.listdir()
    assert main(shlex.split(line)) == status
    assert message in capsys.readouterr().err
    assert os.listdir() == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{TRANSFER} --uncovered zero", "in [0, 1] x [0, 1], and the target's in [49.5, 50.5] x [0, 1]"),
        ("boolean difference plate.svg -o out.svg", "the difference of one drawing"),
        ("offset plate.svg --by 1 --miter-limit 2 -o out.svg", "no effect without --join miter"),
        ("offset plate.svg --by 1 --take outlines -o out.svg", "; try --take fills\n"),
        ("intersect blank.svg plate.svg", "blank.svg: the drawing has no lines"),
        ("check plate.svg --layer cut", "it has no layers"),
    ],
)
def test_warnings(capsys, line, message):
    assert main(shlex.split(line)) == 0
    assert message in capsys.readouterr().err


def test_a_name_like_a_keyword_is_quoted_as_it_is(capsys):
    assert main(["convert", "plate.svg", "-o", "run tol=0.1/out.png"]) == 1
    assert "run tol=0.1/out.png" in capsys.readouterr().err
