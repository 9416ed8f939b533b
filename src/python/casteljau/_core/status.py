"""The one table that turns a kernel's status into an exception."""

from casteljau import _kernels
from casteljau.errors import CasteljauError

# The numbers are those of base/status.f90. Every other failure is a fault of the arguments.
_NOT_CONVERGED, _OUT_OF_MEMORY = 7, 14
_EXCEPTIONS: dict[int, type[Exception]] = {_NOT_CONVERGED: CasteljauError, _OUT_OF_MEMORY: MemoryError}


def raise_for(status: int, subject: str) -> None:
    """Raise the exception for a status other than success; `subject` says what was being done."""
    if status:
        raise _EXCEPTIONS.get(status, ValueError)(f"{subject}: {_kernels.describe_status(status).decode().strip()}")
