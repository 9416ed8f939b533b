"""Result buffers: a kernel keeps a result whose size was not known before the call, and returns a handle to it."""

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels


def fetch(handle: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """Copy out the reals and integers of a buffer, and free it.

    A handle is fetched exactly once. That of a kernel which failed holds nothing, and need not be.
    """
    address, real_count, integer_count = handle.tolist()
    try:
        return _kernels.copy_buffer(address, real_count, integer_count)
    finally:
        _kernels.free_buffer(address)
