"""The values of a polynomial at many parameters."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import NDArray

from casteljau._core.arguments import Floats, finite_array, result_array
from casteljau._core.status import raise_for

# Steps of de Casteljau's algorithm in one call of a kernel, so that Ctrl-C is answered promptly.
_STEPS_PER_CALL = 2**24
# Fewer points would leave lanes idle.
_FEWEST_POINTS = 16


class SplitValue(NamedTuple):
    """A value in two parts, whose sum is as accurate as ``k=2``.

    Attributes
    ----------
    value : ndarray
        The result of de Casteljau's algorithm in plain doubles.
    correction : ndarray
        Its rounding error, itself rounded.
    """

    value: Floats
    correction: Floats


def shaped_like(flat: NDArray[Any], s: Floats) -> Any:
    """A flat result in the shape of s: a NumPy scalar if s is one number."""
    return flat.reshape(s.shape)[()]


def pointwise(
    kernel: Callable[..., int],
    coefficients: Floats,
    interval: tuple[float, float],
    s: Floats,
    subject: str,
    *options: int,
    out: Floats | None = None,
) -> Floats:
    """Run a kernel that gives one number for each parameter."""
    values = result_array(out, s.shape, "C", s)
    parameters, results = s.ravel(), values.ravel()
    size = max(_STEPS_PER_CALL // len(coefficients) ** 2, _FEWEST_POINTS)
    for start in range(0, s.size, size):
        part = slice(start, start + size)
        if status := kernel(coefficients, *interval, parameters[part], *options, results[part]):
            finite_array(s, "s")
            raise_for(status, subject)
    return values[()] if out is None else values
