import gzip
import math
import sys

import pytest

import casteljau as cj
from casteljau.formats.drawing_files import read_drawing, rescaled
from sample_drawings import areas, box_of, curves_of, loops_in, svg_file

SQUARE = '<rect id="r" width="2" height="2"/>'


@pytest.mark.parametrize(
    ("body", "area", "box"),
    [
        ('<rect x="1" y="2" width="3" height="4"/>', 12, (1, 2, 4, 6)),
        ('<rect width="6" height="4" rx="1"/>', 20 + math.pi, (0, 0, 6, 4)),
        ('<rect width="6" height="4" ry="9"/>', 6 * math.pi, (0, 0, 6, 4)),
        ('<rect width="1in" height="25.4mm"/>', 96**2, (0, 0, 96, 96)),
        ('<rect x="10%" width="50%" height="50%"/>', 5000, (20, 0, 120, 50)),
        ('<circle cx="1" cy="2" r="3"/>', 9 * math.pi, (-2, -1, 4, 5)),
        ('<ellipse rx="2" ry="1" transform="rotate(90)"/>', 2 * math.pi, (-1, -2, 1, 2)),
        ('<circle r="1" transform="skewX(45)"/>', math.pi, (-(2**0.5), -1, 2**0.5, 1)),
        ('<polygon points="0,0 4,0 0,3"/>', 6, (0, 0, 4, 3)),
        ('<polyline points="0 0 4 0 0 3"/>', 6, (0, 0, 4, 3)),
        (f'<g transform="translate(1,1)"><a transform="scale(2 -3)">{SQUARE}</a></g>', 24, (1, -5, 5, 1)),
        (f'<g transform="matrix(1 0 0 2 3 4), rotate(180 1. 0)">{SQUARE}</g>', 8, (3, 0, 5, 4)),
        (f'<use xlink:href="#r" x="1" transform="scale(2)"/><defs>{SQUARE}</defs>', 16, (2, 0, 6, 4)),
        (f'<symbol id="s" viewBox="0 0 2 2">{SQUARE}</symbol><use href="#s" width="8" height="4"/>', 16, (2, 0, 6, 4)),
        (
            f'<svg x="5" width="8" height="4" viewBox="0 0 2 2" preserveAspectRatio="none">{SQUARE}</svg>',
            32,
            (5, 0, 13, 4),
        ),
        (
            f'<svg width="8" height="4" viewBox="0 0 2 2" preserveAspectRatio="xMinYMax slice">{SQUARE}</svg>',
            64,
            (0, -4, 8, 4),
        ),
        (f'<switch><foreignObject requiredExtensions="x"/>{SQUARE}<circle r="9"/></switch>', 4, (0, 0, 2, 2)),
        (f'<mask><circle r="9"/></mask><symbol><circle r="9"/></symbol><title>t</title>{SQUARE}', 4, (0, 0, 2, 2)),
        (
            '<g stroke="red"><line x2="4"/><path d="M4 0L0 3"/><polyline points="0,0 0,1 0,3" fill="none"/></g>',
            6,
            (0, 0, 4, 3),
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_elements(tmp_path, body, area, box):
    loops = loops_in(svg_file(tmp_path, body, 'width="200" height="100"'))
    assert areas(loops) == pytest.approx([area], rel=1e-14)
    assert box_of(loops) == pytest.approx(box, abs=1e-13)


@pytest.mark.parametrize(
    ("attributes", "unit", "box"),
    [
        ("", "px", (0, 0, 2, 2)),
        ('width="100%" height="100%"', "px", (0, 0, 2, 2)),
        ('width="100%" height="100%" viewBox="0 0 10 20"', "px", (0, 0, 2, 2)),
        ('viewBox="-1 -3 10 10"', "px", (1, 3, 3, 5)),
        ('width="210mm" height="297mm" viewBox="0 0 210 297"', "mm", (0, 0, 2, 2)),
        ('width="5cm" height="50mm" viewBox="0,0,10,10"', "cm", (0, 0, 1, 1)),
        ('height="4in" viewBox="0 0 16 2"', "in", (0, 0, 4, 4)),
        ('width="72pt" height="72pt"', "pt", (0, 0, 1.5, 1.5)),
    ],
)
def test_page_size_gives_the_unit(tmp_path, attributes, unit, box):
    path = svg_file(tmp_path, SQUARE, attributes)
    assert (read_drawing(path).unit, box_of(loops_in(path))) == (unit, box)


def test_conversion_of_units(tmp_path):
    drawing = rescaled(read_drawing(svg_file(tmp_path, SQUARE, 'width="2in" viewBox="0 0 2 2"')), "mm", flip_y=True)
    assert box_of(curves_of(drawing.figures[0].chains)) == (0, -50.8, 50.8, 0)


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("<path {}/>", "nonzero"),
        ('<g fill-rule="evenodd"><path {} fill-rule="inherit"/></g>', "evenodd"),
        ('<path {} fill-rule="nonzero" style="stroke:red; FILL-RULE : evenodd"/>', "evenodd"),
        (
            '<path {} class="a b"/><style>/* c */ .b, .c {{fill-rule:evenodd}} path {{fill-rule:nonzero}}</style>',
            "evenodd",
        ),
        ('<style><![CDATA[#p {{fill:none}} .a {{fill:red;stroke:red}}]]></style><path {} id="p" class="a"/>', None),
        ('<defs><path id="p" {}/></defs><use href="#p" fill-rule="evenodd"/>', "evenodd"),
    ],
)
def test_cascade(tmp_path, body, rule):
    (figure,) = read_drawing(svg_file(tmp_path, body.format('d="M0 0H1V1z"'))).figures
    assert figure.fill_rule == rule


def test_what_is_skipped_is_reported(tmp_path):
    body = f"""{SQUARE}<text>a<tspan>b</tspan></text><image href="a.png"/><g display="none"><circle r="9"/></g>
        <circle r="9" visibility="hidden"/><circle r="9" fill="none" stroke="red"/>
        <use href="#gone"/><g mask="url(#c)"/>"""
    with pytest.warns(cj.DrawingWarning) as caught:
        assert areas(loops_in(svg_file(tmp_path, body))) == pytest.approx([4])
    assert str(caught[0].message).endswith(
        "skipped hidden element (2), image (1), mask (1), text (1), unfilled outline (1), "
        "use of something outside the file (1)"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "gzip"])
def test_encodings(tmp_path, encoding):
    text = svg_file(tmp_path, f"<title>pièce</title>{SQUARE}", prolog='\n<?xml version="1.0"?>').read_text("utf-8")
    (tmp_path / "part").write_bytes(gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding))
    assert box_of(loops_in(tmp_path / "part")) == (0, 0, 2, 2)


def test_plain_entities_as_illustrator_writes_them(tmp_path):
    prolog = '<!DOCTYPE svg [<!ENTITY st0 "fill-rule:evenodd;">]>'
    path = svg_file(tmp_path, '<circle r="1" style="&st0;"/>', prolog=prolog)
    assert read_drawing(path).figures[0].fill_rule == "evenodd"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<rect width="1,5" height="1"/>', "width must be a length"),
        ('<circle r="-1"/>', "negative"),
        ('<circle r="5%"/>', "neither a size nor a viewBox"),
        ('<polygon points="0 0 1 1 2"/>', "pairs"),
        ('<polygon points="0 0 1 1 nan 2"/>', "list of numbers"),
        ('<path d="M0 0 L1 1 L"/>', "bad path data"),
        ('<circle r="1" transform="scale(2"/>', "malformed"),
        ('<circle r="1" transform="matrix(1 2 3)"/>', "malformed"),
        ('<circle r="1e200" transform="scale(1e200)"/>', "finite"),
        ('<circle r="1" fill-rule="odd"/>', "fill-rule"),
        ('<svg viewBox="0 0 0 1"/>', "viewBox"),
        ('<g id="a"><use href="#a"/></g>', "contains it"),
        ("<g>" * 5000 + "</g>" * 5000, "nested more than"),
        ("".join(f'<use id="u{n}" href="#u{n + 1}"/>' for n in range(5000)), "nested more than"),
        ("".join(f'<use id="u{n + 1}" href="#u{n}"/>' for n in range(5000)), "nested more than"),
        (
            "".join(f'<g id="g{n}">' + f'<use href="#g{n + 1}"/>' * 10 + "</g>" for n in range(30)),
            "would copy more than",
        ),
        ("<g></a>", "malformed"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_name_their_line(tmp_path, body, cause):
    with pytest.raises(cj.FileFormatError, match=f"drawing.svg, line 2.*{cause}"):
        read_drawing(svg_file(tmp_path, body))


@pytest.mark.parametrize(
    "declarations",
    [
        '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)),
        f'<!ENTITY e9 "{"a" * 100_000}">',
        '<!ENTITY e9 SYSTEM "other.txt">',
        '<!ENTITY % e9 SYSTEM "other.txt">%e9;',
    ],
    ids=["nested", "long", "external", "parameter"],
)
def test_entity_expansion_is_refused(tmp_path, declarations):
    with pytest.raises(cj.FileFormatError, match="XML entity"):
        read_drawing(svg_file(tmp_path, f"<desc>{'&e9;' * 1000}</desc>", prolog=f"<!DOCTYPE svg [{declarations}]>"))


def test_every_truncation_is_refused(tmp_path):
    data = svg_file(tmp_path, SQUARE).read_bytes().strip()
    for size in range(len(data)):
        (tmp_path / "cut.svg").write_bytes(data[:size])
        with pytest.raises(cj.FileFormatError, match=r"cut short|is empty"):
            read_drawing(tmp_path / "cut.svg")


def test_no_other_file_is_opened(tmp_path):
    other = svg_file(tmp_path, SQUARE, name="linked.svg")
    body = f"""<style>@import url({other});</style><image href="{other}"/><use href="{other.as_uri()}#r"/>
        <include xmlns="http://www.w3.org/2001/XInclude" href="{other}"/>"""
    path, events = svg_file(tmp_path, body, prolog=f'<!DOCTYPE svg SYSTEM "{other}">'), []
    sys.addaudithook(lambda event, arguments: event == "open" and events.append(str(arguments[0])))
    assert read_drawing(path).figures == []
    assert [name for name in events if str(tmp_path) in name] == [str(path)]
