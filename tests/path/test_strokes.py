"""Strokes and offsets: against distances from `closest`, against the feet of normals, and against closed forms."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import casteljau as cj

S = np.linspace(0, 1, 17)
BOX, DISC, CORNER = "M0 0 H10 V8 H0 Z", "M5 0 A5 5 0 0 1 -5 0 A5 5 0 0 1 5 0 Z", "M0 0 H10 V10"
WAVE, ELLIPSE = "M0 0 C30 40 60 -40 100 0 S150 30 200 0", "M-100 0 A100 60 0 0 1 100 0 A100 60 0 0 1 -100 0 Z"
HARD = {
    "cusp": "M0 0 C100 100 0 100 100 0",
    "near cusp": "M0 0 C100 100 0 100.001 100 0",
    "nearer cusp": "M0 0 C100 100 0 100.00000001 100 0",
    "fold": "M0 0 C150 0 -50 0 100 0",
    "doubling back": "M0 0 H50 H0",
    "retraced curve": "M0 0 Q50 80 100 0 Q50 80 0 0",
    "handles on their ends": "M0 0 C0 0 100 0 100 100 C50 150 0 100 0 100",
    "handles near their ends": "M0 0 C1e-6 1e-6 100 0 100 100 C50 150 -1e-9 100 0 100",
    "loop": "M0 0 C150 100 -50 100 100 0",
    "flat ellipse": "M0 0 A50 5 0 1 1 0 1 Z",
    "tiny loop": "M50 50 c1e-7 0 0 1e-7 0 0 Z",
    "points": "M0 0 Z M30 0 L30 0",
}

path_of, region_of = cj.Path.from_svg_path, cj.Region.from_svg_path


def random_path(rng, closed):
    """Three curves of degrees up to 7, some of them rational, with nodes anywhere or on a grid."""
    draw = (lambda n: 100 * rng.random((2, n))) if rng.random() < 0.7 else (lambda n: 25.0 * rng.integers(0, 5, (2, n)))
    joints, curves = draw(4), []
    for start, end in pairwise(joints.T[[0, 1, 2, 0 if closed else 3]]):
        degree = rng.choice([1, 2, 3, 3, 7])
        weights = np.exp(rng.normal(size=degree + 1)) if rng.random() < 0.3 else None
        curves.append(cj.Curve(np.column_stack([start, draw(degree - 1), end]), degree, weights=weights))
    return cj.Path(curves, closed=closed)


def along(path, s=S):
    return np.hstack([np.empty((2, 0)), *(curve.evaluate_multi(s) for curve in path)])


def probes(rng, path, reach):
    base = along(path, rng.random(300 // len(path) + 1))
    angles = rng.uniform(0, math.tau, base.shape[1])
    return base + 2 * abs(reach) * rng.random(len(angles)) * [np.cos(angles), np.sin(angles)]


def assert_level_set(rng, result, source, measure, level, tol):
    """The result is where `measure` is below `level`, and has no boundary anywhere else."""
    if result:
        assert np.abs(measure(along(result.boundary)) - level).max() <= tol
    points = probes(rng, source, level)
    gap = measure(points) - level
    assert (result.contains(points) == (gap < 0))[np.abs(gap) > tol].all()


def assert_round_stroke(rng, path, radius, tol):
    assert_level_set(rng, path.stroke(2 * radius, tol=tol), path, lambda p: path.closest(p).distance, radius, tol)


def assert_round_offset(rng, region, distance, tol):
    rim = region.boundary

    def signed(points):
        return rim.closest(points).distance * np.where(region.contains(points), -1, 1)

    assert_level_set(rng, region.offset(distance, tol=tol), rim, signed, distance, tol)


@pytest.mark.parametrize("radius", [0.01, 3, 25, 400])
@pytest.mark.parametrize("tol", [1e-2, 1e-7])
def test_a_stroke_is_all_that_is_near_the_path(rng, radius, tol):
    for closed in [False, True] * 8:
        assert_round_stroke(rng, random_path(rng, closed), radius, tol)


@pytest.mark.parametrize("name", HARD)
def test_hard_strokes(rng, name):
    for radius in 0.5, 25, 300:
        assert_round_stroke(rng, path_of(HARD[name]), radius, 1e-5)


@pytest.mark.parametrize("distance", [-12.5, -2, -0.01, 0.5, 12.5, 400])
def test_a_region_gains_or_loses_all_that_is_near_its_boundary(rng, distance):
    for tol in [1e-2, 1e-7] * 8:
        if region := random_path(rng, True).fill():
            assert_round_offset(rng, region, distance, tol)


@pytest.mark.parametrize("shift", [0, 1e-10, -1e-10, 1e-7, -1e-7, 1e-4, -1e-4])
def test_a_spike_is_rounded_even_if_it_ends_in_a_curl_too_thin_to_see(rng, shift):
    spike = region_of(f"M0 0 C100 100 0 {100 + shift} 100 0 Z").transform([[0.8, -0.6], [0.6, 0.8]])
    assert_round_offset(rng, spike, 30, 1e-5)
    assert_round_offset(rng, region_of("M-200 -200 H200 V200 H-200 Z") - spike, -30, 1e-5)


@pytest.mark.parametrize("tol", [1e-2, 1e-4])
def test_sharp_tips_are_within_the_tolerance_too(rng, tol):
    # The inner offset of an ellipse, past its least radius of curvature, has its tips on the long axis.
    for distance in rng.uniform(55, 59.9, 20):
        tip = 80 * math.sqrt(1 - (distance / 60) ** 2)
        assert region_of(ELLIPSE).offset(-distance, tol=tol).bounds[0] == pytest.approx([-tip, tip], abs=tol)


def test_a_small_stack_is_enough(rng):
    path = cj.Path(cj.Curve(rng.random((2, 65)), 64, weights=rng.uniform(0.5, 2, 65)))
    usual = threading.stack_size(128 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            area = pool.submit(lambda: path.stroke(0.1, cap="butt", dashes=[0.5], tol=1e-4).area).result()
    finally:
        threading.stack_size(usual)
    assert area > 0


def test_a_hole_that_fits_in_the_pen_leaves_no_trace():
    for hole in "M4 3 l1 1 l1 -1 z", "M3 2 l4 4 l0.1 -0.1 z":
        assert len(region_of(BOX + hole, "evenodd").offset(1.5).loops) == 1
    assert len(path_of("M0 0 H1 V1 Z").stroke(20).loops) == 1


def on_a_normal(curve, points, radius):
    s = np.linspace(0, 1, 2001)
    arms = points[:, :, None] - curve.evaluate_multi(s)[:, None]
    ahead = np.einsum("kps,ks->ps", arms, curve.evaluate_derivative(s)) > 0
    return ((ahead[:, 1:] != ahead[:, :-1]) & (np.hypot(*arms)[:, 1:] < radius)).any(axis=1)


@pytest.mark.parametrize("radius", [10, 80])
@pytest.mark.parametrize("degree", [2, 3, 5])
def test_butt_caps_leave_what_the_normals_sweep(rng, radius, degree):
    for weights in None, None, rng.uniform(0.5, 2, degree + 1):
        curve = cj.Curve(100 * rng.random((2, degree + 1)), degree, weights=weights)
        points = probes(rng, [curve], radius / 1.5)
        wrong = points[
            :, cj.Path(curve).stroke(2 * radius, cap="butt").contains(points) != on_a_normal(curve, points, radius)
        ]
        around = [on_a_normal(curve, wrong + 0.3 * np.array([[np.cos(a)], [np.sin(a)]]), radius) for a in range(6)]
        assert (np.any(around, axis=0) & ~np.all(around, axis=0)).all()  # only where the samples cannot tell


@pytest.mark.parametrize(
    ("d", "width", "style", "area", "edges"),
    [
        (CORNER, 2, {"cap": "butt", "join": "miter"}, 40, 6),
        (CORNER, 2, {"cap": "butt", "join": "miter", "miter_limit": math.sqrt(2)}, 40, 6),
        (CORNER, 2, {"cap": "butt", "join": "miter", "miter_limit": 1.4}, 39.5, 7),
        (CORNER, 2, {"cap": "square", "join": "bevel"}, 43.5, 7),
        (CORNER, 2, {}, 39 + 1.25 * math.pi, 9),
        (CORNER, 0, {}, 0, 0),
        ("M0 0 H10 H0", 2, {"cap": "butt", "join": "miter"}, 20, 4),
        ("M0 0 C1 0 9 0 10 0", 2, {"cap": "butt"}, 20, 4),
        ("M3 3 Z", 2, {}, math.pi, 4),
        ("M3 3 Z", 2, {"cap": "square"}, 4, 4),
        ("M3 3 Z", 2, {"cap": "butt"}, 0, 0),
        (BOX, 2, {"join": "miter"}, 72, 8),
        (BOX, 8, {"join": "miter"}, 18 * 16, 4),
        (DISC, 2, {}, 20 * math.pi, 8),
        (DISC, 10, {}, 100 * math.pi, 4),
        (DISC, 14, {}, 144 * math.pi, 4),
        ("M1 0 A1 1 0 0 1 0 1", 6, {"cap": "butt"}, (16 + 4) * math.pi / 4, 6),
        ("M0 0 H10", 2, {"cap": "butt", "dashes": (3, 1), "dash_offset": 1}, 16, 12),
        ("M0 0 H10", 2, {"cap": "butt", "dashes": (3, 1), "dash_offset": -1}, 14, 12),
        ("M0 0 H10", 2, {"cap": "butt", "dashes": (1, 2, 3)}, 12, 12),
        ("M0 0 H10", 2, {"cap": "butt", "dashes": (0, 0)}, 20, 4),
        ("M0 0 H10", 2, {"dashes": (0, 3)}, 4 * math.pi, 16),
        (BOX, 2, {"cap": "butt", "join": "miter", "dashes": (4, 32), "dash_offset": 2}, 8, 6),
        (BOX, 2, {"cap": "butt", "join": "miter", "dashes": (40, 1)}, 72, 8),
        (DISC, 2, {"cap": "butt", "dashes": [5 * math.pi / 4]}, 10 * math.pi, 16),
    ],
)
def test_strokes_of_lines_and_arcs_are_exact(d, width, style, area, edges):
    stroke = path_of(d).stroke(width, tol=0.5, **style)
    assert (stroke.area, len(stroke.boundary)) == (pytest.approx(area, rel=1e-12), edges)


@pytest.mark.parametrize(
    ("d", "distance", "join", "area", "edges"),
    [
        (BOX, 0, "round", 80, 4),
        (BOX, 1, "round", 116 + math.pi, 8),
        (BOX, 1, "bevel", 118, 8),
        (BOX, -3, "round", 8, 4),
        (BOX, -4, "round", 0, 0),
        (BOX, -1e9, "miter", 0, 0),
        ("M0 0 l4 3 l-6 8 l-4 -3 z", -2.5, "round", 0, 0),
        (DISC, -2, "round", 9 * math.pi, 4),
        (DISC, -5, "round", 0, 0),
        (BOX + "M4 3 V5 H6 V3 Z", 1, "miter", 120, 4),
        (BOX + "M1 1 V2 H2 V1 Z", 30, "bevel", 70 * 68 - 1800, 8),
        ("M0 0 H10 V8 H6 V2 H4 V8 H0 Z", 1, "miter", 120, 4),
        ("M0 0 H6 V2 H10 V0 H16 V6 H10 V4 H6 V6 H0 Z", -1, "miter", 32, 8),
    ],
)
def test_offsets_of_lines_and_arcs_are_exact(d, distance, join, area, edges):
    result = region_of(d).offset(distance, join)
    assert (result.area, len(result.boundary)) == (pytest.approx(area, rel=1e-12), edges)


def test_a_circle_of_high_degree_gives_arcs():
    ring = cj.Path(cj.Curve.arc((1, 2), 3)).stroke(2, tol=0.1)
    assert (ring.area, [len(loop) for loop in ring.loops]) == (pytest.approx(12 * math.pi, rel=1e-13), [4, 4])


def test_a_dash_of_no_length_is_turned_along_the_path():
    square = path_of("M0 0 L3 3").stroke(2, cap="square", dashes=(0, 9))
    assert square.bounds == pytest.approx(math.sqrt(2) * np.array([[-1, 1], [-1, 1]]))


def test_dashes_are_measured_along_curves():
    path = path_of(WAVE)
    dashes = path.stroke(1, cap="butt", dashes=[path.length / 20], tol=1e-8)
    assert dashes.area == pytest.approx(path.length / 2, rel=1e-7)
    assert (
        dashes.contains(path.point_at_length((np.arange(20) + 0.5) * path.length / 20)).tolist() == [True, False] * 10
    )


def test_cubics_are_few_and_join_smoothly():
    outline = region_of(ELLIPSE).offset(10).loops[0]
    assert len(outline) <= 24
    for before, after in pairwise([*outline, outline[0]]):
        assert before.tangent(1.0) == pytest.approx(after.tangent(0.0), abs=1e-12)


@pytest.mark.parametrize("d", [WAVE, ELLIPSE])
def test_half_a_curved_slot_leaves_no_slivers(d):
    slot = path_of(d).stroke(10, tol=1e-4)
    assert not slot.offset(-5, tol=1e-3)
    assert len(slot.offset(-4.99).loops) == len(slot.loops)


@pytest.mark.parametrize("step", [-0.9, 0.9])
@pytest.mark.parametrize("d", [ELLIPSE, "M0 0 C80 -40 150 40 200 0 V150 A40 40 0 0 0 120 150 Q60 220 0 150 Z"])
def test_fifty_offsets_do_not_gather_edges(d, step):
    start = region = region_of(d)
    direct = start.offset(50 * step, tol=1e-4)
    for _ in range(50):
        region = region.offset(step, tol=1e-4)
        assert len(region.boundary) <= 50
    assert np.abs(start.boundary.closest(along(region.boundary)).distance - 45).max() <= 50e-4
    assert len(region.loops) == len(direct.loops)


def test_the_default_tolerance_follows_the_size_of_the_result():
    region = region_of(ELLIPSE)
    core = region.offset(-59.9)
    assert np.abs(region.boundary.closest(along(core.boundary)).distance - 59.9).max() <= 1e-6 * np.ptp(core.bounds[0])


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_scaling_changes_no_bit(scale):
    path = path_of(WAVE)
    scaled = path.transform(scale * np.eye(2)).stroke(40 * scale, dashes=[90 * scale])
    assert np.array_equal(
        along(scaled.boundary, S[::16]), scale * along(path.stroke(40, dashes=[90]).boundary, S[::16])
    )


@pytest.mark.parametrize(
    ("d", "distance", "join", "expected"),
    [
        (CORNER, 1, "round", "M0 1 L9 1 L9 10"),
        (CORNER, -1, "round", "M0 -1 L10 -1 A1 1 0 0 1 11 0 L11 10"),
        (CORNER, -1, "miter", "M0 -1 L11 -1 L11 10"),
        (CORNER, 0, "round", "M0 0 L10 0 L10 10"),
        (BOX, 1, "round", "M1 1 L9 1 L9 7 L1 7 Z"),
        (BOX, 5, "round", ""),
        ("M0 0 H10 H6 H0", 1, "round", "M0 1 L10 1 A1 1 0 0 0 11 0 A1 1 0 0 0 10 -1 L6 -1 L0 -1"),
        ("M0 0 H1 M0 5 H1 M7 7 Z", -1, "round", "M0 -1 L1 -1 M0 4 L1 4"),
    ],
)
def test_offsets_of_paths(d, distance, join, expected):
    found, expected = path_of(d).offset(distance, join), path_of(expected)
    assert along(found) == pytest.approx(along(expected), abs=1e-11)


@pytest.mark.parametrize("distance", [-30, -3, 0.1, 12.5])
def test_the_offset_of_a_path_is_all_of_one_side_that_is_far_enough(rng, distance):
    for path in [*(random_path(rng, closed) for closed in [False, True] * 6), path_of(HARD["retraced curve"])]:
        offset, s = path.offset(distance, tol=1e-5), rng.random(30)
        side = np.hstack(
            [c.evaluate_multi(s) + distance * ([[0, -1], [1, 0]] @ c.tangent(s)) for c in path if c.length]
        )
        side = side[:, path.closest(side).distance > abs(distance) - 1e-12]
        if side.size:
            assert offset.closest(side).distance.max() <= 1e-5
            assert np.abs(path.closest(along(offset)).distance - abs(distance)).max() <= 1e-5


def test_a_hook_at_the_end_of_a_path_leaves_no_crumbs():
    path = path_of("M14.51383 40.927432 C14.513535 40.928065 9.6 1.2 9.6 1.2")
    for distance in -0.5, 0.5:
        offset = path.offset(distance, tol=1e-4)
        assert np.abs(path.closest(along(offset)).distance - 0.5).max() <= 1e-4


def test_the_offset_of_a_closed_path_parts_into_closed_ones():
    parts = path_of("M0 0 H6 V2 H10 V0 H16 V6 H10 V4 H6 V6 H0 Z").offset(1.5)
    assert parts.closed.tolist() == [True, True]
    assert not path_of(CORNER).offset(1).closed.any()


def test_nothing_gives_nothing():
    assert not any(
        [cj.Path().stroke(1, dashes=[1]), cj.Path().offset(1), cj.Region().offset(1), cj.Region().offset(-1)]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"width": -1}, "width must not be negative"),
        ({"width": math.inf}, "width must be finite"),
        ({"tol": 1e-15}, "tol is finer than these coordinates can hold"),
        ({"tol": 0}, "tol is finer"),
        ({"cap": "flat"}, "cap must be one of"),
        ({"join": "mitre"}, "join must be one of"),
        ({"miter_limit": 0.5}, "miter_limit must be at least 1"),
        ({"dashes": (1, -1)}, "dashes must not be negative"),
        ({"dashes": (1e-4, 1e-4)}, "more than 100,000 pieces"),
        ({"dashes": (5e-324,)}, "more than 100,000 pieces"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        path_of(WAVE).stroke(**{"width": 1, **arguments})


def test_a_blunt_stroke_ends_where_rounding_hides_the_curvature():
    # The speed is zero at the start, but the radius of curvature is finite, and less than the pen's.
    curve = cj.Curve(np.array([[2, 2, 3, 2, 0, 3], [2, 2, 3, 2, 3, 2]]) / 3, 5, weights=[3, 3, 0.3, 0.3, 3, 0.3])
    coarse, fine = (cj.Path(curve).stroke(0.1, cap="butt", tol=tol) for tol in (1e-6, 1e-9))
    assert (coarse ^ fine).area <= 1e-6 * fine.boundary.length


def test_dashes_whose_square_caps_overlap_many_others():
    stroke = path_of("M0 0 L300 400").stroke(100, cap="square", dashes=[1, 1])
    assert (stroke.area, len(stroke.boundary)) == (pytest.approx(100 * 599, rel=1e-13), 4)


def test_no_error_hides_between_the_samples_near_the_end_of_a_cubic():
    spike = cj.Curve(np.array([[3, 0, 0, 2], [2, 0, 0, 1]]) / 3, 3, weights=[1, 3, 1, 0.3])
    region = cj.Region([[spike, cj.Curve.from_nodes(spike.nodes[:, [3, 0]])]])
    outline = along(region.offset(1 / 6, tol=1e-5).boundary, np.linspace(0, 1, 65))
    assert np.abs(region.boundary.closest(outline).distance - 1 / 6).max() <= 1e-5
