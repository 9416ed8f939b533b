"""The methods of Region that read and write drawings."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from casteljau.curve import Curve
    from casteljau.formats.drawing.chains import Loops, Shape


class Drawings:
    __slots__ = ()

    if TYPE_CHECKING:  # what Region provides

        def __init__(self, loops: Loops, fill_rule: str = "nonzero") -> None: ...
        @classmethod
        def union_all(cls, regions: Iterable[Self]) -> Self: ...
        @property
        def loops(self) -> Loops: ...
        def components(self) -> Sequence[tuple[Sequence[Curve], Loops]]: ...

    @classmethod
    def _from_shapes(cls, shapes: Sequence[Shape]) -> Self:
        regions = [cls(*shape) for shape in shapes]
        return regions[0] if len(regions) == 1 else cls.union_all(regions)

    @classmethod
    def from_svg_path(cls, d: str, fill_rule: str = "nonzero") -> Self:
        """The region that SVG path data fill, by the rule ``"nonzero"`` or ``"evenodd"``.

        Subpaths may cross, and are closed if they are open. Arcs become exact rational curves.

        Examples
        --------
        >>> round(cj.Region.from_svg_path("M-1 0 A1 1 0 0 1 1 0 Z").area / np.pi, 14)
        0.5
        """
        from casteljau.formats.svg.path import path_loops

        return cls(path_loops(d), fill_rule)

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

        return format_path(self.loops, tol)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        tol: float | None = None,
        unit: str | None = None,
        layers: Collection[str] | None = None,
        flip_y: bool = False,
    ) -> Self:
        """The region of an SVG or DXF file.

        It is the union of all that is filled. If nothing is, as in DXF, the outlines are joined into
        loops, and a loop inside another is a hole. A `DrawingWarning` lists what was skipped, such as text.

        Parameters
        ----------
        path : path-like
        tol : float, optional
            The widest gap to close between outlines; by default 1e-6 of their size.
        unit : str, optional
            The unit to convert to, such as ``"mm"``, ``"in"`` or ``"px"``; by default the file's own.
        layers : collection of str, optional
            The only layers of a DXF file to read; by default all that are visible.
        flip_y : bool
            Whether to negate y, which points down in SVG and up in DXF.

        Raises
        ------
        FileFormatError
            If the file is malformed or beyond the limits, or an outline has a gap; it says where.

        Examples
        --------
        >>> cj.Region.from_svg_path("M0 0 H2 V1 H0 Z").write("plate.svg", unit="cm")
        >>> cj.Region.read("plate.svg").area, cj.Region.read("plate.svg", unit="mm").area
        (2.0, 200.0)
        """
        from casteljau.formats.drawing_files import drawing_shapes, read_drawing, rescaled

        return cls._from_shapes(drawing_shapes(rescaled(read_drawing(path, layers), unit, flip_y), tol))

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

        write_drawing(path, self.loops, unit, tol, flip_y)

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
        from casteljau.formats.pens import glyph_loops

        return cls(glyph_loops(glyph, glyph_set))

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
        from casteljau.formats.pens import draw_loops

        draw_loops(self.loops, pen, tol)

    @classmethod
    def from_shapely(cls, geometry: Any) -> Self:
        """The union of the polygons in a Shapely geometry. A `DrawingWarning` lists its points and lines.

        Examples
        --------
        >>> import shapely
        >>> cj.Region.from_shapely(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)).area
        8.0
        """
        from casteljau.formats.shapely import geometry_shapes

        return cls._from_shapes(geometry_shapes(geometry))

    def to_shapely(self, tol: float | None = None) -> Any:
        """A valid Shapely Polygon or MultiPolygon, with chords within `tol` (by default 1e-6 of the size).

        Examples
        --------
        >>> round(cj.Region.from_svg_path("M-1 0 A1 1 0 0 1 1 0 Z").to_shapely().area, 4)
        1.5708
        """
        from casteljau.formats.shapely import to_geometry

        return to_geometry(self.components(), tol)
