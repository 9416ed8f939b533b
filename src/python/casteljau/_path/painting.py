"""The region that a viewer paints for a drawing: fills and strokes, in order, within their clips."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from casteljau._core import bulk
from casteljau._core.arguments import Floats
from casteljau._path import strokes
from casteljau.formats.drawing.chains import as_loops, transformed
from casteljau.formats.drawing.contents import (
    CLIP_PATH,
    FINE_PATTERN,
    HIDDEN,
    MAX_COPIES,
    WHITE,
    Clip,
    Drawing,
    Figure,
    Pen,
    Texture,
)
from casteljau.formats.drawing.reports import located, warn_of_skipped

if TYPE_CHECKING:
    from casteljau.region import Region

_Region = TypeVar("_Region", bound="Region")
# The tiles of all patterns may have this many edges, which take some seconds to unite. Further patterns are solid.
_MAX_TILE_EDGES = 200_000


class _Coat(NamedTuple):
    """What some figures do to the ink under them: they take away `erased`, and then add `ink`."""

    ink: Region
    erased: Region

    def within(self, clip: Region) -> _Coat:
        return _Coat(*(part & clip if part else part for part in self))


def _dash_pattern(pen: Pen) -> tuple[list[float], float, float]:
    """The dashes and their offset in the pen's space, and about how many of them there will be."""
    if not pen.dashes:
        return [], 0.0, 0.0
    length = float(bulk.lengths(pen.subpaths.chains.curves).sum())
    scale = length / pen.path_length if pen.path_length and pen.path_length > 0 and length else 1.0
    count = length / scale / sum(pen.dashes) * len(pen.dashes) / 2
    return [scale * dash for dash in pen.dashes], scale * pen.dash_offset, count


class _Painter:
    def __init__(self, drawing: Drawing, kind: type[Region], erasing: bool) -> None:
        self._drawing, self._kind, self._erasing = drawing, kind, erasing
        self._scale, self._nothing = np.array(drawing.scale)[:, None], kind()
        self._clips: dict[Clip, Region] = {}
        self._dashes, self._tile_edges = 0.0, 0

    def region(self) -> Region:
        self._count_dashes(self._drawing.figures)
        return self._coat(self._drawing.figures, 0, False).ink

    def _count_dashes(self, figures: list[Figure]) -> None:
        for figure in figures:
            if figure.pen and figure.pen.dashes:
                with located(self._drawing.path, figure.place):
                    self._dashes += _dash_pattern(figure.pen)[2]
                    if self._dashes > MAX_COPIES:
                        raise ValueError(f"the strokes would be cut into more than {MAX_COPIES} dashes")

    def _coat(self, figures: Sequence[Figure], depth: int, wants_erased: bool) -> _Coat:
        """That of figures which share their first `depth` clips, before those are applied.

        What they erase is of no use if nothing lies under them, and may then be left out.
        """
        coats: list[_Coat] = []
        for clips, group in groupby(figures, lambda figure: figure.clips[depth : depth + 1]):
            if clips:
                clip = self._clip(clips[0])
                coat = self._coat(list(group), depth + 1, wants_erased or bool(coats))
                coats.append(coat.within(clip))
            else:
                coats += (coat for figure in group for coat in self._coats_of(figure))
        # Among coats that only add, or only erase, the order does not matter.
        runs: list[_Coat] = []
        for mixed, run in groupby((c for c in coats if any(c)), lambda c: (bool(c.ink), bool(c.erased))):
            alike = list(run)
            runs += alike if all(mixed) else [_Coat(*map(self._kind.union_all, zip(*alike, strict=True)))]
        return self._stacked(runs, wants_erased) if runs else _Coat(self._nothing, self._nothing)

    def _stacked(self, coats: Sequence[_Coat], wants_erased: bool) -> _Coat:
        """Coats one upon another. Halving them takes n log n time, where one after another would take n squared."""
        if len(coats) == 1:
            return coats[0]
        half, union = len(coats) // 2, self._kind.union_all
        under, over = self._stacked(coats[:half], wants_erased), self._stacked(coats[half:], True)
        left = under.ink - over.erased if under.ink and over.erased else under.ink
        return _Coat(union([left, over.ink]), union([under.erased, over.erased] if wants_erased else []))

    def _coats_of(self, figure: Figure) -> list[_Coat]:
        coats = []
        with located(self._drawing.path, figure.place):
            if figure.fill_rule:
                coats.append(
                    self._paint(self._fill(figure), figure.fill_color, figure.fill_opacity, figure.fill_texture)
                )
            if pen := figure.pen:
                coat = self._paint(self._stroke(pen), figure.stroke_color, figure.stroke_opacity, figure.stroke_texture)
                coats.insert(0 if pen.under_fill else 1, coat)
        return coats

    def _paint(
        self, region: Region, color: str | None, opacity: float, source: Callable[[Floats], Texture | None] | None
    ) -> _Coat:
        texture = source(region.bounds / self._scale) if source and region else None
        if texture and (tiles := self._tiles(texture)):
            coat = tiles.within(region)
        else:
            coat = _Coat(self._nothing, region) if self._erasing and color == WHITE else _Coat(region, self._nothing)
        # White that can be seen through only lightens.
        return coat if opacity == 1 else coat._replace(erased=self._nothing)

    def _tiles(self, texture: Texture) -> _Coat | None:
        """None if the drawing has had its share of copies."""
        self._count_dashes(texture.figures)
        tile = self._coat(self._scaled(texture.figures), 0, True)
        copies = max(len(texture.offsets) - 1, 0) * sum(part._chains().curves.size for part in tile)
        if self._tile_edges + copies > _MAX_TILE_EDGES:
            self._drawing.skipped[FINE_PATTERN] += 1
            return None
        self._tile_edges += copies
        offsets = np.reshape(texture.offsets, (-1, 2)) * self._scale.T
        return _Coat(*(self._kind.union_all(part.transform(offset=o) for o in offsets if part) for part in tile))

    def _scaled(self, figures: list[Figure]) -> list[Figure]:
        """Those of a clip or a texture, brought to the drawing's scale."""
        matrix = self._scale * np.eye(2, 3)
        return [
            f._replace(subpaths=f.subpaths._replace(chains=transformed(f.subpaths.chains, matrix))) for f in figures
        ]

    def _fill(self, figure: Figure) -> Region:
        return self._kind(as_loops(figure.subpaths.chains), figure.fill_rule or "nonzero")

    def _stroke(self, pen: Pen) -> Region:
        dashes, offset, _ = _dash_pattern(pen)
        loops = strokes.stroke(pen.subpaths, pen.width, pen.cap, pen.join, pen.miter_limit, dashes, offset, None)
        region, matrix = self._kind._wrap(*loops), self._scale * pen.matrix
        return region if np.array_equal(matrix, np.eye(2, 3)) else region.transform(matrix[:, :2], matrix[:, 2])

    def _clip(self, clip: Clip) -> Region:
        if clip not in self._clips:
            parts = []
            for figure in self._scaled(clip.figures()):
                with located(self._drawing.path, figure.place):
                    part = self._fill(figure)
                for inner in figure.clips:
                    part &= self._clip(inner)
                parts.append(part)
            self._clips[clip] = self._kind.union_all(parts)
        return self._clips[clip]


def painted_region(drawing: Drawing, kind: type[_Region], *, erasing: bool) -> _Region:
    """All that is painted, as a region of the class `kind`. With `erasing`, white takes away what is under it."""
    region = _Painter(drawing, kind, erasing).region()
    drawing.skipped.update("line of no width" for figure in drawing.figures if figure.stroke_color and not figure.pen)
    # What no viewer shows is no loss, but it may be why there is nothing else.
    applied = (CLIP_PATH, HIDDEN) if region else (CLIP_PATH,)
    warn_of_skipped(drawing.path, {name: count for name, count in drawing.skipped.items() if name not in applied})
    return cast(_Region, region)
