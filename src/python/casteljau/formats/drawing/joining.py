"""Join loose outlines end to end into loops, to be filled by the even-odd rule.

Under that rule it does not matter how the ends that meet at one point are paired. Chain n has the ends 2 n and 2 n + 1.
"""

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Floats
from casteljau._core.curve_set import Chains
from casteljau.errors import FileFormatError
from casteljau.formats.drawing.chains import pack, tolerance_for, unpack
from casteljau.formats.drawing.contents import Drawing, Figure
from casteljau.formats.drawing.segments import Segment

# How many of the nearest ends are considered for each: more than meet at any point of a real drawing.
_CANDIDATES = 8
_LOOSE = -1


def _ends(chains: list[list[Segment]]) -> Floats:
    return np.array([point for chain in chains for point in (chain[0].start, chain[-1].end)])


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


def _distinct(chains: list[list[Segment]], tol: float) -> list[int]:
    """The chains that do not repeat an earlier one, forwards or backwards."""
    first: dict[bytes, int] = {}
    for n, chain in enumerate(chains):
        cells = np.round(np.array([point for segment in chain for point in segment.points]) / (tol or 1.0)) + 0.0
        if (cells[0] == cells[-1]).all():  # a loop may start anywhere
            cells = np.unique(np.sort([points := cells[:, 0] + 1j * cells[:, 1], np.roll(points, 1)], axis=0), axis=1)
            first.setdefault(cells[:, cells[0] != cells[1]].tobytes(), n)
        else:
            first.setdefault(min(cells.tobytes(), cells[::-1].tobytes()), n)
    return list(first.values())


def _weld(before: Segment, after: Segment) -> tuple[Segment, Segment]:
    """Make two curves meet. Lines keep their ends against mere rounding, but give way to curves across a real gap."""
    if (before.degree > after.degree) == before.ends_near(after.start):
        return before.with_end(after.start), after
    return before, Segment([before.end, *after.points[1:]], after.weights)


def _trace(chains: list[list[Segment]], partners: list[int]) -> list[list[Segment]]:
    loops, used = [], [False] * len(chains)
    for first in range(len(chains)):
        loop: list[Segment] = []
        end = 2 * first
        while not used[end // 2]:
            used[end // 2] = True
            loop += [curve.reverse() for curve in chains[end // 2][::-1]] if end % 2 else chains[end // 2]
            end = partners[end ^ 1]
        for n in range(len(loop)):
            if len(loop) == 1:
                loop[0] = loop[0].with_end(loop[0].start)
            elif loop[n - 1].end != loop[n].start:
                loop[n - 1], loop[n] = _weld(loop[n - 1], loop[n])
        loops += [loop] if loop else []
    return loops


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
    chains = [chain for figure in figures for chain in unpack(figure.chains)]
    places = [figure.place for figure in figures for _ in range(len(figure.chains.chain_starts) - 1)]
    # A repeated chain is a slip that would cancel the first, unless the loops close only with it: a shared side.
    distinct = _distinct(chains, min(tol, tolerance_for((figure.chains.nodes for figure in figures), None)))
    for chosen in distinct, range(len(chains)):
        kept = [chains[n] for n in chosen]
        partners = _pair_ends(_ends(kept), tol)
        if _LOOSE not in partners:
            drawing.skipped.update(["repeated outline"] * (len(chains) - len(kept)))
            return pack(_trace(kept, partners.tolist()))
    ends = _ends([chains[n] for n in distinct])
    loose = np.flatnonzero(_pair_ends(ends, tol) == _LOOSE)
    raise _gap_error(drawing.path, ends, loose, [places[n] for n in distinct], tol)
