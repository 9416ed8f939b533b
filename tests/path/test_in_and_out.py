"""Paths pass through path data, files, pens, Shapely and B-splines with their shape, order and closing."""

import numpy as np
import pytest
import shapely
from fontTools.pens.recordingPen import RecordingPen
from scipy.interpolate import BSpline

import casteljau as cj
from sample_drawings import new_dxf, saved, svg_file

DATA = "M0 0 L4 0 A2 2 0 0 1 6 2 Q6 4 4 4 C3 5 1 5 0 4 Z M10 0 L12 0 Q13 1 12 2 A3 1.5 30 0 0 11 2.5 M20 0 L21 1"


def corners(path):
    return [[tuple(c.nodes[:, 0]) for c in part] + [tuple(part[-1].nodes[:, -1])] for part in path.subpaths]


def middles(path):
    return np.hstack([curve.evaluate(0.5) for curve in path])


@pytest.mark.parametrize("d", [DATA, "M3 3 Z M1 1 L1 1", "M0 0 L1 0 L0 1 L0 0", "M1e+16 -1e-07 L100 0.5", ""])
def test_path_data_come_back_as_they_were(d):
    assert cj.Path.from_svg_path(d).to_svg_path() == d


def test_numbers_are_the_nearest_doubles(rng):
    halfway = "1.00000000000000011102230246251565404236316680908203125"
    texts = [
        halfway,
        halfway + "0" * 900 + "1",
        "0." + "0" * 2000 + "7e2001",
        "9" * 900 + "e-899",
        "4.9e-324",
        "1e-999",
    ]
    for digits in rng.integers(1, 25, 3000):
        whole, point = "".join(map(str, rng.integers(10, size=digits))), rng.integers(digits + 1)
        texts.append(f"{whole[:point]}.{whole[point:]}e{rng.integers(-30, 30) * rng.choice([1, 9])}")
    path = cj.Path.from_svg_path("M0 -1L" + " ".join(f"-{text} {n}" for n, text in enumerate(texts)))
    assert [-curve.nodes[0, 1] for curve in path] == list(map(float, texts))


@pytest.mark.parametrize(
    ("d", "message"),
    [
        ("M0 0 L1 1 X2 2", "at character 10: expected a command"),
        ("M0 0 L1 1 é", "at character 10: expected a command"),
        ("M0 0 L1 1\0", "at character 9: expected a command"),
        ("M0 0 h1 M0 0 h1 v1e308 v1e308", "not a finite number, in curve 2 of subpath 1"),
    ],
)
def test_a_fault_in_path_data_is_placed(d, message):
    with pytest.raises(ValueError, match=message):
        cj.Path.from_svg_path(d)


def test_scrambled_path_data_give_a_path_or_an_error(rng):
    words = [*"MmLlHhVvQqTtCcSsAaZz,.-e", *[" 0", " 1", " 1", " -2.5", " 1e300"] * 12]
    for _ in range(3000):
        try:
            path = cj.Path.from_svg_path("M0 0" + "".join(rng.choice(words, rng.integers(12))))
        except ValueError:
            continue
        assert corners(cj.Path(path, path.closed)) == corners(path)


@pytest.mark.parametrize("name", ["lines.svg", "lines.dxf"])
def test_files_keep_open_and_closed_subpaths(name, tmp_path):
    path = cj.Path.from_svg_path(DATA)
    path.write(tmp_path / name, unit="mm")
    again = cj.Path.read(tmp_path / name)
    assert again.closed.tolist() == [True, False, False]
    assert corners(again) == corners(path)
    np.testing.assert_allclose(middles(again), middles(path), rtol=0, atol=1e-14)
    cj.Path().write(tmp_path / name)
    with pytest.warns(cj.DrawingWarning, match="no lines"):
        assert not cj.Path.read(tmp_path / name)


def test_loose_entities_are_joined_whichever_way_they_run(tmp_path):
    document, model = new_dxf()
    for ends in ((1, 0), (2, 0)), ((5, 5), (6, 6)), ((3, 1), (2, 1e-9)), ((1, 0), (0, 1)):
        model.add_line(*ends)
    path = cj.Path.read(saved(document, tmp_path))
    np.testing.assert_allclose(corners(path)[0], [(0, 1), (1, 0), (2, 0), (3, 1)], atol=1e-9)
    assert corners(cj.Path(path)) == corners(path)
    assert path.closed.tolist() == [False, False]


def test_svg_subpaths_are_joined_only_on_request(tmp_path):
    name = svg_file(tmp_path, '<line x2="4"/><polyline points="4 0 4 3 0 0"/><rect x="9" width="1" height="1"/>')
    assert cj.Path.read(name).closed.tolist() == [False, False, True]
    assert cj.Path.read(name, tol=0).closed.tolist() == [True, True]


def test_pens_get_back_what_they_drew():
    glyph, pen = RecordingPen(), RecordingPen()
    glyph.value = [
        ("moveTo", ((0, 0),)),
        ("qCurveTo", ((0, 6), (3, 10), (7, 10), (10, 0))),
        ("qCurveTo", ((9, -1), (8, 0))),
        ("closePath", ()),
        ("moveTo", ((20, 0),)),
        ("curveTo", ((21, 1), (22, 1), (23, 0))),
        ("lineTo", ((24, 0),)),
        ("endPath", ()),
    ]
    path = cj.Path.from_glyph(glyph)
    assert corners(path)[0] == [(0, 0), (1.5, 8), (5, 10), (10, 0), (8, 0), (0, 0)]
    path.draw(pen)
    assert pen.value == glyph.value


def test_a_contour_of_control_points_alone():
    glyph = RecordingPen()
    glyph.value = [("qCurveTo", ((0, 0), (2, 0), (2, 2), (0, 2), None)), ("closePath", ())]
    assert cj.Region.from_glyph(glyph).area == pytest.approx(2 + 4 * 2 / 3 * 0.5, rel=1e-15)


def test_shapely_lines_and_rings_in_order():
    line, square = shapely.LineString([(5, 5), (6, 5), (6, 5), (7, 7)]), shapely.box(0, 0, 1, 1)
    with pytest.warns(cj.DrawingWarning, match=r"Point \(1\)"):
        path = cj.Path.from_shapely(shapely.GeometryCollection([line, shapely.MultiPolygon([square]), square.centroid]))
    assert corners(path) == [[(5, 5), (6, 5), (7, 7)], list(square.exterior.coords)]
    assert path.closed.tolist() == [False, True]
    assert not cj.Path.from_shapely(shapely.LineString())


def test_overlapping_polygons_are_united():
    boxes = [shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)]
    assert cj.Region.from_shapely(shapely.GeometryCollection(boxes)).area == 7


def test_splines_close_and_jump(rng):
    rows = rng.random((5, 2))
    periodic = BSpline(np.arange(12.0), np.vstack([rows, rows[:3]]), 3)
    path = cj.Path.from_bspline(periodic)
    assert path.closed.tolist() == [True]
    np.testing.assert_allclose(middles(path).T, periodic(np.arange(3.5, 8)), atol=1e-15)
    assert len(cj.Path.from_bspline(BSpline([0, 0, 1, 1, 2, 2], rows[:4], 1)).subpaths) == 2
