"""Pack segments into the flat arrays of `Chains`, take them out again, and work on those arrays."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from casteljau._core.arguments import Floats, Indices, non_negative
from casteljau._core.curve_set import Chains
from casteljau._core.nodes import NO_WEIGHTS
from casteljau.formats.drawing.segments import NOISE, Segment, closed

# The default tolerance over the size of the drawing: a micrometre in a metre.
_RELATIVE_TOLERANCE = 1e-6


def _starts(sizes: Iterable[int]) -> Indices:
    return np.array([0, *accumulate(sizes)], np.int32)


def pack(chains: Sequence[Sequence[Segment]]) -> Chains:
    """The chains that are not empty."""
    segments = [segment for chain in chains for segment in chain]
    nodes = np.array([point for points, _ in segments for point in points] or np.empty((0, 2)), float).T
    weights = NO_WEIGHTS
    if any(own for _, own in segments):
        weights = np.array([weight for points, own in segments for weight in own or [1.0] * len(points)])
    return Chains(
        nodes, weights, _starts(len(points) for points, _ in segments), _starts(map(len, filter(None, chains)))
    )


def unpack(chains: Chains) -> list[list[Segment]]:
    """A curve whose weights are all equal comes out as a polynomial one."""
    points, weights = list(zip(*chains.nodes.tolist(), strict=True)), chains.weights.tolist()
    segments = [
        Segment(points[low:high], own if len(set(own := weights[low:high])) > 1 else ())
        for low, high in pairwise(chains.curve_starts.tolist())
    ]
    return [segments[first:last] for first, last in pairwise(chains.chain_starts.tolist())]


def as_loops(chains: Chains) -> Chains:
    """Each chain closed, as filling closes it."""
    return chains if np.array_equal(*chains.ends()) else pack([closed(chain) for chain in unpack(chains)])


def finite(chains: Chains) -> Chains:
    if not np.isfinite(chains.nodes).all():
        raise ValueError("a coordinate is not a finite number")
    return chains


def transformed(chains: Chains, matrix: Floats) -> Chains:
    """The images under an affine map, whose last column is the offset. Equal points stay equal."""
    with np.errstate(over="ignore", invalid="ignore"):
        images = matrix[:, -1] + sum(row[:, None] * matrix[:, axis] for axis, row in enumerate(chains.nodes))
    return Chains(images.T, *chains[1:])


def tolerance_for(parts: Iterable[Floats], tol: float | None) -> float:
    """The distance asked for, or the default for these arrays of nodes; never less than rounding allows."""
    nodes = np.concatenate([part for part in parts if part.size] or [np.zeros((2, 1))], axis=1)
    default = float(np.ptp(_RELATIVE_TOLERANCE * nodes, axis=1).max())
    return max(default if tol is None else non_negative(tol, "tol"), 4 * NOISE * float(np.abs(nodes).max()))
