import math

import numpy as np
import pytest

import casteljau as cj
from casteljau.formats.drawing_files import read_drawing
from sample_drawings import svg_file

pytestmark = pytest.mark.filterwarnings("error")

PI = math.pi
PAGE = 'width="100" height="100"'
PLATE, SMALL = '<rect width="40" height="20" {}/>'.format, '<rect x="5" y="5" width="10" height="10" {}/>'.format
LINE = '<path d="M10 10H50" fill="none" stroke="red" stroke-width="2" {}/>'.format
CORNER = '<path d="M10 10H30V30" fill="none" stroke="red" stroke-width="2" {}/>'.format
CLIP, CLIPPED = '<clipPath id="c" {}>{}</clipPath>'.format, 'clip-path="url(#c)" '
SERVED, WHITE = 'fill="url(#p)"', 'fill="#fff" '
PATTERN = '<pattern id="p" {}>{}</pattern>'.format
TILE = 'width="10" height="10" patternUnits="userSpaceOnUse" '
FADE = '<stop offset="0.25"/><stop offset="50%" stop-opacity="0"/>'


def read(folder, body, take="painted", root=PAGE, **options):
    return cj.Region.read(svg_file(folder, body, root), take, **options)


STROKES = [
    (LINE(""), 80),
    (LINE('stroke-linecap="round"'), 80 + PI),
    (LINE('style="stroke-linecap:SQUARE"'), 84),
    (CORNER(""), 80),
    (CORNER('stroke-miterlimit="1.4"'), 79.5),
    (CORNER('stroke-linejoin="round"'), 79 + PI / 4),
    (LINE('transform="matrix(1 0 1 3 0 0)"'), 240),
    (LINE('transform="scale(2 3)" vector-effect="non-scaling-stroke"'), 160),
    ('<circle cx="9" cy="9" r="5" transform="scale(3 1)" fill="none" stroke="red" stroke-width="2"/>', 60 * PI),
    (LINE('style="stroke-width:5%"'), 200),
    ('<g font-size="4" stroke-width="1em" stroke="red"><path font-size="9" d="M10 10H50"/></g>', 160),
    (LINE('stroke-dasharray="6"'), 44),
    (LINE('stroke-dasharray="5,10" stroke-dashoffset="3"'), 24),
    (LINE('stroke-dasharray="5 10" stroke-dashoffset="-8"'), 24),
    (LINE('stroke-dasharray="0 0"'), 80),
    (LINE('stroke-dasharray="0 11" stroke-linecap="round"'), 4 * PI),
    (LINE('stroke-dasharray="1 9" pathLength="4"'), 20),
    ('<path d="M9 9z M20 9h0 M30 9" stroke="red" stroke-width="4" stroke-linecap="round"/>', 8 * PI),
    ('<line x1="9" x2="9" y1="9" y2="9" stroke="red" stroke-width="4" stroke-linecap="square"/>', 16),
    (SMALL('stroke="red" stroke-width="2"'), 144),
    (SMALL('stroke="red" stroke-width="0"'), 100),
    ('<g color="transparent">' + SMALL('stroke="currentColor"') + "</g>", 100),
]
CLIPS = [
    (CLIP("", SMALL("")) + PLATE(CLIPPED), 100),
    (CLIP("", SMALL('fill="none" opacity="0" stroke="red"')) + PLATE(CLIPPED), 100),
    (CLIP("", SMALL("") + '<rect width="10" height="10"/>') + PLATE(CLIPPED), 175),
    (CLIP("", SMALL("") + PLATE('display="none"') + PLATE('visibility="hidden"')) + PLATE(CLIPPED), 100),
    (CLIP("", SMALL("") + f"<g>{PLATE('')}</g>") + PLATE(CLIPPED), 100),
    (CLIP("", "") + PLATE(CLIPPED) + SMALL(""), 100),
    (CLIP('transform="scale(2)"', SMALL("")) + PLATE(CLIPPED), 200),
    (CLIP("", SMALL("")) + PLATE(CLIPPED + 'transform="scale(2)"'), 400),
    (CLIP("", SMALL("")) + LINE(CLIPPED), 10),
    ('<g clip-rule="evenodd">' + CLIP("", '<path d="M0 0h9v9h-9zM1 1h2v2h-2z"/>') + "</g>" + PLATE(CLIPPED), 77),
    ("<defs>" + SMALL('id="s"') + "</defs>" + CLIP("", '<use href="#s" y="10"/>') + PLATE(CLIPPED), 50),
    ("<defs>" + PLATE('id="s"') + "</defs>" + CLIP("", SMALL("")) + f'<use href="#s" x="30" {CLIPPED}/>', 100),
    (CLIP('clipPathUnits="objectBoundingBox"', '<circle cx=".5" cy=".5" r=".5"/>') + PLATE(CLIPPED), 200 * PI),
    (
        CLIP('clipPathUnits="objectBoundingBox"', '<rect width=".25" height="1"/>')
        + f'<g {CLIPPED} transform="rotate(10) translate(20)">'
        + PLATE('fill="none"')
        + SMALL("")
        + "</g>",
        50,
    ),
    *(
        ('<clipPath id="d"><rect width="8" height="99"/></clipPath>' + body, 30)
        for body in (
            CLIP('clip-path="url(#d)"', SMALL("")) + PLATE(CLIPPED),
            CLIP("", SMALL('clip-path="url(#d)"')) + PLATE(CLIPPED),
            CLIP("", SMALL("")) + f"<g style=\"clip-path:url('#d')\">{PLATE(CLIPPED)}</g>",
        )
    ),
    (PLATE('x="90" y="-5"'), 150),
    (f'<svg x="10" width="10" height="10">{PLATE("")}</svg>', 100),
    (f'<svg x="10" width="10" height="10" overflow="visible">{PLATE("")}</svg>', 800),
    (f'<svg width="0">{PLATE("")}</svg>' + SMALL(""), 100),
    (f'<symbol id="s" viewBox="0 0 5 5">{PLATE("")}</symbol><use href="#s" width="20" height="10"/>', 150),
]
SERVERS = [
    ('<linearGradient id="p"><stop/></linearGradient>' + PLATE(SERVED), 800),
    ('<linearGradient id="p"/>' + PLATE(SERVED) + SMALL(""), 100),
    ('<linearGradient id="p"><stop stop-opacity="0"/></linearGradient>' + PLATE(SERVED) + SMALL(""), 100),
    (
        '<linearGradient id="p"><stop/><stop/></linearGradient>'
        + LINE('style="stroke:url(#p)" transform="translate(0 40)"')
        + SMALL(""),
        100,
    ),
    (f'<linearGradient id="p">{FADE}</linearGradient>' + PLATE(SERVED), 400),
    (f'<linearGradient id="p" x2=".5" spreadMethod="pad">{FADE}</linearGradient>' + PLATE(SERVED), 200),
    (
        f'<linearGradient id="q" gradientUnits="userSpaceOnUse" x2="10">{FADE}</linearGradient>'
        '<linearGradient id="p" href="#q" gradientTransform="rotate(90)"/>' + PLATE(SERVED),
        200,
    ),
    (f'<radialGradient id="p" fx=".4">{FADE}</radialGradient>' + PLATE(SERVED), 50 * PI),
    (
        '<radialGradient id="p"><stop offset=".5" stop-color="#0000"/><stop offset="1"/></radialGradient>'
        + PLATE(SERVED),
        800 - 50 * PI,
    ),
    (PLATE('fill="url(#gone) red"'), 800),
    (PATTERN(TILE, SMALL("")) + PLATE(SERVED), 200),
    (PATTERN(TILE + 'patternTransform="rotate(30)"', PLATE("")) + PLATE(SERVED), 800),
    (PATTERN(TILE + 'x="3" viewBox="0 0 20 20"', SMALL("")) + PLATE(SERVED), 200),
    (PATTERN('width=".25" height=".5"', '<circle cx="5" cy="5" r="2"/>') + PLATE(SERVED), 32 * PI),
    (
        PATTERN('width=".5" height="1" patternContentUnits="objectBoundingBox"', '<rect width=".1" height="1"/>')
        + PLATE(SERVED),
        160,
    ),
    (PATTERN(TILE, '<rect width="5" height="10"/>') + LINE('style="stroke:url(#p)"'), 40),
    (PATTERN("", PLATE("")) + PLATE(SERVED) + SMALL(""), 100),
]
STYLES = [
    *((f"<style>{css}</style><g>" + PLATE('class="a b" id="i"') + "</g>" + SMALL(""), area) for css, area in [
        ("g > .a.b {fill:none}", 100),
        ("svg [id=i]:first-child {opacity:0}", 100),
        ("#i {fill:red} .a {fill:none}", 800),
        ("#i {fill:red} .a {fill:none !important}", 100),
        ("g {fill:none} .a:hover, .a::before {fill:red}", 100),
        ("g {fill:none} .a {fill:initial}", 800),
        ("g {fill-opacity:0%} .a {fill-opacity:1; fill-opacity:inherit}", 100),
        ("g {visibility:hidden} .b {visibility:visible}", 800),
        ("@media print {a {fill:red} .a {fill:none}}", 800),
        ("@media print, only screen {.a {fill:none}}", 100),
        ("@media not print {@media (prefers-color-scheme: dark) {.a {fill:none}}}", 800),
        ("@keyframes k {to {fill:none}} .a {content:'};fill:none;'}", 800),
        (":root {--paint:none} .a {fill:var(--other, var(--paint))}", 100),
        (".a {fill:rgb(0 0 0 / 0)}", 100),
    ]),
    (PLATE('style="font-family:\'a;fill:none;\'; /* ;opacity:0; */"'), 800),
    ('<g font-size="20"><rect style="font:bold 50%/2 serif" width="4em" height="4ex"/></g>', 800),
    ("<switch>" + PLATE('systemLanguage="zu"') + SMALL('systemLanguage="de, en-GB"') + PLATE("") + "</switch>", 100),
    (PLATE('systemLanguage="zu"') + SMALL(""), 100),
    (PLATE('transform="scale(0 1)" stroke="red"') + SMALL(""), 100),
    (PLATE('transform="scale(2)" transform-origin="20 top"'), 2400),
    (SMALL('style="transform:scale(4); transform-box:fill-box; transform-origin:center"'), 900),
]  # fmt: skip


@pytest.mark.parametrize(("body", "area"), STROKES + CLIPS + SERVERS + STYLES)
def test_painted_area(tmp_path, body, area):
    region = read(tmp_path, body)
    assert region.area == pytest.approx(area, rel=1e-12)
    moved = read(tmp_path, body, unit="pt", flip_y=True)
    assert (moved ^ region.transform(np.diag([0.75, -0.75]))).area < 1e-10


@pytest.mark.parametrize(
    ("body", "area"),
    [
        (PLATE("") + SMALL(WHITE), 700),
        (SMALL(WHITE) + PLATE(""), 800),
        (PLATE("") + SMALL(WHITE + 'opacity=".5"'), 800),
        (PLATE(WHITE + 'opacity=".5"') + SMALL(""), 100),
        (SMALL('stroke="white" stroke-width="2"'), 64),
        (SMALL('stroke="white" stroke-width="2" paint-order="stroke"'), 100),
        (PLATE("") + CLIP("", SMALL("")) + PLATE(WHITE + CLIPPED), 700),
        (PLATE("") + PATTERN(TILE, SMALL(WHITE)) + PLATE(SERVED), 600),
        ("".join(f'<circle cx="50" cy="50" r="{r}" {WHITE * (r % 2)}/>' for r in range(10, 0, -1)), 55 * PI),
    ],
)
def test_white_erases_ink(tmp_path, body, area):
    assert read(tmp_path, body, "ink").area == pytest.approx(area, rel=1e-12)


def test_ink_is_the_last_colour_at_each_point(tmp_path, rng):
    discs, points = rng.uniform([25, 25, 3], [75, 75, 20], (40, 3)), rng.uniform(0, 100, (2, 2000))
    body, expected = CLIP("", '<rect width="50" height="100"/>'), np.zeros(2000, bool)
    for (x, y, r), (white, clipped) in zip(discs.tolist(), rng.integers(0, 2, (40, 2)).tolist(), strict=True):
        body += f'<circle cx="{x}" cy="{y}" r="{r}" {WHITE * white} {CLIPPED * clipped}/>'
        expected[(np.hypot(points[0] - x, points[1] - y) < r) & (points[0] < 100 - 50 * clipped)] = not white
    assert np.array_equal(read(tmp_path, body, "ink").contains(points), expected)


def test_dashes_of_a_circle_begin_on_its_right(tmp_path):
    body = f'<circle cx="50" cy="50" r="10" fill="none" stroke="red" stroke-width="2" stroke-dasharray="{5 * PI} 99"/>'
    np.testing.assert_allclose(read(tmp_path, body).bounds, [[50, 61], [50, 61]])


@pytest.mark.parametrize("view", ["", 'viewBox="0 0 100 100"'])
def test_x_and_y_do_not_move_the_page(tmp_path, view):
    region = read(tmp_path, '<path d="M0 0H4V4z"/>', root=f'x="7" y="9" {PAGE} {view}')
    assert region.bounds.tolist() == [[0, 4], [0, 4]]


def test_figures_know_their_layers_and_colours(tmp_path):
    label = 'xmlns:i="http://www.inkscape.org/namespaces/inkscape" i:label="Cut"'
    body = f'<g id="a" {label} color="Lime"><g id="b">' + SMALL('fill="#F00" stroke="currentColor"') + "</g></g>"
    (figure,) = read_drawing(svg_file(tmp_path, body)).figures
    assert (figure.layers, figure.fill_color, figure.stroke_color) == (("a", "Cut", "b"), "#ff0000", "#00ff00")


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("<text>a</text>", "text"),
        ('<image href="a.png"/>', "image"),
        (SMALL('mask="url(#m)"'), "mask"),
        (SMALL('filter="url(#f)"'), "filter"),
        ('<path d="M5 5h1v1" style="marker:url(#m)"/>', "marker"),
        (SMALL('clip-path="circle()"'), "clip-path"),
        (SMALL('stroke-width="wide"'), "malformed stroke-width"),
        ("<style>@media (min-width: 9px) {rect {fill:none}}</style>", "CSS @media"),
        (PATTERN(TILE + 'patternTransform="scale(1e-6)"', SMALL("")) + SMALL(SERVED), "gaps of a pattern"),
        ('<circle cx="9" cy="9" style="r:5px"/>', "geometry set by CSS"),
    ],
)
def test_what_is_left_out_is_named(tmp_path, body, name):
    with pytest.warns(cj.DrawingWarning, match=f"skipped {name}"):
        assert read(tmp_path, body + SMALL("")).area == 100


@pytest.mark.parametrize("body", ["", SMALL('opacity="0"'), PLATE('x="200"'), SMALL(WHITE)])
def test_an_empty_region_is_not_silent(tmp_path, body):
    with pytest.warns(cj.DrawingWarning) as caught:
        assert not read(tmp_path, body, "ink")
    assert "empty" in str(caught[-1].message)


def chain_of_clips(count, *children):
    links = (f'clip-path="url(#c{n + 1})"' for n in range(count))
    clips = (
        f'<clipPath id="c{n}">' + "".join(SMALL(f"{link} {more}") for more in children) + "</clipPath>"
        for n, link in enumerate(links)
    )
    return "".join(clips) + f'<clipPath id="c{count}">{SMALL("")}</clipPath>' + PLATE('clip-path="url(#c0)"')


def test_shared_clips_are_made_once(tmp_path):
    assert read(tmp_path, chain_of_clips(120, "", "")).area == 100


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (CLIP(CLIPPED, SMALL("")) + PLATE(CLIPPED), "refer to themselves"),
        (CLIP("", SMALL(CLIPPED)) + PLATE(CLIPPED), "refer to themselves"),
        (PATTERN(TILE, SMALL(SERVED)) + PLATE(SERVED), "refer to themselves"),
        (chain_of_clips(500, ""), "nested more than"),
        (
            CLIP("", f'<path d="M0 0H9V9{" " * 100_000}"/>')
            + "".join(PLATE(f'{CLIPPED} transform="translate({n})"') for n in range(30)),
            "would copy more than",
        ),
        (LINE('stroke-dasharray="1e-9"'), "dashes"),
        (LINE('stroke-dasharray="4e-4"') * 20, "dashes"),
        ("<style>" + "@media all{" * 5000 + "</style>", "nested"),
    ],
    ids=lambda value: value[:30],
)
def test_limits(tmp_path, body, cause):
    with pytest.raises(cj.FileFormatError, match=f"line 2.*{cause}"):
        read(tmp_path, body)


def test_selectors_cannot_backtrack_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr("casteljau.formats.svg.sheets._MAX_STEPS", 10_000)
    with pytest.raises(cj.FileFormatError, match="selectors take more than"):
        read(tmp_path, f"<style>a {'g ' * 12} {{fill:red}}</style>" + "<g>" * 100 + "</g>" * 100)


def test_lines_of_no_width_are_outlines_only_if_nothing_is_painted(tmp_path):
    frame = PLATE('fill="none" stroke="red" stroke-width="0"')
    assert read(tmp_path, frame, "auto").area == 800
    with pytest.warns(cj.DrawingWarning, match="hidden element"):
        assert read(tmp_path, frame + SMALL('fill="none" stroke="red"'), "auto").area == 100
    with pytest.warns(cj.DrawingWarning, match=r"line of no width|empty"):
        assert not read(tmp_path, frame)


def test_other_takes_name_the_clip_that_they_ignore(tmp_path):
    with pytest.warns(cj.DrawingWarning, match=r"skipped clip-path \(1\)"):
        assert read(tmp_path, CLIP("", SMALL("")) + PLATE(CLIPPED), "fills").area == 800


def test_a_written_region_is_painted_where_it_was(tmp_path):
    disc = cj.Region([cj.Curve.arcs((-7.3, 11.1), 2.7)])
    disc.write(tmp_path / "disc.svg", unit="mm")
    assert not cj.Region.read(tmp_path / "disc.svg", "painted") ^ disc
