"""Join loose outlines end to end: into long subpaths, or into loops to be filled by the even-odd rule.

Under that rule it does not matter how the ends that meet at one point are paired. Chain n has the ends 2 n and 2 n + 1.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains, Subpaths, starts_of
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import NOISE, tolerance_for, without_dots
from casteljau.formats.drawing.contents import Drawing, Figure

# How many of the nearest ends are considered for each: more than meet at any point of a real drawing.
_CANDIDATES = 8
_LOOSE = -1


def _ends(chains: Chains) -> Floats:
    return np.vstack(chains.ends()).T.reshape(-1, 2)


def _pair_ends(ends: Floats, tol: float) -> NDArray[np.intp]:
    """For each end, the one that it joins, or _LOOSE. The nearest are paired first."""
    partners = np.full(len(ends), _LOOSE)
    shut = 2 * np.flatnonzero((ends[::2] == ends[1::2]).all(axis=1))
    partners[shut], partners[shut + 1] = shut + 1, shut
    waiting: dict[tuple[float, ...], int] = {}
    for end in np.flatnonzero(partners == _LOOSE).tolist():
        other = waiting.pop(point := tuple(ends[end].tolist()), None)
        if other is None:
            waiting[point] = end
        else:
            partners[end], partners[other] = other, end
    if not waiting:
        return partners
    from scipy.spatial import KDTree

    loose = np.flatnonzero(partners == _LOOSE)
    scale = float(np.abs(ends).max())
    points = ends[loose] / scale
    distances, neighbours = KDTree(points).query(points, _CANDIDATES + 1, distance_upper_bound=tol / scale)
    rows, columns = np.nonzero(np.isfinite(distances))
    order = np.argsort(distances[rows, columns], kind="stable")
    for end, other in zip(loose[rows[order]].tolist(), loose[neighbours[rows, columns][order]].tolist(), strict=True):
        if end != other and partners[end] == partners[other] == _LOOSE:
            partners[end], partners[other] = other, end
    return partners


def _distinct(chains: Chains, tol: float) -> list[int]:
    """The chains that do not repeat an earlier one, forwards or backwards."""
    first: dict[bytes, int] = {}
    all_cells = np.round(chains.nodes.T / (tol or 1.0)) + 0.0
    for n, (low, high) in enumerate(pairwise(chains.curve_starts[chains.chain_starts].tolist())):
        cells = all_cells[low:high]
        if (cells[0] == cells[-1]).all():  # a loop may start anywhere
            cells = np.unique(np.sort([points := cells[:, 0] + 1j * cells[:, 1], np.roll(points, 1)], axis=0), axis=1)
            first.setdefault(cells[:, cells[0] != cells[1]].tobytes(), n)
        else:
            first.setdefault(min(cells.tobytes(), cells[::-1].tobytes()), n)
    return list(first.values())


def _weld(subpaths: Subpaths) -> None:
    """Make the curves meet. Lines keep their ends against mere rounding, but give way to curves across a real gap."""
    (nodes, _, starts, chain_starts), closed = subpaths
    before, after, lasts = np.arange(len(starts) - 1), np.arange(1, len(starts)), chain_starts[1:] - 1
    after[lasts] = chain_starts[:-1]
    before, after = (np.delete(curves, lasts[~closed]) for curves in (before, after))
    ends, beginnings, sizes = starts[before + 1] - 1, starts[after], np.diff(starts)
    noise = NOISE * np.maximum.reduceat(np.abs(nodes).max(axis=0), starts[:-1])[before]
    is_rounding = np.abs(nodes[:, ends] / 2 - nodes[:, beginnings] / 2).max(axis=0) <= noise / 2
    end_moves = ((sizes[before] > sizes[after]) == is_rounding) | (before == after)
    nodes[:, np.where(end_moves, ends, beginnings)] = nodes[:, np.where(end_moves, beginnings, ends)]


def _trace(parts: Subpaths, partners: list[int]) -> Subpaths:
    """Follow the ends from chain to chain. Each result runs the way that its first chain in the file does."""
    entered: list[int] = []
    counts, closed, used = [], [], [False] * len(parts.closed)
    for first in range(len(used)):
        if used[first]:
            continue
        end, before = 2 * first, len(entered)
        while partners[end] != _LOOSE and (end := partners[end] ^ 1) != 2 * first:
            pass  # back to a loose end, or all the way round
        while end != _LOOSE and not used[end // 2]:
            used[end // 2] = True
            entered.append(end)
            end = partners[end ^ 1]
        counts.append(len(entered) - before)
        closed.append(end != _LOOSE)
    ends = np.array(entered)
    chains = parts.take(ends // 2).chains.reverse(ends % 2 == 1)
    joined = Subpaths(chains._replace(chain_starts=chains.chain_starts[starts_of(counts)]), np.array(closed))
    _weld(joined)
    return joined


def join_lines(parts: Subpaths, tol: float) -> Subpaths:
    """The subpaths, joined wherever their ends meet within the tolerance."""
    return _trace(parts, _pair_ends(_ends(parts.chains), tol).tolist()) if len(parts.closed) else parts


def _gap_error(path: str, ends: Floats, loose: NDArray[np.intp], places: list[str], tol: float) -> FileFormatError:
    distances = np.hypot(*(ends[loose[1:]] / 2 - ends[loose[0]] / 2).T)
    nearest = loose[1 + distances.argmin()]
    here, there = ("({:.10g}, {:.10g})".format(*ends[end]) for end in (loose[0], nearest))
    cause = (
        f"the outline has a gap of {2 * float(distances.min()):.4g} between {here} and the nearest loose end, {there} "
        f"of {places[nearest // 2]}. {len(loose)} ends are loose with the tolerance {tol:.3g}: "
        "raise tol to close gaps, or leave out lines that bound nothing"
    )
    return FileFormatError(path, cause, places[loose[0] // 2])


def join_outlines(drawing: Drawing, figures: list[Figure], tol: float) -> Chains:
    """The loops that some of a drawing's figures make. Repeated chains are counted among what it skipped."""
    own = [without_dots(figure.subpaths) for figure in figures]
    parts = Subpaths.concatenate(own)
    places = [figure.place for figure, each in zip(figures, own, strict=True) for _ in each.closed]
    # A repeated chain is a slip that would cancel the first, unless the loops close only with it: a shared side.
    distinct = np.array(_distinct(parts.chains, min(tol, tolerance_for([parts.chains.nodes], None))))
    for kept in parts.take(distinct), parts:
        partners = _pair_ends(_ends(kept.chains), tol)
        if _LOOSE not in partners:
            drawing.skipped.update(["repeated outline"] * (len(places) - len(kept.closed)))
            return _trace(kept, partners.tolist()).chains
    ends = _ends(parts.take(distinct).chains)
    loose = np.flatnonzero(_pair_ends(ends, tol) == _LOOSE)
    raise _gap_error(drawing.path, ends, loose, [places[n] for n in distinct], tol)
