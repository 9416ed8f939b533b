"""The class `Bernstein`."""

from __future__ import annotations

from numbers import Real
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number, frozen, real_array, whole_number
from casteljau._core.constants import MAX_POWER_DEGREE, MAX_ROOT_DEGREE
from casteljau._core.folds import Folds, fold_count
from casteljau._core.status import in_range, raise_for
from casteljau.bernstein.coefficients import UNIT, bpoly_piece, check_degree, coefficient_array, interval_ends
from casteljau.bernstein.evaluation import SplitValue, pointwise, shaped_like
from casteljau.bernstein.roots import NewtonResult, Roots, newton


class Bernstein:
    """An immutable real polynomial in the Bernstein basis of an interval.

    With t = (s - a)/(b - a) on the interval (a, b), its value at s is the sum of
    ``coefficients[j] * comb(n, j) * t**j * (1 - t)**(n - j)``. The coefficients are taken as exact.

    The operators ``+``, ``-`` and ``*`` take numbers and polynomials on the same interval; ``/`` takes
    a number and ``**`` a whole number. They round the new coefficients.

    Parameters
    ----------
    coefficients : array_like, shape (degree + 1,)
        The degree is at most 10,000.
    interval : (float, float)
        Ascending.

    Examples
    --------
    >>> p = cj.Bernstein([-1, 3], interval=(0, 4))  # s - 1
    >>> (p * p - 4).roots().values
    array([3.])
    """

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

    @classmethod
    def from_roots(cls, roots: ArrayLike, interval: ArrayLike = UNIT) -> Self:
        """The product of the factors ``s - root``, for up to 2000 real roots in or outside the interval.

        The factors are written on the interval before they are multiplied (a priori subdivision;
        Spencer (1994), section 4.1), in long arithmetic, and the coefficients are rounded once. The
        narrower the interval, the less that rounding moves the roots in it. If a coefficient would be
        out of range, all are scaled by a power of two.

        Examples
        --------
        >>> cj.Bernstein.from_roots([1, 3], interval=(0, 4)).coefficients
        array([ 3., -5.,  3.])
        """
        array, ends = finite_array(roots, "roots"), interval_ends(interval)
        check_shape(array, "roots", "degree")
        check_degree(len(array), "from_roots", MAX_ROOT_DEGREE)
        coefficients, status = _kernels.bernstein_from_roots(array, *ends)
        raise_for(status, "multiplying out the roots on this interval")
        return cls(coefficients, ends)

    @classmethod
    def from_power(cls, coefficients: ArrayLike, interval: ArrayLike = UNIT) -> Self:
        """The polynomial ``c[0] + c[1] s + c[2] s**2 + ...``, converted exactly and then rounded.

        The coefficients ascend, as in `numpy.polynomial`. The degree is at most 1000.

        Examples
        --------
        >>> cj.Bernstein.from_power([3, -4, 1], interval=(0, 4)).coefficients
        array([ 3., -5.,  3.])
        """
        array, ends = coefficient_array(coefficients), interval_ends(interval)
        check_degree(len(array) - 1, "the power basis", MAX_POWER_DEGREE)
        converted, status = _kernels.bernstein_from_power(array, *ends)
        raise_for(status, "converting from the power basis")
        return cls(converted, ends)

    def to_power(self) -> Floats:
        """The ascending power coefficients, converted exactly and then rounded; the inverse of `from_power`.

        Examples
        --------
        >>> cj.Bernstein([3, -5, 3], interval=(0, 4)).to_power()
        array([ 3., -4.,  1.])
        """
        check_degree(self.degree, "the power basis", MAX_POWER_DEGREE)
        converted, status = _kernels.bernstein_to_power(self._coefficients, *self._interval)
        raise_for(status, "converting to the power basis")
        return converted

    @classmethod
    def from_bpoly(cls, bpoly: Any, piece: int | None = None) -> Self:
        """One piece of a scalar `scipy.interpolate.BPoly`; `piece` numbers it if there are several.

        Examples
        --------
        >>> from scipy.interpolate import BPoly
        >>> cj.Bernstein.from_bpoly(BPoly([[1, 2], [2, 0]], [0, 1, 3]), piece=1)
        <Bernstein (degree=1, interval=(1.0, 3.0))>
        """
        return cls(*bpoly_piece(bpoly, piece))

    def to_bpoly(self) -> Any:
        """The same polynomial as a `scipy.interpolate.BPoly` of one piece.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 4]).to_bpoly()(0.5)
        array(1.)
        """
        from scipy.interpolate import BPoly

        return BPoly(self._coefficients[:, None].copy(), self._interval)

    def evaluate(self, s: ArrayLike, k: Folds = 1, *, out: Floats | None = None) -> Floats:
        """The values at parameters of any shape, inside the interval or not. ``p(s)`` is the same.

        Parameters
        ----------
        s : array_like
        k : int or "auto"
            From 1 to 8: compute as if in k-fold precision, so that the relative error is about
            ``u + condition(s) * u**k``, with u = 2**-53. ``"auto"`` raises the precision point by point
            until the relative error is at most 2u, and returns an exact zero as zero.
        out : ndarray, in the shape of `s`, optional
            The array to fill and return, which saves the cost of fresh memory in a loop: an earlier result, or
            ``np.empty(s.shape)``. It must not overlap `s`, and an error may spoil it.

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
        array, folds = real_array(s, "s"), fold_count(k)
        return pointwise(
            _kernels.bernstein_evaluate, self._coefficients, self._interval, array, "evaluating", 0, folds, out=out
        )

    __call__ = evaluate

    def evaluate_derivative(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """The values of the first derivative; `s` and `k` are as for `evaluate`.

        For k above 1 the differences of the coefficients are not rounded, as they are by `derivative`.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 4], interval=(0, 2)).evaluate_derivative([0.5, 2], k=2)  # s**2
        array([1., 4.])
        """
        subject = "evaluating the derivative"
        return pointwise(
            _kernels.bernstein_evaluate,
            self._coefficients,
            self._interval,
            real_array(s, "s"),
            subject,
            1,
            fold_count(k),
        )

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
        values, corrections, status = _kernels.bernstein_evaluate_split(self._coefficients, points.ravel())
        raise_for(status, "the split form")
        in_range((values, corrections), "the split form")
        return SplitValue(shaped_like(values, points), shaped_like(corrections, points))

    def condition(self, s: ArrayLike) -> Floats:
        """The condition number of evaluation: the sum of the absolute terms over the absolute value.

        It is at least 1, and infinite at a root where the terms cancel.

        Examples
        --------
        >>> cj.Bernstein([1, -1]).condition([0, 0.25, 0.5])
        array([ 1.,  2., inf])
        """
        return pointwise(
            _kernels.bernstein_value_conditions,
            self._coefficients,
            self._interval,
            finite_array(s, "s"),
            "the condition number",
        )

    def root_condition(self, s: ArrayLike) -> Floats:
        """The relative condition number of a root at `s`: Hermes (2018), (6.13).

        A relative change of e in the coefficients moves the root by up to this times e, relative to
        itself. It is infinite at a multiple root, and 0 at an end of the interval whose coefficient is zero.

        Examples
        --------
        >>> float(cj.Bernstein([1, -3]).root_condition(0.25))
        1.5
        """
        return pointwise(
            _kernels.bernstein_root_conditions,
            self._coefficients,
            self._interval,
            finite_array(s, "s"),
            "the condition number",
        )

    def error_bound(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """A rigorous bound on the absolute error of ``evaluate(s, k)``, underflow included.

        Examples
        --------
        >>> p = cj.Bernstein([1, -2, 4, -8])
        >>> [bool(abs(p.evaluate(0.333333, k)) > p.error_bound(0.333333, k)) for k in (1, 2)]  # is the sign sure?
        [False, True]
        """
        return pointwise(
            _kernels.bernstein_error_bounds,
            self._coefficients,
            self._interval,
            real_array(s, "s"),
            "the error bound",
            fold_count(k),
        )

    def roots(self) -> Roots:
        """Every real root in the closed interval, with its multiplicity.

        The coefficients are taken as exact. Each root is within an ulp, whatever its condition number.
        Distinct roots that round to one double are moved up to two more ulps apart; only if that is not
        enough do they merge, and their multiplicities add.

        Raises
        ------
        ValueError
            For the zero polynomial, and above degree 2000.

        Examples
        --------
        >>> cj.Bernstein([0, 3, -8, 12]).roots()  # 9s - 42s**2 + 45s**3
        Roots(values=array([0.        , 0.33333333, 0.6       ]), multiplicities=array([1, 1, 1], dtype=int32))
        >>> cj.Bernstein([1, -2, 4, -8]).roots()  # (1 - 3s)**3
        Roots(values=array([0.33333333]), multiplicities=array([3], dtype=int32))
        """
        values, multiplicities, count, status = _kernels.bernstein_roots(self._coefficients, *self._interval)
        if status:
            check_degree(self.degree, "roots", MAX_ROOT_DEGREE)
            raise_for(status, "finding roots")
        return Roots(values[:count], multiplicities[:count])

    def newton(
        self,
        s0: ArrayLike,
        method: Literal["basic", "accurate", "full"] = "full",
        tol: float = 1e-15,
        max_iterations: int = 100,
    ) -> NewtonResult:
        """Newton's method, unguarded: Hermes (2018), Algorithms 6.1 to 6.3. To be sure of a root, use `roots`.

        Parameters
        ----------
        s0 : array_like
            Starting points, of any shape.
        method : {"basic", "accurate", "full"}
            Plain doubles; a compensated residual; or a compensated residual and derivative.
        tol : float
            Stop after a step smaller than this, relative to the largest of the iterate and the interval's ends.
        max_iterations : int

        Examples
        --------
        >>> found = cj.Bernstein([-1, -1, 1]).newton(1.0)  # 2s**2 - 1
        >>> float(found.s), bool(found.converged)
        (0.7071067811865476, True)
        >>> bool(cj.Bernstein([1, 1, 2]).newton(0.3).converged)  # s**2 + 1
        False
        """
        return newton(self._coefficients, self._interval, s0, method, tol, max_iterations)

    # NumPy scalars on the left of an operator then defer to us.
    __array_ufunc__ = None

    def _operand(self, other: Any) -> Floats | None:
        """The coefficients of a number, or of a polynomial on the same interval."""
        if isinstance(other, Real):
            return np.array([finite_number(other, "a constant")])
        if not isinstance(other, Bernstein):
            return None
        if other._interval != self._interval:
            raise ValueError(f"the intervals {self._interval} and {other._interval} differ; see specialize")
        return other._coefficients

    def _sum(self, a: Floats, b: Floats) -> Self:
        return self._result(_kernels.bernstein_add(a, b, max(len(a), len(b)) - 1), "the sum")

    def __add__(self, other: Self | float) -> Self:
        b = self._operand(other)
        return NotImplemented if b is None else self._sum(self._coefficients, b)

    def __sub__(self, other: Self | float) -> Self:
        b = self._operand(other)
        return NotImplemented if b is None else self._sum(self._coefficients, -b)

    def __rsub__(self, other: float) -> Self:
        b = self._operand(other)
        return NotImplemented if b is None else self._sum(b, -self._coefficients)

    def __mul__(self, other: Self | float) -> Self:
        b = self._operand(other)
        if b is None:
            return NotImplemented
        check_degree(self.degree + len(b) - 1)
        with np.errstate(over="ignore", under="ignore"):
            c = b * self._coefficients if len(b) == 1 else _kernels.bernstein_multiply(self._coefficients, b)
        return self._result(c, "the product")

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: float) -> Self:
        if not isinstance(other, Real):
            return NotImplemented
        if other == 0:
            raise ZeroDivisionError("division of a polynomial by zero")
        with np.errstate(over="ignore", under="ignore"):
            return self._result(self._coefficients / finite_number(other, "the divisor"), "the quotient")

    def __neg__(self) -> Self:
        return self * -1.0

    def __pow__(self, exponent: int) -> Self:
        exponent = whole_number(exponent, "the exponent")
        check_degree(self.degree * exponent)
        if exponent == 0:
            return type(self)([1.0], self._interval)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def derivative(self) -> Self:
        """The derivative, of one degree less; that of a constant is the constant zero.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 4], interval=(0, 2)).derivative().coefficients
        array([0., 4.])
        """
        low, high = self._interval
        slopes = _kernels.bernstein_differentiate(self._coefficients, max(self.degree - 1, 0))
        return self._result(slopes, "the derivative") / (high - low)

    def antiderivative(self) -> Self:
        """The antiderivative that is zero at the start of the interval. Its last coefficient is the integral.

        Examples
        --------
        >>> cj.Bernstein([0, 4], interval=(0, 2)).antiderivative().coefficients
        array([0., 0., 4.])
        """
        low, high = self._interval
        sums = _kernels.bernstein_antidifferentiate(self._coefficients)
        return self._result(sums, "the antiderivative") * (high - low)

    def elevate(self, times: int = 1) -> Self:
        """The same polynomial with its degree raised, by one or more.

        Examples
        --------
        >>> cj.Bernstein([0, 3]).elevate(2).coefficients
        array([0., 1., 2., 3.])
        """
        degree = self.degree + whole_number(times, "times")
        check_degree(degree)
        return self._result(_kernels.bernstein_elevate(self._coefficients, degree), "the elevation")

    def subdivide(self, at: float | None = None) -> tuple[Self, Self]:
        """The same polynomial on the two parts of its interval, cut at a point inside: by default the middle.

        Examples
        --------
        >>> left, right = cj.Bernstein([0, 0, 4]).subdivide()
        >>> right.interval, right.coefficients
        ((0.5, 1.0), array([1., 2., 4.]))
        """
        low, high = self._interval
        at = low + (high - low) / 2 if at is None else finite_number(at, "at")
        if not low < at < high:
            raise ValueError(f"at must lie strictly inside the interval {self._interval}, got {at}")
        left, right = _kernels.bernstein_split(self._coefficients, (at - low) / (high - low))
        return self._result(left, "a part", (low, at)), self._result(right, "a part", (at, high))

    def specialize(self, start: float, end: float) -> Self:
        """The same polynomial on the interval (start, end), which may reach outside its own.

        This cannot win back digits that rounding the coefficients has lost; `from_roots` on that interval keeps them.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 1]).specialize(1, 3).coefficients
        array([1., 3., 9.])
        """
        low, high = self._interval
        ends = interval_ends((start, end))
        first, last = ((x - low) / (high - low) for x in ends)
        return self._result(_kernels.bernstein_specialize(self._coefficients, first, last), "the part", ends)

    def deflate(self, root: float) -> Self:
        """The quotient by ``s - root``, of one degree less. Any remainder is dropped.

        Examples
        --------
        >>> cj.Bernstein.from_roots([0.25, 0.5]).deflate(0.5).roots().values
        array([0.25])
        """
        root = finite_number(root, "root")
        if self.degree == 0:
            raise ValueError("a constant cannot be deflated")
        factor = [end - root for end in self._interval]
        if not np.isfinite(factor).all():
            raise ValueError(f"the distance from the interval to {root} is beyond the range of double precision")
        return self._result(_kernels.bernstein_deflate(self._coefficients, factor), "the quotient")
