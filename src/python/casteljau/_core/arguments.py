"""Checks that turn what a caller passed into what a kernel takes, or say what is wrong with it."""

import math
import operator
from collections.abc import Collection
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.constants import MAX_ITEMS, TOL_AUTO

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
_Order: TypeAlias = Literal["C", "F", "K"]
_Array = TypeVar("_Array", bound=NDArray[Any])
_LISTS = list, tuple
_FLOAT = np.dtype(np.float64)


def check_items(count: float, name: str) -> None:
    """Require an array that the kernels can index."""
    if count > MAX_ITEMS:
        raise ValueError(
            f"{name} would hold {round(count)} numbers, but the limit is 2**31 - 1 = {MAX_ITEMS}; pass fewer at a time"
        )


def _check_growth(size: int, name: str, growth: float) -> None:
    check_items(size, name)
    check_items(size * growth, f"the result for {name}")


def real_array(value: ArrayLike, name: str, *, copy: bool = False, order: _Order = "K", growth: float = 1) -> Floats:
    """`value` as float64, of any shape, not yet checked for NaN and infinity.

    The result of the call will be `growth` times as large, 1 or more. If either is too large, nothing is copied.
    """
    if type(value) is np.ndarray and value.dtype is _FLOAT and value.size * growth <= MAX_ITEMS:
        return value.copy(order) if copy else np.asarray(value, None, order)
    if type(value) is not np.ndarray and isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ValueError(f"{name} must have no masked entries")
    if isinstance(value, _LISTS) and value and type(value[0]) is np.ndarray:
        _check_growth(len(value) * value[0].size, name, growth)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers") from error
    if array.size * growth > MAX_ITEMS:
        _check_growth(array.size, name, growth)
    if array.dtype.kind == "O" and all(hasattr(entry, "__float__") for entry in array.flat):
        try:
            return array.astype(np.float64, order=order)
        except OverflowError as error:
            raise ValueError(f"{name} holds a number beyond the range of double precision") from error
    if array.dtype.kind not in "fiub":
        came = f"an array of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must hold real numbers, got {came}")
    return array.astype(np.float64, order=order, copy=copy)


def finite_array(value: ArrayLike, name: str, *, copy: bool = False, order: _Order = "K", growth: float = 1) -> Floats:
    """`value` as finite float64, of any shape."""
    array = real_array(value, name, copy=copy, order=order, growth=growth)
    if array.size and not _kernels.all_finite(array.ravel("K")):
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise ValueError(f"{name} must be finite, got {array[index]}" + (f" at index {list(index)}" if index else ""))
    return array


def result_array(out: Any, shape: tuple[int, ...], order: Literal["C", "F"], *inputs: Floats) -> Floats:
    """An array for a kernel to fill from `inputs`: the caller's `out`, or a new one if that is None."""
    if out is None:
        return np.empty(shape, order=order)
    if not isinstance(out, np.ndarray) or out.dtype != _FLOAT:
        came = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out must be an array of float64, got {came}")
    check_shape(out, "out", *shape)
    if not out.flags.writeable:
        raise ValueError("out must be writable")
    if not (out.flags.aligned and (out.flags.f_contiguous if order == "F" else out.flags.c_contiguous)):
        raise ValueError(f"out must be contiguous and aligned, as np.empty({shape}, order={order!r}) is")
    if any(np.may_share_memory(out, given) for given in inputs):
        raise ValueError("out must not share memory with the parameters or the nodes")
    return out


def _fits(shape: tuple[int, ...], expected: tuple[int | str, ...]) -> bool:
    if len(shape) != len(expected):
        return False
    for axis, wanted in enumerate(expected):  # noqa: SIM110 (a generator takes three times as long)
        if wanted != shape[axis] and not isinstance(wanted, str):
            return False
    return True


def check_shape(array: NDArray[Any], name: str, *expected: int | str) -> None:
    """Require a shape, in which a string names an axis of any length."""
    if not _fits(array.shape, expected):
        wanted = ", ".join(map(str, expected)) + ("," if len(expected) == 1 else "")
        swapped = array.ndim >= 2 and _fits((*array.shape[:-2], array.shape[-1], array.shape[-2]), expected)
        hint = "; it looks transposed" if swapped else ""
        raise ValueError(f"{name} must have shape ({wanted}), got {array.shape}{hint}")


def parameter_list(s: Floats, name: str = "s") -> Floats:
    """One parameter or a flat array of them, as a flat array."""
    if s.ndim > 1:
        raise ValueError(f"{name} must be one number or have shape (m,), got {s.shape}")
    return s if s.ndim else s.reshape(1)


def check_range(values: Floats, name: str, high: float, slack: float = 0.0) -> None:
    outside = (values < -slack) | (values > high + slack)
    if outside.any():
        raise ValueError(f"{name} must be from 0 to {high}, got {values[outside][0]}")


def finite_number(value: Any, name: str) -> float:
    """`value` as one finite float."""
    if type(value) is float and math.isfinite(value):
        return value
    array = finite_array(value, name)
    if array.ndim:
        raise TypeError(f"{name} must be one number, got an array of shape {array.shape}")
    return float(array)


def non_negative(value: Any, name: str) -> float:
    """`value` as one finite float, zero or more."""
    if (number := finite_number(value, name)) < 0:
        raise ValueError(f"{name} must not be negative, got {number}")
    return number


def tolerance(tol: float | None) -> float:
    """A distance, or None for the default, as the kernels take it."""
    return TOL_AUTO if tol is None else non_negative(tol, "tol")


def whole_number(value: Any, name: str, low: int = 0, high: int = MAX_ITEMS) -> int:
    """`value` as an int from `low` to `high`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, got {type(value).__name__}") from None
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low} to {high}, got {number}")
    return number


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    """`value`, which must be one of the named choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def frozen(array: _Array) -> _Array:
    """`array` itself, made read-only."""
    array.setflags(False)  # type: ignore[call-arg]  # write=False takes twice as long
    return array
