"""The image of a region's loops under an affine map, where that needs no Boolean operation."""

import math
import sys

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import CurveSet
from casteljau._overlay.loop_set import LoopSet

# The tolerance follows the largest coordinate. A map that changes it, beside the shape, by no more than
# this factor leaves rounding far too small to make edges cross.
_MILD = 16


def mapped_loops(loops: LoopSet, nodes: Floats, matrix: Floats | None) -> LoopSet | None:
    """The loops on the mapped `nodes`; None if the map squashes them or moves them so far that they may meet."""
    if not nodes.size:
        return loops
    a, b, c, d = (1.0, 0.0, 0.0, 1.0) if matrix is None else matrix.ravel().tolist()
    determinant, stretch = a * d - b * c, (math.hypot(a + d, b - c) + math.hypot(a - d, b + c)) / 2
    growth = _largest(nodes) / _largest(loops.edges.nodes)
    if not (0 < stretch <= _MILD * growth and growth <= _MILD * (abs(determinant) / stretch)):
        return None
    sizes = np.abs(loops.areas)
    extremes = float(sizes.min()), float(sizes.max())
    numbers = abs(determinant), *extremes, *(size * abs(determinant) for size in extremes)
    if not all(sys.float_info.min <= number < math.inf for number in numbers):
        return None
    (_, weights, starts), loop_starts, areas = loops.edges, loops.loop_starts, loops.areas * abs(determinant)
    if determinant > 0:
        return LoopSet(CurveSet(nodes, weights, starts), loop_starts, areas)
    # A mirror image is read backwards, to have the inside on its left again.
    edges = CurveSet(nodes[:, ::-1].copy("F"), weights[::-1].copy(), starts[-1] - starts[::-1])
    return LoopSet(edges, loop_starts[-1] - loop_starts[::-1], areas[::-1].copy())


def _largest(nodes: Floats) -> float:
    return max(float(nodes.max()), -float(nodes.min()))
