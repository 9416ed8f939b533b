import json
import re

import numpy as np
import pytest

import casteljau as cj
from casteljau.cli import main
from sample_meshes import SQUARE, data_section, mesh_two_squares, written_by_gmsh


def test_the_report(tmp_path, capsys):
    text = SQUARE.replace("10 40 30", "10 30 40") + data_section("ElementData", ["5 1", "9 3"])
    (tmp_path / "mesh.msh").write_text(text + data_section("NodeData", ["10 1"], "u"), "utf-8")
    assert main(["check", str(tmp_path / "mesh.msh")]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "elements  2 triangles of degree 1 (0 curved, 1 clockwise, 0 inverted)",
        "nodes     4 in [0, 1] x [0, 1]",
        "area      1",
        "quality   1 at worst, in element 5 (least/largest Jacobian)",
        "group     3 'floor': 1 line",
        "group     7 'Küche': 2 triangles",
        "field     'T': per element, from 1 to 3, integral 2",
        "field     'u': per node, 3 values missing or not finite",
        "valid     yes",
    ]


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize(("sag", "quality"), [(0.125, 0.5), (0.375, -0.5)])
def test_quality_and_inverted_elements(tmp_path, capsys, mirror, sag, quality):
    """Pushing the middle of the side t = 0 inward by `sag` makes the Jacobian 1 - 4 sag s."""
    cj.Mesh([[0, 0], [mirror / 2, 0.0625], [mirror, 0], [0, 0.5], [mirror / 2, 0.5], [0, 1]], [range(6)]).write(
        path := tmp_path / "mesh.msh"
    )
    path.write_text(path.read_text().replace("0.0625", str(sag)))
    status = main(["check", str(path), "--json"])
    out, err = capsys.readouterr()
    report = json.loads(out)
    assert (report["quality"], report["curved"], report["valid"]) == (quality, 1, quality > 0)
    assert (status, report["inverted"]) == ((0, []) if quality > 0 else (1, [1]))
    assert ("element 1: inverted" in err) == (quality < 0)


def checked(tmp_path, capsys, mesh):
    mesh.write(tmp_path / "mesh.msh")
    assert main(["check", str(tmp_path / "mesh.msh"), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("scale", [1, -1e-9, 1e50])
@pytest.mark.parametrize("turns", range(4))
def test_the_quality_of_a_quadrilateral_spans_both_halves(tmp_path, capsys, scale, turns):
    """The Jacobian is linear, and at the corners it is 1, 2, 4 and 3."""
    corners = np.roll([[0, 0], [1, 0], [3, 2], [0, 1]], turns, axis=0) * [scale, abs(scale)]
    report = checked(tmp_path, capsys, cj.Mesh(corners, {"quad": [range(4)]}, "gmsh"))
    assert (report["quality"], report["shapes"], report["clockwise"]) == (0.25, {"quad": 1}, scale < 0)


def test_a_mixed_mesh_in_words(tmp_path, capsys):
    written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, order=2, size=0.5, quads=True)
    assert main(["check", str(tmp_path / "a.msh")]) == 0
    out = capsys.readouterr().out
    assert re.search(r"\d+ triangles and (\d+) quadrilaterals of degree 2 \(0 curved.*'steel': \1 quad", out, re.S)
    assert "jump" not in out


def bent(points):
    return points + 0.05 * points[:, ::-1] ** 2


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("shape", ["triangle", "quad"])
@pytest.mark.parametrize("fine", [2, 6])
def test_seams_between_two_squares(tmp_path, capsys, degree, shape, fine):
    """Their nodes are not merged, and are rounded as in a text file."""
    left, right = cj.Mesh.square(2, degree, shape=shape), cj.Mesh.square(fine, degree, center=(1.5, 0.5), shape=shape)
    flat = np.vstack([left.points, right.points])
    points = (bent(flat) if degree > 1 else flat @ [[1, 0.3], [0.2, 1]]).round(7)
    report = checked(
        tmp_path, capsys, cj.Mesh(points, {shape: np.vstack([left.cells, right.cells + len(left.points)])})
    )
    numbers, y = np.flatnonzero(np.isclose(flat[:, 0], 1)) + 1, flat[np.isclose(flat[:, 0], 1), 1]
    coarse_corner, fine_corner = (np.isclose(n * y, np.rint(n * y)) for n in (2, fine))
    assert report["hanging"] == numbers[fine_corner & ~coarse_corner & (numbers > len(left.points))].tolist()
    assert report["unmerged"] == numbers[coarse_corner | (fine == 2)].tolist()


def test_a_hanging_node_between_merged_corners(tmp_path, capsys):
    points = [[0, 0], [1, 0], [0, 1], [1, 1], [0.5, 0.5]]
    cj.Mesh(points, [[0, 1, 2], [1, 3, 4], [4, 3, 2]]).write(tmp_path / "a.vtu")
    assert main(["check", str(tmp_path / "a.vtu")]) == 0
    assert "hanging   1 node within a side of another element, where a field can jump: 5\n" in capsys.readouterr().out


def test_nodes_that_are_unmerged_only_along_a_side(tmp_path, capsys):
    square = cj.Mesh.square(1, 2)
    cells = square.cells.copy()
    cells[1][cells[1] == 4] = 9
    report = checked(tmp_path, capsys, cj.Mesh(np.vstack([square.points, square.points[4]]), cells))
    assert (report["hanging"], report["unmerged"]) == ([], [5, 10])


@pytest.mark.parametrize("thickness", [1e-3, 1e-6, 1e-9])
def test_a_thin_layer_has_no_seam(tmp_path, capsys, thickness):
    square = cj.Mesh.square(3, 2, shape="quad")
    report = checked(tmp_path, capsys, cj.Mesh(square.points * [1, thickness], square.blocks))
    assert (report["hanging"], report["unmerged"]) == ([], [])
