"""Drawings through Region: round trips, fonts and Shapely."""

import math
import unicodedata

import numpy as np
import pytest
import shapely
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.recordingPen import RecordingPen
from fontTools.ttLib import TTFont
from matplotlib.font_manager import findfont

import casteljau as cj
from sample_drawings import new_dxf, saved, svg_file

FONT = TTFont(findfont("DejaVu Sans", fallback_to_default=False))
GLYPHS = FONT.getGlyphSet()
LATIN = [name for code, name in FONT.getBestCmap().items() if "LATIN" in unicodedata.name(chr(code), "")]


def disc(x, y, radius):
    return cj.Region([cj.Curve.arcs((x, y), radius)])


def part():
    plate = cj.Region.from_svg_path("M-7.1 -3 H9 C12 -1 12 3 9 5 Q1 8 -7.1 5 A6 4.5 80 0 1 -7.1 -3")
    return (plate | disc(9, 5, 2.2)) - disc(0.3, 1, 1.7) - disc(2, -3, 1) | disc(0.3, 1, 0.5)


def nodes_of(region):
    return sorted(curve.nodes.T.tolist() for loop in region.loops for curve in loop)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["part.svg", "part.svgz", "PART.DXF"])
@pytest.mark.parametrize("unit", [None, "mm", "in", "m", "pt"])
def test_files_give_back_the_region(tmp_path, name, unit):
    region = part()
    region.write(tmp_path / name, unit=unit)
    again = cj.Region.read(tmp_path / name, unit=unit)
    assert list(map(len, again.loops)) == list(map(len, region.loops))
    assert again.area == pytest.approx(region.area, rel=1e-13)
    assert (again ^ region).area < 1e-11


@pytest.mark.parametrize("name", ["a.svg", "a.dxf"])
def test_polynomial_outlines_come_back_to_the_bit(tmp_path, name):
    region = cj.Region.from_glyph(GLYPHS["ampersand"]).transform([[0.1, 0.03], [0.2, -0.7]], (-1e3, 1 / 3))
    region.write(tmp_path / name, unit="mm")
    assert nodes_of(cj.Region.read(tmp_path / name)) == nodes_of(region)
    assert nodes_of(cj.Region.from_svg_path(region.to_svg_path(), "evenodd")) == nodes_of(region)


def test_svg_in_a_unit_that_it_lacks(tmp_path):
    cj.Region.from_svg_path("M1 1 h2 v3 h-2 z").write(tmp_path / "a.svg", unit="m")
    assert 'width="2000mm"' in (tmp_path / "a.svg").read_text()
    assert cj.Region.read(tmp_path / "a.svg").bounds.tolist() == [[1, 3], [1, 4]]


@pytest.mark.parametrize("name", ["a.svg", "a.dxf"])
def test_empty_and_flipped(tmp_path, name):
    cj.Region([]).write(tmp_path / name)
    for kind in cj.Region, cj.Path:
        with pytest.warns(cj.DrawingWarning, match="the drawing has no"):
            assert not kind.read(tmp_path / name)
    disc(0, 5, 1).write(tmp_path / name, flip_y=True)
    assert [cj.Region.read(tmp_path / name, flip_y=flip).centroid[1] for flip in (False, True)] == pytest.approx(
        [-5, 5]
    )


def test_filled_shapes_unite_and_outlines_nest(tmp_path):
    rings = '<circle r="3" {0}/><circle r="2" {0}/><circle r="1" {0}/>'
    assert cj.Region.read(svg_file(tmp_path, rings.format(""))).area == pytest.approx(9 * math.pi)
    assert cj.Region.read(svg_file(tmp_path, rings.format('fill="none" stroke="red"'))).area == pytest.approx(
        6 * math.pi
    )
    for rule, area in ("nonzero", 7), ("evenodd", 6):
        path = svg_file(tmp_path, f'<path d="M0 0h2v2h-2z M1 1h2v2h-2z" fill-rule="{rule}"/>')
        assert cj.Region.read(path).area == area


def test_dxf_units(tmp_path):
    document, model = new_dxf()
    model.add_lwpolyline([(0, 0), (50.8, 0), (50.8, 25.4), (0, 25.4)], close=True)
    assert cj.Region.read(saved(document, tmp_path), unit="in").area == pytest.approx(2, rel=1e-15)


def test_bad_arguments_leave_the_file_alone(tmp_path):
    path, region = tmp_path / "a.svg", part()
    path.write_text("before")
    for call, error in (
        (lambda: region.write(path, unit="furlong"), ValueError),
        (lambda: region.write(path, tol=-1), ValueError),
        (lambda: region.write(tmp_path / "a.png"), cj.FileFormatError),
        (lambda: region.to_svg_path(math.nan), ValueError),
        (lambda: region.draw(None), TypeError),
        (lambda: cj.Region.read(path), cj.FileFormatError),
        (lambda: cj.Region.read(path, layers=[1]), TypeError),
        (lambda: cj.Region.read(tmp_path / "none.svg"), FileNotFoundError),
        (lambda: cj.Region.from_svg_path(None), TypeError),
        (lambda: cj.Region.from_glyph("A"), TypeError),
        (lambda: cj.Region.from_shapely([(0, 0)]), TypeError),
        (lambda: cj.Region.from_shapely(shapely.LineString([(0, 0), (1, 1)])), ValueError),
    ):
        with pytest.raises(error):
            call()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.svg", "before")]


def test_every_latin_glyph_satisfies_the_area_identities():
    assert len(LATIN) > 900
    failures = []
    for name in LATIN:
        glyph = cj.Region.from_glyph(GLYPHS[name])
        # Shifts along an axis make stems and baselines overlap their copies.
        for shift in (0, 0), (61, 0), (37.3, 51.7):
            copy = glyph.transform(np.eye(2), shift)
            union, common, rest, either = (
                (glyph | copy).area,
                (glyph & copy).area,
                (glyph - copy).area,
                (glyph ^ copy).area,
            )
            errors = [union + common - 2 * glyph.area, rest + common - glyph.area, either + common - union]
            errors += [union - glyph.area, either] if shift == (0, 0) else []
            if not np.abs(errors).max() <= 1e-13 * glyph.area:
                failures.append((name, shift, errors))
    assert not failures


@pytest.mark.parametrize("name", ["B", "o", "Aring", "adieresis", "space"])
def test_pens_in_and_out(name):
    region, expected, drawn = cj.Region.from_glyph(GLYPHS[name]), AreaPen(GLYPHS), AreaPen()
    GLYPHS[name].draw(expected)
    region.draw(drawn)
    assert [region.area, drawn.value] == pytest.approx([-expected.value] * 2, rel=1e-13)
    assert nodes_of(cj.Region.from_glyph(region)) == nodes_of(region)


def test_components_need_their_glyph_set():
    class Accented:
        def draw(self, pen):
            pen.addComponent("o", (2, 0, 0, 1, 0, 0))

    assert cj.Region.from_glyph(Accented(), GLYPHS).area == pytest.approx(2 * cj.Region.from_glyph(GLYPHS["o"]).area)
    with pytest.raises(ValueError, match="glyph_set"):
        cj.Region.from_glyph(Accented())
    with pytest.raises(ValueError, match="contain one another"):
        cj.Region.from_glyph(Accented(), {"o": Accented()})


def test_pens_get_arcs_as_cubics():
    with pytest.warns(cj.DrawingWarning, match="cubics"):
        disc(0, 0, 1).draw(RecordingPen())
    disc(0, 0, 1).draw(pen := AreaPen(), tol=1e-8)
    assert pen.value == pytest.approx(math.pi, abs=2e-8 * math.pi)


def test_shapely_in():
    frame = shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 2, 2)
    mixed = shapely.GeometryCollection([shapely.force_3d(frame), shapely.box(3, 3, 5, 5), shapely.Point(9, 9)])
    with pytest.warns(cj.DrawingWarning, match=r"Point \(1\)"):
        region = cj.Region.from_shapely(mixed)
    assert region.to_shapely().equals(frame | shapely.box(3, 3, 5, 5))
    assert cj.Region.from_shapely(shapely.Polygon()).to_shapely().is_empty


@pytest.mark.parametrize("tol", [1e-5, 0.05, 10])
def test_shapely_out_is_valid_and_near(tol):
    touching = disc(0, 0, 2) - disc(0.6, 0.8, 1)
    for region in part(), touching, disc(0, 0, 1) - disc(0.001, 0, 0.998), disc(0, 0, 1) ^ disc(1, 0, 1):
        geometry = region.to_shapely(tol)
        assert geometry.is_valid
        assert abs(geometry.area - region.area) <= tol * sum(curve.length for loop in region.loops for curve in loop)
