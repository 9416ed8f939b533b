"""The region that a viewer paints for a drawing: fills and strokes, in order, within their clips."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from casteljau._core import bulk
from casteljau._path import strokes
from casteljau.formats.drawing.chains import as_loops
from casteljau.formats.drawing.contents import CLIP_PATH, HIDDEN, MAX_COPIES, WHITE, Clip, Drawing, Figure, Pen
from casteljau.formats.drawing.reports import located, warn, warn_of_skipped

if TYPE_CHECKING:
    from casteljau.region import Region

_Region = TypeVar("_Region", bound="Region")


class _Coat(NamedTuple):
    """What some figures do to the ink under them: they take away `erased`, and then add `ink`."""

    ink: Region
    erased: Region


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

    def region(self) -> Region:
        dashes = 0.0
        for figure in self._drawing.figures:
            with located(self._drawing.path, figure.place):
                if figure.pen and (dashes := dashes + _dash_pattern(figure.pen)[2]) > MAX_COPIES:
                    raise ValueError(f"the strokes would be cut into more than {MAX_COPIES} dashes")
        return self._coat(self._drawing.figures, 0, False).ink

    def _coat(self, figures: Sequence[Figure], depth: int, wants_erased: bool) -> _Coat:
        """That of figures which share their first `depth` clips, before those are applied.

        What they erase is of no use if nothing lies under them, and may then be left out.
        """
        coats: list[_Coat] = []
        for clips, group in groupby(figures, lambda figure: figure.clips[depth : depth + 1]):
            if clips:
                clip = self._clip(clips[0])
                coat = self._coat(list(group), depth + 1, wants_erased or bool(coats))
                coats.append(_Coat(*(part & clip if part else part for part in coat)))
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

    def _coats_of(self, figure: Figure) -> Iterator[_Coat]:
        paints = []
        with located(self._drawing.path, figure.place):
            if figure.fill_rule:
                fill = self._kind(as_loops(figure.subpaths.chains), figure.fill_rule)
                paints.append((fill, figure.fill_color, figure.fill_opacity))
            if pen := figure.pen:
                paints.insert(
                    0 if pen.under_fill else 1, (self._stroke(pen), figure.stroke_color, figure.stroke_opacity)
                )
        for region, color, opacity in paints:
            if not self._erasing or color != WHITE:
                yield _Coat(region, self._nothing)
            elif opacity == 1:  # white that can be seen through only lightens
                yield _Coat(self._nothing, region)

    def _stroke(self, pen: Pen) -> Region:
        dashes, offset, _ = _dash_pattern(pen)
        loops = strokes.stroke(pen.subpaths, pen.width, pen.cap, pen.join, pen.miter_limit, dashes, offset, None)
        region, matrix = self._kind._wrap(*loops), self._scale * pen.matrix
        return region if np.array_equal(matrix, np.eye(2, 3)) else region.transform(matrix[:, :2], matrix[:, 2])

    def _clip(self, clip: Clip) -> Region:
        if clip not in self._clips:
            parts = []
            for figure in clip.figures():
                with located(self._drawing.path, figure.place):
                    loops = as_loops(figure.subpaths.chains)
                    part = self._kind(loops._replace(nodes=self._scale * loops.nodes), figure.fill_rule or "nonzero")
                for inner in figure.clips:
                    part &= self._clip(inner)
                parts.append(part)
            self._clips[clip] = self._kind.union_all(parts)
        return self._clips[clip]


def painted_region(drawing: Drawing, kind: type[_Region], *, erasing: bool) -> _Region:
    """All that is painted, as a region of the class `kind`. With `erasing`, white takes away what is under it."""
    region = _Painter(drawing, kind, erasing).region()
    # What no viewer shows is no loss, but it may be why there is nothing else.
    applied = (CLIP_PATH, HIDDEN) if region else (CLIP_PATH,)
    warn_of_skipped(drawing.path, {name: count for name, count in drawing.skipped.items() if name not in applied})
    if not region:
        warn(f"{drawing.path}: the region is empty, since nothing{' but white' * erasing} is painted on the page")
    return cast(_Region, region)
