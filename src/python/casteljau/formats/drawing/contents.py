"""What a reader finds in a drawing file, and the limits that all readers keep."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains, Subpaths
from casteljau.formats.drawing.chains import without_dots

# Real files nest groups or blocks a few dozen deep; Python's stack holds this many with room to spare.
MAX_NESTING = 128
# References (SVG's use, DXF's INSERT) may add this many elements and segments to those that the file spells out.
MAX_COPIES = 500_000
WHITE = "#ffffff"
# What a reader counts as skipped, though no viewer would show it either.
HIDDEN = "hidden element"
# What it counts as skipped unless the drawing is painted.
CLIP_PATH = "clip-path"
FINE_PATTERN = "gaps of a pattern that is too fine"


class Pen(NamedTuple):
    """How a figure is stroked. Lengths are in the pen's own space, where its tip is round."""

    subpaths: Subpaths  # the figure's, in that space
    matrix: Floats  # of shape (2, 3), from that space to the drawing's
    width: float
    cap: str = "butt"
    join: str = "miter"
    miter_limit: float = 4.0
    dashes: tuple[float, ...] = ()
    dash_offset: float = 0.0
    path_length: float | None = None  # what the length of the subpaths counts as, in laying out dashes
    under_fill: bool = False  # whether the stroke is painted first


@dataclass(frozen=True, eq=False, slots=True)
class Clip:
    """Paint shows only where one of these figures is filled. All that is clipped alike shares one of these."""

    figures: Callable[[], list["Figure"]]  # read only if they are wanted


class Texture(NamedTuple):
    """Paint that has gaps: some figures, painted once at each of some offsets."""

    figures: list["Figure"]
    offsets: list[list[float]]


class Figure(NamedTuple):
    """The subpaths of one element or entity, and how they are painted."""

    subpaths: Subpaths
    fill_rule: str | None  # None for a mere outline
    place: str
    layers: tuple[str, ...] = ()  # its DXF layer, or the ids and Inkscape labels of the SVG groups around it
    fill_color: str | None = None  # as "#rrggbb", or None if that is not painted
    stroke_color: str | None = None
    pen: Pen | None = None  # None if it has no stroke of any width
    clips: tuple[Clip, ...] = ()  # from the outermost in
    fill_opacity: float = 1.0
    stroke_opacity: float = 1.0
    # These give the texture that covers a box, of shape (2, 2), or None if the paint is to be taken for solid.
    fill_texture: Callable[[Floats], Texture | None] | None = None
    stroke_texture: Callable[[Floats], Texture | None] | None = None

    @property
    def chains(self) -> Chains:
        """Those that are more than a point."""
        return without_dots(self.subpaths).chains


class Drawing(NamedTuple):
    path: str
    figures: list[Figure]  # in painting order
    unit: str | None  # of the coordinates, if known
    y_down: bool  # whether y points down the page, as in SVG
    skipped: Counter[str]
    loose: bool = False  # whether the format breaks a subpath into pieces that merely meet
    scale: tuple[float, float] = (1.0, 1.0)  # of the figures since they were read; all else in them is as read


class Fill(NamedTuple):
    """What a region is made from."""

    loops: Chains
    rule: str
