"""The two ways in which a caller's function of the plane may take its points."""

import inspect
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike


def takes_x_and_y(f: Callable[..., ArrayLike]) -> bool:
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
