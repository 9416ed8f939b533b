"""Make loops of a drawing's outlines, to be filled by the even-odd rule, and account for what is left over."""

import math
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.curve_set import Chains, CurveSet, Subpaths
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import size_of, tolerance_for, without_dots
from casteljau.formats.drawing.contents import Drawing, Figure
from casteljau.formats.drawing.joining import HAIRLINE_GAP, LOOSE, ends_of, near_pairs, pair_ends, trace
from casteljau.formats.drawing.networks import groups, sort_out
from casteljau.formats.drawing.repeats import repeated_curves, repeated_loops
from casteljau.formats.drawing.reports import warn

# Over the drawing's size: a gap up to this wide may be a slip or may be meant, so the user must say.
_DOUBTFUL_GAP = 1e-2
# The area of a loop is measured on a polygon that is within this share of the size of all loops.
_ROUGHLY = 1e-5
# How many tolerances are tried for an error to name one.
_TRIES = 5


class Gap(NamedTuple):
    width: float
    ends: tuple[tuple[float, float], tuple[float, float]]
    places: tuple[str, str]

    @property
    def tol(self) -> float:
        """A round distance that is a little wider."""
        return float(f"{1.06 * self.width:.2g}")

    def __str__(self) -> str:
        here, there = ("({:.10g}, {:.10g})".format(*end) for end in self.ends)
        return f"gap of {self.width:.4g} between {here} and the nearest loose end, {there} of {self.places[1]}"


class Outlines(NamedTuple):
    loops: Subpaths
    open_lines: Subpaths  # those that stick out from the loops, divide them, or lie apart
    repeats: int
    closed_gaps: list[Gap]
    open_gaps: list[Gap]  # those that keep a shape from being a loop, the widest first


class _Network:
    """The curves of open outlines, from which loops are taken as ever wider gaps are closed."""

    def __init__(self, curves: CurveSet, places: Array, rounding: float) -> None:
        self._lines = Subpaths(Chains(*curves, np.arange(curves.size + 1, dtype=np.int32)), np.zeros(curves.size, bool))
        self._places, self._rounding, self._ends = places, rounding, ends_of(self._lines.chains)
        points, point_of = np.unique(self._ends[:, 0] + 1j * self._ends[:, 1], return_inverse=True)
        # However short a curve is, its own ends stay apart.
        reach = np.full(len(points), rounding)
        np.minimum.at(reach, point_of, np.abs(self._ends[::2] / 2 - self._ends[1::2] / 2).max(axis=1).repeat(2))
        first, second, distances = near_pairs(np.c_[points.real, points.imag], rounding)
        near = distances <= np.minimum(reach[first], reach[second])
        self._junctions = groups(len(points), first[near], second[near])[point_of]
        self.repeated = repeated_curves(curves, self._junctions, rounding)
        self.unused, self._stray = ~self.repeated, ~self.repeated

    def _gap(self, first: int, second: int) -> Gap:
        here, there = (tuple(self._ends[end].tolist()) for end in (first, second))
        return Gap(math.dist(here, there), (here, there), (self._places[first // 2], self._places[second // 2]))

    def _bridged(self, ends: Array, limit: float) -> Array:
        """The junctions of some ends, once loose ones have joined each other, or failing that any that is near."""
        junctions, points = self._junctions[ends], self._ends[ends]
        loose = np.flatnonzero(np.bincount(junctions)[junctions] == 1)
        partners = pair_ends(points[loose], limit)
        links = [np.c_[loose, loose[partners]][partners != LOOSE]]
        if LOOSE in partners:
            first, second, _ = near_pairs(points, limit)
            fits = np.isin(first, loose[partners == LOOSE]) & (junctions[second] != junctions[first ^ 1])
            links.append(np.c_[first, second][fits][np.unique(first[fits], return_index=True)[1]])
        return groups(junctions.max() + 1, *junctions[np.vstack(links)].T)[junctions]

    def take_loops(self, limit: float, least_area: float | None) -> tuple[Subpaths, list[Gap]]:
        """The loops that close across gaps up to `limit`, and those gaps.

        If a least area is given, a loop must also be broader than its gaps, which lines side by side are not.
        """
        nothing: tuple[Subpaths, list[Gap]] = Subpaths.concatenate([]), []
        if not (ends := np.flatnonzero(self._stray.repeat(2))).size:
            return nothing
        junctions = self._bridged(ends, limit) if limit else self._junctions[ends]
        in_loops, stray = sort_out(self._lines.chains.curves.take(self._stray), junctions)
        self._stray[ends[::2] // 2] = stray | in_loops
        if not (ends := ends[in_loops.repeat(2)]).size:
            return nothing
        pairs = np.argsort(junctions[in_loops.repeat(2)], kind="stable").reshape(-1, 2)
        partners = np.empty(len(ends), int)
        partners[pairs] = pairs[:, ::-1]
        loops, loop_of = trace(self._lines.take(ends[::2] // 2), partners.tolist())
        widths, widest = np.hypot(*(self._ends[ends] - self._ends[ends[partners]]).T), np.zeros(len(loops.closed))
        np.maximum.at(widest, loop_of.repeat(2), widths)
        real = np.ones(len(widest), bool)
        if limit:
            areas, lengths = _measures(loops.chains)
            real = areas > (
                self._rounding * lengths if least_area is None else np.maximum(least_area, widest * lengths)
            )
        taken = ends[::2][real[loop_of]] // 2
        self.unused[taken] = self._stray[taken] = False
        gaps = pairs[real[loop_of[pairs[:, 0] // 2]] & (widths[pairs[:, 0]] > self._rounding)]
        return loops.take(real), sorted((self._gap(*pair) for pair in ends[gaps].tolist()), reverse=True)

    def lines(self, chosen: Array) -> Subpaths:
        """Some of the curves, joined where they meet."""
        parts = self._lines.take(chosen)
        return trace(parts, pair_ends(ends_of(parts.chains), self._rounding).tolist())[0] if chosen.any() else parts


def _measures(loops: Chains) -> tuple[Floats, Floats]:
    """Roughly the area and the length of each loop."""
    nodes = loops.nodes - loops.nodes[:, :1]
    corners, starts = loops.curves._replace(nodes=nodes).flatten(_ROUGHLY * size_of(nodes) or 1.0)
    starts = starts[loops.chain_starts]
    x, y = corners - corners[:, starts[:-1]].repeat(np.diff(starts), axis=1)
    u, v = np.roll(x, -1), np.roll(y, -1)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.abs(np.add.reduceat(x * v - y * u, starts[:-1])) / 2, np.add.reduceat(
            np.hypot(u - x, v - y), starts[:-1]
        )


def find_outlines(figures: list[Figure], tol: float | None) -> Outlines:
    """Close gaps up to `tol`, or by default hairline gaps."""
    own = [without_dots(figure.subpaths) for figure in figures]
    parts = Subpaths.of_chains(Subpaths.concatenate(own).chains)
    nodes, lines = parts.chains.nodes, parts.take(~parts.closed)
    size, rounding = size_of(nodes), min(tolerance_for([nodes], tol), tolerance_for([nodes], None))
    found, repeats, closed_gaps, open_gaps = [parts.take(parts.closed)], 0, list[Gap](), list[Gap]()
    if len(lines.closed):
        places = np.array([figure.place for figure in figures], object).repeat([len(each.closed) for each in own])
        network = _Network(
            lines.chains.curves, places[~parts.closed].repeat(np.diff(lines.chains.chain_starts)), rounding
        )
        found.append(network.take_loops(0, None)[0])
        limit = HAIRLINE_GAP * size if tol is None else max(tol, rounding)
        loops, closed_gaps = network.take_loops(limit, 0 if tol is None else None)
        found.append(loops)
        lines, repeats = network.lines(network.unused), int(network.repeated.sum())
        doubtful = _DOUBTFUL_GAP * size
        open_gaps = network.take_loops(doubtful, doubtful * doubtful)[1]
        if not open_gaps and not any(len(loops.closed) for loops in found):
            open_gaps = network.take_loops(2 * size, None)[1]
    loops = Subpaths.concatenate(found)
    repeated = repeated_loops(loops, 2 * rounding)
    return Outlines(loops.take(~repeated), lines, repeats + int(repeated.sum()), closed_gaps, open_gaps)


def _working_tol(figures: list[Figure], gap: Gap) -> float | None:
    """A tolerance that has been tried and leaves no doubt. Closing one gap can bring a wider one to light."""
    tol = gap.tol
    for _ in range(_TRIES):
        found = find_outlines(figures, tol)
        if len(found.loops.closed) and not found.open_gaps:
            return tol
        tol = next((other.tol for other in found.open_gaps if other.tol > tol), float(f"{2 * tol:.2g}"))
    return None


def outline_loops(drawing: Drawing, figures: list[Figure], tol: float | None) -> Chains:
    """The loops of some of a drawing's figures. Open lines and repeats are counted among what it skipped."""
    loops, open_lines, repeats, closed_gaps, open_gaps = find_outlines(figures, tol)
    if open_gaps or (len(open_lines.closed) and not len(loops.closed)):
        cause = "the outline is not closed" if len(loops.closed) else "the lines enclose nothing"
        if open_gaps:
            widest = f", the widest of {len(open_gaps)}" * (len(open_gaps) > 1)
            cause += f": there is a {open_gaps[0]}{widest}"
            cause += f"; tol={working:g} closes it" if (working := _working_tol(figures, open_gaps[0])) else ""
        cause += ". Path.read and the command convert keep open lines"
        cause += ', and take="painted" gives what their strokes cover' * any(figure.pen for figure in figures)
        raise FileFormatError(drawing.path, cause, open_gaps[0].places[0] if open_gaps else None)
    if closed_gaps and tol is None:
        count, (width, (point, _), (place, _)) = len(closed_gaps), closed_gaps[0]
        where = "({:.10g}, {:.10g})".format(*point)
        warn(f"{drawing.path}: closed gaps ({count}), of which the widest is {width:.4g}, at {where} of {place}")
    drawing.skipped.update(["open line"] * len(open_lines.closed) + ["repeated outline"] * repeats)
    return loops.chains
