"""Find the loops in a network of curves that meet at junctions. Curve n has the ends 2 n and 2 n + 1.

Where an even number of ends meet at every junction, all curves belong to loops, and under the even-odd rule it does not
matter which. Elsewhere some lines stick out from a shape or divide it, and the loop is the one around the outside.
"""

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Array
from casteljau._core.curve_set import CurveSet

Mask = NDArray[np.bool_]

# Curves that leave a junction within this angle of each other lie one upon the other, as files round coordinates.
_SAME_WAY = 1e-5
# How far along a curve its direction is taken, so that curves with one tangent are told apart by how they bend.
_AHEAD = 0.03
# Angles are counted from a direction that no draughtsman favours, so that equal ones are not a turn apart.
_ODD_DIRECTION = np.exp(0.61j)


def groups(count: int, first: Array, second: Array) -> Array:
    """For each of so many items, a number that it shares with all that these pairs link it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _parts(junctions: Array) -> Array:
    """For each curve, the number of the connected part that it is in."""
    return groups(junctions.max() + 1, junctions[::2], junctions[1::2])[junctions[::2]]


def in_odd_parts(junctions: Array, counted: Mask) -> Mask:
    """Whether each curve is connected to a junction at which an odd number of the counted ones end."""
    is_odd = np.bincount(junctions, counted.repeat(2)) % 2 == 1
    return connected_to(junctions, is_odd[junctions].reshape(-1, 2).any(axis=1))


def connected_to(junctions: Array, marked: Mask) -> Mask:
    parts = _parts(junctions)
    return np.isin(parts, parts[marked])


def _turning_order(curves: CurveSet, points: Array, junctions: Array) -> Array:
    """The ends by junction, and anticlockwise about each. Of curves that lie together, the longer pass on one side."""
    first, last = curves.starts[:-1], curves.starts[1:] - 1
    end, reach, inward = np.c_[first, last].ravel(), (last - first).repeat(2), np.tile([1, -1], curves.size)
    near, far = (points[end + inward * np.minimum(step, reach)] - points[end] for step in (1, 2))
    angles = np.angle((near + _AHEAD * far) * _ODD_DIRECTION)
    order = np.lexsort([angles, junctions])
    ways = np.append(0, (np.diff(angles[order]) > _SAME_WAY) | (np.diff(junctions[order]) > 0)).cumsum()
    heights = np.sign(angles) * (np.abs(points[last] - points[first]).argsort().argsort() + 1).repeat(2)
    return np.asarray(order[np.lexsort([heights[order], ways])])


def _faces(curves: CurveSet, junctions: Array) -> tuple[Array, Array]:
    """For each end, the face that is on the right on leaving from it; and roughly the signed area of each face."""
    points = curves.nodes[0] + 1j * curves.nodes[1]
    points = (points - points[0]) / np.abs(points - points[0]).max()
    order = _turning_order(curves, points, junctions)
    firsts = np.flatnonzero(np.diff(junctions[order], prepend=-1))
    following, beside = np.arange(1, len(order) + 1), np.empty_like(order)
    following[np.append(firsts[1:], len(order)) - 1] = firsts
    beside[order] = order[following]
    ends = np.arange(len(order))
    faces = groups(len(ends), ends, beside[ends ^ 1])
    swept = np.append(0, (points[:-1].conj() * points[1:]).imag.cumsum()) / 2
    areas = swept[curves.starts[1:] - 1] - swept[curves.starts[:-1]]
    return faces, np.bincount(faces, np.c_[areas, -areas].ravel())


def sort_out(curves: CurveSet, junctions: Array) -> tuple[Mask, Mask]:
    """Which curves make loops, and which lead nowhere. Those that are neither divide a shape."""
    everything = np.ones(curves.size, bool)
    if not (odd := in_odd_parts(junctions, everything)).any():
        return everything, ~everything
    faces = _faces(curves, junctions)[0]
    in_loops = ~(stray := odd & (faces[::2] == faces[1::2]))
    if in_loops.any():
        junctions = junctions[in_loops.repeat(2)]
        faces, areas = _faces(curves.take(in_loops), junctions)
        parts = _parts(junctions).repeat(2)
        order = np.lexsort([-areas[faces], parts])
        outside = np.isin(faces, faces[order[np.unique(parts[order], return_index=True)[1]]])
        in_loops[~stray] = (outside[::2] != outside[1::2]) | ~in_odd_parts(junctions, everything[~stray])
    return in_loops, stray
