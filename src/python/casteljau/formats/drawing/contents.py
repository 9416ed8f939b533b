"""What a reader finds in a drawing file, and the limits that all readers keep."""

from collections import Counter
from typing import NamedTuple

from casteljau._core.curve_set import Chains, Subpaths
from casteljau.formats.drawing.chains import without_dots

# Real files nest groups or blocks a few dozen deep; Python's stack holds this many with room to spare.
MAX_NESTING = 128
# References (SVG's use, DXF's INSERT) may add this many elements and segments to those that the file spells out.
MAX_COPIES = 500_000


class Figure(NamedTuple):
    """The subpaths of one element or entity."""

    subpaths: Subpaths
    fill_rule: str | None  # None for a mere outline
    place: str

    @property
    def chains(self) -> Chains:
        """Those that are more than a point."""
        return without_dots(self.subpaths).chains


class Drawing(NamedTuple):
    path: str
    figures: list[Figure]
    unit: str | None  # of the coordinates, if known
    y_down: bool  # whether y points down the page, as in SVG
    skipped: Counter[str]
    loose: bool = False  # whether the format breaks a subpath into pieces that merely meet


class Fill(NamedTuple):
    """What a region is made from."""

    loops: Chains
    rule: str
