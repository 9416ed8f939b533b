"""Many curves laid end to end, as the kernels take them; see intersection/curve_set.f90."""

from typing import NamedTuple

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau._core.status import raise_for


class CurveSet(NamedTuple):
    """Curve i has the columns starts[i]:starts[i + 1]. `weights` is empty if none is rational."""

    nodes: Floats
    weights: Floats
    starts: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1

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
