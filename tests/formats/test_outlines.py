"""What a drawing's region is: loops among open lines, gaps, repeats, and the choice of figures."""

import math
import re
import warnings

import numpy as np
import pytest

import casteljau as cj
from sample_drawings import svg_file

PLATE, HOLE = "M0 0H40V20H0Z", "M5 5H15V15H5Z"
SIDES = "M0 0H40 M40 0V20 M40 20H0 M0 20V0"
DISC = "M15 10A5 5 0 0 1 25 10A5 5 0 0 1 15 10Z"


def read(path, *arguments, **options):
    """The area, and all the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        area = cj.Region.read(path, *arguments, **options).area
    return area, "\n".join(str(warning.message) for warning in caught)


def cut(folder, d):
    return svg_file(folder, f'<path d="{d}" fill="none" stroke="red"/>')


@pytest.mark.parametrize(
    ("d", "area", "told"),
    [
        (f"{PLATE} M10 10H30", 800, "open line (1)"),
        (f"{SIDES} M0 0L9 9 M40 20H50", 800, "open line (2)"),
        (f"M0 0L40 20 {SIDES}", 800, "open line (1)"),
        (f"M0 0L40 20 M40 0L0 20 {SIDES}", 800, "open line (2)"),
        (f"{SIDES} M0 0L5 5H15V15H5V5", 700, "open line (1)"),
        (f"{SIDES} M0 0H7H40", 800, "open line (1)"),
        (f"{SIDES} M0 20H7H40V9V0", 800, "open line"),
        (f"{PLATE} M10 10H30 M30 10H10", 800, "open line (1), repeated outline (1)"),
        (f"{PLATE} M9 2V18 M9.02 2V18 M9.3 2V18 M9.6 2V18", 800, "open line (4)"),
        ("M-5 0H0A5 5 0 0 1 0 10V0 M0 0H9", 12.5 * math.pi, "open line (1)"),
        (f"M0 0H40V20H0V0.03 {HOLE}", 700, "closed gaps (1), of which the widest is 0.03, at (0, 0)"),
        (f"M0 0.03V20H40V0H0 {HOLE}", 700, "closed gaps (1)"),
        ("M-5 0H0H40V20H0V0.03", 800, "closed gaps (1)"),
        (f"{PLATE} {HOLE} M5 5H9H15 M15 5V15H5V5", 700, "repeated outline (1)"),
        (f"{PLATE} M5 5H15V15 M15 15H5V5 M15 5V15H5 M5 15V5H15", 700, "repeated outline (4)"),
        (f"{PLATE} {DISC} M23 14A5 5 0 0 1 17 6 M17 6A5 5 0 0 1 23 14", 800 - 25 * math.pi, "repeated outline (1)"),
    ],
)
def test_loops_among_other_lines(tmp_path, d, area, told):
    found, message = read(cut(tmp_path, d))
    assert found == pytest.approx(area, rel=1e-13)
    assert told in message


def test_loops_with_one_box_are_not_repeats(tmp_path):
    assert read(cut(tmp_path, "M0 0H4V4H0Z M2 0L4 2L2 4L0 2Z")) == (8, "")


@pytest.mark.parametrize("seed", range(8))
def test_a_grid_with_spurs_gives_its_outside(tmp_path, seed):
    rng = np.random.default_rng(seed)
    lines = [(x + y * 1j, x + y * 1j + way) for x in range(-1, 5) for y in range(-1, 4) for way in (1, 1j)]
    lines = [
        line for line in lines if all(0 <= p.real <= 4 and 0 <= p.imag <= 3 for p in line) or (-1 in line or 5 in line)
    ]
    ends = rng.permuted(rng.permutation(np.array(lines + lines[:5])), axis=1) * np.exp(1j * seed)
    ends += 1e-9 * rng.normal(size=ends.shape)
    d = " ".join(f"M{a.real} {a.imag}L{b.real} {b.imag}" for a, b in ends.tolist())
    assert read(cut(tmp_path, d))[0] == pytest.approx(12)


@pytest.mark.parametrize("others", ["", HOLE, f"{HOLE} M20 10H30", "M5 5H15V15H5V5.3"])
def test_a_doubtful_gap_names_a_tol_that_works(tmp_path, others):
    path = cut(tmp_path, f"M0 0H40V20H0V0.2 {others}")
    for tol in None, 0.01:
        with pytest.raises(cj.FileFormatError, match=r"gap of 0\.[23] between") as caught:
            cj.Region.read(path, tol=tol)
    area, message = read(path, tol=float(re.search(r"tol=(\S+)", str(caught.value))[1]))
    assert area == (700 if others else 800)
    assert "closed gaps" not in message


def test_lines_that_enclose_nothing(tmp_path):
    path = cut(tmp_path, "M0 0H9")
    with pytest.raises(cj.FileFormatError, match=r"enclose nothing\. Path\.read"):
        cj.Region.read(path)
    assert cj.Path.read(path).length == 9


def test_what_is_taken(tmp_path):
    path = svg_file(
        tmp_path,
        f'<g id="cut"><path d="{PLATE}" fill="none" stroke="red"/></g><g id="mark"><path d="{HOLE}" fill="#00f"/></g>',
    )
    assert read(path) == (100, f"{path}: skipped unfilled outline (1)")
    assert [read(path, "fills"), read(path, "outlines")] == [(100, ""), (800, "")]
    assert [read(path, layers="cut"), read(path, colors=["#F00"])] == [(800, "")] * 2
    assert read(path, colors="blue") == (100, "")
    assert cj.Path.read(path, colors="blue").length == 40
    area, message = read(path, "outlines", layers=["holes"])
    assert (area, "the whole drawing was read" in message) == (800, True)
    assert read(path, "fills", layers="cut") == (
        0,
        f'{path}: the region is empty, as nothing is filled; try take="outlines"',
    )
    with pytest.raises(cj.FileFormatError, match=r"in use are \['#0000ff', '#ff0000'\]"):
        cj.Region.read(path, colors=["green"])
    for options, error in ({"take": "all"}, ValueError), ({"colors": ["rot"]}, ValueError), ({"colors": 1}, TypeError):
        with pytest.raises(error):
            cj.Region.read(path, **options)


def test_auto_tells_of_strokes_and_of_white(tmp_path):
    path = svg_file(tmp_path, f'<path d="{PLATE}" stroke="red"/><path d="{HOLE}" fill="white" stroke="red"/>')
    area, message = read(path)
    assert (area, "stroke (2)" in message, "white shapes count as filled" in message) == (800, True, True)
    assert [read(path, "fills"), read(path, colors="red")] == [(800, ""), (700, "")]
