"""Filled sets of the plane with curved boundaries, and Boolean operations on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, check_shape, finite_array, one_of
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.status import raise_for
from casteljau._overlay.integrals import Shape, in_range
from casteljau._overlay.outlines import Outlines, end_to_end, fetch_outlines, pack_loops, unpack_curves
from casteljau._region_drawings import Drawings
from casteljau.curve import Curve
from casteljau.curve.intersections import AUTOMATIC_TOLERANCE
from casteljau.curve.packing import CurveSet
from casteljau.curved_polygon import CurvedPolygon

__all__ = ["Component", "Region"]

# The rules of overlay/sweep.f90.
_UNION, _INTERSECTION, _DIFFERENCE, _XOR, _EVEN_ODD = range(1, 6)
_FILL_RULES = {"nonzero": _UNION, "evenodd": _EVEN_ODD}
# Regions that are united in one step. Every pair of them may cross, and every step passes over all edges.
_UNITED_AT_ONCE = 12


class Component(NamedTuple):
    """One connected piece of a region: the loop around it, and the loops around its holes."""

    outer: tuple[Curve, ...]
    holes: tuple[tuple[Curve, ...], ...]


class Region(Shape, Drawings):
    """A filled set of the plane, bounded by loops of curves.

    ``r | s``, ``r & s``, ``r - s`` and ``r ^ s`` are the union, intersection, difference and
    symmetric difference. They keep the true curves, each with its degree. Points closer than
    2**-45 times the largest coordinate count as one, and slivers that thin are dropped.
    An empty region is false.

    Parameters
    ----------
    loops : iterable of loops
        Each is a `CurvedPolygon`, a closed `Curve`, or a sequence of plane curves of which each
        ends where the next starts. They may run either way, and cross themselves and each other.
    fill_rule : {"nonzero", "evenodd"}
        The winding numbers at which a point is inside.

    Examples
    --------
    >>> left, right = (cj.Region([cj.Curve.arcs((x, 0), 1)]) for x in (0, 1))
    >>> round((left & right).area, 12)  # 2 pi / 3 - sqrt(3) / 2
    1.228369698609
    >>> left ^ right
    <Region (loops=2, edges=12)>
    """

    __slots__ = ("_loops", "_outlines", "_touched")

    _outlines: Outlines
    _touched: bool  # whether two loops meet other than at their corners
    _loops: tuple[tuple[Curve, ...], ...] | None

    def __init__(
        self, loops: Iterable[Iterable[Curve] | Curve | CurvedPolygon] = (), fill_rule: str = "nonzero"
    ) -> None:
        rule = _FILL_RULES[one_of(fill_rule, "fill_rule", _FILL_RULES)]
        if isinstance(loops, str) or not isinstance(loops, Iterable):
            raise TypeError(f"loops must be a list of loops of curves, got {type(loops).__name__}")
        edges, loop_starts = pack_loops([loop for loop in map(_loop_edges, loops) if loop])
        self._resolve((*edges, loop_starts), [False], rule)

    def _resolve(self, arrays: tuple[Floats, Floats, Indices, Indices], clean: list[bool], rule: int) -> Self:
        handle, sizes, touched, status = _kernels.combine_loops(*arrays, clean, rule)
        self._outlines, self._touched, self._loops = fetch_outlines(handle, sizes)[0], bool(touched), None
        raise_for(status, "combining regions")
        return self

    @classmethod
    def _combine(cls, regions: Sequence[Region], rule: int) -> Self:
        """The first region is one shape, and the others together are the other."""
        arrays = end_to_end([region._outlines for region in regions])
        return object.__new__(cls)._resolve(arrays, [not region._touched for region in regions], rule)

    def __or__(self, other: Region) -> Region:
        return self._combine((self, other), _UNION) if isinstance(other, Region) else NotImplemented

    def __and__(self, other: Region) -> Region:
        return self._combine((self, other), _INTERSECTION) if isinstance(other, Region) else NotImplemented

    def __sub__(self, other: Region) -> Region:
        return self._combine((self, other), _DIFFERENCE) if isinstance(other, Region) else NotImplemented

    def __xor__(self, other: Region) -> Region:
        return self._combine((self, other), _XOR) if isinstance(other, Region) else NotImplemented

    @classmethod
    def union_all(cls, regions: Iterable[Self], workers: int | None = None) -> Self:
        """The union of many regions, in about n log n time: neighbours are united first.

        Parameters
        ----------
        regions : iterable of Region
        workers : int, optional
            The number of threads; by default one for each processor. The result does not depend on it.

        Examples
        --------
        >>> chain = cj.Region.union_all(cj.Region([cj.Curve.arcs((x, 0), 0.6)]) for x in range(100))
        >>> len(chain.loops)
        1
        """
        if not isinstance(regions, Iterable):
            raise TypeError(f"regions must be an iterable of Regions, got {type(regions).__name__}")
        parts = list(regions)
        for index, part in enumerate(parts):
            if not isinstance(part, Region):
                raise TypeError(f"regions[{index}] must be a Region, got {type(part).__name__}")
        parts = [part for part in parts if part]
        if len(parts) > _UNITED_AT_ONCE:
            nodes = [part._outlines.edges.nodes.T for part in parts]
            starts = np.cumsum([0, *map(len, nodes)])
            boxes = _kernels.boxes_of_curves(np.concatenate(nodes).T, starts, AUTOMATIC_TOLERANCE)
            parts = [parts[index] for index in _kernels.spatial_order(boxes).tolist()]
        while len(parts) > 1:
            chunks = [(parts[start:stop], _UNION) for start, stop in ranges(len(parts), _UNITED_AT_ONCE)]
            parts = list(run_chunks(cls._combine, chunks, workers))
        return parts[0] if parts else cls()

    def _edge_set(self) -> CurveSet:
        return self._outlines.edges

    def _curve_loops(self) -> Sequence[Sequence[Curve]]:
        return self.loops

    @property
    def loops(self) -> tuple[tuple[Curve, ...], ...]:
        """The boundary, as loops that touch at most at points. Outer ones run anticlockwise, and holes clockwise."""
        if self._loops is None:
            curves = unpack_curves(self._outlines.edges)
            self._loops = tuple(curves[first:last] for first, last in pairwise(self._outlines.loop_starts.tolist()))
        return self._loops

    @property
    def area(self) -> float:
        """The area of the filled set."""
        return float(in_range(self._outlines.areas, "the area").sum())

    def components(self) -> list[Component]:
        """The connected pieces of the interior, each with its holes.

        Examples
        --------
        >>> ring = cj.Region([cj.Curve.arcs((0, 0), r) for r in (1, 2)], fill_rule="evenodd")
        >>> [len(part.holes) for part in ring.components()]
        [1]
        """
        outlines, loops = self._outlines, self.loops
        is_hole = np.signbit(outlines.areas)
        holes = np.flatnonzero(is_hole)
        probes = np.hstack([np.empty((2, 0)), *(_probe(loops[hole]) for hole in holes)])
        parts = {}
        # A hole belongs to the smallest outer loop around it.
        for outer in sorted(np.flatnonzero(~is_hole).tolist(), key=lambda loop: outlines.areas[loop]):
            edges = outlines.loop(outer)
            low, high = edges.nodes.min(axis=1, keepdims=True), edges.nodes.max(axis=1, keepdims=True)
            mine = ((low <= probes) & (probes <= high)).all(axis=0)
            mine &= -outlines.areas[holes] <= outlines.areas[outer]
            if mine.any():
                mine[mine] = _kernels.points_in_shape(*edges, probes[:, mine])
            parts[outer] = Component(loops[outer], tuple(loops[hole] for hole in holes[mine]))
            holes, probes = holes[~mine], probes[:, ~mine]
        return [parts[outer] for outer in sorted(parts)]

    def transform(self, matrix: ArrayLike | None = None, offset: ArrayLike | None = None) -> Region:
        """The image under ``p -> matrix @ p + offset``, for a 2 by 2 matrix; either may be left out.

        Examples
        --------
        >>> disc = cj.Region([cj.Curve.arcs((0, 0), 1)])
        >>> round(disc.transform([[2, 0], [0, -1]], (5, 5)).area / disc.area, 12)
        2.0
        """
        if matrix is not None:
            check_shape(finite_array(matrix, "matrix"), "matrix", 2, 2)
        return Region([edge.transform(matrix, offset) for edge in loop] for loop in self.loops)

    def __bool__(self) -> bool:
        return self._outlines.edges.size > 0

    @classmethod
    def _restored(
        cls, nodes: Floats, weights: Floats, starts: Indices, loop_starts: Indices, areas: Floats, touched: bool
    ) -> Self:
        region = object.__new__(cls)
        region._outlines = Outlines(CurveSet(nodes, weights, starts), loop_starts, areas)
        region._touched, region._loops = touched, None
        return region

    def __reduce__(self) -> tuple[Any, ...]:
        edges, loop_starts, areas = self._outlines
        return Region._restored, (*edges, loop_starts, areas, self._touched)

    def __repr__(self) -> str:
        return f"<Region (loops={len(self._outlines.areas)}, edges={self._outlines.edges.size})>"


def _loop_edges(loop: Iterable[Curve] | Curve | CurvedPolygon) -> Sequence[Curve]:
    if isinstance(loop, CurvedPolygon):
        return loop.edges
    if isinstance(loop, Curve):
        return (loop,)
    if not isinstance(loop, Iterable):
        raise TypeError(f"a loop must be a sequence of curves, got {type(loop).__name__}")
    return tuple(loop)


def _probe(loop: Sequence[Curve]) -> Floats:
    """A point of a loop at which no other loop is likely to touch it: on its largest edge, off the middle."""
    return max(loop, key=lambda edge: np.ptp(edge._nodes / 2, axis=1).max()).evaluate(0.4763)
