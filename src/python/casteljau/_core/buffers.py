"""Result buffers: a kernel keeps a result whose size was not known before the call, and returns a handle to it."""

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels


def fetch(handle: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """Copy out the reals and integers of a buffer, and free it. Each handle must be fetched exactly once."""
    reals, integers = _kernels.collect(*handle.tolist())
    return reals, integers
