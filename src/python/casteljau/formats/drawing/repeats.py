"""Find what a drawing has twice, which the even-odd rule would cancel."""

import numpy as np

from casteljau._core import bulk
from casteljau._core.arguments import Array, Floats
from casteljau._core.curve_set import CurveSet, Subpaths
from casteljau.formats.drawing.chains import NOISE
from casteljau.formats.drawing.networks import Mask, connected_to, in_odd_parts

# Loops with one box are one shape if they agree to this share of its size, as a circle and its four cubics do.
_SAME_SHAPE = 1e-3
# At how many of its points a loop is compared with another.
_SAMPLES = 64
# Weights of the sides of a box, in no simple ratio, so that boxes in a regular pattern have different sums.
_MIXTURE = np.sqrt([2, 3, 5, 7]) / 8


def repeated_curves(curves: CurveSet, junctions: Array, tol: float) -> Mask:
    """The curves that repeat an earlier one, unless the loops close only with them: those are shared sides."""
    (nodes, _, starts), pairs = curves, junctions.reshape(-1, 2)
    sizes, second = np.diff(starts), np.where(pairs[:, 0] <= pairs[:, 1], starts[:-1] + 1, starts[1:] - 2)
    shape = np.vstack([nodes[:, second] / tol, np.add.reduceat(nodes / tol, starts[:-1], axis=1) / sizes])
    keys = np.column_stack([np.sort(pairs), sizes, (np.round(shape) * (sizes > 2)).T + 0.0])
    _, firsts, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
    repeated, single = np.ones(curves.size, bool), np.zeros(curves.size, bool)
    repeated[firsts], single[firsts] = False, counts == 1
    if repeated.any():
        needed = in_odd_parts(junctions, ~repeated) & ~in_odd_parts(junctions, np.ones_like(single))
        repeated &= ~(needed & connected_to(junctions, single))
    return repeated


def _lies_on(corners: Array, polygon: Array) -> bool:
    """Whether samples of one polygon are near another. Both are complex, and in a box of size 1."""
    starts, sides = polygon[:-1], np.diff(polygon)
    starts, sides = starts[sides != 0], sides[sides != 0]
    along = np.append(0, np.abs(np.diff(corners)).cumsum())
    offsets = np.interp(np.linspace(0, along[-1], _SAMPLES), along, corners)[:, None] - starts
    return bool(np.abs(offsets - sides * (offsets / sides).real.clip(0, 1)).min(axis=1).max() <= _SAME_SHAPE)


def _polygon(loops: Subpaths, n: int, box: Floats) -> Array:
    curves = loops.chains.curves.between(*loops.chains.chain_starts[n : n + 2])
    nodes = (curves.nodes - box[:2, None]) / (box[2:] - box[:2]).max()
    x, y = curves._replace(nodes=nodes).flatten(_SAME_SHAPE / 4)[0]
    return np.asarray(x + 1j * y)


def repeated_loops(loops: Subpaths, tol: float) -> Mask:
    """The loops that are the shape of an earlier one, however each is cut into curves."""
    repeated, firsts = np.zeros(len(loops.closed), bool), loops.chains.chain_starts[:-1]
    if len(repeated) < 2:
        return repeated
    each = bulk.boxes(loops.chains.curves)
    boxes = np.hstack([np.minimum.reduceat(each[:, :, 0], firsts), np.maximum.reduceat(each[:, :, 1], firsts)])
    sizes = (boxes[:, 2:] / 2 - boxes[:, :2] / 2).max(axis=1)
    order = np.argsort(sums := (boxes * _MIXTURE).sum(axis=1), kind="stable")
    edges = np.flatnonzero(np.diff(np.r_[False, np.diff(sums[order]) <= tol, False]))
    for low, high in edges.reshape(-1, 2).tolist():
        kept: list[int] = []
        for n in np.sort(order[low : high + 1]).tolist():
            if sizes[n] <= NOISE * np.abs(boxes[n]).max():
                continue
            alike = np.abs(boxes[kept] - boxes[n]).max(axis=1) <= min(tol, _SAME_SHAPE * sizes[n])
            pairs = ([_polygon(loops, k, boxes[n]) for k in (n, other)] for other in np.compress(alike, kept))
            repeated[n] = any(_lies_on(*pair) and _lies_on(*pair[::-1]) for pair in pairs)
            kept += [] if repeated[n] else [n]
    return repeated
