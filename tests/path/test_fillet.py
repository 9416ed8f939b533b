"""fillet: tangent arcs of the given radius at the corners, and the true curves between them."""

import numpy as np
import pytest

import casteljau as cj
from path_references import corners, points_on, radius_of, two_way_distance

BOX = "M0 0 H10 V8 H0 Z"


def check(path, radius):
    """The result is smooth, and each of its curves lies on the path or is an arc of the radius."""
    rounded = path.fillet(radius)
    assert not corners(rounded, 1e-8).size
    for curve in rounded:
        if path.closest(points_on(cj.Path(curve), 9)).distance.max() > 1e-12:
            assert radius_of(curve) == pytest.approx(radius, rel=1e-7)
    assert rounded.closed.tolist() == path.closed.tolist()
    return rounded


@pytest.mark.parametrize("angle", [0, 0.3, 2])
@pytest.mark.parametrize(
    ("d", "radius", "area", "edges"),
    [
        (BOX, 0, 80, 4),
        (BOX, 2, 64 + 4 * np.pi, 8),
        (BOX, 4, 16 + 16 * np.pi, 6),
        ("M0 0 H8 V8 H0 Z", 4, 16 * np.pi, 4),
        ("M0 0 H10 V4 H4 V10 H0 Z", 1, 60 + np.pi, 12),
        (BOX + "M3 3 V5 H7 V3 Z", 1, 72, 14),
    ],
)
def test_areas(d, radius, area, edges, angle):
    turn = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    rounded = cj.Region.from_svg_path(d).transform(turn, (30, 7)).fillet(radius)
    assert rounded.area == pytest.approx(area, rel=1e-13)
    assert len(rounded.boundary) == edges


@pytest.mark.parametrize("seed", range(30))
def test_curved_sides_of_any_degree(seed):
    rng = np.random.default_rng(seed)
    z = np.exp(2j * np.pi * (np.arange(6) + rng.uniform(-0.2, 0.2, 6)) / 6) * rng.uniform(0.6, 1.4, 6)
    curves = []
    for start, end, degree in zip(z, np.roll(z, -1), rng.choice([1, 2, 3, 6], 6), strict=True):
        nodes = np.linspace(start, end, degree + 1)
        nodes[1:-1] += rng.uniform(-0.3, 0.3, degree - 1) * 1j * (end - start) / degree
        weights = rng.uniform(0.7, 1.4, degree + 1) if seed % 2 else None
        curves += cj.Curve([nodes.real, nodes.imag], degree, weights).subdivide()
    radius = 10 ** rng.uniform(-3, -1.3)
    check(cj.Path(curves[1:] + curves[:1]), radius)
    assert check(cj.Path(curves[:7]), radius)[0].nodes[:, 0].tolist() == curves[0].nodes[:, 0].tolist()


@pytest.mark.parametrize(
    "d",
    [
        "M0 0 C0 0 10 3 10 0 C10 0 5 -8 0 -8",  # handles on their ends
        "M0 0 C30 30 -30 30 0 0 Z",  # one curve, and one corner
        "M0 10 A10 10 0 0 0 10 0 A10 10 0 0 0 20 10",  # a horn
        "M0 0 C20 20 0 20 20 0",  # a cusp within a curve
        "M0 0 H10 L20 0.0001",
        "M0 0 H9.9 H10 V0.1 V0.2 V10",
    ],
)
def test_awkward_corners(d):
    check(cj.Path.from_svg_path(d), 0.5)


@pytest.mark.parametrize("radius", [0.1, 1, 2.5])
def test_a_convex_region_is_what_a_disc_can_reach(radius):
    lens = cj.Region([cj.Curve.arcs((0, 0), 5)]) & cj.Region([cj.Curve.arcs((4, 1), 5)])
    assert two_way_distance(lens.fillet(radius).boundary, lens.offset(-radius).offset(radius).boundary) < 1e-12


def test_what_has_no_corner_stays():
    for path in cj.Path(cj.Curve.arcs((0, 0), 1)), cj.Path.from_svg_path("M0 0 C1 2 3 -1 4 0 M7 7 Z"):
        assert len(path.fillet(100)) == len(path)
        assert two_way_distance(path, path.fillet(100)) < 1e-14
    assert not cj.Region().fillet(1)


@pytest.mark.parametrize(
    ("d", "radius", "cause"),
    [
        (BOX, 4.001, r"radius 4.001 does not fit at the corner \(10, 8\)"),
        (BOX, 1e300, r"corner \(0, 0\)"),
        ("M0 0 H10 V1", 2, r"corner \(10, 0\)"),
        ("M0 0 H10 H5", 1, r"corner \(10, 0\)"),
        (BOX, -1, "negative"),
        (BOX, np.inf, "finite"),
    ],
)
def test_errors_name_the_cause(d, radius, cause):
    with pytest.raises(ValueError, match=cause):
        cj.Path.from_svg_path(d).fillet(radius)


@pytest.mark.parametrize("centre", [0.3, 0.9])
def test_a_fillet_may_not_cut_off_a_hole(centre):
    plate = cj.Region.from_svg_path(BOX) - cj.Region([cj.Curve.arcs((centre, centre), 0.2)])
    assert len(plate.fillet(0.1).loops) == 2
    with pytest.raises(ValueError, match=r"cut off the edge at \([01]\.\d+, [01]\.\d+\)"):
        plate.fillet(3)
