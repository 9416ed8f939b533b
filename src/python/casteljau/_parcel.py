"""Fetch a result of unforeseen size from a kernel; see f2py/support/parcel.f90."""

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels


def collect(ticket: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """The reals and integers that a ticket stands for. A ticket is good for one call."""
    reals, integers = _kernels.collect(*ticket.tolist())
    return reals, integers
