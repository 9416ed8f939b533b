"""Join loose chains end to end, into long subpaths. Chain n has the ends 2 n and 2 n + 1."""

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.curve_set import Chains, Subpaths, starts_of
from casteljau.formats.drawing.chains import NOISE

# Over the drawing's size: a gap up to this wide does not show on a screen, so it is taken for a slip.
HAIRLINE_GAP = 1e-3
LOOSE = -1
# How many of the nearest ends are considered for each: more than meet at any point of a real drawing.
_CANDIDATES = 8


def ends_of(chains: Chains) -> Floats:
    return np.vstack(chains.ends()).T.reshape(-1, 2)


def near_pairs(points: Floats, tol: float) -> tuple[Array, Array, Floats]:
    """Pairs of rows that are within a distance, both ways round and the nearest first; and their distances."""
    from scipy.spatial import KDTree

    scale = float(np.abs(points).max(initial=0)) or 1.0
    scaled, bound = points / scale, tol / scale * (1 + NOISE)
    distances, neighbours = KDTree(scaled).query(scaled, _CANDIDATES + 1, distance_upper_bound=bound)
    rows, columns = np.nonzero(np.isfinite(distances) & (neighbours != np.arange(len(points))[:, None]))
    order = np.argsort(distances[rows, columns], kind="stable")
    return rows[order], neighbours[rows, columns][order], scale * distances[rows, columns][order]


def pair_ends(ends: Floats, tol: float, shut: Array | None = None) -> Array:
    """For each end, the one that it joins, or LOOSE. The nearest are paired first, after the chains that are shut."""
    partners = np.full(len(ends), LOOSE)
    if shut is not None:
        partners[2 * shut], partners[2 * shut + 1] = 2 * shut + 1, 2 * shut
    waiting: dict[tuple[float, ...], int] = {}
    for end in np.flatnonzero(partners == LOOSE).tolist():
        other = waiting.pop(point := tuple(ends[end].tolist()), None)
        if other is None:
            waiting[point] = end
        else:
            partners[end], partners[other] = other, end
    if waiting:
        loose = np.flatnonzero(partners == LOOSE)
        for end, other in loose[np.transpose(near_pairs(ends[loose], tol)[:2])].tolist():
            if partners[end] == partners[other] == LOOSE:
                partners[end], partners[other] = other, end
    return partners


def _weld(subpaths: Subpaths) -> None:
    """Make the curves meet. Lines keep their ends against mere rounding, but give way to curves across a real gap.

    Of two lines, the one that points more nearly across the gap gives way.
    """
    (nodes, _, starts, chain_starts), closed = subpaths
    before, after, lasts = np.arange(len(starts) - 1), np.arange(1, len(starts)), chain_starts[1:] - 1
    after[lasts] = chain_starts[:-1]
    before, after = (np.delete(curves, lasts[~closed]) for curves in (before, after))
    ends, beginnings, sizes = starts[before + 1] - 1, starts[after], np.diff(starts)
    noise = NOISE * np.maximum.reduceat(np.abs(nodes).max(axis=0), starts[:-1])[before]
    is_rounding = np.abs(nodes[:, ends] / 2 - nodes[:, beginnings] / 2).max(axis=0) <= noise / 2
    end_moves = ((sizes[before] > sizes[after]) == is_rounding) | (before == after)
    lines = ~is_rounding & (sizes[before] + sizes[after] == 4)
    across, last, first = (
        np.arctan2(*(nodes[:, b[lines]] / 2 - nodes[:, a[lines]] / 2))
        for a, b in ((ends, beginnings), (ends - 1, ends), (beginnings, beginnings + 1))
    )
    end_moves[lines] = np.abs(np.sin(last - across)) <= np.abs(np.sin(first - across))
    nodes[:, np.where(end_moves, ends, beginnings)] = nodes[:, np.where(end_moves, beginnings, ends)]


def trace(parts: Subpaths, partners: list[int]) -> tuple[Subpaths, Array]:
    """Follow the ends from chain to chain. Each result runs the way that its first chain in the file does.

    Also gives, for each chain, the subpath that it went into.
    """
    entered: list[int] = []
    counts, closed, used = [], [], [False] * len(parts.closed)
    for first in range(len(used)):
        if used[first]:
            continue
        end, before = 2 * first, len(entered)
        while partners[end] != LOOSE and (end := partners[end] ^ 1) != 2 * first:
            pass  # back to a loose end, or all the way round
        while end != LOOSE and not used[end // 2]:
            used[end // 2] = True
            entered.append(end)
            end = partners[end ^ 1]
        counts.append(len(entered) - before)
        closed.append(end != LOOSE)
    ends = np.array(entered)
    chains = parts.take(ends // 2).chains.reverse(ends % 2 == 1)
    joined = Subpaths(chains._replace(chain_starts=chains.chain_starts[starts_of(counts)]), np.array(closed))
    _weld(joined)
    return joined, np.arange(len(counts)).repeat(counts)[ends.argsort()]


def join_lines(parts: Subpaths, tol: float) -> Subpaths:
    """The subpaths, joined wherever their ends meet within the tolerance."""
    if not len(parts.closed):
        return parts
    shut = np.flatnonzero(Subpaths.of_chains(parts.chains).closed)
    return trace(parts, pair_ends(ends_of(parts.chains), tol, shut).tolist())[0]
