"""Checks that what is timed gives the right answer."""

import numpy as np
from numpy.typing import ArrayLike


class Disagreement(Exception):
    """An answer differs from the peer's, or from the known one."""


def require(condition: bool | np.bool_, failure: str) -> None:
    if not condition:
        raise Disagreement(failure)


def require_close(found: ArrayLike, expected: ArrayLike, tolerance: float, subject: str) -> None:
    """Require equal shapes, and no entry further from its counterpart than `tolerance`."""
    a, b = np.asarray(found, float), np.asarray(expected, float)
    require(a.shape == b.shape, f"{subject} have the shapes {a.shape} and {b.shape}")
    difference = np.abs(a - b).max(initial=0)
    require(difference <= tolerance, f"{subject} differ by {difference:.2g}, more than {tolerance:g}")
