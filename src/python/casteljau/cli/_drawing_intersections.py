"""Where the curves of drawings meet, each place once, however the outlines were cut into curves."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from casteljau._core.arguments import Floats
from casteljau.cli._drawing_inputs import drawn_curves
from casteljau.curve import Curve
from casteljau.formats.drawing.chains import NOISE
from casteljau.formats.drawing.contents import Drawing
from casteljau.formats.drawing.joining import near_pairs
from casteljau.formats.drawing.networks import groups
from casteljau.intersection import intersect_all

Point: TypeAlias = tuple[float, ...]


class IntersectionPoint(NamedTuple):
    x: float
    y: float
    tangent: bool
    between: tuple[str, str]  # where in the files the two curves are


class Overlap(NamedTuple):
    curve: Curve
    start: Point
    end: Point
    between: tuple[str, str]


class DrawingIntersections(NamedTuple):
    points: list[IntersectionPoint]  # sorted by x
    overlaps: list[Overlap]


def _clusters(points: Floats, distance: float) -> list[int]:
    """A label for each row; rows within the distance of each other get the same."""
    distinct, inverse = np.unique(points, axis=0, return_inverse=True)
    labels: list[int] = groups(len(distinct), *near_pairs(distinct, distance)[:2])[inverse.ravel()].tolist()
    return labels


def find_intersections(drawings: Sequence[Drawing], tol: float | None) -> DrawingIntersections:
    """Those between two drawings, or within one; there the joint of two curves, end to end, does not count."""
    first, second = drawn_curves(drawings[0]), drawn_curves(drawings[-1])
    curves, alone = [curve for curve, _ in first], len(drawings) == 1
    others = [curve for curve, _ in second]
    found = intersect_all(curves, None if alone else others, tol)
    rows = list(zip(*found.pair.T.tolist(), found.s.tolist(), found.t.tolist(), found.tangent.tolist(), strict=True))
    for i, curve in enumerate(curves if alone else ()):
        if curve.degree > 2:
            rows += [(i, i, s, t, False) for s, t in curve.self_intersections().T.tolist()]
    overlaps = []
    for (i, j), (s0, s1, _, _) in zip(found.overlap_pair.tolist(), found.overlaps.tolist(), strict=True):
        shared = curves[i].specialize(s0, s1)
        start, end = map(tuple, shared.nodes.T[[0, -1]].tolist())
        overlaps.append(Overlap(shared, start, end, (first[i][1], second[j][1])))
    if not rows:
        return DrawingIntersections([], overlaps)

    places = [curves[i].evaluate(s).ravel().tolist() for i, _, s, _, _ in rows]
    ends = [list(point) for shared in overlaps for point in (shared.start, shared.end)]
    nodes = np.hstack([figure.chains.nodes for drawing in drawings for figure in drawing.figures])
    distance = max(tol or 0.0, NOISE * float(np.abs(nodes).max())) or 1.0
    labels = _clusters(np.array(places + ends), distance)
    in_overlaps = set(labels[len(rows) :])
    groups: dict[int, list[int]] = {}
    for n, label in enumerate(labels[: len(rows)]):
        groups.setdefault(label, []).append(n)
    points = []
    for label, members in groups.items():
        # Where a curve passes through the joint of two others, it is the one to name.
        named = max(members, key=lambda n: first[rows[n][0]][1] != second[rows[n][1]][1])
        i, j, s, t, _ = rows[named]
        is_joint = alone and len(members) == 1 and s in (0, 1) and t in (0, 1)
        if not is_joint and label not in in_overlaps:
            x, y = places[named]
            points.append(IntersectionPoint(x, y, all(rows[n][4] for n in members), (first[i][1], second[j][1])))
    return DrawingIntersections(sorted(points), overlaps)
