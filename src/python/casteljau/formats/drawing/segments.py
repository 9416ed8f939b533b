"""One curve as the numbers that a file spells: the form in which a reader or a writer handles it on its way."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from casteljau._core import curve_arrays
from casteljau._core.arguments import Floats
from casteljau._core.nodes import NO_WEIGHTS

Point: TypeAlias = tuple[float, ...]

# Computed points agree to this fraction of their coordinates: a few hundred roundings.
NOISE = 2.0**-44


class Segment(NamedTuple):
    """Control points, not yet checked to be finite, and their weights if the curve is rational."""

    points: Sequence[Point]
    weights: Sequence[float] = ()

    @property
    def degree(self) -> int:
        return len(self.points) - 1

    @property
    def start(self) -> Point:
        return self.points[0]

    @property
    def end(self) -> Point:
        return self.points[-1]

    @property
    def noise(self) -> float:
        """The distance that rounding alone may put between two of its points."""
        return NOISE * max(abs(value) for point in self.points for value in point)

    @property
    def arrays(self) -> tuple[Floats, Floats]:
        """The nodes and weights, as the kernels take them."""
        return np.array(self.points, float).T, np.array(self.weights, float) if self.weights else NO_WEIGHTS

    def ends_near(self, point: Point) -> bool:
        """Whether only rounding keeps the end from a point of the plane."""
        return max(abs(self.end[0] - point[0]), abs(self.end[1] - point[1])) <= self.noise

    def with_end(self, point: Point) -> "Segment":
        return Segment([*self.points[:-1], point], self.weights)

    def reverse(self) -> "Segment":
        return Segment(self.points[::-1], self.weights[::-1])

    def halves(self) -> list["Segment"]:
        nodes, weights = curve_arrays.cut(*self.arrays, (0.0, 0.5, 1.0))
        return [segment_of(nodes[:, :, n], weights[:, n] if self.weights else None) for n in (0, 1)]


def segment_of(nodes: Floats, weights: Floats | None = None) -> Segment:
    return Segment(list(zip(*nodes.tolist(), strict=True)), () if weights is None else weights.tolist())


def polyline(points: Iterable[Point]) -> list[Segment]:
    return [Segment(ends) for ends in pairwise(points) if ends[0] != ends[1]]


def closed(chain: list[Segment]) -> list[Segment]:
    """The loop that a fill sees: a line goes back to the start, unless only rounding keeps the ends apart."""
    start, last = chain[0].start, chain[-1]
    if start == last.end:
        return chain
    return [*chain[:-1], last.with_end(start)] if last.ends_near(start) else [*chain, Segment((last.end, start))]
