"""What a polynomial holds."""

import sys
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, check_shape, finite_array, frozen

UNIT = (0.0, 1.0)

# Evaluation costs the square of the degree: here, up to seconds for one point at k=8.
MAX_DEGREE = 10_000


def check_degree(degree: int, subject: str = "a polynomial", limit: int = MAX_DEGREE) -> None:
    if degree > limit:
        raise ValueError(f"the degree is at most {limit} for {subject}, got {degree}")


def coefficient_array(coefficients: ArrayLike) -> Floats:
    """A fresh vector of at least one finite number."""
    array = finite_array(coefficients, "coefficients", copy=True)
    if array.ndim != 1 or not array.size:
        raise ValueError(f"coefficients must have shape (degree + 1,), got {array.shape}")
    return array


def interval_ends(interval: ArrayLike) -> tuple[float, float]:
    """Two ascending floats, whose difference is a normal double."""
    if interval is UNIT:
        return UNIT
    array = finite_array(interval, "interval")
    check_shape(array, "interval", 2)
    low, high = array.tolist()
    if low >= high:
        raise ValueError(f"interval must ascend, got ({low}, {high})")
    if not sys.float_info.min <= high - low <= sys.float_info.max:
        raise ValueError(f"the width of the interval ({low}, {high}) is beyond the range of double precision")
    return low, high


class State:
    __slots__ = ("_coefficients", "_interval")

    _coefficients: Floats
    _interval: tuple[float, float]

    def __init__(self, coefficients: ArrayLike, interval: ArrayLike = UNIT) -> None:
        self._coefficients = frozen(coefficient_array(coefficients))
        self._interval = interval_ends(interval)
        check_degree(len(self._coefficients) - 1)

    def _result(self, coefficients: Floats, subject: str, interval: tuple[float, float] | None = None) -> Self:
        """The polynomial with computed coefficients, by default on the same interval."""
        if not np.isfinite(coefficients).all():
            raise ValueError(f"the coefficients of {subject} are beyond the range of double precision")
        return type(self)(coefficients, interval or self._interval)

    @property
    def coefficients(self) -> Floats:
        """The Bernstein coefficients, read-only, of shape (degree + 1,)."""
        return self._coefficients.view()

    @property
    def interval(self) -> tuple[float, float]:
        """The ends of the interval that the basis belongs to."""
        return self._interval

    @property
    def degree(self) -> int:
        """One less than the number of coefficients."""
        return len(self._coefficients) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._coefficients, self._interval)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} (degree={self.degree}, interval={self._interval})>"
