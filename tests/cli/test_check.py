import json

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_meshes import SQUARE, data_section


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
