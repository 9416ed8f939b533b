"""Checks of a polynomial's coefficients, degree and interval."""

import sys
from typing import Any

from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, check_shape, finite_array, whole_number
from casteljau._core.constants import MAX_POLYNOMIAL_DEGREE

UNIT = (0.0, 1.0)


def check_degree(degree: int, subject: str = "a polynomial", limit: int = MAX_POLYNOMIAL_DEGREE) -> None:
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


def bpoly_piece(bpoly: Any, piece: int | None) -> tuple[Floats, Floats]:
    """The coefficients and the ascending interval of one piece of a `scipy.interpolate.BPoly`."""
    from scipy.interpolate import BPoly

    if not isinstance(bpoly, BPoly):
        raise TypeError(f"bpoly must be a scipy.interpolate.BPoly, got {type(bpoly).__name__}")
    check_shape(bpoly.c, "the coefficients of bpoly", "degree + 1", "pieces")
    pieces = bpoly.c.shape[1]
    if piece is None and pieces != 1:
        raise ValueError(f"bpoly has {pieces} pieces: choose one with piece=")
    index = 0 if piece is None else whole_number(piece, "piece", 0, pieces - 1)
    ends = bpoly.x[index : index + 2]
    direction = 1 if ends[0] <= ends[1] else -1
    return bpoly.c[::direction, index], ends[::direction]
