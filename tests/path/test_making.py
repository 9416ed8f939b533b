"""A path holds the curves that it was given, joined exactly, or says where they do not join."""

import pickle

import numpy as np
import pytest

import casteljau as cj

P = cj.Curve.from_points
A, B, C = P([(0, 0), (4, 0)]), P([(4, 0), (5, 2), (4, 3)], [1, 2, 1]), P([(4, 3), (0, 0)])


def facts(path):
    return [[(c.nodes.tolist(), c.weights is None) for c in part] for part in path.subpaths], path.closed.tolist()


def test_subpaths_are_closed_where_their_ends_meet():
    path = cj.Path([[A, B, C], [A, B], C, cj.CurvedPolygon(A, B, C)])
    assert path.closed.tolist() == [True, False, False, True]
    assert list(map(len, path.subpaths)) == [3, 2, 1, 3]
    assert path[1].weights.tolist() == [1, 2, 1]
    assert facts(cj.Path([A, B, C])) == facts(path.subpaths[0])


def test_a_path_survives_taking_apart_and_pickling():
    path = cj.Path([[A, B, C], [A, B, C], [A]], closed=[False, True, False])
    for again in cj.Path(path), cj.Path(path.subpaths), pickle.loads(pickle.dumps(path)):
        assert facts(again) == facts(path)
    assert facts(cj.Path()) == ([], [])


def test_rounding_is_closed_and_a_gap_is_named():
    assert cj.Path([A, B.transform(offset=(1e-15, 0)), C]).fill().area == pytest.approx(cj.Region([[A, B, C]]).area)
    with pytest.raises(ValueError, match=r"subpath 1 has a gap: its curve 0 ends at \(4.0, 0.0\) and .* \(4.0, 3.0\)"):
        cj.Path([[A], [A, C]])
    for needs_loops in lambda loops: cj.Path(loops, closed=True), lambda loops: cj.Path(loops).fill():
        with pytest.raises(ValueError, match=r"subpath 1 is open: it starts at \(0.0, 0.0\) and ends at \(4.0, 3.0\)"):
            needs_loops([[A, B, C], [A, B]])


def test_points_repeated_or_alone():
    assert len(cj.Path.from_points([(0, 0), (1, 0), (1, 0), (1, 1), (0, 0)], closed=True)) == 3
    for dot in cj.Path.from_points([(3, 3)]), cj.Path.from_svg_path("M3 3 Z M9 9"), cj.Path(P([(3, 3)])):
        assert facts(dot)[0] == [[([[3, 3], [3, 3]], True)]]
        assert not dot.fill()
    with pytest.raises(ValueError, match=r"rows must be finite, got nan at index \[1, 0\]"):
        cj.Path.from_points([(0, 0), (np.nan, 1)])


def test_the_boundary_of_a_region_fills_it():
    ring = cj.Region([cj.Curve.arcs((0, 0), r) for r in (1, 2)], "evenodd")
    assert ring.boundary.closed.tolist() == [True, True]
    assert ring.boundary.fill().area == pytest.approx(3 * np.pi, rel=1e-14)
