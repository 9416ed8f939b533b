"""Chains: sequences of plane curves, each beginning where the one before ends. A closed chain is a loop."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from casteljau._core.arguments import Floats, non_negative
from casteljau.curve import Curve

Point: TypeAlias = tuple[float, float]
Chain: TypeAlias = list[Curve]
Loops: TypeAlias = Sequence[Sequence[Curve]]

# Computed points agree to this fraction of their coordinates: a few hundred roundings.
NOISE = 2.0**-44
# The default tolerance over the size of the drawing: a micrometre in a metre.
_RELATIVE_TOLERANCE = 1e-6


class Shape(NamedTuple):
    """What a region is made from."""

    loops: list[Chain]
    fill_rule: str


def segment(*points: Sequence[float], weights: Sequence[float] | None = None) -> Curve:
    """The curve with these control points. Their finiteness is left to `check_finite`."""
    return Curve._wrap(np.array(points, dtype=float).T, None if weights is None else np.array(weights, dtype=float))


def polyline(points: Iterable[Sequence[float]]) -> Chain:
    return [segment(start, end) for start, end in pairwise(points) if start != end]


def start_of(curve: Curve) -> Point:
    return curve._nodes.item(0, 0), curve._nodes.item(1, 0)


def end_of(curve: Curve) -> Point:
    return curve._nodes.item(0, -1), curve._nodes.item(1, -1)


def with_node(curve: Curve, index: int, point: Sequence[float] | Floats) -> Curve:
    nodes = curve.nodes
    nodes[:, index] = point
    return Curve._wrap(nodes, curve._weights)


def closed(chain: Chain) -> Chain:
    """The loop that a fill sees: a line goes back to the start, unless only rounding keeps the ends apart."""
    start, end = start_of(chain[0]), end_of(chain[-1])
    if start == end:
        return chain
    if max(abs(start[0] - end[0]), abs(start[1] - end[1])) <= NOISE * np.abs(chain[-1]._nodes).max():
        return [*chain[:-1], with_node(chain[-1], -1, start)]
    return [*chain, segment(end, start)]


def all_nodes(chains: Loops) -> Floats:
    return np.concatenate([curve._nodes for chain in chains for curve in chain] or [np.zeros((2, 1))], axis=1)


def tolerance_for(chains: Loops, tol: float | None) -> float:
    """The distance asked for, or the default for these chains; never less than rounding allows."""
    nodes = all_nodes(chains)
    default = float(np.ptp(_RELATIVE_TOLERANCE * nodes, axis=1).max())
    return max(default if tol is None else non_negative(tol, "tol"), 4 * NOISE * float(np.abs(nodes).max()))


def check_finite(chains: Loops) -> None:
    if not np.isfinite(all_nodes(chains)).all():
        raise ValueError("a coordinate is not a finite number")


def transformed(chains: Loops, matrix: Floats) -> list[Chain]:
    """The images under an affine map, whose last column is the offset. Equal points stay equal."""
    if not chains:
        return []
    with np.errstate(over="ignore", invalid="ignore"):
        images = matrix[:, -1] + sum(row[:, None] * matrix[:, axis] for axis, row in enumerate(all_nodes(chains)))
    result, stop = [], 0
    for chain in chains:
        result.append([Curve._wrap(images[stop : (stop := stop + c._degree + 1)].T, c._weights) for c in chain])
    return result
