"""Many curves laid end to end, as the kernels take them; see intersection/curve_set.f90."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Array, Floats, Indices, check_items
from casteljau._core.buffers import fetch
from casteljau._core.nodes import NO_WEIGHTS
from casteljau._core.status import raise_for


def starts_of(sizes: Array | Sequence[int]) -> Indices:
    """Where each of several runs begins if they are laid end to end, and where the last ends."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    check_items(2 * int(starts[-1]), "the curves")
    return starts.astype(np.int32)


def _chosen_runs(starts: Indices, chosen: Array) -> tuple[Indices, Indices]:
    """The items of some runs, and the starts of those runs among them."""
    sizes = starts[1:][chosen] - (firsts := starts[:-1][chosen])
    new = starts_of(sizes)
    return np.arange(new[-1], dtype=np.int32) + (firsts - new[:-1]).repeat(sizes), new


def _turned_runs(starts: Indices, turned: Array) -> Array:
    """The items of all runs, with those of some runs in reverse."""
    items, sizes = np.arange(starts[-1]), np.diff(starts)
    return np.where(turned.repeat(sizes), (starts[:-1] + starts[1:] - 1).repeat(sizes) - items, items)


def _starts_in_a_row(parts: Sequence[Indices]) -> Indices:
    shifts = starts_of([part[-1] for part in parts])
    return np.concatenate([*(part[:-1] + shift for part, shift in zip(parts, shifts, strict=False)), shifts[-1:]])


class CurveSet(NamedTuple):
    """Curve i has the columns starts[i]:starts[i + 1]. `weights` is empty if none is rational."""

    nodes: Floats
    weights: Floats
    starts: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @classmethod
    def concatenate(cls, parts: Sequence["CurveSet"]) -> "CurveSet":
        nodes, weights = np.concatenate([part.nodes.T for part in parts] or [np.empty((0, 2))]).T, NO_WEIGHTS
        if any(part.weights.size for part in parts):
            weights = np.concatenate(
                [part.weights if part.weights.size else np.ones(part.starts[-1]) for part in parts]
            )
        return cls(nodes, weights, _starts_in_a_row([part.starts for part in parts]))

    def above_degree(self, degree: int) -> list[int]:
        """The curves whose degree is higher."""
        found: list[int] = (self.starts[1:] - self.starts[:-1] > degree + 1).nonzero()[0].tolist()
        return found

    def take(self, chosen: Array) -> "CurveSet":
        """The curves that indices or a mask choose."""
        columns, starts = _chosen_runs(self.starts, chosen)
        return CurveSet(self.nodes.T[columns].T, self.weights[columns] if self.weights.size else NO_WEIGHTS, starts)

    def between(self, first: int, last: int) -> "CurveSet":
        """A view of the curves first:last."""
        low, high = self.starts[first], self.starts[last]
        return CurveSet(self.nodes[:, low:high], self.weights[low:high], self.starts[first : last + 1] - low)

    def flatten(self, tol: float, fewest: Array | int = 1) -> tuple[Floats, Indices]:
        """The corners of a polyline for each curve, of at least so many sides unless it is a line; and their starts."""
        if not self.size:
            return self.nodes, self.starts
        handle, starts, failed, status = _kernels.each_flatten(*self, tol, np.broadcast_to(fewest, self.size))
        if status and tol < (finest := _kernels.curve_finest_flatness(self.between(failed - 1, failed).nodes)):
            raise ValueError(f"tol must be at least {finest:.2g} for curve {failed - 1}, got {tol}")
        raise_for(status, "flattening curves")
        return fetch(handle)[0].reshape(-1, len(self.nodes)).T, starts

    def bounds(self) -> Floats:
        if not self.size:
            raise ValueError("an empty region has no bounds")
        box, status = _kernels.bounds_of_curves(*self)
        raise_for(status, "finding the bounds")
        return box


class Chains(NamedTuple):
    """Chains of curves, in each of which a curve begins where the one before ends. A closed chain is a loop.

    The first three members are a `CurveSet`, and chain k has its curves chain_starts[k]:chain_starts[k + 1].
    """

    nodes: Floats
    weights: Floats
    curve_starts: Indices
    chain_starts: Indices

    @property
    def curves(self) -> CurveSet:
        return CurveSet(self.nodes, self.weights, self.curve_starts)

    def ends(self) -> tuple[Floats, Floats]:
        """The first and the last point of each chain, as columns."""
        columns = self.curve_starts[self.chain_starts]
        return self.nodes[:, columns[:-1]], self.nodes[:, columns[1:] - 1]

    def reverse(self, turned: NDArray[np.bool_]) -> "Chains":
        """With the chains that a mask chooses running the other way."""
        columns = _turned_runs(self.curve_starts[self.chain_starts], turned)
        sizes = np.diff(self.curve_starts)[_turned_runs(self.chain_starts, turned)]
        weights = self.weights[columns] if self.weights.size else NO_WEIGHTS
        return Chains(self.nodes.T[columns].T, weights, starts_of(sizes), self.chain_starts)


class Subpaths(NamedTuple):
    """Chains of plane curves, and which are closed. Those end exactly at their starts; open ones may do so too."""

    chains: Chains
    closed: NDArray[np.bool_]

    @classmethod
    def concatenate(cls, parts: Sequence["Subpaths"]) -> "Subpaths":
        curves = CurveSet.concatenate([part.chains.curves for part in parts])
        chains = Chains(*curves, _starts_in_a_row([part.chains.chain_starts for part in parts]))
        return cls(chains, np.concatenate([part.closed for part in parts] or [np.empty(0, bool)]))

    @classmethod
    def fetch(cls, handle: NDArray[np.int64]) -> "Subpaths":
        """What a result buffer holds; see f2py/support/chain_buffers.f90."""
        return cls.unpack(*fetch(handle))

    @classmethod
    def unpack(cls, reals: Floats, integers: Indices) -> "Subpaths":
        nodes, curves, chains = integers[:3].tolist()
        starts, chain_starts = integers[3 : curves + 4], integers[curves + 4 : curves + chains + 5]
        found = Chains(reals[: 2 * nodes].reshape(nodes, 2).T, reals[2 * nodes :], starts, chain_starts)
        return cls(found, integers[curves + chains + 5 :].astype(bool))

    @classmethod
    def of_loops(cls, loops: Chains) -> "Subpaths":
        return cls(loops, ~np.zeros(len(loops.chain_starts) - 1, bool))

    @classmethod
    def of_chains(cls, chains: Chains) -> "Subpaths":
        """Closed where their ends are equal."""
        return cls(chains, np.asarray(np.equal(*chains.ends()).all(axis=0)))

    def take(self, chosen: Array) -> "Subpaths":
        """The subpaths that indices or a mask choose."""
        curves, starts = _chosen_runs(self.chains.chain_starts, chosen)
        return Subpaths(Chains(*self.chains.curves.take(curves), starts), self.closed[chosen])
