"""Make the flat arrays of `Chains` from what drawings hold, and work on those arrays."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.nodes import NO_WEIGHTS
from casteljau._core.status import raise_for

# Computed points agree to this fraction of their coordinates: a few hundred roundings.
NOISE = 2.0**-44
# The default tolerance over the size of the drawing: a micrometre in a metre.
_RELATIVE_TOLERANCE = 1e-6


def one_chain(nodes: Floats, weights: ArrayLike | None = None) -> Chains:
    """From the control points (m, n + 1, d) of curves that meet, and weights of shape (m, n + 1) or (n + 1,)."""
    count, size, dimension = nodes.shape
    flat = NO_WEIGHTS if weights is None else np.broadcast_to(weights, (count, size)).ravel()
    starts = np.arange(0, count * size + 1, size, dtype=np.int32)
    return Chains(nodes.reshape(-1, dimension).T, flat, starts, np.array([0, count] if count else [0], np.int32))


def polylines(
    rows: Floats, starts: ArrayLike, closed: ArrayLike, bulges: ArrayLike = (), *, filling: bool = False
) -> Subpaths:
    """Polyline k passes through rows[starts[k]:starts[k + 1]]. A bulge makes an arc of the side that leaves its row."""
    if not len(rows):
        return Subpaths.concatenate([])
    handle, status = _kernels.chains_of_polylines(rows.T, bulges, starts, closed, filling)
    raise_for(status, "reading a polyline")
    return Subpaths.fetch(handle)


def as_loops(chains: Chains) -> Chains:
    """Each chain closed, as filling closes it."""
    handle, status = _kernels.loops_of_chains(*chains)
    raise_for(status, "closing an outline")
    return Subpaths.fetch(handle).chains


def without_dots(subpaths: Subpaths) -> Subpaths:
    """The subpaths that are more than a point."""
    nodes, _, starts, chain_starts = subpaths.chains
    columns = starts[chain_starts]
    dots = (columns[1:] - columns[:-1] == 2) & (nodes[:, columns[:-1]] == nodes[:, columns[1:] - 1]).all(axis=0)
    return subpaths.take(~dots) if dots.any() else subpaths


def finite(chains: Chains) -> Chains:
    if chains.nodes.size and not _kernels.all_finite(chains.nodes.ravel("K")):
        column = np.isfinite(chains.nodes).all(axis=0).argmin()
        curve = int(np.searchsorted(chains.curve_starts, column, "right")) - 1
        chain = int(np.searchsorted(chains.chain_starts, curve, "right")) - 1
        raise ValueError(
            f"a coordinate is not a finite number, in curve {curve - chains.chain_starts[chain]} of subpath {chain}"
        )
    return chains


def transformed(chains: Chains, matrix: Floats) -> Chains:
    """The images under an affine map, whose last column is the offset. Equal points stay equal."""
    with np.errstate(over="ignore", invalid="ignore"):
        images = matrix[:, -1] + sum(row[:, None] * matrix[:, axis] for axis, row in enumerate(chains.nodes))
    return Chains(images.T, *chains[1:])


def size_of(nodes: Floats) -> float:
    """The longer side of the box around some columns."""
    return 2 * float(np.ptp(nodes / 2, axis=1).max()) if nodes.size else 0.0


def tolerance_for(parts: Iterable[Floats], tol: float | None) -> float:
    """The distance asked for, or the default for these arrays of nodes; never less than rounding allows."""
    nodes = np.concatenate([part for part in parts if part.size] or [np.zeros((2, 1))], axis=1)
    default = max(float(np.ptp(_RELATIVE_TOLERANCE * row)) for row in nodes)
    return max(default if tol is None else non_negative(tol, "tol"), 4 * NOISE * float(np.abs(nodes).max()))
