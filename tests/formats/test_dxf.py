import math

import ezdxf
import numpy as np
import pytest

import casteljau as cj
from casteljau._core.curve_set import Subpaths
from casteljau.formats.drawing_files import read_drawing, write_drawing
from sample_drawings import areas, box_of, curves_of, distance_between, flat_loops, loops_in, new_dxf, path_loops, saved

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
SLOT = [(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, 1)]
MIRRORED = {"extrusion": (0, 0, -1)}


def add_sides(layout, corners, **attributes):
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        layout.add_line(start, end, dxfattribs=attributes)


def add_rational_circle(model):
    points = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    model.add_rational_spline(points, [1, 0.5**0.5] * 4 + [1], 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])


@pytest.mark.parametrize(
    ("draw", "area", "box"),
    [
        (lambda m: add_sides(m, SQUARE), 4, (0, 0, 2, 2)),
        (lambda m: m.add_circle((3, 1), 2), 4 * math.pi, (1, -1, 5, 3)),
        (lambda m: m.add_circle((3, 1, 7), 2, MIRRORED), 4 * math.pi, (-5, -1, -1, 3)),
        (lambda m: m.add_arc((0, 0), 1, 30, 390), math.pi, (-1, -1, 1, 1)),
        (lambda m: (m.add_arc((0, 0), 1, 270, 90), m.add_line((0, -1), (0, 1))), math.pi / 2, (0, -1, 1, 1)),
        (
            lambda m: (m.add_arc((0, 0), 1, 270, 90, dxfattribs=MIRRORED), m.add_line((0, 1), (0, -1))),
            math.pi / 2,
            (-1, -1, 0, 1),
        ),
        (lambda m: m.add_ellipse((1, 1), (0, 2), 0.5), 2 * math.pi, (0, -1, 2, 3)),
        (
            lambda m: (m.add_ellipse((0, 0), (2, 0), 0.5, 0, math.pi, MIRRORED), m.add_line((2, 0), (-2, 0))),
            math.pi,
            (-2, -1, 2, 0),
        ),
        (lambda m: m.add_lwpolyline(SLOT, "xyb", close=True), 8 + math.pi, (-1, 0, 5, 2)),
        (lambda m: m.add_lwpolyline(SLOT, "xyb", close=True, dxfattribs=MIRRORED), 8 + math.pi, (-5, 0, 1, 2)),
        (
            lambda m: m.add_lwpolyline([(1, 0, -1 - 2**0.5), (0, 1, 0), (0, 0, 0), (1, 0, 0)], "xyb"),
            0.75 * math.pi,
            (-1, -1, 1, 1),
        ),
        (lambda m: m.add_polyline2d(SLOT, "xyb", close=True), 8 + math.pi, (-1, 0, 5, 2)),
        (lambda m: m.add_polyline3d([(0, 0, 1), (4, 0, 2), (0, 3, 3)], close=True), 6, (0, 0, 4, 3)),
        (add_rational_circle, math.pi, (-1, -1, 1, 1)),
        (lambda m: m.add_spline().set_closed([(*corner, 0) for corner in SQUARE], 2), 10 / 3, (0, 0, 2, 2)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_entities(tmp_path, draw, area, box):
    document, model = new_dxf()
    draw(model)
    loops = loops_in(saved(document, tmp_path))
    assert areas(loops) == pytest.approx([area], rel=1e-14)
    assert box_of(loops) == pytest.approx(box, abs=1e-14)


def test_spline_given_by_fit_points(tmp_path):
    document, model = new_dxf()
    points = [(0, 0), (1, 2), (3, 1), (4, 3), (6, 0)]
    model.add_spline(points)
    (curves,) = curves_of(read_drawing(saved(document, tmp_path)).figures[0].chains)
    assert np.min([curve.closest(np.transpose(points)).distance for curve in curves], axis=0).max() < 1e-12


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_nested_blocks_and_arrays(tmp_path, fmt):
    document, model = new_dxf()
    document.blocks.new("HOLE", base_point=(5, 5)).add_circle((5, 5), 1)
    document.blocks.new("PAIR").add_blockref("HOLE", (10, 0), {"xscale": -2}).grid((1, 2), (0, 6))
    model.add_blockref("PAIR", (1, 1), {"rotation": 90, "yscale": 3})
    loops = loops_in(saved(document, tmp_path, fmt=fmt))
    assert areas(loops) == pytest.approx([6 * math.pi] * 2, rel=1e-14)
    assert box_of(loops) == pytest.approx((-2, 9, 4, 19), abs=1e-13)


def test_shuffled_sides_with_small_gaps(tmp_path, rng):
    document, model = new_dxf()
    angles = np.linspace(0, math.tau, 201)
    corners = np.c_[np.cos(angles), np.sin(angles)]
    for n in rng.permutation(200):
        model.add_line(*rng.permutation(corners[n : n + 2] + rng.uniform(-1e-7, 1e-7, (2, 2))))
    path = saved(document, tmp_path)
    for tol in None, 0.1:  # which is longer than the sides
        (loop,) = loops_in(path, tol)
        assert len(loop) == 200
        assert areas([loop]) == pytest.approx([100 * math.sin(math.tau / 200)], rel=1e-6)


def test_a_gap_is_an_error_that_says_where(tmp_path):
    document, model = new_dxf()
    outline = model.add_lwpolyline(SQUARE, dxfattribs={"layer": "cut"})
    model.add_line((0, 2), (0, 0.01))
    path = saved(document, tmp_path)
    with pytest.raises(cj.FileFormatError, match=r"gap of 0.01 between \(0, 0\) and .* \(0, 0.01\) of LINE") as caught:
        loops_in(path)
    assert caught.value.place == f"LWPOLYLINE #{outline.dxf.handle} on layer 'cut'"
    assert areas(loops_in(path, tol=0.02)) == pytest.approx([4], abs=0.011)


def test_repeats_are_dropped_but_shared_sides_kept(tmp_path):
    document, model = new_dxf()
    for corners in SQUARE, SQUARE[::-1]:
        add_sides(model, corners)
        model.add_lwpolyline([(x + 5, y) for x, y in corners], close=True)
        model.add_circle((1, 1), 0.5)
    with pytest.warns(cj.DrawingWarning, match=r"repeated outline \(6\)"):
        assert areas(loops_in(saved(document, tmp_path))) == pytest.approx([math.pi / 4, 4, 4])
    document, model = new_dxf()
    add_sides(model, SQUARE)
    add_sides(model, [(x + 2, y) for x, y in SQUARE])
    assert sum(map(len, loops_in(saved(document, tmp_path)))) == 8


def test_layers_and_what_is_skipped(tmp_path):
    document, model = new_dxf()
    document.layers.add("axes").off()
    document.add_xref_def("other.dxf", "OTHER")
    document.blocks.new("HOLE").add_circle((0, 0), 1)
    add_sides(model, SQUARE, layer="Cut")
    model.add_blockref("HOLE", (9, 9), {"layer": "drill"})
    model.add_blockref("OTHER", (0, 0))
    model.add_line((-9, 1), (9, 1), {"layer": "axes"})
    model.add_text("part 7")
    path = saved(document, tmp_path)
    with pytest.warns(cj.DrawingWarning, match=r"INSERT of something outside the file \(1\), TEXT \(1\), hidden"):
        assert areas(loops_in(path)) == pytest.approx([math.pi, 4])
    assert [len(read_drawing(path, layers).figures) for layers in ("cut", ["drill"], ["axes", "CUT"])] == [4, 1, 5]
    with pytest.raises(cj.FileFormatError, match=r"nothing is on the layer 'holes'.*drill"):
        read_drawing(path, ["holes"])


@pytest.mark.parametrize(
    ("levels", "copies", "last", "cause"),
    [(2, 1, "B0", "contains itself"), (1000, 1, None, "nested more than"), (12, 10, None, "would copy more than")],
)
def test_blocks_that_explode(tmp_path, levels, copies, last, cause):
    document, model = new_dxf()
    model.add_blockref("B0", (0, 0))
    for level in range(levels):
        block = document.blocks.new(f"B{level}")
        for _ in range(copies):
            block.add_blockref(f"B{level + 1}" if level + 1 < levels or not last else last, (0, 0))
    with pytest.raises(cj.FileFormatError, match=cause):
        read_drawing(saved(document, tmp_path))


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_truncated_files(tmp_path, fmt):
    document, model = new_dxf()
    model.add_circle((0, 0), 1)
    data = saved(document, tmp_path, fmt=fmt).read_bytes()
    for size in np.linspace(0, len(data) - 4, 25).astype(int):
        (tmp_path / "cut.dxf").write_bytes(data[:size])
        with pytest.raises(cj.FileFormatError, match=r"cut\.dxf"):
            read_drawing(tmp_path / "cut.dxf")


@pytest.mark.parametrize("value", ["nan", "inf", "1,25", "x"])
@pytest.mark.parametrize("number", ["1.25", "2.25", "3.25", "4.25", "5.25", "6.25"])
def test_corrupt_numbers(tmp_path, number, value):
    document, model = new_dxf()
    model.add_arc((0, 0), 1.25, 2.25, 90)
    model.add_lwpolyline([(0, 0, 3.25), (4.25, 0, 0)], "xyb")
    model.add_open_spline([(0, 0), (5.25, 1), (2, 0)], 2)
    model.add_line((0, 0), (6.25, 0))
    path = saved(document, tmp_path)
    path.write_text(path.read_text().replace(f"\n{number}\n", f"\n{value}\n"))
    with pytest.raises(cj.FileFormatError):
        read_drawing(path)


@pytest.mark.filterwarnings("error")
def test_writing_is_exact(tmp_path):
    hyperbola = cj.Curve.from_points([(0, 20), (1, 22), (2, 20)], weights=[1, 3, 2])
    quintic = cj.Curve.from_points([(0, 30), (0, 31), (1, 33), (2, 28), (3, 33), (4, 30)])
    drawn = curves_of(path_loops("M.1 0H4a1 1 0 0 1 0 2H0z M0 9A2 1 20 0 0 3 9L4 12C3 13 2 13 1 12z"))
    loops = flat_loops(*drawn, [hyperbola], [quintic], [cj.Curve.arc((9, 9), 1)])
    write_drawing(tmp_path / "out.dxf", Subpaths.of_loops(loops), "in")
    document = ezdxf.readfile(tmp_path / "out.dxf")
    assert (document.units, document.audit().has_errors) == (1, False)
    slot, *_, circle = document.modelspace()
    assert [(entity.dxftype(), entity.closed, entity.has_arc) for entity in (slot, circle)] == [
        ("LWPOLYLINE", True, True)
    ] * 2
    found, written = (
        sorted(each, key=lambda loop: box_of([loop])[1])
        for each in (loops_in(tmp_path / "out.dxf", tol=0), curves_of(loops))
    )
    for again, loop in zip(found, written, strict=True):
        assert distance_between(again, loop) < 1e-13


def test_a_spline_of_too_high_a_degree_is_named(tmp_path):
    document, model = new_dxf()
    angles = np.linspace(0, 2 * np.pi, 66)
    model.add_open_spline(np.transpose([np.cos(angles), np.sin(angles)]), 65, [0] * 66 + [1] * 66)
    with pytest.raises(ValueError, match=r"edges\[0\] has degree 65"):
        cj.Region.read(saved(document, tmp_path))
