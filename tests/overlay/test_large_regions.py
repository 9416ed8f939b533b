"""Regions of many edges, where the indices are at work: against cells of a grid, closed forms and one whole sweep."""

import _thread
import gc
import pickle
import signal
import threading

import numpy as np
import pytest

import casteljau as cj
from region_references import ON_POINTS, OPERATIONS, box, check_form, disc, polygon

TURN = np.array([[0.6, -0.8], [0.8, 0.6]])


def cells(filled):
    return cj.Region.union_all(box(i, j, i + 1, j + 1) for i, j in np.argwhere(filled).tolist())


def comb(teeth, matrix):
    y, x = np.arange(2 * teeth).repeat(2) / (2 * teeth), np.tile([0.0, 1, 1, 0], teeth)
    x[[0, -1]] = -0.25
    return np.c_[x, y] @ matrix.T


def pieces(filled):
    """How many sets of cells hang together by their sides."""
    left, count = set(map(tuple, np.argwhere(filled).tolist())), 0
    while left:
        count, front = count + 1, {left.pop()}
        while front:
            front = left & {(i + di, j + dj) for i, j in front for di, dj in [(0, 1), (1, 0), (0, -1), (-1, 0)]}
            left -= front
    return count


@pytest.mark.parametrize("matrix", [np.eye(2), TURN], ids=["upright", "turned"])
@pytest.mark.parametrize("seed", range(8))
def test_operations_on_cells_of_a_grid(seed, matrix):
    first, second = np.random.default_rng(seed).random((2, 12, 12)) < [[[0.6]], [[(0.02, 0.5)[seed % 2]]]]
    a, b = (cells(filled).transform(matrix) for filled in (first, second))
    centres = matrix @ (np.indices(first.shape).reshape(2, -1) + 0.5)
    for operation, on_points in zip(OPERATIONS, ON_POINTS, strict=True):
        result, want = operation(a, b), on_points(first, second)
        assert result.area == pytest.approx(want.sum(), abs=1e-11)
        assert (result.contains(centres) == want.ravel()).all()
        assert all(cj.CurvedPolygon(*loop).is_simple for loop in result.loops)
        parts = result.components()
        assert len(parts) == pieces(want)
        for outer, holes in parts:
            assert all(cj.CurvedPolygon(*outer).contains(hole[0].evaluate(0.5)).all() for hole in holes)


def test_holes_that_touch_at_corners_cut_off_an_island():
    ring = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    assert sorted(len(part.holes) for part in (box(-9, -9, 9, 9) - cells(ring)).components()) == [0, 1]


def test_small_bites_agree_with_one_sweep(rng):
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    shape = left = polygon(*np.c_[np.cos(angles), np.sin(angles)] * (1 + 0.1 * rng.random((500, 1))))
    bites = [disc(*rng.uniform(-1, 1, 2), 0.15) for _ in range(40)]
    for bite in bites:
        left -= bite
    check_form(left.transform(np.eye(2) / 4))
    eaten = cj.Region([loop for bite in bites for loop in bite.loops])
    either = cj.Region([*shape.loops, *eaten.loops], "evenodd")
    assert left.area == pytest.approx((either.area + shape.area - eaten.area) / 2, abs=1e-13)


@pytest.mark.parametrize("matrix", [np.eye(2), np.array([[0, -1], [1, 0]]), TURN])
def test_points_in_a_comb(rng, matrix):
    corners, points = comb(300, matrix), rng.random((2, 3000))
    region = polygon(*corners)
    assert (region.contains(matrix @ points) == (points[1] * 600 % 2 < 1)).all()
    assert region.contains(corners.T).all()
    assert region.contains((corners + np.roll(corners, 1, axis=0)).T / 2).all()


def test_a_crossing_among_long_diagonal_edges_is_found():
    corners = comb(300, TURN)
    assert cj.CurvedPolygon(*polygon(*corners).loops[0]).is_simple
    corners[602] += TURN @ [0, 1.5 / 600]
    edges = [cj.Curve.from_points(corners[[k - 1, k]]) for k in range(len(corners))]
    assert not cj.CurvedPolygon(*edges).is_simple


@pytest.mark.parametrize(
    ("detour", "simple"),
    [
        ([(3, 1), (1, 2), (3, 3)], True),
        ([(3, 0), (2, 1), (2, -1)], False),
        ([(2, 0), (3, 1), (1, 1), (2, 0)], False),
        ([(3, 0), (1, 0)], False),
    ],
    ids=["zigzag", "curl", "pinch", "retreat"],
)
def test_a_detour_is_seen_anywhere_along_a_smooth_run(detour, simple):
    for at in range(70):
        run = [(4 * k, 0) for k in range(71)]
        run[at + 1 : at + 1] = [(4 * at + x, y) for x, y in detour]
        edges = cj.Path.from_points([*run, (280, 99), (0, 99)], closed=True).curves
        assert cj.CurvedPolygon(*edges).is_simple == simple


def test_the_garbage_collector_is_left_as_it_was():
    assert len(box(0, 0, 1, 1).components()) == 1
    assert gc.isenabled()
    gc.disable()
    try:
        box(0, 0, 1, 1).components()
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_two_slanted_combs_and_a_side_shared_with_every_tooth():
    first = polygon(*comb(200, TURN))
    second = first.transform(offset=TURN @ [0.5, 1 / 800])
    upright = polygon(*comb(200, np.eye(2)))
    assert (first & second).area == pytest.approx((upright & upright.transform(offset=(0.5, 1 / 800))).area, abs=1e-13)
    closed = first | box(1, -1, 2, 2).transform(TURN)
    assert (len(closed.loops), closed.area) == (200, pytest.approx(first.area + 3, abs=1e-12))


def test_nested_circles_and_a_disc_across_some(rng):
    circles = [cj.Curve.arcs((0, 0), radius) for radius in range(1, 201)]
    rings = cj.Region(circles, "evenodd")
    assert rings.area == pytest.approx(np.pi * 200 * 201 / 2, rel=1e-13)
    areas = [[cj.CurvedPolygon(*loop).area for loop in (outer, *holes)] for outer, holes in rings.components()]
    np.testing.assert_allclose(np.diff(np.sqrt(np.abs(areas) / np.pi)), -1)
    points = rng.uniform(-1, 1, (2, 2000)) * 6 + [[60], [80]]
    want = (np.hypot(*points) % 2 > 1) ^ (np.hypot(*(points - [[60], [80]])) < 5)
    for result in rings ^ disc(60, 80, 5), cj.Region([*circles, cj.Curve.arcs((60, 80), 5)], "evenodd"):
        assert (result.contains(points) == want).all()


def test_indices_are_not_pickled():
    region = disc(0, 0, 1)
    before = pickle.dumps(region)
    assert (region & region).contains([0, 0]) == region.contains([0, 0])
    assert pickle.dumps(region) == before


def test_ctrl_c_stops_a_boolean(rng, request):
    """Left alone, this would go on until it had too many crossings, and raise ValueError."""
    nodes = rng.random((4000, 2, 4))
    nodes[:, :, 3] = np.roll(nodes[:, :, 0], -1, axis=0)
    scribble = [cj.Curve.from_nodes(curve) for curve in nodes]
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        cj.Region([scribble])
    timer.join()
