import math
import re

import numpy as np
import pytest
import svgelements

import casteljau as cj
from casteljau._core.curve_set import Subpaths
from casteljau.formats.svg import path
from sample_drawings import curves_of, distance_between, flat_loops, path_loops, signed_area


def parse_path(d):
    return path.parse_path(d).chains


def format_path(loops, tol=None):
    return path.format_path(Subpaths.of_loops(loops), tol)


def nodes_of(chains):
    return [[curve.nodes.T.tolist() for curve in chain] for chain in curves_of(chains)]


@pytest.mark.parametrize(
    ("short", "plain"),
    [
        ("m1 1 2 0 0 2z m1 1 h1 v1", "M1 1 L3 1 L3 3 L1 1 M2 2 L3 2 L3 3"),
        ("M0 0H2V2Zl-1 0", "M0 0 L2 0 L2 2 L0 0 M0 0 L-1 0"),
        ("M0 0q1 1 2 0t2 0T6 0", "M0 0 Q1 1 2 0 Q3 -1 4 0 Q5 1 6 0"),
        ("M0 0c0 1 1 1 1 0s1-1 1 0", "M0 0 C0 1 1 1 1 0 C1 -1 2 -1 2 0"),
        ("M0 0Q1 1 2 0S3 1 4 0T5 1", "M0 0 Q1 1 2 0 C2 0 3 1 4 0 Q4 0 5 1"),
        ("M.5.5L5.,1E1-1.e-1+2\r\n", "M0.5 0.5 L5 10 L-0.1 2"),
        ("M0 0a1 1 0 012 0", "M0 0 A1 1 0 0 1 2 0"),
        ("M0 0A0 1 0 0 1 2 0A1 1 0 0 1 2 0L2 0", "M0 0 L2 0"),
        ("M0 0A-.1 .1 0 0 1 2 0", "M0 0 A1 1 0 1 1 2 0"),
        ("M0 0L2 0Q2 2z", "M0 0 L2 0 Q2 2 0 0"),
        ("M1 1 M2 2 Z", "M2 2 h0"),
        ("M1 1", ""),
    ],
)
def test_every_spelling_of_a_command(short, plain):
    assert nodes_of(parse_path(short)) == nodes_of(parse_path(plain))


@pytest.mark.parametrize(
    "d",
    [
        *("L1 1", "1 1", "Z", "M0", "M0 0 L1", "M0 0 L1 1 C2 2 3 3", "M0 0 H", "M0 0 v", "M0 0 L1 1 V", "M0 0 L1 1 A"),
        *("M0 0 L1 1 X2 2", "M0 0 L1 1 Z 3", "M0 0 L NaN 1", "M0 0 L1e999 0", "M0 0 A1 1 0 2 3 4 5", "M0 0 A1 1 0 0 1"),
        *("M0 0 A1e999 1 1e999 0 1 1 1", "M0 0 A1e300 1e-300 0 1 1 1 0", "M0 0 A1e300 1e300 0 1 1 1e-300 0"),
    ],
)
def test_faults_are_errors(d):
    with pytest.raises(ValueError, match=r"bad path data|not a finite number"):
        parse_path(d)


def test_arcs_against_svgelements(rng):
    for _ in range(40):
        x, y, u, v, rx, ry = rng.uniform(1, 9, 6).tolist()
        d = f"M{x} {y} A{rx} {ry} {rng.uniform(-400, 400)} {rng.integers(2)} {rng.integers(2)} {u} {v}"
        (chain,), arc = curves_of(parse_path(d)), svgelements.Path(d)[1]
        points = np.transpose([tuple(arc.point(s)) for s in np.linspace(0, 1, 9)])
        assert np.min([curve.closest(points).distance for curve in chain], axis=0).max() < 1e-6
        cap = arc.rx * arc.ry * (arc.sweep - math.sin(arc.sweep)) / 2
        assert signed_area(*curves_of(path_loops(d))) == pytest.approx(cap, rel=1e-6)


@pytest.mark.parametrize("centre", [0.0, 0.4, 1000.1])
def test_circle_of_two_half_turns(centre):
    (loop,) = curves_of(path_loops(f"M{centre - 0.3} 7 A.3 .3 0 0 1 {centre + 0.3} 7 A.3 .3 0 0 1 {centre - 0.3} 7"))
    assert signed_area(loop) == pytest.approx(math.pi * 0.09, rel=1e-14 * (1 + 100 * centre))


def test_flat_arc_keeps_its_sagitta():
    (loop,) = curves_of(path_loops("M-1 0 A1e12 1e12 0 0 1 1 0"))
    assert signed_area(loop) == pytest.approx(2 / 3 * 1e-12, rel=1e-13)


@pytest.mark.parametrize("size", [1, 1e300, 1e-300])
def test_numbers_come_back_to_the_bit(rng, size):
    points = rng.normal(size=(10, 2)) * size
    loop = flat_loops([cj.Curve.from_points(points[a:b]) for a, b in ((0, 2), (1, 4), (3, 7), (6, 10))])
    assert nodes_of(path_loops(format_path(loop))) == nodes_of(loop)


def test_arcs_are_written_as_they_were_read():
    d = "M5 0 A5 5 0 0 1 3 4 A4 2.5 30 0 0 1 2 L0 0 Z"
    assert format_path(path_loops(d)) == d


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1, 1e200, 1e-200])
@pytest.mark.parametrize("sweep", [0.01, 2, -4, math.tau])
@pytest.mark.parametrize("radii", [(2, 2), (3, 0.01)])
def test_elliptic_arcs_of_any_degree_stay_arcs(radii, sweep, size):
    arc = cj.Curve.arc((7 * size, -3 * size), np.multiply(radii, size), 0.3, sweep, 1.0).specialize(0.0, 0.9)
    d = format_path(flat_loops([arc]))
    assert set(re.findall("[A-Z]", d)) == set("MAZ")
    assert distance_between(*curves_of(path_loops(d)), *curves_of(flat_loops([arc]))) < 2e-12 * size


@pytest.mark.parametrize(
    "curve",
    [
        cj.Curve.from_points([(0, 0), (1, 2), (2, 0)], weights=[1, 3, 2]),
        cj.Curve.from_points([(0, 0), (1, 2), (2, 0)], weights=[1, 1e9, 1]),
        cj.Curve.from_points([(0, 0), (1, 2), (2, -1), (3, 1)], weights=[1, 2, 0.5, 1]),
        cj.Curve.from_points([(0, 0), (0, 0), (1, 3), (2, -2), (3, 3), (4, 0)]),
    ],
)
def test_other_curves_are_approximated_and_say_so(curve):
    loop = flat_loops([curve])
    with pytest.warns(cj.DrawingWarning, match="replaced by cubics") as caught:
        format_path(loop)
    assert caught[0].filename == __file__
    assert distance_between(*curves_of(path_loops(format_path(loop, tol=1e-4))), *curves_of(loop)) <= 1e-4


@pytest.mark.filterwarnings("error")
def test_disguised_polynomials_are_exact():
    parabola = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)], weights=[1, 2, 4])
    assert format_path(flat_loops([parabola])) == "M0 0 Q1 2 2 0 Z"
    assert format_path(flat_loops([cj.Curve.from_points([(0, 0), (1, 2), (2, 2), (3, 0)]).elevate()])).count("C") == 1
