"""DXF as small programs write it, and what a file holds beside outlines."""

import math
import warnings

import ezdxf
import numpy as np
import pytest
from ezdxf.xclip import XClip

import casteljau as cj
from casteljau.formats.drawing_files import read_drawing
from sample_drawings import new_dxf, saved

BOX, HOLE = [(0, 0), (40, 0), (40, 20), (0, 20)], [(5, 5), (15, 5), (15, 15), (5, 15)]
PLATE = "0 LWPOLYLINE 70 1 10 0 20 0 10 40 20 0 10 40 20 20 10 0 20 20"
ARCH = "10 0 20 0 10 3 20 6 10 6 20 0 0 LINE 11 6"

pytestmark = pytest.mark.filterwarnings("error")


def by_hand(folder, entities, before="", after="0 ENDSEC 0 EOF", newline="\n"):
    words = f"{before} 0 SECTION 2 ENTITIES {entities} {after}".split()
    (folder / "a.dxf").write_bytes(newline.join(words).encode())
    return folder / "a.dxf"


@pytest.mark.parametrize(
    ("entities", "area"),
    [
        (PLATE, 800),
        ("0 lwpolyline 10 0 10 4 10 0 20 0 20 0 20 3 70 1.0", 6),
        ("0 LWPOLYLINE 70 1 10 -1 20 0 42 1 10 1 20 0", math.pi / 2),
        ("0 LWPOLYLINE 70 1 42 1 10 -1 20 0 10 1 20 0 10 0 20 1", math.pi / 2 + 1),
        ("0 POLYLINE 70 1 0 VERTEX 0 VERTEX 10 4 0 VERTEX 20 3 0 CIRCLE 5 A 40 1 10 9 0 CIRCLE 5 A", 6 + math.pi),
        ("0 CIRCLE 40 1 210 0 220 0 230 0", math.pi),
        (f"0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 {ARCH}", 12),
        (f"0 SPLINE 71 2 40 0 40 0 40 1 40 1 {ARCH}", 12),
        (f"0 SPLINE 71 3 41 -1 41 -1 41 -1 {ARCH}", 12),
        ("0 SPLINE 70 1 71 2 40 0 40 1 40 2 40 3 40 4 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2", 10 / 3),
        (f"{PLATE} 0 SPLINE 11 7 21 7 11 7 21 7 0 SPLINE 0 ELLIPSE 0 LINE 0 ARC 0 LWPOLYLINE 0 POLYLINE 0 HATCH", 800),
        *((f"0 ELLIPSE 11 8 40 0.5 41 0 42 {turn}", 32 * math.pi) for turn in (6.283, 6.283185, 6.28319, 6.2832)),
        ("0 SOLID 11 4 22 3 13 4 23 3", 12),
        ("0 SOLID 11 4 22 3", 6),
    ],
)
def test_bare_entities(tmp_path, entities, area):
    assert cj.Region.read(by_hand(tmp_path, entities), unit="mm").area == pytest.approx(area, rel=1e-13)


@pytest.mark.parametrize(
    "form",
    [
        {"before": "999 made 0 SECTION 2 TABLES 0 TABLE 2 OTHER 0 OTHER 0 ENDTAB 0 ENDSEC"},
        {"before": "0 SECTION 2 HEADER 9 $ACADVER 1 unknown"},
        {"after": "0 ENDSEC"},
        {"after": "0 EOF and more"},
        {"newline": "\r\r\n"},
        {"newline": " \r"},
    ],
)
def test_loose_structure(tmp_path, form):
    assert cj.Region.read(by_hand(tmp_path, PLATE, **form)).area == 800


def test_a_spline_that_jumps(tmp_path):
    path = by_hand(tmp_path, "0 SPLINE 71 1 40 0 40 0 40 1 40 1 40 2 40 2 10 0 20 0 10 4 20 0 10 0 20 3 10 0 20 0")
    assert (cj.Path.read(path).length, cj.Path.read(path).closed.tolist()) == (7, [False])


def test_a_faulty_hatch_is_skipped(tmp_path):
    with pytest.warns(cj.DrawingWarning, match=r"HATCH \(1\)"):
        assert cj.Region.read(by_hand(tmp_path, f"{PLATE} 0 HATCH 92 1 72 9")).area == 800


def test_every_unit(tmp_path):
    metres = [0.0254, 0.3048, 1609.344, 1e-3, 1e-2, 1, 1e3, 2.54e-8, 2.54e-5, 0.9144, 1e-10, 1e-9, 1e-6, 0.1, 10, 100]
    metres += [1e9, 1.495978707e11, 9.4607304725808e15, 3.0856775814913673e16]
    for code, length in enumerate([1, *metres, *(1200 / 3937 * feet for feet in (1, 1 / 12, 3, 5280))]):
        path = by_hand(tmp_path, PLATE, f"0 SECTION 2 HEADER 9 $INSUNITS 70 {code} 0 ENDSEC")
        assert cj.Region.read(path, unit="m").area == pytest.approx(800 * length**2, rel=1e-14, abs=0)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
@pytest.mark.parametrize(
    ("version", "encoding", "name"),
    [
        ("R2000", "cp1251", "Контур"),
        ("R2000", "cp1252", "Контур"),
        ("R2000", "cp932", "表示"),
        ("R2018", "cp1252", "é表"),
    ],
)
def test_names_of_layers(tmp_path, version, encoding, name, fmt):
    document, model = new_dxf(version)
    document.encoding = encoding
    model.add_lwpolyline(BOX, close=True, dxfattribs={"layer": name})
    model.add_lwpolyline(HOLE, close=True)
    assert cj.Region.read(saved(document, tmp_path, fmt=fmt), layers=[name]).area == 800


def test_splines_through_points(tmp_path):
    document, model = new_dxf()
    model.add_spline(HOLE).closed = True
    model.add_cad_spline_control_frame(BOX, [(0, -1), (-1, 0)])
    fitted = model.add_spline(BOX)
    fitted.dxf.start_tangent, fitted.dxf.end_tangent = (0, -1, 0), (-1, 0, 0)
    loop, expected, found = (cj.Path._wrap(f.subpaths) for f in read_drawing(saved(document, tmp_path)).figures)
    # By symmetry each side is a cubic whose handles are a quarter of the side long in x and in y.
    assert pytest.approx(np.array([(5, 5), (7.5, 2.5), (12.5, 2.5), (15, 5)])) == loop[0].nodes.T
    assert loop.closed.all()
    assert found.length == pytest.approx(expected.length, rel=1e-12)


def test_paper_space(tmp_path):
    document, model = new_dxf()
    document.paperspace().add_lwpolyline(BOX, close=True)
    with pytest.warns(cj.DrawingWarning, match="paper space was read"):
        assert cj.Region.read(saved(document, tmp_path)).area == 800
    model.add_lwpolyline(HOLE, close=True)
    document.layouts.new("second").add_circle((0, 0), 1)
    with pytest.warns(cj.DrawingWarning, match=r"entity in paper space \(2\)"):
        assert cj.Region.read(saved(document, tmp_path)).area == 100


def test_the_clip_of_a_block(tmp_path):
    document, model = new_dxf()
    document.blocks.new("PLATE", base_point=(1, 2)).add_solid([*BOX[:2], *BOX[:1:-1]])
    insert = model.add_blockref("PLATE", (100, 0), {"xscale": 2, "yscale": 2})
    XClip(insert).set_wcs_clipping_path([(110, -50), (120, 6)])
    path = saved(document, tmp_path)
    with pytest.warns(cj.DrawingWarning, match=r"clip-path \(1\)"):
        assert cj.Region.read(path).area == 3200
    assert cj.Region.read(path, "painted").bounds == pytest.approx(np.array([[110, 120], [-4, 6]]))


@pytest.mark.parametrize(("style", "area"), [(0, 700 + math.pi), (1, 700), (2, 800)])
def test_islands_of_a_hatch(tmp_path, style, area):
    document, model = new_dxf()
    hatch = model.add_hatch(dxfattribs={"hatch_style": style})
    hatch.set_pattern_fill("ANSI31", style=style)
    hatch.paths.add_polyline_path(BOX, flags=1)
    hatch.paths.add_polyline_path(HOLE, flags=16)
    hatch.paths.add_polyline_path([(9, 10, 1), (11, 10, 1)], flags=0)
    hatch.set_seed_points([(1, 1)])
    assert cj.Region.read(saved(document, tmp_path)).area == pytest.approx(area)


@pytest.mark.parametrize("ccw", [True, False])
def test_edges_of_a_hatch(tmp_path, ccw):
    document, model = new_dxf()
    hatch = model.add_hatch(dxfattribs={"extrusion": (0, 0, -1)})
    quarter, slice_, arch = (hatch.paths.add_edge_path() for _ in range(3))
    quarter.add_arc((0, 0), 2, 0, 90, ccw)
    quarter.add_line((0, 0), (2, 0))
    quarter.add_line((0, 0), (0, 2))
    slice_.add_ellipse((10, 0), (2, 0), 0.5, 0, 45, ccw)
    slice_.add_line((10 + 0.8**0.5, 0.8**0.5), (10, 0))
    arch.add_spline(control_points=[(20, 0), (23, 6), (26, 0)], knot_values=[0, 0, 0, 1, 1, 1], degree=2)
    region = cj.Region.read(saved(document, tmp_path))
    assert region.area == pytest.approx(math.pi + math.atan(2) + 12)
    assert region.bounds == pytest.approx(np.array([[-26, 0], [0, 3]]))


def test_hatches_give_way_to_outlines(tmp_path):
    document, model = new_dxf()
    model.add_lwpolyline(BOX, close=True, dxfattribs={"const_width": 2})
    model.add_hatch().paths.add_polyline_path(HOLE)
    path = saved(document, tmp_path)
    assert [cj.Region.read(path, take).area for take in ("fills", "outlines", "painted")] == [100, 800, 340]
    with pytest.warns(cj.DrawingWarning, match=r"HATCH \(1\)"):
        assert (cj.Region.read(path).area, cj.Path.read(path).length) == (800, 120)


def test_colors(tmp_path):
    document, model = new_dxf()
    document.layers.add("cut", color=1)
    document.layers.add("true", true_color=0x123456)
    block = document.blocks.new("HOLES")
    for color in 0, 256, 3:
        block.add_circle((0, 0), 1, {"color": color})
    model.add_blockref("HOLES", (0, 0), {"layer": "cut", "color": 5})
    for attributes in {}, {"layer": "true"}, {"color": 1, "true_color": 0xABCDEF}:
        model.add_circle((0, 0), 2, attributes)
    path = saved(document, tmp_path)
    found = [figure.stroke_color for figure in read_drawing(path).figures]
    assert found == ["#0000ff", "#ff0000", "#00ff00", "#000000", "#123456", "#abcdef"]
    assert cj.Region.read(path, colors=["red", "#123456"]).area == pytest.approx(3 * math.pi)


@pytest.mark.parametrize("seed", range(5))
def test_blocks_are_placed_as_ezdxf_places_them(tmp_path, seed):
    rng, (document, model) = np.random.default_rng(seed), new_dxf()
    document.blocks.new("B", base_point=rng.normal(size=3)).add_line(*rng.normal(size=(2, 3)))
    attributes = dict(zip(("xscale", "yscale", "zscale", "rotation"), 50 * rng.normal(size=4), strict=True))
    insert = model.add_blockref(
        "B", rng.normal(size=3), attributes | {"extrusion": ezdxf.math.Vec3(rng.normal(size=3))}
    )
    insert.grid((2, 3), (4, 5))
    lines = [line.dxf for copy in insert.multi_insert() for line in copy.virtual_entities()]
    expected = sorted([line.start.x, line.end.x, line.start.y, line.end.y] for line in lines)
    found = sorted(figure.chains.nodes.ravel().tolist() for figure in read_drawing(saved(document, tmp_path)).figures)
    assert np.array(found) == pytest.approx(np.array(expected))


def test_any_damage_is_read_or_refused(tmp_path, rng):
    words = f"""{PLATE} 0 SPLINE 70 0 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 2 41 1 {ARCH} 0 ELLIPSE 11 8 40 0.5
        0 SPLINE 70 1 11 0 21 0 11 1 21 0 11 1 21 1 0 HATCH 92 1 72 2 40 1 72 3 11 1 40 2 92 2 10 0 20 0 42 1 10 1 20 0
        0 INSERT 2 B 70 2 44 9 41 2 230 -1 0 ARC 40 2 50 9 51 90 0 BLOCK 2 B 0 CIRCLE 40 1 0 ENDBLK""".split()
    for _ in range(150):
        damaged = np.array(words, object)
        damaged[rng.integers(len(words), size=2)] = rng.choice(["0", "1", "-1", "10", "40", "1e300", "1e-300", "x"], 2)
        with warnings.catch_warnings(action="ignore", category=cj.DrawingWarning):
            try:
                cj.Region.read(by_hand(tmp_path, " ".join(damaged)))
            except cj.FileFormatError as error:
                assert "a.dxf" in str(error)  # noqa: PT017
