"""Values of a polynomial, and how far they can be trusted."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_array, real_array
from casteljau._core.chunks import ranges
from casteljau._core.folds import Folds, fold_count
from casteljau._core.status import raise_for
from casteljau.bernstein.state import UNIT, State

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


class Evaluation(State):
    __slots__ = ()

    def _pointwise(self, kernel: Callable[..., tuple[Floats, int]], s: Floats, subject: str, *options: int) -> Floats:
        """Run a kernel that gives one number for each parameter."""
        flat = s.ravel()
        size = max(_STEPS_PER_CALL // len(self._coefficients) ** 2, _FEWEST_POINTS)
        parts = []
        for start, stop in ranges(flat.size, size):
            part, status = kernel(self._coefficients, *self._interval, flat[start:stop], *options)
            if status:
                finite_array(s, "s")
                raise_for(status, subject)
            parts.append(part)
        values: Floats = shaped_like(parts[0] if len(parts) == 1 else np.concatenate([flat[:0], *parts]), s)
        return values

    def evaluate(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """The values at parameters of any shape, inside the interval or not. ``p(s)`` is the same.

        Parameters
        ----------
        s : array_like
        k : int or "auto"
            From 1 to 8: compute as if in k-fold precision, so that the relative error is about
            ``u + condition(s) * u**k``, with u = 2**-53. ``"auto"`` raises the precision point by point
            until the relative error is at most 2u, and returns an exact zero as zero.

        Returns
        -------
        ndarray, in the shape of `s`

        Examples
        --------
        >>> p = cj.Bernstein([1, -2, 4, -8])  # (1 - 3s)**3
        >>> p.evaluate([0, 0.5, 1])
        array([ 1.   , -0.125, -8.   ])
        >>> float(p.evaluate(1 / 3, k="auto")) == 2.0**-162
        True
        """
        return self._pointwise(_kernels.bernstein_evaluate, real_array(s, "s"), "evaluating", 0, fold_count(k))

    __call__ = evaluate

    def evaluate_derivative(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """The values of the first derivative; the arguments are those of `evaluate`.

        For k above 1 the differences of the coefficients are not rounded, as they are by `derivative`.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 4], interval=(0, 2)).evaluate_derivative([0.5, 2], k=2)  # s**2
        array([1., 4.])
        """
        subject = "evaluating the derivative"
        return self._pointwise(_kernels.bernstein_evaluate, real_array(s, "s"), subject, 1, fold_count(k))

    def evaluate_split(self, s: ArrayLike) -> SplitValue:
        """The plain value and its correction, kept apart: Hermes (2018), Algorithm A.10.

        Subtract a nearby number from the value first and add the correction after, and the
        difference keeps its digits. The interval must be (0, 1).

        Examples
        --------
        >>> value, correction = cj.Bernstein([1, 2]).evaluate_split(2.0**-60)
        >>> float((value - 1) + correction) == 2.0**-60
        True
        """
        if self._interval != UNIT:
            raise ValueError(f"the split form needs the interval {UNIT}, got {self._interval}")
        points = finite_array(s, "s")
        parts = _kernels.bernstein_evaluate_split(self._coefficients, points.ravel())
        if not np.isfinite(parts).all():
            raise ValueError("the split form is beyond the range of double precision")
        return SplitValue(*(shaped_like(part, points) for part in parts))

    def condition(self, s: ArrayLike) -> Floats:
        """The condition number of evaluation: the sum of the absolute terms over the absolute value.

        It is at least 1, and infinite at a root where the terms cancel.

        Examples
        --------
        >>> cj.Bernstein([1, -1]).condition([0, 0.25, 0.5])
        array([ 1.,  2., inf])
        """
        return self._pointwise(_kernels.bernstein_value_conditions, finite_array(s, "s"), "the condition number")

    def root_condition(self, s: ArrayLike) -> Floats:
        """The relative condition number of a root at `s`: Hermes (2018), (6.13).

        A relative change of e in the coefficients moves the root by up to this times e, relative to
        itself. It is infinite at a multiple root, and 0 at an end of the interval whose coefficient is zero.

        Examples
        --------
        >>> float(cj.Bernstein([1, -3]).root_condition(0.25))
        1.5
        """
        return self._pointwise(_kernels.bernstein_root_conditions, finite_array(s, "s"), "the condition number")

    def error_bound(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """A rigorous bound on the absolute error of ``evaluate(s, k)``, underflow included.

        Examples
        --------
        >>> p = cj.Bernstein([1, -2, 4, -8])
        >>> [bool(abs(p.evaluate(0.333333, k)) > p.error_bound(0.333333, k)) for k in (1, 2)]  # is the sign sure?
        [False, True]
        """
        return self._pointwise(_kernels.bernstein_error_bounds, real_array(s, "s"), "the error bound", fold_count(k))
