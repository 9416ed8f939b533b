"""A piece of the plane bounded by one loop of curves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.constants import MAX_EDGE_DEGREE
from casteljau._core.curve_set import CurveSet
from casteljau._core.handles import Handle
from casteljau._core.status import in_range, raise_for
from casteljau._overlay import containment, integrals
from casteljau._overlay.integrals import QuadratureRule
from casteljau._overlay.loop_set import LoopSet, fetch_loops, is_simple, pack_loops, signed_area
from casteljau.curve import Curve, plotting
from casteljau.curve.packing import pack_curves, unpack_curves

__all__ = ["CurvedPolygon", "QuadratureRule", "SideSource"]

_INTERSECTING = f"intersecting triangles, whose degree may be up to {MAX_EDGE_DEGREE}"


class SideSource(NamedTuple):
    """Where a side of the common part of two triangles came from.

    Attributes
    ----------
    edge : int
        0 to 2 are the edges of the first triangle, and 3 to 5 those of the second; a quadrilateral of a
        mesh has four. -1 marks a very short line across a gap between two edges that nearly coincide.
    start, end : float
        The parameters on that edge.
    """

    edge: int
    start: float
    end: float


class CurvedPolygon:
    """The part of the plane inside one closed loop of curves.

    Integrals are signed: positive if the loop runs anticlockwise. The loop should not cross
    itself; `is_valid` tells, and `Region` takes loops that do.

    Parameters
    ----------
    *edges : Curve
        Plane curves, polynomial or rational, each of which ends where the next starts. One closed curve will do.
    metadata : sequence of (int, float, float), optional
        The `sources` of the edges.
    verify : bool
        Whether to refuse a gap of more than 2**-40 times the largest coordinate between two edges.
    **ignored
        Other keywords are accepted and ignored, as in ``bezier``.

    Examples
    --------
    >>> arch = cj.Curve.from_points([(2, 0), (1, 3), (0, 0)])
    >>> polygon = cj.CurvedPolygon(cj.Curve.from_points([(0, 0), (2, 0)]), arch)
    >>> polygon, round(polygon.area, 12)
    (<CurvedPolygon (num_sides=2)>, 2.0)
    """

    # A polygon is one loop of a set that it may share; its curves and sources are made on demand.
    __slots__ = ("_curves", "_loop", "_loop_set", "_origins", "_point_index", "_sources")

    _loop_set: LoopSet
    _loop: int
    _point_index: Handle | None
    _curves: tuple[Curve, ...] | None
    _sources: tuple[SideSource, ...] | None
    _origins: tuple[NDArray[np.int32], Floats] | None

    def __init__(
        self, *edges: Curve, metadata: Iterable[Sequence[Any]] | None = None, verify: bool = True, **ignored: Any
    ) -> None:
        if len(edges) == 1 and isinstance(edges[0], list | tuple):
            raise TypeError("pass the edges one by one, as in CurvedPolygon(*edges)")
        if not edges or (verify and len(edges) == 1 and _is_open(edges[0])):
            raise ValueError(f"a curved polygon needs at least 2 edges, or one that is closed; got {len(edges)}")
        packed, loop_starts = pack_loops([edges], verify=verify)
        self._loop_set = LoopSet(packed, loop_starts, np.array([signed_area(packed)]))
        self._loop, self._curves, self._origins, self._point_index = 0, edges, None, None
        self._sources = None if metadata is None else tuple(SideSource(*source) for source in metadata)

    @classmethod
    def _of(cls, loop_set: LoopSet, loop: int, origins: tuple[NDArray[np.int32], Floats]) -> CurvedPolygon:
        polygon = object.__new__(cls)
        polygon._loop_set, polygon._loop, polygon._origins = loop_set, loop, origins
        polygon._curves = polygon._sources = polygon._point_index = None
        return polygon

    def _edge_set(self) -> CurveSet:
        return self._loop_set.loop(self._loop)

    @property
    def edges(self) -> tuple[Curve, ...]:
        """The curves of the loop, in order."""
        if self._curves is None:
            self._curves = unpack_curves(self._edge_set())
        return self._curves

    @property
    def num_sides(self) -> int:
        """The number of edges."""
        return int(self._loop_set.loop_starts[self._loop + 1] - self._loop_set.loop_starts[self._loop])

    @property
    def sources(self) -> tuple[SideSource, ...] | None:
        """For a polygon from `Triangle.intersect`, where each side came from; otherwise None.

        Examples
        --------
        >>> first = cj.Triangle.from_points([(0, 0), (4, 0), (0, 4)])
        >>> (common,) = first.intersect(cj.Triangle.from_points([(1, 1), (5, 1), (1, 5)]))
        >>> sorted(common.sources)[0]
        SideSource(edge=1, start=0.25, end=0.75)
        """
        if self._sources is None and self._origins is not None:
            edges, spans = self._origins
            sides = slice(*self._loop_set.loop_starts[self._loop : self._loop + 2])
            self._sources = tuple(map(SideSource, (edges[sides] - 1).tolist(), *spans.reshape(-1, 2)[sides].T.tolist()))
        return self._sources

    # The names under which programs written for `bezier` read the same.
    _edges, _metadata = edges, sources

    @property
    def area(self) -> float:
        """The area by Green's theorem, negative if the loop runs clockwise."""
        return float(in_range(self._loop_set.areas[self._loop], "the area"))

    @property
    def is_anticlockwise(self) -> bool:
        """Whether the area is positive."""
        nodes, weights, starts = self._edge_set()
        return signed_area(CurveSet(np.ldexp(nodes, -np.frexp(np.abs(nodes).max())[1]), weights, starts)) > 0

    @property
    def is_simple(self) -> bool:
        """Whether the loop neither crosses nor touches itself.

        Examples
        --------
        >>> corners = [(0, 0), (1, 1), (1, 0), (0, 1), (0, 0)]
        >>> cj.CurvedPolygon(*(cj.Curve.from_points(corners[i : i + 2]) for i in range(4))).is_simple
        False
        """
        return is_simple(self._edge_set())

    @property
    def is_valid(self) -> bool:
        """Whether the loop `is_simple` and `is_anticlockwise`."""
        return self.is_anticlockwise and self.is_simple

    @property
    def bounds(self) -> Floats:
        """The smallest box around the polygon: its lowest and its highest corner, as the columns of (2, 2)."""
        return self._edge_set().bounds()

    @property
    def centroid(self) -> Floats:
        """The centre of area, as a column of shape (2, 1)."""
        return integrals.centroid(self._edge_set())

    def moments(self, order: int = 2, about: ArrayLike = (0.0, 0.0)) -> Floats:
        """The integrals of ``(x - a)**i * (y - b)**j`` as entry ``[i, j]``; see `Region.moments`."""
        return integrals.moments(self._edge_set(), order, about)

    def quadrature(self, degree: int) -> QuadratureRule:
        """A rule that integrates polynomials up to `degree` over the polygon; see `Region.quadrature`."""
        return integrals.quadrature(self._edge_set(), degree)

    def integrate(self, f: Callable[..., ArrayLike], degree: int) -> Any:
        """The integral of ``f(x, y)`` or ``f(points)`` by the rule of a degree; see `Region.integrate`."""
        return integrals.integrate(self._edge_set(), f, degree)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each column of `points` lies in the polygon or on its boundary; see `Region.contains`."""
        if self._point_index is None:
            self._point_index = containment.point_index(self._edge_set(), ordered=False)
        return containment.contains(self._point_index, points)

    def plot(self, pts_per_edge: int = 64, color: Any = None, ax: Any = None, alpha: float | None = 0.625) -> Any:
        """Draw the polygon with matplotlib, on `ax` or a new figure, and return the axes."""
        return plotting.plot_loops([self.edges], pts_per_edge, color, ax, alpha)

    def _repr_svg_(self) -> str:
        return plotting.loops_svg([self.edges])

    @classmethod
    def _restored(cls, edges: Sequence[Curve], sources: Sequence[Sequence[Any]] | None) -> CurvedPolygon:
        return cls(*edges, metadata=sources, verify=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return CurvedPolygon._restored, (self.edges, self.sources and [tuple(source) for source in self.sources])

    def __repr__(self) -> str:
        return f"<CurvedPolygon (num_sides={self.num_sides})>"


def _is_open(edge: Curve) -> bool:
    nodes, _, starts = pack_curves([edge], "edges")
    return bool(_kernels.closed_loops(nodes, starts, [0, 1])[1].any())


def _fetch_polygons(handle: NDArray[np.int64], sizes: NDArray[np.int32], status: int) -> list[CurvedPolygon]:
    """The common parts of cells that a kernel has found."""
    raise_for(status, _INTERSECTING)
    loop_set, edges, spans = fetch_loops(handle, sizes)
    return [CurvedPolygon._of(loop_set, loop, (edges, spans)) for loop in range(len(loop_set.areas))]
