"""Filled sets of the plane with curved boundaries, and Boolean operations on them."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, check_shape, finite_array, one_of
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.collector import collector_paused
from casteljau._core.constants import (
    BOOLEAN_DIFFERENCE,
    BOOLEAN_INTERSECTION,
    BOOLEAN_UNION,
    BOOLEAN_XOR,
    FILL_EVEN_ODD,
    FILL_NONZERO,
    REFIT_ARCS,
    REFIT_FEW_LOOPS,
    REFIT_FILLETS,
    TOL_AUTO,
    UNITED_AT_ONCE,
)
from casteljau._core.curve_arrays import affine_image
from casteljau._core.curve_set import Chains, CurveSet, Subpaths
from casteljau._core.handles import Handle
from casteljau._core.nodes import refuse_points
from casteljau._core.status import in_range, raise_for
from casteljau._overlay import containment, integrals
from casteljau._overlay.affine import mapped_loops
from casteljau._overlay.integrals import QuadratureRule
from casteljau._overlay.loop_set import LoopSet, edge_index, end_to_end, fetch_loops, pack_loops
from casteljau._path import refits, strokes
from casteljau.curve import Curve, plotting
from casteljau.curve.packing import check_degrees, unpack_curves
from casteljau.curved_polygon import CurvedPolygon

if TYPE_CHECKING:
    from casteljau.formats.drawing.contents import Drawing
    from casteljau.path import Path

__all__ = ["Component", "Region"]

_FILL_RULES = {"nonzero": FILL_NONZERO, "evenodd": FILL_EVEN_ODD}


class Component(NamedTuple):
    """One connected piece of a region: the loop around it, and the loops around its holes."""

    outer: tuple[Curve, ...]
    holes: tuple[tuple[Curve, ...], ...]


class Region:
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

    __slots__ = ("_edge_index", "_loop_set", "_loops", "_point_index", "_touched")

    _path_class: ClassVar[type[Path]]  # Paths are built on regions, and their module supplies this.
    _loop_set: LoopSet
    _touched: bool  # whether two loops meet other than at their corners
    # These are made on first use, and not pickled.
    _loops: tuple[tuple[Curve, ...], ...] | None
    _edge_index: Handle | None
    _point_index: Handle | None

    def __init__(
        self, loops: Iterable[Iterable[Curve] | Curve | CurvedPolygon] | Chains = (), fill_rule: str = "nonzero"
    ) -> None:
        rule = _FILL_RULES[one_of(fill_rule, "fill_rule", _FILL_RULES)]
        if isinstance(loops, Chains):  # from a format or another region, and closed to the bit
            check_degrees(loops.curves, "edges")
            self._resolve(loops, [False], BOOLEAN_UNION, rule)
            return
        if isinstance(loops, str) or not isinstance(loops, Iterable):
            raise TypeError(f"loops must be a list of loops of curves, got {type(loops).__name__}")
        given = list(loops)
        refuse_points(given, "loops", "Path.from_points(rows, closed=True).fill() makes a polygon")
        try:
            edges, loop_starts = pack_loops([loop for loop in map(_loop_edges, given) if loop])
        except ValueError as error:
            if len(given) > 1 and all(isinstance(loop, Curve) for loop in given):
                raise ValueError(
                    f"{error}; the curves of one loop go in a list of their own: Region([curves])"
                ) from None
            raise
        self._resolve((*edges, loop_starts), [False], BOOLEAN_UNION, rule)

    def _resolve(
        self, arrays: tuple[Floats, Floats, Indices, Indices], clean: list[bool], operation: int, rule: int
    ) -> Self:
        handle, sizes, touched, status = _kernels.combine_loops(*arrays, clean, operation, rule)
        raise_for(status, "combining regions")
        return self._hold(fetch_loops(handle, sizes)[0], bool(touched))

    def _hold(self, loop_set: LoopSet, touched: bool) -> Self:
        self._loop_set, self._touched = loop_set, touched
        self._loops = self._edge_index = self._point_index = None
        return self

    @classmethod
    def _wrap(cls, loop_set: LoopSet, touched: bool) -> Self:
        """The region of loops that are resolved already."""
        return object.__new__(cls)._hold(loop_set, touched)

    def _indexed(self) -> Handle:
        if (index := self._edge_index) is None:
            index = self._edge_index = edge_index(self._loop_set, clean=not self._touched)
        return index

    def _indexed_for_points(self) -> Handle:
        if (index := self._point_index) is None:
            index = self._point_index = containment.point_index(self._loop_set.edges, ordered=True)
        return index

    def _combine(self, other: Region, operation: int) -> Self:
        if not isinstance(other, Region):
            return NotImplemented
        handle, sizes, touched, status = _kernels.combine_indexed(self._indexed(), other._indexed(), operation)
        raise_for(status, "combining regions")
        return self._wrap(fetch_loops(handle, sizes)[0], bool(touched))

    @classmethod
    def _unite(cls, regions: Sequence[Region]) -> Self:
        arrays, clean = end_to_end([region._loop_set for region in regions]), [not part._touched for part in regions]
        return object.__new__(cls)._resolve(arrays, clean, BOOLEAN_UNION, FILL_NONZERO)

    def __or__(self, other: Region) -> Region:
        return self._combine(other, BOOLEAN_UNION)

    def __and__(self, other: Region) -> Region:
        return self._combine(other, BOOLEAN_INTERSECTION)

    def __sub__(self, other: Region) -> Region:
        return self._combine(other, BOOLEAN_DIFFERENCE)

    def __xor__(self, other: Region) -> Region:
        return self._combine(other, BOOLEAN_XOR)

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
        if len(parts) > UNITED_AT_ONCE:
            nodes = [part._loop_set.edges.nodes.T for part in parts]
            starts = np.cumsum([0, *map(len, nodes)])
            boxes = _kernels.boxes_of_curves(np.concatenate(nodes).T, starts, TOL_AUTO)
            order, status = _kernels.spatial_order(boxes)
            raise_for(status, "combining regions")
            parts = [parts[index] for index in order.tolist()]
        while len(parts) > 1:
            chunks = [(parts[start:stop],) for start, stop in ranges(len(parts), UNITED_AT_ONCE)]
            parts = list(run_chunks(cls._unite, chunks, workers))
        return parts[0] if parts else cls()

    def _chains(self) -> Chains:
        return Chains(*self._loop_set.edges, self._loop_set.loop_starts)

    @property
    def loops(self) -> tuple[tuple[Curve, ...], ...]:
        """The boundary, as loops that touch at most at points. Outer ones run anticlockwise, and holes clockwise."""
        if self._loops is None:
            curves = unpack_curves(self._loop_set.edges)
            self._loops = tuple(curves[first:last] for first, last in pairwise(self._loop_set.loop_starts.tolist()))
        return self._loops

    @property
    def boundary(self) -> Path:
        """The `loops` as a `Path` of closed subpaths, with the region on their left."""
        return self._path_class._wrap(Subpaths.of_loops(self._chains()))

    @property
    def area(self) -> float:
        """The area of the filled set."""
        return float(in_range(self._loop_set.areas, "the area").sum())

    def components(self) -> list[Component]:
        """The connected pieces of the interior, each with its holes.

        Examples
        --------
        >>> ring = cj.Region([cj.Curve.arcs((0, 0), r) for r in (1, 2)], fill_rule="evenodd")
        >>> [len(part.holes) for part in ring.components()]
        [1]
        """
        with collector_paused():
            loops, parts = self.loops, containment.components(self._loop_set)
            return [Component(loops[outer], tuple(loops[hole] for hole in holes)) for outer, holes in parts]

    def transform(self, matrix: ArrayLike | None = None, offset: ArrayLike | None = None) -> Region:
        """The image under ``p -> matrix @ p + offset``, for a 2 by 2 matrix; either may be left out.

        Examples
        --------
        >>> disc = cj.Region([cj.Curve.arcs((0, 0), 1)])
        >>> round(disc.transform([[2, 0], [0, -1]], (5, 5)).area / disc.area, 12)
        2.0
        """
        linear = None if matrix is None else finite_array(matrix, "matrix")
        if linear is not None:
            check_shape(linear, "matrix", 2, 2)
        nodes = affine_image(self._loop_set.edges.nodes, linear, offset)
        if (loop_set := mapped_loops(self._loop_set, nodes, linear)) is None:
            return Region(self._chains()._replace(nodes=nodes))
        return Region._wrap(loop_set, self._touched)

    def offset(self, distance: float, join: str = "round", miter_limit: float = 4, tol: float | None = None) -> Region:
        """The region grown by a distance, or shrunk if that is negative. One that shrinks away is empty.

        With round joins it gains, or loses, all that is within the distance of its boundary. Lines and circular
        arcs stay exact, and other edges become cubics.

        Parameters
        ----------
        distance : float
        join : {"round", "miter", "bevel"}
            What fills the gap that opens at a corner.
        miter_limit : float
            A corner whose tip would move more than this many distances gets a bevel instead of a miter.
        tol : float, optional
            How far the cubics may be from the true outline; by default 1e-6 of the result's size.

        Examples
        --------
        >>> plate = cj.Region.from_svg_path("M0 0 H10 V8 H0 Z")
        >>> plate.offset(1), plate.offset(1, join="miter").area, plate.offset(-3).area, bool(plate.offset(-4))
        (<Region (loops=1, edges=8)>, 120.0, 8.0, False)
        """
        return self._wrap(*strokes.offset_loops(self._chains(), distance, join, miter_limit, tol))

    def fillet(self, radius: float) -> Region:
        """The region with every corner, convex or concave, rounded by a tangent arc; see `Path.fillet`.

        A fillet that would run into another edge does not fit either.

        Examples
        --------
        >>> cj.Region.from_svg_path("M0 0 H10 V8 H0 Z").fillet(2)
        <Region (loops=1, edges=8)>
        """
        return self._wrap(*refits.refit_loops(REFIT_FILLETS, self._chains(), radius))

    def simplify(self, tol: float | None = None) -> Region:
        """The region with few edges, within `tol` both ways; see `Path.simplify`. No loop is lost, however small.

        Examples
        --------
        >>> t = np.linspace(0, 2 * np.pi, 500, endpoint=False)
        >>> cj.Path.from_points(np.column_stack([np.cos(t), np.sin(t)]), closed=True).fill().simplify(1e-3)
        <Region (loops=1, edges=4)>
        """
        return self._wrap(*refits.refit_loops(REFIT_FEW_LOOPS, self._chains(), tol))

    def to_arcs(self, tol: float | None = None) -> Region:
        """The region with only lines and circular arcs for edges, within `tol` both ways; see `Path.to_arcs`.

        Examples
        --------
        >>> round(cj.Region.from_svg_path("M0 0 Q3 6 6 0 Z").to_arcs(1e-4).area, 3)
        12.0
        """
        return self._wrap(*refits.refit_loops(REFIT_ARCS, self._chains(), tol))

    @property
    def bounds(self) -> Floats:
        """The smallest box around the region: its lowest and its highest corner, as the columns of (2, 2).

        Examples
        --------
        >>> cj.Region([[cj.Curve.arc((1, 2), 3)]]).bounds.round(12)
        array([[-2.,  4.],
               [-1.,  5.]])
        """
        return self._loop_set.edges.bounds()

    @property
    def centroid(self) -> Floats:
        """The centre of area, as a column of shape (2, 1).

        Examples
        --------
        >>> cj.Region([[cj.Curve.arc((1, 2), 3)]]).centroid.round(12)
        array([[1.],
               [2.]])
        """
        return integrals.centroid(self._loop_set.edges)

    def moments(self, order: int = 2, about: ArrayLike = (0.0, 0.0)) -> Floats:
        """The integrals of ``(x - a)**i * (y - b)**j`` as entry ``[i, j]``, for i and j up to `order`.

        Parameters
        ----------
        order : int
            The highest power of each coordinate.
        about : array_like
            The point ``(a, b)``. About the `centroid`, entries ``[0, 2]`` and ``[2, 0]`` are the
            second moments of area about the x and the y axis.

        Examples
        --------
        >>> cj.Region([cj.Curve.arcs((0, 0), 1)]).moments()[2, 0].round(12)  # pi / 4
        np.float64(0.785398163397)
        """
        return integrals.moments(self._loop_set.edges, order, about)

    def quadrature(self, degree: int) -> QuadratureRule:
        """A rule that integrates polynomials up to `degree` over the region, to rounding level.

        The points lie in the region, or just outside it beside a concave edge. Some weights may be negative.

        Examples
        --------
        >>> points, weights = cj.Region([cj.Curve.arcs((0, 0), 1)]).quadrature(2)
        >>> round(float(weights @ (points**2).sum(axis=0)), 12)  # pi / 2
        1.570796326795
        """
        return integrals.quadrature(self._loop_set.edges, degree)

    def integrate(self, f: Callable[..., ArrayLike], degree: int) -> Any:
        """The integral of a function, by the `quadrature` rule of a degree.

        It is exact, but for rounding, if `f` is a polynomial of that degree, also with rational edges.

        Parameters
        ----------
        f : callable
            ``f(x, y)`` with arrays of shape (m,), or ``f(points)`` with shape (2, m) if it takes one
            argument. It returns a number, or an array of shape (..., m).
        degree : int
            From 0 to 200.

        Examples
        --------
        >>> triangle = cj.Region([cj.Triangle.from_points([(0, 0), (1, 0), (0, 1)]).edges])
        >>> round(triangle.integrate(lambda x, y: 24 * x * y, 2), 12)
        1.0
        """
        return integrals.integrate(self._loop_set.edges, f, degree)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each column of `points`, shape (2, m), lies in the region or on its boundary.

        A point is on the boundary if it is within about 2**-45 times the region's largest coordinate.

        Examples
        --------
        >>> cj.Region([cj.Curve.arcs((0, 0), 1)]).contains([[0, 0.6, 1], [0, 0.8, 1]])
        array([ True,  True, False])
        """
        return containment.contains(self._indexed_for_points(), points)

    def plot(self, pts_per_edge: int = 64, color: Any = None, ax: Any = None, alpha: float | None = 0.625) -> Any:
        """Draw the region with matplotlib, on `ax` or a new figure, and return the axes."""
        return plotting.plot_loops(self.loops, pts_per_edge, color, ax, alpha)

    def _repr_svg_(self) -> str:
        return plotting.loops_svg(self.loops)

    @classmethod
    def _from_drawing(cls, drawing: Drawing, take: str, tol: float | None) -> Self:
        from casteljau._path.painting import painted_region
        from casteljau.formats.drawing.reports import warn
        from casteljau.formats.drawing.selection import TAKES, why_empty
        from casteljau.formats.drawing_files import drawing_fills

        if one_of(take, "take", TAKES) in ("painted", "ink"):
            region = painted_region(drawing, cls, erasing=take == "ink")
        else:
            region = cls.union_all([cls(*fill) for fill in drawing_fills(drawing, tol, take)])
        if not region:
            warn(f"{drawing.path}: the region is empty, as {why_empty(drawing, take)}")
        return region

    @classmethod
    def from_svg_path(cls, d: str, fill_rule: str = "nonzero") -> Self:
        """The region that SVG path data fill, by the rule ``"nonzero"`` or ``"evenodd"``.

        Subpaths may cross, and are closed if they are open. Arcs become exact rational curves.

        Examples
        --------
        >>> round(cj.Region.from_svg_path("M-1 0 A1 1 0 0 1 1 0 Z").area / np.pi, 14)
        0.5
        """
        from casteljau.formats.svg.path import parse_path

        return cls(parse_path(d, filling=True).chains, fill_rule)

    def to_svg_path(self, tol: float | None = None) -> str:
        """Path data that fill this region by either rule.

        The control points of lines, quadratics and cubics read back to the bit, and arcs of circles and
        ellipses stay arcs. SVG has no other curves: those become cubics within the distance `tol`. If
        that is not given it is 1e-6 of the region's size, and a `DrawingWarning` tells of it.

        Examples
        --------
        >>> cj.Region.from_svg_path("M0 0 h2 a2 2 0 0 1 -2 2 z").to_svg_path()
        'M0 0 L2 0 A2 2 0 0 1 0 2 Z'
        """
        from casteljau.formats.svg.path import format_path

        return format_path(Subpaths.of_loops(self._chains()), tol)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        take: str = "auto",
        *,
        tol: float | None = None,
        unit: str | None = None,
        layers: Collection[str] | None = None,
        colors: Collection[str] | None = None,
        flip_y: bool = False,
    ) -> Self:
        """The region of an SVG or DXF file.

        A `DrawingWarning` tells of all that was left out, such as text and open lines, and of an empty result.

        Parameters
        ----------
        path : path-like
        take : {"auto", "fills", "outlines", "painted", "ink"}
            ``"fills"`` is the union of the filled shapes, hatches and solids. ``"outlines"`` joins the visible lines
            into loops, of which one inside another is a hole. ``"auto"`` takes the fills of an SVG file and the
            outlines of a DXF file, or the other if there are none. ``"painted"`` is all that a viewer paints: fills
            and strokes, within their clips. ``"ink"`` is the same, but white erases what is under it.
        tol : float, optional
            The widest gap to close between outlines; by default 1e-3 of their size, with a warning.
        unit : str, optional
            The unit to convert to, such as ``"mm"``, ``"in"`` or ``"px"``; by default the file's own.
        layers : collection of str, optional
            The only layers to read; by default all that are visible. In SVG they are groups, by id or Inkscape label.
        colors : collection of str, optional
            The only colours of strokes and fills to read, such as ``"red"`` or ``"#ff0000"``.
        flip_y : bool
            Whether to negate y, which points down in SVG and up in DXF.

        Raises
        ------
        FileFormatError
            If the file is malformed or beyond the limits, an outline has a gap, or the lines enclose nothing.

        Examples
        --------
        >>> cj.Region.from_svg_path("M0 0 H2 V1 H0 Z").write("plate.svg", unit="cm")
        >>> cj.Region.read("plate.svg").area, cj.Region.read("plate.svg", unit="mm").area
        (2.0, 200.0)
        """
        from casteljau.formats.drawing_files import read_drawing, rescaled

        return cls._from_drawing(rescaled(read_drawing(path, layers, colors), unit, flip_y), take, tol)

    def write(
        self, path: str | os.PathLike[str], *, tol: float | None = None, unit: str | None = None, flip_y: bool = False
    ) -> None:
        """Write an SVG or DXF file, whole or not at all.

        Parameters
        ----------
        path : path-like
            A name that ends in ``.svg``, ``.svgz`` or ``.dxf``.
        tol : float, optional
            As for `to_svg_path`. DXF holds every curve up to degree 10 exactly.
        unit : str, optional
            The unit that the coordinates are in, to be named in the file.
        flip_y : bool
            Whether to negate y, which points down in SVG and up in DXF.

        Examples
        --------
        >>> cj.Region.from_svg_path("M0 0 H2 V1 H0 Z").write("plate.dxf", unit="mm")
        """
        from casteljau.formats.drawing_files import write_drawing

        write_drawing(path, Subpaths.of_loops(self._chains()), unit, tol, flip_y)

    @classmethod
    def from_glyph(cls, glyph: Any, glyph_set: Any = None) -> Self:
        """The region of a glyph, or of anything else with a method ``draw(pen)`` for fontTools pens.

        `glyph_set` maps the names of components to glyphs; by default it is the one that `glyph` came from.

        Examples
        --------
        >>> from fontTools.ttLib import TTFont
        >>> from matplotlib.font_manager import findfont
        >>> len(cj.Region.from_glyph(TTFont(findfont("DejaVu Sans")).getGlyphSet()["B"]).loops)
        3
        """
        from casteljau.formats.pens import glyph_outline

        loops = glyph_outline(glyph, glyph_set, filling=True).chains
        return object.__new__(cls)._resolve(loops, [False], BOOLEAN_UNION, _FILL_RULES["nonzero"])

    def draw(self, pen: Any, tol: float | None = None) -> None:
        """Draw the loops with a fontTools pen, outer ones anticlockwise.

        Pens have no arcs and no degree above 3: those become cubics within `tol`, as in `to_svg_path`.

        Examples
        --------
        >>> from fontTools.pens.areaPen import AreaPen
        >>> cj.Region.from_svg_path("M0 0 H2 V1 H0 Z").draw(pen := AreaPen())
        >>> pen.value
        2.0
        """
        from casteljau.formats.pens import draw_subpaths

        draw_subpaths(Subpaths.of_loops(self._chains()), pen, tol)

    @classmethod
    def from_shapely(cls, geometry: Any) -> Self:
        """The union of the polygons in a Shapely geometry. A `DrawingWarning` lists its points and lines.

        Examples
        --------
        >>> import shapely
        >>> cj.Region.from_shapely(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)).area
        8.0
        """
        from casteljau.formats.shapely import geometry_fills

        return cls.union_all([cls(*fill) for fill in geometry_fills(geometry)])

    def to_shapely(self, tol: float | None = None) -> Any:
        """A valid Shapely Polygon or MultiPolygon, with chords within `tol` (by default 1e-6 of the size).

        Examples
        --------
        >>> round(cj.Region.from_svg_path("M-1 0 A1 1 0 0 1 1 0 Z").to_shapely().area, 4)
        1.5708
        """
        from casteljau.formats.shapely import to_geometry

        return to_geometry(self._chains(), containment.components(self._loop_set), tol)

    def __bool__(self) -> bool:
        return self._loop_set.edges.size > 0

    @classmethod
    def _restored(
        cls, nodes: Floats, weights: Floats, starts: Indices, loop_starts: Indices, areas: Floats, touched: bool
    ) -> Self:
        return cls._wrap(LoopSet(CurveSet(nodes, weights, starts), loop_starts, areas), touched)

    def __reduce__(self) -> tuple[Any, ...]:
        edges, loop_starts, areas = self._loop_set
        return Region._restored, (*edges, loop_starts, areas, self._touched)

    def __repr__(self) -> str:
        return f"<Region (loops={len(self._loop_set.areas)}, edges={self._loop_set.edges.size})>"


def _loop_edges(loop: Iterable[Curve] | Curve | CurvedPolygon) -> Sequence[Curve]:
    if isinstance(loop, CurvedPolygon):
        return loop.edges
    if isinstance(loop, Curve):
        return (loop,)
    if not isinstance(loop, Iterable):
        raise TypeError(f"a loop must be a sequence of curves, got {type(loop).__name__}")
    return tuple(loop)
