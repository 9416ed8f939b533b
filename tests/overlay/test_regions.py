"""Boolean operations: against set identities, point sampling and closed forms, and the form of their output."""

import operator
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import casteljau as cj
from region_references import OPERATIONS, SHAPES, box, check_form, check_pair, disc, polygon, winding_numbers

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def edge_counts(region):
    return sorted(map(len, region.loops))


@pytest.mark.parametrize("family", SHAPES)
@given(rng=seeds)
def test_operations_agree_with_sets(family, rng):
    check_pair(*SHAPES[family](rng), rng)


@given(seeds, st.sampled_from(["nonzero", "evenodd"]))
def test_nested_loops_follow_the_winding_number(rng, rule):
    radii, ways = np.cumprod(rng.uniform(0.5, 0.999, count := rng.integers(2, 15))), rng.choice([-1, 1], count)
    loops = [cj.Curve.arcs((0, 0), r, rng.uniform(0, 6), way * 2 * np.pi) for r, way in zip(radii, ways, strict=True)]
    region = cj.Region([loops[k] for k in rng.permutation(count)], rule)
    filled = (np.cumsum(ways) % 2 if rule == "evenodd" else np.cumsum(ways)) != 0
    assert region.area == pytest.approx(-np.pi * np.diff(radii**2, append=0) @ filled, abs=1e-13)
    assert len(region.loops) == np.count_nonzero(np.diff(filled, prepend=False))
    assert cj.CurvedPolygon(*region.loops[0]).area == pytest.approx(np.pi * radii[0] ** 2)


@pytest.mark.parametrize("turn", np.arange(8) * np.pi / 4)
def test_an_edge_that_turns_back_between_two_crossings(turn):
    """The arch y = 4 x (1 - x) has the area 2/3, of which an eighth lies above y = 3/4."""
    matrix = [[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]
    arch = cj.Region.from_svg_path("M0 0 Q0.5 2 1 0 Z").transform(matrix)
    lid = box(-1, 0.75, 2, 2).transform(matrix)
    assert [(arch & lid).area, (arch - lid).area, (lid - arch).area] == pytest.approx([1 / 12, 7 / 12, 11 / 3], 1e-14)


@given(seeds, st.sampled_from(["nonzero", "evenodd"]))
def test_fill_rules_follow_the_winding_number(rng, rule):
    loops = [*SHAPES["free"](rng)]
    points = rng.random((2, 300))
    winding, clear = winding_numbers(loops, points)
    region = cj.Region(loops, rule)
    check_form(region)
    assert (region.contains(points) == ((winding if rule == "nonzero" else winding % 2) != 0))[clear].all()


@pytest.mark.parametrize(("r", "d"), [(1, 1), (0.5, 1.2), (2, 1.5), (1, 1e-3)])
def test_the_lens_of_two_circles_has_its_closed_form_area(r, d):
    alpha, beta = np.arccos((d * d + (1 - r * r)) / (2 * d)), np.arccos((d * d + (r * r - 1)) / (2 * d * r))
    want = alpha - np.sin(2 * alpha) / 2 + r * r * (beta - np.sin(2 * beta) / 2)
    assert (disc(0, 0, 1) & disc(0.6 * d, 0.8 * d, r)).area == pytest.approx(want, abs=1e-13)


def test_shapes_that_share_a_side_unite_without_surplus_nodes():
    assert edge_counts(box(0, 0, 1, 1) | box(1, 0, 3, 1)) == [4]
    assert edge_counts(box(0, 0, 2, 2) | box(2, 1, 3, 3)) == [8]
    assert not box(0, 0, 1, 1) & box(1, 0, 3, 1)


def test_corners_of_rectilinear_results_are_exact():
    (loop,) = (box(0.1, 0.1, 0.7, 0.7) & box(0.3, 0.3, 0.9, 1.1)).loops
    assert {x for edge in loop for x in edge.nodes.flat} == {0.3, 0.7}


def test_a_region_with_itself_comes_back_as_it_was():
    region = cj.Region.from_svg_path("M0 0 C1 -1 3 1 4 0 Q5 2 4 4 A3 3 0 0 1 0 4 Z")
    for result in (region | region, region & region):
        assert {e.nodes.tobytes() for e in result.loops[0]} == {e.nodes.tobytes() for e in region.loops[0]}
    assert not region - region
    assert not region ^ region


def test_a_curve_is_whole_again_where_a_piece_of_it_coincides():
    arch = cj.Curve.from_points([(4, 0), (2, 6), (0, 0)])
    piece = arch.specialize(0.3, 0.6)
    cap, dome = (cj.Region([[c, cj.Curve.from_nodes(c.nodes[:, [2, 0]])]]) for c in (piece, arch))
    assert edge_counts(cap | dome) == edge_counts(dome | cap) == [2]


@given(st.floats(0, 7), st.floats(0, 7))
def test_one_circle_cut_in_two_ways_needs_no_more_arcs(first, second):
    a, b = (cj.Region([cj.Curve.arcs((1, 2), 3, start)]) for start in (first, second))
    assert edge_counts(a | b) == edge_counts(a & b) == [4]


@pytest.mark.parametrize("family", ["free", "grid", "rational", "circles", "polygons"])
@pytest.mark.parametrize("seed", range(30))
def test_the_two_parts_of_a_region_unite_to_its_edges(family, seed):
    a, b = (cj.Region([loop]) for loop in SHAPES[family](np.random.default_rng(seed)))
    again = (a - b) | (a & b)
    assert edge_counts(again) == edge_counts(a)
    assert again.area == pytest.approx(a.area, abs=1e-13)


def test_edges_that_were_given_in_pieces_stay_so():
    halves = cj.Curve.from_points([(4, 0), (2, 6), (0, 0)]).subdivide()
    dome = cj.Region([[*halves, cj.Curve.from_points([(0, 0), (4, 0)])]])
    assert edge_counts(dome) == edge_counts(dome | dome) == edge_counts(dome | box(1, 0, 2, 1)) == [3]


def test_nearly_equal_shapes_unite_to_a_simple_loop(rng):
    dome = cj.Region.from_svg_path("M0 0 C0 8 10 8 10 0 Z")
    for shift in 10 ** rng.uniform(-13, -11, (200, 1)) * rng.normal(size=(200, 2)):
        (loop,) = (dome | dome.transform(offset=shift)).loops
        assert cj.CurvedPolygon(*loop).is_simple
        assert len(loop) <= 5


def test_a_loop_of_one_edge():
    (loop,) = cj.Region.from_svg_path("M0 0 C3 0 0 3 0 0 Z").loops
    assert cj.CurvedPolygon(*loop).is_simple
    assert cj.CurvedPolygon(*loop).area == pytest.approx(27 / 20)


@pytest.mark.parametrize("matrix", [[[2, 1], [0, 1]], [[0, 3], [1, 0]], [[1, 0], [0, 1e-6]], [[1, 2], [2, 4]]])
def test_a_transform_is_the_region_of_the_mapped_loops(matrix, rng):
    shape = (disc(0, 0, 1) | box(0, 0, 2, 0.5)) - disc(-0.2, 0, 0.3)
    image, points = shape.transform(matrix, (1, 2)), rng.uniform(-1, 2, (2, 200))
    check_form(image)
    assert image.area == pytest.approx(abs(np.linalg.det(matrix)) * shape.area, abs=1e-14)
    assert not image ^ cj.Region([[edge.transform(matrix, (1, 2)) for edge in loop] for loop in shape.loops])
    assert not image or (image.contains(matrix @ points + [[1], [2]]) == shape.contains(points)).all()


def test_loops_part_where_they_pinch():
    assert edge_counts(polygon((0, 0), (2, 2), (2, 0), (0, 2))) == [3, 3]
    assert edge_counts(box(0, 0, 1, 1) | box(1, 1, 2, 2)) == [4, 4]
    notched = box(0, 0, 4, 4) - polygon((2, 0), (3, 1), (1, 1))
    assert edge_counts(notched) == [3, 4]
    assert [len(part.holes) for part in notched.components()] == [1]
    # The touch in the middle of a side is not forgotten by the next operation.
    assert edge_counts(notched - box(1.5, 0.75, 2.5, 5)) == [6, 6]
    assert [len(part.holes) for part in (disc(0, 0, 1) ^ disc(1, 0, 1)).components()] == [0, 0]


def test_tangent_circles():
    inner, outer, beside = disc(0.3, 0.4, 0.5), disc(0, 0, 1), disc(1.2, 1.6, 1)
    assert (outer - inner).area == pytest.approx(0.75 * np.pi, abs=1e-14)
    assert edge_counts(outer - inner) == edge_counts(outer | beside) == [4, 4]
    assert edge_counts(outer | inner) == [4]
    assert not outer & beside


def test_holes_belong_to_the_nearest_loop_around_them():
    target = cj.Region([cj.Curve.arcs((0, 0), r) for r in range(1, 6)], "evenodd")
    radii = [
        [round(loop[0].nodes.max()) or round(-loop[0].nodes.min()) for loop in (outer, *holes)]
        for outer, holes in target.components()
    ]
    assert sorted(radii) == [[1], [3, 2], [5, 4]]


def test_union_of_many_is_the_union_one_by_one(rng):
    shapes = [disc(*rng.random(2) * 6, 0.6) if k % 2 else box(k % 6, k % 5, k % 6 + 1, k % 5 + 0.5) for k in range(150)]
    united, stepwise = cj.Region.union_all(shapes), cj.Region()
    for shape in shapes:
        stepwise |= shape
    check_form(united)
    assert not united ^ stepwise
    assert pickle.dumps(united) == pickle.dumps(cj.Region.union_all(shapes, workers=1))


def test_tiles_unite_to_one_square(rng):
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    tiles = [box(i, j, i + 1, j + 1).transform(turn) for i in range(20) for j in range(20)]
    assert edge_counts(cj.Region.union_all(tiles)) == [4]


@pytest.mark.parametrize("size", [1e-300, 1e-100, 1e100, 1e300])
def test_any_scale(size):
    lens = disc(0, 0, size) & disc(size, 0, size)
    np.testing.assert_allclose(lens.bounds / size, [[0, 1], [-(0.75**0.5), 0.75**0.5]], atol=1e-14)
    np.testing.assert_allclose(lens.centroid / size, [[0.5], [0]], atol=1e-14)
    assert lens.contains(np.array([[0.5, -0.5], [0, 0]]) * size).tolist() == [True, False]


def test_an_area_beyond_doubles_is_an_error():
    with pytest.raises(ValueError, match="beyond the range"):
        _ = disc(0, 0, 1e300).area


def test_far_from_the_origin():
    assert (disc(1e6, 1e6, 1) & box(1e6, 1e6, 1e6 + 2, 1e6 + 2)).area == pytest.approx(np.pi / 4, abs=1e-9)


def test_the_empty_region():
    empty, square = cj.Region(), box(0, 0, 1, 1)
    assert [operation(square, empty).area for operation in OPERATIONS] == [1, 0, 1, 1]
    assert (empty | empty).loops == cj.Region.union_all([]).loops == polygon((0, 0), (1, 1)).loops == ()
    assert (empty.area, empty.integrate(np.hypot, 2), empty.components()) == (0, 0, [])
    assert not empty.contains([0, 0]).any()


def test_pickles_keep_every_bit():
    ring = disc(0, 0, 2) - disc(0.1, 0, 1)
    again = pickle.loads(pickle.dumps(ring))
    assert (again.area, again.to_svg_path()) == (ring.area, ring.to_svg_path())


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cj.Region([[cj.Curve.from_points([(0, 0), (1, 0)])]]), ValueError, r"ends at \(1.0, 0.0\)"),
        (lambda: cj.Region([[(0, 0), (1, 0), (0, 1)]]), TypeError, "must be a Curve"),
        (lambda: cj.Region("M0 0"), TypeError, "list of loops"),
        (lambda: cj.Region([], "winding"), ValueError, "evenodd"),
        (lambda: cj.Region.union_all([1]), TypeError, "must be a Region"),
        (lambda: operator.or_(cj.Region(), 1), TypeError, "unsupported operand"),
        (lambda: cj.Region().centroid, ValueError, "no area"),
        (lambda: cj.Region().bounds, ValueError, "empty"),
        (lambda: cj.Region().transform(np.eye(3)), ValueError, "shape"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
