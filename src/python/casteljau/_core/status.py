"""Turn what a kernel reports into an exception: its status, by one table, or a result that has overflowed."""

import math
from typing import Any

import numpy as np

from casteljau import _kernels
from casteljau._core.constants import INTERRUPTED, STATUS_NOT_CONVERGED, STATUS_OUT_OF_MEMORY
from casteljau.errors import CasteljauError

# Every other failure is a fault of the arguments.
_EXCEPTIONS: dict[int, type[Exception]] = {STATUS_NOT_CONVERGED: CasteljauError, STATUS_OUT_OF_MEMORY: MemoryError}


def raise_for(status: int, subject: str) -> None:
    """Raise the exception for a status other than success; `subject` says what was being done."""
    if status:
        if status == INTERRUPTED:
            _kernels.raise_interruption()
        raise _EXCEPTIONS.get(status, ValueError)(f"{subject}: {_kernels.describe_status(status).decode().strip()}")


def in_range(values: Any, what: str) -> Any:
    if not (math.isfinite(values) if isinstance(values, float) else np.isfinite(values).all()):
        raise ValueError(f"{what} is beyond the range of double precision")
    return values
