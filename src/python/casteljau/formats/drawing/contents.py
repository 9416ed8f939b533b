"""What a reader finds in a drawing file, and the limits that all readers keep."""

from collections import Counter
from typing import NamedTuple

from casteljau.curve import Curve
from casteljau.formats.drawing.chains import Chain

# Real files nest groups or blocks a few dozen deep; Python's stack holds this many with room to spare.
MAX_NESTING = 128
# References (SVG's use, DXF's INSERT) may add this many elements and segments to those that the file spells out.
MAX_COPIES = 500_000


class Figure(NamedTuple):
    """The chains of one element or entity."""

    chains: list[Chain]
    fill_rule: str | None  # None for a mere outline
    place: str


class Drawing(NamedTuple):
    path: str
    figures: list[Figure]
    unit: str | None  # of the coordinates, if known
    y_down: bool  # whether y points down the page, as in SVG
    skipped: Counter[str]

    def curves(self) -> list[tuple[Curve, str]]:
        """Each curve as drawn, with its place in the file."""
        return [(curve, figure.place) for figure in self.figures for chain in figure.chains for curve in chain]
