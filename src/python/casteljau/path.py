"""Chains of plane curves, open or closed."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau._core.arguments import Floats, Indices, check_shape, finite_array, frozen
from casteljau._core.constants import REFIT_ARCS, REFIT_FEW, REFIT_FILLETS
from casteljau._core.curve_arrays import affine_image
from casteljau._core.curve_set import Chains, CurveSet, Subpaths
from casteljau._core.handles import Handle
from casteljau._core.nodes import refuse_points
from casteljau._path import assembly, clipping, crossings, measures, refits, strokes
from casteljau._path.crossings import PathIntersections
from casteljau._path.measures import ClosestOnPath
from casteljau.curve import Curve, plotting
from casteljau.curve.packing import check_degrees, curve_set
from casteljau.curve_array import CurveArray
from casteljau.curved_polygon import CurvedPolygon
from casteljau.intersection import intersect_all
from casteljau.region import Region

if TYPE_CHECKING:
    from casteljau.formats.drawing.contents import Drawing

__all__ = ["ClosestOnPath", "Path", "PathIntersections"]


class Path:
    """Any number of subpaths, each a chain of plane curves in which one begins where the one before ends.

    A path is also the sequence of all its curves, and serves wherever a list of curves does.

    ``path & region`` is the path of the parts that lie in a `Region` or on its boundary, and ``path - region`` that
    of the rest. They keep the true curves and their direction. A mere touch cuts nothing.

    Parameters
    ----------
    subpaths : iterable of subpaths
        Each is a sequence of curves, a `CurveArray`, a `CurvedPolygon`, a `Curve` or a `Path`. A plain sequence of
        curves is one subpath. Gaps as small as rounding are closed, and a wider one is an error.
    closed : bool or sequence of bool, optional
        Whether each subpath is closed; by default, if its ends meet. A closed one has a joint where an open one
        has two ends.

    Examples
    --------
    >>> cj.Path([cj.Curve.arcs((0, 0), 1), [cj.Curve.from_points([(2, 0), (3, 0)])]]).closed
    array([ True, False])
    """

    __slots__ = ("_kept_marks", "_kept_tree", "_subpaths")

    _subpaths: Subpaths
    _kept_marks: Floats  # these two are made on first use
    _kept_tree: Handle

    def __init__(
        self,
        subpaths: Iterable[Iterable[Curve] | Curve | CurvedPolygon] | Curve | CurvedPolygon = (),
        closed: bool | Sequence[bool] | NDArray[np.bool_] | None = None,
    ) -> None:
        given = Subpaths.concatenate([_as_subpaths(part, f"subpaths[{n}]") for n, part in enumerate(_parts(subpaths))])
        if closed is None:
            self._subpaths = assembly.joined(given)
        else:
            flags = assembly.closed_flags(closed, len(given.closed))
            self._subpaths = assembly.joined(given._replace(closed=flags), "a closed subpath must end at its start")

    @classmethod
    def _wrap(cls, subpaths: Subpaths) -> Self:
        """The path of arrays that are known to be good."""
        path = object.__new__(cls)
        path._subpaths = subpaths
        return path

    @classmethod
    def from_points(cls, rows: ArrayLike, closed: bool = False) -> Self:
        """The lines through points, given as the rows of (m, 2). If `closed`, a last line returns to the first.

        Examples
        --------
        >>> cj.Path.from_points([(0, 0), (4, 0), (4, 3)], closed=True)
        <Path (subpaths=1, curves=3)>
        """
        return cls._wrap(assembly.polyline(rows, closed))

    @classmethod
    def from_svg_path(cls, d: str) -> Self:
        """The path that SVG path data draw. A subpath is closed if it ends in Z, and arcs are exact rational curves.

        Segments of no length are left out, but a subpath that has no others stays, as a point.

        Examples
        --------
        >>> cj.Path.from_svg_path("M0 0 H2 V2 Z M3 0 Q4 2 5 0").closed
        array([ True, False])
        """
        from casteljau.formats.svg.path import parse_path

        return cls._wrap(parse_path(d))

    @classmethod
    def from_bspline(cls, spline: Any, weights: ArrayLike | None = None) -> Self:
        """A plane B-spline, with a curve for each knot span; see `Curve.from_bspline`.

        It is closed if its ends meet, and a new subpath begins wherever the spline jumps.

        Examples
        --------
        >>> from scipy.interpolate import BSpline
        >>> cj.Path.from_bspline(BSpline([0, 0, 0, 1, 2, 2, 2], [(0, 0), (1, 2), (3, 2), (4, 0)], 2))
        <Path (subpaths=1, curves=2)>
        """
        from casteljau._core.splines import bezier_spans

        nodes, table = bezier_spans(spline, weights)
        spans = curve_set(CurveArray(nodes.transpose(0, 2, 1), table), "spline")
        return cls._wrap(assembly.joined(assembly.runs(spans)))

    @classmethod
    def from_glyph(cls, glyph: Any, glyph_set: Any = None) -> Self:
        """The contours of a glyph as they are drawn, open ones and overlaps included; see `Region.from_glyph`."""
        from casteljau.formats.pens import glyph_outline

        return cls._wrap(glyph_outline(glyph, glyph_set))

    @classmethod
    def from_shapely(cls, geometry: Any) -> Self:
        """The lines of a Shapely geometry, and the rings of its polygons. A `DrawingWarning` tells of its points.

        Examples
        --------
        >>> import shapely
        >>> cj.Path.from_shapely(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2))
        <Path (subpaths=2, curves=8)>
        """
        from casteljau.formats.shapely import geometry_lines

        return cls._wrap(geometry_lines(geometry))

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        tol: float | None = None,
        unit: str | None = None,
        layers: Collection[str] | None = None,
        colors: Collection[str] | None = None,
        flip_y: bool = False,
    ) -> Self:
        """Every line of an SVG or DXF file, open or closed, filled or not.

        The entities of DXF are joined where their ends meet within `tol`, by default 1e-6 of the drawing's size.
        The subpaths of SVG stay as they are drawn, unless `tol` is given. The rest is as for `Region.read`.

        Examples
        --------
        >>> cj.Path.from_svg_path("M0 0 H2 Q3 1 2 2 H0").write("hook.dxf")
        >>> cj.Path.read("hook.dxf")
        <Path (subpaths=1, curves=3)>
        """
        from casteljau.formats.drawing_files import read_drawing, rescaled

        return cls._from_drawing(rescaled(read_drawing(path, layers, colors), unit, flip_y), tol)

    @classmethod
    def _from_drawing(cls, drawing: Drawing, tol: float | None) -> Self:
        from casteljau.formats.drawing_files import drawing_lines

        lines = drawing_lines(drawing, tol)
        check_degrees(lines.chains.curves, "curves")
        return cls._wrap(lines)

    def write(
        self, path: str | os.PathLike[str], *, tol: float | None = None, unit: str | None = None, flip_y: bool = False
    ) -> None:
        """Write an SVG or DXF file of unfilled lines, whole or not at all. See `Region.write` for the arguments."""
        from casteljau.formats.drawing_files import write_drawing

        write_drawing(path, self._subpaths, unit, tol, flip_y, filled=False)

    def to_svg_path(self, tol: float | None = None) -> str:
        """Path data that draw this path. Curves that SVG lacks become cubics within `tol`; see `Region.to_svg_path`.

        Examples
        --------
        >>> cj.Path.from_svg_path("m0 0 h2 a2 2 0 0 1 -2 2").to_svg_path()
        'M0 0 L2 0 A2 2 0 0 1 0 2'
        """
        from casteljau.formats.svg.path import format_path

        return format_path(self._subpaths, tol)

    def draw(self, pen: Any, tol: float | None = None) -> None:
        """Draw the subpaths with a fontTools pen. Arcs and high degrees become cubics, as in `to_svg_path`."""
        from casteljau.formats.pens import draw_subpaths

        draw_subpaths(self._subpaths, pen, tol)

    @property
    def _curve_set(self) -> CurveSet:
        return self._subpaths.chains.curves

    @property
    def curves(self) -> CurveArray:
        """The curves of all the subpaths, in order."""
        return CurveArray._wrap(*self._curve_set)

    @property
    def subpaths(self) -> tuple[Path, ...]:
        """Each subpath, as a path of its own."""
        curves, (chains, closed) = self._curve_set, self._subpaths
        return tuple(
            self._wrap(assembly.one_chain(curves.between(*ends))._replace(closed=closed[n : n + 1]))
            for n, ends in enumerate(pairwise(chains.chain_starts.tolist()))
        )

    @property
    def closed(self) -> NDArray[np.bool_]:
        """Whether each subpath is closed."""
        return frozen(self._subpaths.closed.view())

    @property
    def _marks(self) -> Floats:
        if not hasattr(self, "_kept_marks"):
            self._kept_marks = measures.marks(self._curve_set)
        return self._kept_marks

    @property
    def _tree(self) -> Handle:
        if not hasattr(self, "_kept_tree"):
            self._kept_tree = measures.box_tree(self._some_curves("has no distance from anything"))
        return self._kept_tree

    def _some_curves(self, otherwise: str) -> CurveSet:
        if not self:
            raise ValueError(f"an empty path {otherwise}")
        return self._curve_set

    @property
    def length(self) -> float:
        """The length of all the curves together."""
        return float(self._marks[-1])

    @property
    def bounds(self) -> Floats:
        """The smallest box around the path: its lowest and its highest corner, as the columns of (2, 2)."""
        return self._some_curves("has no bounds").bounds()

    def transform(self, matrix: ArrayLike | None = None, offset: ArrayLike | None = None) -> Self:
        """The image under ``p -> matrix @ p + offset``, for a 2 by 2 matrix; either may be left out."""
        if matrix is not None:
            check_shape(finite_array(matrix, "matrix"), "matrix", 2, 2)
        chains, closed = self._subpaths
        return self._wrap(Subpaths(chains._replace(nodes=affine_image(chains.nodes, matrix, offset)), closed))

    def reverse(self) -> Self:
        """The same path from its end to its start: each subpath runs the other way, and the last comes first."""
        chains, closed = self._subpaths.take(np.arange(len(self.closed))[::-1])
        return self._wrap(Subpaths(chains.reverse(np.ones_like(closed)), closed))

    def point_at_length(self, length: ArrayLike) -> Floats:
        """The points at one or many lengths from the start, of shape (2, m). Each subpath carries on from the last.

        Examples
        --------
        >>> cj.Path.from_points([(0, 0), (4, 0), (4, 3)]).point_at_length([1, 7])
        array([[1., 4.],
               [0., 3.]])
        """
        return measures.points_at_lengths(self._some_curves("has no points"), self._marks, length)

    def closest(self, points: ArrayLike, workers: int | None = None) -> ClosestOnPath:
        """Where the path is nearest to each column of `points`, shape (2, m): the global minimum.

        The first call makes an index of the curves, which the path keeps. `workers` is the number of threads.

        Examples
        --------
        >>> found = cj.Path.from_points([(0, 0), (4, 0), (4, 4)]).closest((6, 1))
        >>> found.curve, found.s, found.distance
        (array([1]), array([0.25]), array([2.]))
        """
        return measures.closest(self._curve_set, self._tree, points, workers)

    def distance(self, other: Path | Iterable[Curve] | Curve) -> float:
        """The least distance to another path, or to any curves; 0 if they meet.

        Examples
        --------
        >>> round(cj.Path(cj.Curve.arcs((0, 0), 1)).distance(cj.Curve.arcs((3, 4), 2)), 12)
        2.0
        """
        fewer, more = sorted([self, _as_path(other)], key=len)
        return measures.distance(fewer._some_curves("has no distance from anything"), more._curve_set, more._tree)

    def intersections(
        self, other: Path | Iterable[Curve] | Curve, tol: float | None = None, workers: int | None = None
    ) -> PathIntersections:
        """Where this path meets another, or any curves. `tol` and `workers` are as for `intersect_all`.

        A point at a joint is given once, as the start of the later curve. The ends of overlaps are left out.

        Examples
        --------
        >>> corner = cj.Path.from_points([(0, 0), (4, 0), (4, 4)])
        >>> corner.intersections(cj.Path.from_points([(3, -1), (5, 1), (3, 3)])).points
        array([[4., 4.],
               [0., 2.]])
        """
        second = _as_path(other)
        return crossings.merged(self._subpaths, second._subpaths, intersect_all(self, second, tol, workers))

    def _clipped(self, region: Region, *, inside: bool) -> Path:
        edges, index = region._chains().curves, region._indexed_for_points()
        return self._wrap(clipping.clipped(self._subpaths, edges, index, inside=inside))

    def __and__(self, region: Region) -> Path:
        return self._clipped(region, inside=True) if isinstance(region, Region) else NotImplemented

    __rand__ = __and__

    def __sub__(self, region: Region) -> Path:
        return self._clipped(region, inside=False) if isinstance(region, Region) else NotImplemented

    def fill(self, fill_rule: str = "nonzero") -> Region:
        """The region inside the path, by the rule ``"nonzero"`` or ``"evenodd"``. Each subpath must end at its start.

        Examples
        --------
        >>> cj.Path.from_points([(0, 0), (4, 0), (4, 3)], closed=True).fill().area
        6.0
        """
        loops = Subpaths.of_loops(self._subpaths.chains)
        return Region(assembly.joined(loops, "only closed subpaths can be filled").chains, fill_rule)

    def stroke(
        self,
        width: float,
        cap: str = "round",
        join: str = "round",
        miter_limit: float = 4,
        dashes: Sequence[float] | Floats = (),
        dash_offset: float = 0,
        tol: float | None = None,
    ) -> Region:
        """The region that a pen paints along the path. The arguments are those of SVG.

        The pen may be of any width. Lines and circular arcs give exact edges, and other curves give cubics.

        Parameters
        ----------
        width : float
        cap : {"round", "butt", "square"}
            How open subpaths and dashes end. One that has no length shows only its caps.
        join : {"round", "miter", "bevel"}
            The outside of a corner between two curves. A cusp within a curve is always round.
        miter_limit : float
            A miter that would be more than this many widths long becomes a bevel.
        dashes : sequence of float
            The lengths of dashes and gaps in turn, repeated along each subpath, for at most 100,000 dashes.
        dash_offset : float
            How far into that pattern each subpath starts.
        tol : float, optional
            How far the cubics may be from the true outline; by default 1e-6 of the result's size.

        Examples
        --------
        >>> corner = cj.Path.from_svg_path("M0 0 H10 V10")
        >>> corner.stroke(2, cap="butt", join="miter").area
        40.0
        >>> corner.stroke(1, dashes=(2, 3))
        <Region (loops=4, edges=24)>
        """
        return Region._wrap(*strokes.stroke(self._subpaths, width, cap, join, miter_limit, dashes, dash_offset, tol))

    def offset(self, distance: float, join: str = "round", miter_limit: float = 4, tol: float | None = None) -> Path:
        """The path moved sideways: to the left if the distance is positive, with y pointing up.

        What comes nearer to the path than the distance is trimmed, which may leave more subpaths, or none. They
        run the way the path does. The other arguments are those of `Region.offset`.

        Examples
        --------
        >>> cj.Path.from_svg_path("M0 0 H10 V10").offset(1).curves[0].nodes
        array([[0., 9.],
               [1., 1.]])
        """
        return self._wrap(strokes.offset_subpaths(self._subpaths, distance, join, miter_limit, tol))

    def fillet(self, radius: float) -> Path:
        """The path with a tangent arc of this radius in place of each corner. The rest of its curves stays exact.

        A fillet that does not fit between its corner and the next, or the next fillet, raises a `ValueError` that
        names the corner.

        Examples
        --------
        >>> cj.Path.from_svg_path("M0 0 H10 V10").fillet(2).to_svg_path()
        'M0 0 L8 0 A2 2 0 0 1 10 2 L10 10'
        """
        return self._wrap(refits.refit(REFIT_FILLETS, self._subpaths, radius))

    def simplify(self, tol: float | None = None) -> Path:
        """The path in few lines, circular arcs and cubics, with its true corners kept and its noise smoothed away.

        No point of either path is further than `tol` from the other; by default 1e-6 of the path's size. Choose it
        at least twice as large as the noise. A closed subpath may come to start elsewhere.

        Examples
        --------
        >>> x = np.linspace(0, 3, 1000)
        >>> cj.Path.from_points(np.column_stack([x, np.sin(x)])).simplify(0.01)
        <Path (subpaths=1, curves=2)>
        """
        return self._wrap(refits.refit(REFIT_FEW, self._subpaths, tol))

    def to_arcs(self, tol: float | None = None) -> Path:
        """The path in lines and circular arcs only, as G-code and the polylines of DXF hold them.

        Lines and arcs stay exact. Other curves become arcs that are tangent to each other where the path is smooth.
        No point of either path is further than `tol` from the other; by default 1e-6 of the path's size.

        Examples
        --------
        >>> cj.Path.from_svg_path("M0 0 Q5 10 10 0 H20").to_arcs(0.05)
        <Path (subpaths=1, curves=9)>
        """
        return self._wrap(refits.refit(REFIT_ARCS, self._subpaths, tol))

    def plot(self, pts_per_edge: int = 64, color: Any = None, ax: Any = None, alpha: float | None = None) -> Any:
        """Draw the path with matplotlib, on `ax` or a new figure, and return the axes."""
        return plotting.plot_set(self._curve_set, pts_per_edge, color, ax, alpha)

    def _repr_svg_(self) -> str | None:
        return plotting.set_svg(self._curve_set)

    def __len__(self) -> int:
        return self._curve_set.size

    def __iter__(self) -> Iterator[Curve]:
        return iter(self.curves)

    def __getitem__(self, index: Any) -> Any:
        return self.curves[index]

    @classmethod
    def _restored(
        cls, nodes: Floats, weights: Floats, starts: Indices, chain_starts: Indices, closed: NDArray[np.bool_]
    ) -> Self:
        return cls._wrap(Subpaths(Chains(nodes, weights, starts, chain_starts), closed))

    def __reduce__(self) -> tuple[Any, ...]:
        return Path._restored, (*self._subpaths.chains, self._subpaths.closed)

    def __repr__(self) -> str:
        return f"<Path (subpaths={len(self._subpaths.closed)}, curves={len(self)})>"


Region._path_class = Path


def _parts(subpaths: object) -> Sequence[object]:
    """What was given, as a list of things that each are a subpath or a path."""
    if isinstance(subpaths, Curve | CurveArray | CurvedPolygon | Path):
        return [subpaths]
    if isinstance(subpaths, str) or not isinstance(subpaths, Iterable):
        hint = "; Path.from_svg_path reads path data" if isinstance(subpaths, str) else ""
        raise TypeError(f"subpaths must be a list of lists of curves, got {type(subpaths).__name__}{hint}")
    parts = list(subpaths)
    refuse_points(parts, "subpaths", "Path.from_points joins points by lines")
    return [parts] if all(isinstance(part, Curve) for part in parts) else parts


def _as_subpaths(part: Any, name: str) -> Subpaths:
    if isinstance(part, Path):
        return part._subpaths
    curves = part.edges if isinstance(part, CurvedPolygon) else [part] if isinstance(part, Curve) else part
    return assembly.one_chain(curve_set(curves, name))


def _as_path(other: Any) -> Path:
    """A path as it is, or loose curves in subpaths where they meet."""
    if isinstance(other, Region):
        raise TypeError("other must be a Path or curves, got a Region; its outline is region.boundary")
    if isinstance(other, Path | Curve | CurvedPolygon):
        return other if isinstance(other, Path) else Path(other)
    curves = curve_set(other, "other")
    return Path._wrap(assembly.joined(assembly.runs(curves))) if curves.size else Path()
