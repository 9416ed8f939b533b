"""Many curves laid end to end, as the kernels take them; see intersection/curve_set.f90."""

from typing import NamedTuple

from casteljau._core.arguments import Floats, Indices


class CurveSet(NamedTuple):
    """Curve i has the columns starts[i]:starts[i + 1]. `weights` is empty if none is rational."""

    nodes: Floats
    weights: Floats
    starts: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1
