import json
import math

import pytest

import casteljau as cj
from casteljau.cli import main
from sample_drawings import svg_file


@pytest.fixture
def plate(tmp_path):
    return str(svg_file(tmp_path, '<rect width="10" height="8"/>', 'width="20mm" viewBox="0 0 20 20"'))


@pytest.mark.parametrize(
    ("options", "area"),
    [
        ("--by 1", 116 + math.pi),
        ("--by -3", 8),
        ("--by 1 --join miter", 120),
        ("--by 1 --join miter --miter-limit 1.2", 118),
        ("--by 0.1 --unit cm --join bevel --accuracy 1e-3", 118),
    ],
)
@pytest.mark.parametrize("name", ["out.svg", "out.dxf"])
def test_the_result_is_written(tmp_path, plate, options, area, name):
    assert main(["offset", plate, "-o", str(tmp_path / name), *options.split()]) == 0
    assert cj.Region.read(tmp_path / name, unit="mm").area == pytest.approx(area, rel=1e-13)


def test_report_and_picture(tmp_path, capsys, plate):
    picture = tmp_path / "picture.png"
    assert main(["offset", plate, "--by", "-1", "-o", str(tmp_path / "a.svg"), "--json", "--plot", str(picture)]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["distance"], report["area"], report["segments"]) == (-1, pytest.approx(48), 4)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("default")
def test_a_region_that_shrinks_away_is_told_of(tmp_path, capsys, plate):
    assert main(["offset", plate, "--by", "-4", "-o", str(tmp_path / "a.svg"), "--plot", str(tmp_path / "a.png")]) == 0
    assert "nothing is left" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--by nan", 2, "--by: expected a finite"),
        ("--by 1 --miter-limit 0.5", 2, "--miter-limit: expected"),
        ("--by 1 --accuracy 0", 2, "--accuracy: expected a positive"),
        ("--by 1 --accuracy 1e-20", 1, "finer than these coordinates"),
    ],
)
def test_bad_options_write_nothing(tmp_path, capsys, plate, options, status, message):
    assert main(["offset", plate, "-o", str(tmp_path / "a.svg"), *options.split()]) == status
    assert message in capsys.readouterr().err
    assert not (tmp_path / "a.svg").exists()
