"""Lengths, nearest points, distances and intersections of paths."""

import numpy as np
import pytest

import casteljau as cj

svg = cj.Path.from_svg_path


def wander(rng, count, shift=0.0):
    """Lines, quadratics, cubics and arcs."""

    def at():
        return "{} {} ".format(*(shift + 10 * rng.random(2)))

    words = [
        lambda: "L" + at(),
        lambda: "Q" + at() + at(),
        lambda: "C" + at() + at() + at(),
        lambda: "A9 7 20 0 1 " + at(),
    ]
    return svg("M" + at() + "".join(words[n]() for n in rng.integers(4, size=count)))


def test_points_at_lengths():
    path = cj.Path([cj.Curve.arcs((0, 0), 2), svg("M5 0 C5 0 5 0 8 4")])
    assert path.length == pytest.approx(4 * np.pi + 5, rel=1e-14)
    angles = np.array([6, 0, 1, 4, 1.5])
    np.testing.assert_allclose(
        path.point_at_length(2 * angles), 2 * np.array([np.cos(angles), np.sin(angles)]), atol=1e-13
    )
    np.testing.assert_allclose(path.point_at_length(path.length - np.array([0, 2.5])), [[8, 6.5], [4, 2]], atol=1e-13)
    np.testing.assert_allclose(path.reverse().point_at_length(7), path.point_at_length(path.length - 7), atol=1e-13)
    assert path.reverse().closed.tolist() == [False, True]
    assert svg("M1 2 Z").point_at_length(0).tolist() == [[1], [2]]
    with pytest.raises(ValueError, match="length must be from 0 to"):
        path.point_at_length(18)


def test_many_short_lengths_add_up():
    assert cj.Path.from_points([(0, 0), (0.1, 0)] * 100_000 + [(0, 0)]).length == 20_000


def test_an_empty_path():
    empty = cj.Path()
    assert empty.length == len(empty.reverse()) == len(empty.transform(offset=(1, 1))) == 0
    assert empty.intersections(svg("M0 0 H1")).points.shape == (2, 0)
    for ask in lambda: empty.bounds, lambda: empty.closest((0, 0)), lambda: svg("M0 0 H1").distance(empty):
        with pytest.raises(ValueError, match="an empty path"):
            ask()


@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_closest_is_the_least_over_all_curves(rng, size):
    path, points = wander(rng, 120).transform(size * np.eye(2)), size * rng.uniform(-10, 20, (2, 500))
    found, want = path.closest(points), np.min([curve.closest(points).distance for curve in path], axis=0)
    np.testing.assert_allclose(found.distance, want, rtol=0, atol=3e-14 * size)
    np.testing.assert_allclose(np.hypot(*(found.points - points)), want, rtol=0, atol=3e-14 * size)
    np.testing.assert_array_equal(path[found.curve[7]].evaluate(found.s[7]), found.points[:, 7:8])


def least_by_search(a, b):
    def refined(curve):
        s = np.linspace(0, 1, 400)
        for _ in range(9):
            best = (distances := b.closest(curve.evaluate_multi(s)).distance).argmin()
            s = np.linspace(s[max(best - 1, 0)], s[min(best + 1, len(s) - 1)], 41)
        return distances.min()

    return min(map(refined, a))


def test_distance_is_the_global_minimum(rng):
    for _ in range(25):
        a, b = wander(rng, 5), wander(rng, 6, rng.uniform(5, 20, 2))
        assert a.distance(b) == pytest.approx(least_by_search(a, b), abs=1e-12)


@pytest.mark.parametrize("shift", [0, 1e-12, 1e-7, 1e-3, 0.5])
@pytest.mark.parametrize("inner", [1e-6, 0.4, 1.4])
def test_circles_that_are_nearly_concentric(inner, shift):
    a = cj.Path(cj.Curve.arcs(shift * np.array([0.6, 0.8]), inner, 0.3))
    assert a.distance(cj.Curve.arcs((0, 0), 2)) == pytest.approx(2 - inner - shift, abs=2e-14)


@pytest.mark.parametrize(
    ("a", "b", "want"),
    [
        ("M0 0 L2 2", "M0 2 L2 0", 0),
        ("M0 0 L0.1 0.3", "M0.4 1.2 L0.7 2.1", np.sqrt(0.9)),
        ("M0 0 Q1 2 2 0", "M0 1 H3", 0),
        ("M0 0 Q1 2 2 0", "M0 0 Q1 2 2 0", 0),
        ("M0 0 C9 0 -5 0 1 0", "M-3 1 H7", 1),
        ("M0 0 C4 4 0 4 4 0", "M2 5 Z", 2),
        ("M0 0 Z", "M3 4 Z", 5),
    ],
)
def test_distances_that_are_known(a, b, want):
    for size in 1, 2.0**-700, 2.0**700:
        first, second = (svg(d).transform(size * np.eye(2)) for d in (a, b))
        assert [first.distance(second) / size, second.distance(first) / size] == pytest.approx(
            [want] * 2, rel=1e-14, abs=0
        )


@pytest.mark.parametrize(
    ("other", "points", "overlaps"),
    [
        ("M-1 -1 L5 5", [(0, 0), (4, 4)], 0),
        ("M-1 1 L0 0 L-1 -1", [(0, 0)], 0),
        ("M2 0 L4 2 L2 4 L0 2 Z", [(2, 0), (4, 2), (2, 4), (0, 2)], 0),
        ("M1 -1 V0 H4 L5 -1 V2 H3", [(4, 2)], 1),
        ("M0 0 H4 V4 H0 Z", [], 4),
        ("M2 -1 L2 1 L1 1 L3 -1", [(2, 0), (2, 0)], 0),
    ],
)
def test_a_meeting_at_a_joint_counts_once(other, points, overlaps):
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    found = svg("M0 0 H4 V4 H0 Z").transform(turn).intersections(svg(other).transform(turn))
    np.testing.assert_allclose(found.points.T @ turn, np.reshape(points, (-1, 2)), atol=1e-14)
    assert len(found.overlaps) == overlaps
