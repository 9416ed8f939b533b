"""Tell the user what went wrong in a drawing, or was left out of it."""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from casteljau.errors import DrawingWarning, FileFormatError


def warn(message: str) -> None:
    """Give a DrawingWarning at the line that called into the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("casteljau."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DrawingWarning, stacklevel=level)


def warn_of_skipped(source: str, skipped: Mapping[str, int]) -> None:
    if skipped:
        warn(f"{source}: skipped " + ", ".join(f"{kind} ({count})" for kind, count in sorted(skipped.items())))


@contextmanager
def located(path: str, place: str | None) -> Iterator[None]:
    """Turn a fault of the values at one place of a file into an error that names it."""
    try:
        yield
    except FileFormatError:
        raise
    except (ValueError, ArithmeticError) as error:
        raise FileFormatError(path, str(error), place) from None
