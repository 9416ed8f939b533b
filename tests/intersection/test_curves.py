"""Two curves: against exact resultants, and under the symmetries that must not change the answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import casteljau as cj
from curve_references import S
from intersection_references import FAMILIES, check, check_points, crossings, exact_curves

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)
families = st.sampled_from(list(FAMILIES.values()))
ARCH = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
LOOP = cj.Curve.from_points([(0, 0), (3, 2), (-1, 2), (2, 0)])


def line(p, q):
    return cj.Curve.from_points([p, q])


def random_curve(rng, rational=False):
    count = rng.integers(2, 7)
    return cj.Curve.from_nodes(rng.random((2, count)), weights=np.exp(rng.normal(size=count)) if rational else None)


def points(found):
    return np.c_[found.s, found.t]


def same_rows(got, want, allowed):
    return len(got) == len(want) and all(np.abs(got - row).max(axis=1).min() <= allowed for row in want)


@pytest.mark.parametrize("family", FAMILIES)
@given(rng=seeds)
def test_degenerate_pairs_agree_with_exact_arithmetic(family, rng):
    check(*FAMILIES[family](rng))


@given(seeds, st.booleans())
def test_random_pairs_agree_with_exact_arithmetic(rng, rational):
    check(random_curve(rng, rational), random_curve(rng))


@given(seeds, st.sampled_from([1e-3, 1e-6, 1e-9]), st.booleans())
def test_near_copies_cross_where_exact_arithmetic_says(rng, gap, rational):
    nodes = np.array([np.linspace(0, 1, 4), rng.uniform(-0.5, 0.5, 4)])
    weights = rng.uniform(0.5, 2, 4) if rational else None
    a, b = (cj.Curve.from_nodes(nodes + size * rng.normal(size=(2, 4)), weights=weights) for size in (0, gap))
    assert same_rows(points(a.intersections(b)), crossings(a, b), 1e-12)


@given(seeds, families)
def test_swapping_swaps_the_parameters_to_the_bit(rng, family):
    a, b = family(rng)
    forward, backward = a.intersections(b), b.intersections(a)
    allowed = 1e-7 if np.array_equal(a.nodes, b.nodes) else 0
    assert same_rows(points(forward), points(backward)[:, ::-1], allowed)
    ends = [found.overlaps.reshape(-1, 2, 2).transpose(0, 2, 1).reshape(-1, 2) for found in (forward, backward)]
    assert same_rows(ends[0], ends[1][:, ::-1], allowed)


@given(seeds, families)
def test_reversing_mirrors_the_parameter(rng, family):
    a, b = family(rng)
    found, mirrored = a.intersections(b), a.reverse().intersections(b)
    if np.ptp(a.nodes, axis=1).any():
        assert same_rows(np.c_[1 - mirrored.s, mirrored.t], points(found), 1e-5)
    assert same_rows(mirrored.overlaps[:, [1, 0, 3, 2]] * [-1, -1, 1, 1] + [1, 1, 0, 0], found.overlaps, 1e-5)


@given(seeds, st.booleans())
def test_splitting_shares_out_the_crossings(rng, rational):
    a, b, cut = random_curve(rng, rational), random_curve(rng), rng.uniform(0.1, 0.9)
    left, right = (part.intersections(b) for part in (a.specialize(0, cut), a.specialize(cut, 1)))
    joined = np.r_[points(left) * [cut, 1], points(right) * [1 - cut, 1] + [cut, 0]]
    assert same_rows(joined, points(a.intersections(b)), 1e-10)


@given(seeds, families, st.sampled_from([-1000, -300, 41, 960]))
def test_scaling_by_a_power_of_two_changes_no_bit(rng, family, exponent):
    a, b = family(rng)
    scaled = (cj.Curve.from_nodes(np.ldexp(curve.nodes, exponent), weights=curve.weights) for curve in (a, b))
    for got, want in zip(cj.Curve.intersections(*scaled), a.intersections(b), strict=True):
        np.testing.assert_array_equal(got, want)


@given(seeds, families)
def test_a_wide_tolerance_gives_one_result_for_each_stretch(rng, family):
    """The stretches are the components of a thresholded table of distances."""
    a, b = family(rng)
    tol, steps = 0.03 * (np.abs(np.c_[a.nodes, b.nodes]).max() or 1), np.linspace(0, 1, 500)
    table = np.hypot(*(a.evaluate_multi(steps)[:, :, None] - b.evaluate_multi(steps)[:, None]))
    labellings = [ndimage.label(table <= share * tol, np.ones((3, 3))) for share in (0.7, 1, 1.3)]
    labels, count = labellings[-1]
    if all(other == count for _, other in labellings):
        found = a.intersections(b, tol=tol)
        on_points, on_overlaps = (
            labels[*np.rint(499 * at.T).astype(int)] for at in (points(found), found.overlaps[:, ::2])
        )
        assert sorted([*on_points, *set(on_overlaps)]) == list(range(1, count + 1))


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6, 7])
def test_contact_of_any_order_is_one_tangent_point(order):
    found = cj.Curve.intersections(*exact_curves((S, S * S), (S, S * S + (3 * S - 1) ** order)))
    assert found.tangent.tolist() == [True]
    assert abs(found.s[0] - 1 / 3) <= max(1e-15, 1e-28 ** (1 / order))


def test_contact_of_high_order_at_the_joint_of_two_pieces():
    a = cj.Curve.from_nodes([[30, 25, 30], [30, 20, 20]])
    check_points(a, cj.Curve.from_nodes([[20, 38, 17, 37, 18, 40], [20, 36, 13, 31, 10, 30]]), [(0.5, 0.5)])


@pytest.mark.parametrize(("height", "count", "exact_count"), [(1 + 2**-50, 1, 0), (1, 1, 1), (1 - 2**-50, 1, 2)])
def test_a_rounded_tangent_touches_once_unless_taken_as_exact(height, count, exact_count):
    top = line((0, height), (2, height))
    assert ARCH.intersections(top).s.tolist() == [0.5] * count
    assert len(ARCH.intersections(top, tol=0).s) == exact_count


@given(st.sampled_from([0.25, 0.5]) | st.floats(0.2, 0.8), st.floats(-13, -2), st.booleans())
def test_a_near_miss_is_reported_at_the_closest_approach(s, exponent, straight):
    (dx,), (dy,) = ARCH.tangent(s)
    gap, other = 10**exponent, line((-1, 0), (1, 0)) if straight else cj.Curve.from_points([(-1, 1), (0, -1), (1, 1)])
    other = other.transform([[dx, -dy], [dy, dx]], ARCH.evaluate(s)[:, 0] + gap * np.array([-dy, dx]))
    found = ARCH.intersections(other, tol=2 * gap)
    assert found.tangent.tolist() == [True]
    np.testing.assert_allclose(points(found), [[s, 0.5]], rtol=0, atol=1e-12)


def test_tol_zero_tells_a_miss_of_one_ulp_at_an_end():
    short = line((1, -1), (1, 1 - 2**-53))
    assert (len(ARCH.intersections(short).s), len(ARCH.intersections(short, tol=0).s)) == (1, 0)


def test_an_end_within_tolerance_is_reported_as_the_end():
    found = ARCH.intersections(line((1, 0), (1, 1 + 1e-15)))
    assert (found.s.tolist(), found.t.tolist(), found.tangent.tolist()) == ([0.5], [1.0], [False])


@pytest.mark.parametrize(("after", "tangent"), [((3, -2), True), ((3, 1), False)])
def test_tangency_at_a_collapsed_handle_goes_by_the_limit(after, tangent):
    assert ARCH.intersections(cj.Curve.from_points([(2, 0), (2, 0), after, (5, 0)])).tangent.tolist() == [tangent]


@pytest.mark.parametrize("raised", [0, 1, 9])
@pytest.mark.parametrize("weights", [None, [1, 3, 0.5]])
def test_rounded_reversed_and_raised_pieces_overlap(raised, weights):
    curve = cj.Curve(ARCH.nodes + 0.1, 2, weights)
    found = curve.specialize(0.1, 0.7).intersections(curve.specialize(0.9, 0.3).elevate(raised))
    assert not found.s.size
    np.testing.assert_allclose(found.overlaps, [[1 / 3, 1, 1, 1 / 3]], rtol=0, atol=1e-13)


def test_arcs_of_one_circle_overlap_however_they_are_parametrised():
    first, second = cj.Curve.arc((1, 2), 3, 0, 5), cj.Curve.arc((1, 2), 3, 4, 3)
    found = first.intersections(second)
    assert not found.s.size
    angles = [np.arctan2(*(first.evaluate_multi(row[:2]) - [[1], [2]])[::-1]) for row in found.overlaps]
    np.testing.assert_allclose(angles, np.array([[0, 7], [4, 5]]) - [[0, 2 * np.pi], [2 * np.pi] * 2], atol=1e-13)


def test_circles_cross_and_touch_where_geometry_says():
    circle = cj.Curve.arc((0, 0), 5, start=1)
    crossing = circle.intersections(cj.Curve.arc((6, 0), 5, start=1))
    np.testing.assert_allclose(circle.evaluate_multi(crossing.s), [[3, 3], [-4, 4]], atol=1e-14)
    touching = circle.intersections(cj.Curve.arc((1.2, -1.6), 3))
    assert touching.tangent.tolist() == [True]
    np.testing.assert_allclose(circle.evaluate_multi(touching.s), [[3], [-4]], atol=1e-13)


def test_a_line_that_doubles_back_overlaps_once_for_each_pass():
    there_and_back = cj.Curve.from_points([(0, 0), (4, 4), (0, 0)])
    found = there_and_back.intersections(line((-2, -2), (6, 6)))
    np.testing.assert_allclose(found.overlaps, [[0, 0.5, 0.25, 0.5], [0.5, 1, 0.5, 0.25]], atol=1e-15)
    assert there_and_back.intersect(line((-2, -2), (6, 6))).shape == (2, 3)


def test_a_curve_with_a_loop_overlaps_itself_and_crosses_twice():
    found, ((s1,), (s2,)) = LOOP.intersections(LOOP), LOOP.self_intersections()
    assert found.overlaps.tolist() == [[0, 1, 0, 1]]
    np.testing.assert_allclose(points(found), [[s1, s2], [s2, s1]], atol=1e-15)
    np.testing.assert_allclose([s1, s2], 0.5 + np.array([-1, 1]) * np.sqrt(21) / 14, atol=1e-15)


@pytest.mark.parametrize("count", [1, 3])
def test_a_point_meets_a_curve_once_for_each_pass(count):
    point = cj.Curve.from_nodes(LOOP.evaluate(LOOP.self_intersections()[0, 0]).repeat(count, axis=1))
    np.testing.assert_allclose(LOOP.intersect(point), [LOOP.self_intersections()[:, 0], [0, 0]], atol=1e-14)


@pytest.mark.parametrize(
    ("rows", "want"),
    [
        ([(0, 0), (1, 1), (0, 1), (1, 0)], []),  # a cusp
        ([(0, 0), (0, 0), (1, 1), (1, 1)], []),
        ([(0, 0), (2, 1), (-2, 1), (0, 0)], [(0, 1)]),
        ([(0, 0), (4, 4), (0, 0)], [(0, 1)]),
        ([(1, 1)] * 4, []),
    ],
)
def test_self_intersections_of_degenerate_curves(rows, want):
    assert cj.Curve.from_points(rows).self_intersections().T.tolist() == [list(pair) for pair in want]


@given(seeds)
def test_self_intersections_are_those_of_the_two_halves_and_of_each(rng):
    curve = cj.Curve.from_nodes(rng.random((2, 8)))
    left, right = curve.subdivide()
    across = left.intersect(right)
    parts = (
        left.self_intersections() / 2,
        (right.self_intersections() + 1) / 2,
        (across[:, across[0] < 1] + [[0], [1]]) / 2,
    )
    assert same_rows(np.hstack(parts).T, curve.self_intersections().T, 1e-9)


@given(st.floats(0.1, 0.9), st.floats(-4, -1.1), seeds)
def test_a_small_loop_is_not_taken_for_part_of_an_overlap(centre, exponent, rng):
    half = 10**exponent
    ends = [centre - half, centre + half]
    x, y = cj.Bernstein.from_roots(ends).elevate(), cj.Bernstein.from_roots([*ends, centre])
    curve = cj.Curve.from_nodes([x.coefficients + rng.normal() * y.coefficients, y.coefficients])
    np.testing.assert_allclose(curve.self_intersections().T, [ends], atol=1e-15 / half**2)
    assert len(curve.intersections(curve.reverse()).s) == 2


def test_there_is_no_cap_on_crossings():
    wave = cj.Bernstein.from_roots(0.5 + np.cos((np.arange(12) + 0.5) * np.pi / 12) / 2).coefficients
    nodes = np.array([np.linspace(-0.99, 0.99, 13), wave / wave[0]])
    assert len(cj.Curve.from_nodes(nodes).intersections(cj.Curve.from_nodes(nodes[::-1])).s) == 144


def test_the_highest_degree_works_and_the_next_is_refused():
    check_points(ARCH.elevate(62), line((0, 0.75), (2, 0.75)), [(0.25, 0.25), (0.75, 0.75)])
    assert ARCH.elevate(62).intersections(ARCH).overlaps.tolist() == [[0, 1, 0, 1]]
    with pytest.raises(ValueError, match="up to degree 64"):
        ARCH.intersect(ARCH.elevate(63))


@pytest.mark.parametrize("size", [5e-324, 1.7e308])
def test_the_ends_of_the_range_of_doubles(size):
    assert line((-size, -size), (size, size)).intersect(line((-size, size), (size, -size))).tolist() == [[0.5], [0.5]]


@pytest.mark.parametrize(
    ("other", "tol", "error", "message"),
    [
        (ARCH.nodes, None, TypeError, "must be a Curve"),
        (cj.Curve.from_nodes(np.eye(3)), None, ValueError, "dimension 3"),
        (cj.Curve.from_nodes(np.eye(3)), None, NotImplementedError, "dimension 3"),
        (ARCH, -1, ValueError, "negative"),
        (ARCH, np.nan, ValueError, "finite"),
    ],
)
def test_bad_arguments(other, tol, error, message):
    with pytest.raises(error, match=message):
        ARCH.intersections(other, tol)
