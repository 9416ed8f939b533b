"""SVG path data, to and from chains of curves."""

import math
import re
from typing import NamedTuple

import numpy as np

from casteljau._core.curve_set import Chains, Subpaths
from casteljau.formats.drawing.arcs import (
    LEAST_WEIGHT,
    Ellipse,
    chord_and_rise,
    ellipse_of,
    endpoint_arc,
    middle_weight,
)
from casteljau.formats.drawing.chains import as_loops, finite, pack
from casteljau.formats.drawing.segments import Point, Segment, closed
from casteljau.formats.drawing.spelling import Speller, traces

# The lexer of svgelements stops at the point of "5.", and passes over these commands if they have no numbers.
_BARE_POINT = re.compile(r"(?<=\d)\.(?!\d)")
_EMPTY_COMMAND = re.compile(r"[VAa][\s,]*+(?![-+.\d])")
# A circle is tried if the radii agree this well: those of a short arc are poorly determined.
_ROUNDNESS = 0.1


class _Position(NamedTuple):
    x: float
    y: float


class _Tracer:
    """Builds chains from the calls of svgelements' lexer, which has made every point absolute.

    svgelements' own Path would turn arcs into centres and angles, and lose digits of their ends.
    """

    def __init__(self) -> None:
        self.chains: list[list[Segment]] = []
        self.shut: list[bool] = []
        self._drawn = self._moved = False
        self.current_point: _Position | None = None
        self._chain: list[Segment] = []
        self._start: Point = (0.0, 0.0)
        self._handle: tuple[int, Point] | None = None  # the last curve's degree and last inner control point

    def start(self) -> None:
        self._chain = []

    def end(self, shut: bool = False) -> None:
        if self._chain or self._drawn:
            self.chains.append(self._chain or [Segment((self._start, self._start))])
            self.shut.append(shut)
        self._chain, self._handle, self._drawn = [], None, False

    def move(self, point: Point, relative: bool) -> None:
        self.end()
        self._start = self.current_point = _Position(*point)
        self._moved = True

    def closed(self, relative: bool) -> None:
        self._here()
        self._chain = self._chain and closed(self._chain)
        self._drawn = self._drawn or self._moved
        self.end(True)
        self.move(self._start, relative)
        self._moved = False

    def line(self, end: Point | str, relative: bool) -> None:
        self._add(end)

    def horizontal(self, x: float, relative: bool) -> None:
        self._add((self._here().x + x if relative else float(x), self._here().y))

    def vertical(self, y: float, relative: bool) -> None:
        self._add((self._here().x, self._here().y + y if relative else float(y)))

    def quad(self, control: Point | str, end: Point | str, relative: bool) -> None:
        self._add(control, end)

    def smooth_quad(self, end: Point | str, relative: bool) -> None:
        self._add(self._mirrored_handle(2), end)

    def cubic(self, first: Point | str, second: Point | str, end: Point | str, relative: bool) -> None:
        self._add(first, second, end)

    def smooth_cubic(self, second: Point | str, end: Point | str, relative: bool) -> None:
        self._add(self._mirrored_handle(3), second, end)

    def arc(
        self, rx: float, ry: float, turn: float, large: bool, sweep: bool, end: Point | str, relative: bool
    ) -> None:
        if sweep is None:
            raise ValueError("the flags of an arc must be 0 or 1")
        point = self._start if isinstance(end, str) else end
        self._chain += endpoint_arc(self._here(), point, Ellipse(rx, ry, math.radians(turn)), large, sweep)
        self.current_point, self._handle = _Position(*point), None

    def _here(self) -> _Position:
        if self.current_point is None:
            raise ValueError("it must begin with M")
        return self.current_point

    def _mirrored_handle(self, degree: int) -> Point:
        here = self._here()
        if self._handle is None or self._handle[0] != degree:
            return here
        x, y = self._handle[1]
        return here.x + (here.x - x), here.y + (here.y - y)

    def _add(self, *given: Point | str) -> None:
        # SVG 2 lets a "z" stand for the last points of a segment.
        points = [self._here(), *(self._start if isinstance(point, str) else point for point in given)]
        self._drawn = True
        if points.count(points[0]) < len(points):
            self._chain.append(Segment(points))
        self.current_point, self._handle = _Position(*points[-1]), (len(given), points[-2])


def parse_subpaths(d: str) -> Subpaths:
    """The subpaths as drawn, open or closed. A fault is an error, where a browser would draw what came before it."""
    from svgelements import SVGLexicalParser

    if not isinstance(d, str):
        raise TypeError(f"path data must be a string, got {type(d).__name__}")
    text, lexer, tracer = _BARE_POINT.sub(".0", d).strip(), SVGLexicalParser(), _Tracer()

    def fault(position: int, cause: str) -> ValueError:
        return ValueError(f"bad path data near {text[max(position - 24, 0) : position + 12]!r}: {cause}")

    if empty := _EMPTY_COMMAND.search(text.replace("NaN", "???")):
        raise fault(empty.end(), "a command has no numbers")
    try:
        lexer.parse(tracer, text)
    except (ValueError, TypeError) as error:
        cause = str(error) if isinstance(error, ValueError) else ""
        raise fault(lexer.pos, cause or "a command has too few or too many numbers") from None
    if lexer.pos < len(text):
        raise fault(lexer.pos, f"expected a command or a number, got {text[lexer.pos]!r}")
    tracer.end()
    return Subpaths(finite(pack(tracer.chains)), np.array(tracer.shut, bool))


def parse_path(d: str) -> Chains:
    """The subpaths that are more than a point."""
    subpaths = parse_subpaths(d)
    nodes, _, starts, chain_starts = subpaths.chains
    first = starts[chain_starts[:-1]]
    dots = (np.diff(starts[chain_starts]) == 2) & (nodes[:, first] == nodes[:, first + 1]).all(axis=0)
    return subpaths.take(~dots).chains


def path_loops(d: str) -> Chains:
    """The subpaths, each closed as filling closes it."""
    return as_loops(parse_path(d))


def numbers(*values: float) -> str:
    """The shortest decimals that read back to the same doubles."""
    return " ".join(repr(value + 0.0).removesuffix(".0") for value in values)


def _arc_command(conic: Segment) -> str | None:
    """The command that reads back as this conic, if there is one; the roundest that does."""
    if not LEAST_WEIGHT <= middle_weight(conic) < 1:
        return None
    start, end, (along, rise) = conic.start, conic.end, chord_and_rise(conic)
    if not along or not rise:
        return None
    anticlockwise = (rise / along).imag < 0
    rx, ry, rotation = ellipse_of(conic)
    radius = math.hypot(abs(along), abs(along) * (abs(along) / abs(rise)))
    exact = (rx, ry, math.degrees(rotation) % 180)
    rounded = (float(f"{rx:.12g}"), float(f"{ry:.12g}"), round(exact[2], 10) % 180)
    circles = [(r, r, 0.0) for r in (float(f"{radius:.12g}"), radius) if math.isclose(rx, ry, rel_tol=_ROUNDNESS)]
    for a, b, turn in *circles, rounded, exact:
        if not 0 < b <= a < math.inf:
            continue
        again = endpoint_arc(start, end, Ellipse(a, b, math.radians(turn)), False, anticlockwise)
        if len(again) == 1 and traces(again[0], conic):
            return f"A{numbers(a, b, turn)} 0 {anticlockwise:d} {numbers(*end)}"
    return None


def _command(curve: Segment) -> str | None:
    if curve.weights:
        return _arc_command(curve) if curve.degree == 2 else None
    if curve.degree > 3:
        return None
    return "LLQC"[curve.degree] + numbers(*(value for point in curve.points[-curve.degree :] for value in point))


def format_path(loops: Chains, tol: float | None = None) -> str:
    """Path data for closed loops."""
    subpaths = []
    for start, commands in zip(loops.ends()[0].T.tolist(), Speller(loops, _command, tol).spell("SVG"), strict=True):
        if commands[-1].startswith("L"):  # Z draws it
            commands.pop()
        subpaths.append(" ".join([f"M{numbers(*start)}", *commands, "Z"]))
    return " ".join(subpaths)
