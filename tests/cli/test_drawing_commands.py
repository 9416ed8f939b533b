import json
import math

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_drawings import new_dxf, saved, svg_file

LENS = 2 * math.pi / 3 - math.sqrt(3) / 2


def report(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def discs(tmp_path):
    """Two of radius 1 cm, 1 cm apart: one in an SVG in centimetres, and one in a DXF in millimetres."""
    document, model = new_dxf()
    model.add_circle((10, 0), 10)
    model.add_text("note")
    return svg_file(tmp_path, '<circle r="1"/>', 'width="9cm" viewBox="0 0 9 9"'), saved(document, tmp_path)


@pytest.mark.parametrize(
    ("operation", "area"),
    [("union", math.tau - LENS), ("intersection", LENS), ("difference", math.pi - LENS), ("xor", math.tau - 2 * LENS)],
)
@pytest.mark.parametrize("name", ["out.svg", "out.dxf"])
def test_boolean(tmp_path, capsys, discs, operation, area, name):
    found = report(capsys, "boolean", operation, *discs, "-o", tmp_path / name)
    assert (found["area"], found["unit"]) == (pytest.approx(area, rel=1e-13), "cm")
    assert found["inputs"][1]["skipped"] == {"TEXT": 1}
    assert cj.Region.read(tmp_path / name, unit="mm").area == pytest.approx(100 * area, rel=1e-13)


def test_pixels_are_converted_only_on_request(tmp_path, capsys, discs):
    arguments = (
        "boolean",
        "union",
        svg_file(tmp_path, '<rect width="96" height="96"/>'),
        discs[1],
        "-o",
        tmp_path / "a.svg",
    )
    assert report(capsys, *arguments)["inputs"][0]["area"] == 96**2
    assert report(capsys, *arguments, "--unit", "in")["inputs"][0]["area"] == pytest.approx(1)


def test_flip_between_formats(tmp_path, capsys):
    source = svg_file(tmp_path, '<circle cy="5" r="1"/>')
    for name, y in ("out.dxf", -5), ("out.svg", 5):
        report(capsys, "boolean", "union", source, "-o", tmp_path / name, "--flip-svg")
        assert cj.Region.read(tmp_path / name).centroid[1] == pytest.approx(y)


def test_text_and_pictures(tmp_path, capsys, discs):
    inputs, picture = list(map(str, discs)), tmp_path / "picture.png"
    for arguments, expected in (
        (["boolean", "union", *inputs, "-o", str(tmp_path / "out.svg")], "cm^2 (union: 1 component, 0 holes, "),
        (["intersect", *inputs], "2 points, 0 overlaps\npoint   (0.5, "),
    ):
        assert main([*arguments, "--plot", str(picture)]) == 0
        output = capsys.readouterr()
        assert expected in output.out
        assert output.err == f"casteljau: warning: {inputs[1]}: skipped TEXT (1)\n"
        assert picture.read_bytes().startswith(b"\x89PNG")
        picture.unlink()


@pytest.mark.parametrize(
    ("body", "points", "overlaps"),
    [
        ("", [], 0),
        ('<rect width="2" height="2" rx=".5"/>', [], 0),
        ('<path d="M0 0 C3 3 -3 3 0 0"/>', [], 0),
        ('<path d="M0 0 L2 2 V0 L0 2 Z"/>', [(1, 1, False)], 0),
        ('<path d="M0 0 C3 2 -1 2 2 0"/>', [(1, 6 / 7, False)], 0),
        ('<circle r="1"/><line x1="-3" x2="3"/>', [(-1, 0, False), (1, 0, False)], 0),
        ('<circle r="1"/><circle cx="2" r="1"/>', [(1, 0, True)], 0),
        ('<rect width="2" height="2"/><rect x="2" y="1" width="2" height="2"/>', [], 1),
    ],
)
def test_intersect_gives_each_place_once(tmp_path, capsys, body, points, overlaps):
    found = report(capsys, "intersect", svg_file(tmp_path, body))
    assert [(p["x"], p["y"], p["tangent"]) for p in found["points"]] == [pytest.approx(p, abs=1e-14) for p in points]
    assert len(found["overlaps"]) == overlaps


def test_bad_input_is_one_message_and_writes_nothing(tmp_path, capsys):
    source, output = (
        svg_file(tmp_path, '<path d="M0 0 H2 V2 H0 V1" fill="none" stroke="red"/>'),
        str(tmp_path / "out.svg"),
    )
    assert main(["boolean", "union", str(source), "-o", output, "--plot", str(tmp_path / "out.png")]) == 1
    assert "gap of 1 between (0, 0) and the nearest loose end, (0, 1)" in capsys.readouterr().err
    assert main(["boolean", "union", str(source), "-o", output, "--tol", "-1"]) == 2
    assert main(["boolean", "merge", str(source), "-o", output]) == 2
    assert main(["boolean", "union", str(source), "-o", output + ".txt"]) == 1
    assert main(["intersect", str(tmp_path / "none.dxf")]) == 1
    assert list(tmp_path.iterdir()) == [source]


@pytest.fixture
def slit(tmp_path):
    """A plate with a slit, cut in red, and a blue engraving."""
    cut = '<g id="cut" fill="none" stroke="red"><path d="M0 0H40V20H0V0.02 M20 10H30"/></g>'
    return svg_file(
        tmp_path, f'{cut}<rect x="5" y="5" width="9" height="9" fill="blue"/>', 'width="9mm" viewBox="0 0 9 9"'
    )


def test_convert_keeps_open_lines_unless_a_region_is_taken(tmp_path, capsys, slit):
    output, picture = tmp_path / "out.dxf", tmp_path / "out.png"
    found = report(capsys, "convert", slit, "-o", output, "--plot", picture)
    assert (found["closed"], found["open"], found["unit"], picture.exists()) == (1, 2, "mm", True)
    assert cj.Path.read(output, unit="cm").length == pytest.approx(16.598)
    assert report(capsys, "convert", slit, "-o", output, "--take", "outlines")["area"] == 800
    assert cj.Path.read(output).length == 120


@pytest.mark.parametrize("take", [(), ("--take", "fills")])
def test_convert_simplifies_and_makes_arcs(tmp_path, capsys, take):
    corners = " ".join(f"{9 * math.cos(n * math.tau / 300)},{4 * math.sin(n * math.tau / 300)}" for n in range(300))
    arguments = "convert", svg_file(tmp_path, f'<polygon points="{corners}"/>'), "-o", tmp_path / "out.dxf", *take
    for options in ("--simplify", 0.01), ("--simplify", 0.005, "--arcs", 0.005):
        assert report(capsys, *arguments, *options)["segments"] < 40
        assert cj.Region.read(tmp_path / "out.dxf").area == pytest.approx(36 * math.pi, abs=0.5)
    assert "\nSPLINE\n" not in (tmp_path / "out.dxf").read_text()
    assert main([*map(str, arguments), "--arcs", "0"]) == 2


@pytest.mark.parametrize("choice", [("--take", "outlines"), ("--color", "red"), ("--layer", "cut")])
def test_every_command_chooses_alike(tmp_path, capsys, slit, choice):
    output = "-o", tmp_path / "out.svg"
    for command in ("check",), ("boolean", "union", *output), ("offset", "--by", 0, *output):
        assert report(capsys, *command, slit, *choice)["area"] == 800
    assert report(capsys, "intersect", slit, *choice)["inputs"][0]["curves"] == (4 if "--take" in choice else 5)


def test_check_describes_a_drawing(tmp_path, capsys, slit):
    found = report(capsys, "check", slit.rename(tmp_path / "no ending"), "--plot", tmp_path / "check.png")
    assert (found["unit"], found["bounds"], found["take"], found["area"]) == ("mm", [0, 0, 40, 20], "fills", 81)
    assert found["layers"] == [{"name": "cut", "shapes": 1}]
    assert [list(color.values()) for color in found["colors"]] == [["#0000ff", 1, 0], ["#ff0000", 0, 1]]
    assert found["open_lines"] == [{"start": [20, 10], "end": [30, 10]}]
    assert [(gap["width"], gap["closed"]) for gap in found["gaps"]] == [(0.02, True)]
    assert (tmp_path / "check.png").exists()
    assert main(["check", str(tmp_path / "no ending"), "--color", "red", "--tol", "0.001"]) == 1
    assert "--tol 0.021 closes it" in capsys.readouterr().out


def test_outputs_do_not_replace_each_other_or_protected_files(tmp_path, capsys, slit):
    source, output, before = str(slit), tmp_path / "out.svg", slit.read_bytes()
    commands = ["convert", source], ["boolean", "union", source], ["offset", source, "--by", "1"]
    for command in commands:
        assert main([*command, "-o", str(output), "--plot", f"{tmp_path}/./out.svg"]) == 1
        assert "two outputs" in capsys.readouterr().err
    assert main(["check", source, "--plot", source]) == 1
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]
    mesh = tmp_path / "out.msh"
    for file in output, mesh:
        file.write_text("kept")
        file.chmod(0o444)
    for command in *([*command, "-o", str(output)] for command in commands), ["transfer", "a", "b", "-o", str(mesh)]:
        assert main(command) == 1
        assert "write-protected" in capsys.readouterr().err
    with pytest.raises(PermissionError):
        cj.Region().write(output)
    assert output.read_text() == mesh.read_text() == "kept"
