"""Many curves at once give what they give one pair at a time."""

import numpy as np
import pytest

import casteljau as cj
from casteljau import intersection
from intersection_references import FAMILIES


def assert_matches(found, pairs):
    """`pairs` maps the label of each pair to its curves, in order."""
    each = {label: a.intersections(b) for label, (a, b) in pairs.items()}
    for name in cj.Intersections._fields:
        np.testing.assert_array_equal(
            getattr(found, name), np.concatenate([getattr(one, name) for one in each.values()])
        )
    for labels, name in ((found.pair, "s"), (found.overlap_pair, "overlaps")):
        want = [label for label, one in each.items() for _ in getattr(one, name)]
        np.testing.assert_array_equal(labels.ravel(), np.ravel(want))


@pytest.mark.parametrize("workers", [1, 3])
def test_pairs_of_any_degree_and_kind(rng, workers, monkeypatch):
    monkeypatch.setattr(intersection, "_CHUNK_WORK", 1000)
    pairs = [tuple(family(rng)) for family in FAMILIES.values() for _ in range(30)]
    assert_matches(cj.intersect_pairs(*zip(*pairs, strict=True), workers=workers), dict(enumerate(pairs)))


def test_arrays_of_any_layout(rng):
    a, b = rng.integers(0, 9, (50, 4, 2)).transpose(0, 2, 1), rng.random((100, 2, 3), np.float32)[::2] * 9
    pairs = zip(map(cj.Curve.from_nodes, a), map(cj.Curve.from_nodes, b), strict=True)
    assert_matches(cj.intersect_pairs(a, b), dict(enumerate(pairs)))


def test_all_pairs_are_those_of_brute_force(rng, monkeypatch):
    monkeypatch.setattr(intersection, "_CANDIDATES", 50)
    curves = [cj.Curve.from_nodes(rng.integers(0, 3, (2, 3)) + rng.integers(0, 9, (2, 1))) for _ in range(90)]
    every = {(i, j): (a, b) for i, a in enumerate(curves) for j, b in enumerate(curves)}
    assert_matches(cj.intersect_all(curves), {(i, j): pair for (i, j), pair in every.items() if i < j})
    assert_matches(cj.intersect_all(curves, curves[:20]), {(i, j): pair for (i, j), pair in every.items() if j < 20})


def test_boxes_allow_for_the_tolerance():
    segments = [[[0, 1], [0, 0]], [[1.09, 2], [0, 0]]]
    assert [len(cj.intersect_all(segments, tol=tol).s) for tol in (0.08, 0.1)] == [0, 1]


def test_a_long_chain_meets_at_its_joints_only():
    x = np.arange(100_001)
    corners = np.c_[x, x % 2]
    found = cj.intersect_all(np.stack([corners[:-1], corners[1:]], axis=2))
    np.testing.assert_array_equal(found.pair, np.c_[x[:-2], x[1:-1]])
    assert (found.s == 1).all()
    assert (found.t == 0).all()


def test_nothing_gives_nothing():
    assert cj.intersect_pairs([], np.empty((0, 2, 4))).pair.shape == (0,)
    assert cj.intersect_all([]).pair.shape == (0, 2)


@pytest.mark.parametrize(
    ("a", "error", "message"),
    [
        (np.zeros((2, 2, 3)), ValueError, "equally many"),
        (np.zeros((1, 3, 2)), ValueError, "transposed"),
        (np.zeros((1, 2, 66)), ValueError, "degree 65"),
        (np.full((1, 2, 2), np.nan), ValueError, "finite"),
        ([cj.Curve.from_nodes(np.eye(3))], ValueError, r"a\[0\] must lie in the plane"),
        (cj.Curve.from_nodes(np.eye(2)), TypeError, "list of curves"),
    ],
)
def test_bad_arguments(a, error, message):
    with pytest.raises(error, match=message):
        cj.intersect_pairs(a, np.zeros((1, 2, 2)))
