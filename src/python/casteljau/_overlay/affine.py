"""The image of a region's loops under an affine map, where that needs no Boolean operation."""

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.curve_set import CurveSet
from casteljau._overlay.loop_set import LoopSet


def mapped_loops(loops: LoopSet, nodes: Floats, matrix: Floats | None) -> LoopSet | None:
    """The loops on the mapped `nodes`; None if the map squashes them or moves them so far that they may meet."""
    if not nodes.size:
        return loops
    linear = np.eye(2) if matrix is None else matrix
    if not (determinant := _kernels.mild_determinant(loops.edges.nodes, nodes, loops.areas, linear)):
        return None
    (_, weights, starts), loop_starts, areas = loops.edges, loops.loop_starts, loops.areas * abs(determinant)
    if determinant > 0:
        return LoopSet(CurveSet(nodes, weights, starts), loop_starts, areas)
    # A mirror image is read backwards, to have the inside on its left again.
    edges = CurveSet(nodes[:, ::-1].copy("F"), weights[::-1].copy(), starts[-1] - starts[::-1])
    return LoopSet(edges, loop_starts[-1] - loop_starts[::-1], areas[::-1].copy())
