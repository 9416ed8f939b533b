"""The two ways in which a caller's function of the plane may take its points."""

import inspect
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats


def call_at(f: Callable[..., ArrayLike], points: Floats, coordinates: Floats) -> ArrayLike:
    """``f(points)`` or ``f(*coordinates)``, whichever it takes."""
    arguments = tuple(coordinates) if _takes_x_and_y(f) else (points,)
    try:
        return f(*arguments)
    except (TypeError, ValueError) as error:
        error.add_note("f is called once, with arrays of all the points; use np.sin and np.where, not math.sin and if")
        raise


def _takes_x_and_y(f: Callable[..., ArrayLike]) -> bool:
    """Whether `f` needs two arguments, and not one array of points."""
    if not callable(f):
        raise TypeError(f"f must be a function, got {type(f).__name__}")
    if isinstance(f, np.ufunc):
        return f.nin == 2
    try:
        inspect.signature(f).bind(None)
    except TypeError:
        return True
    except ValueError:  # There is no signature to read.
        pass
    return False
