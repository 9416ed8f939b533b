"""Arithmetic, calculus and subdivision of polynomials, in plain doubles."""

from numbers import Real
from typing import Any, Self

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_number, whole_number
from casteljau.bernstein.state import State, check_degree, interval_ends


class Algebra(State):
    __slots__ = ()

    # NumPy scalars on the left of an operator then defer to us.
    __array_ufunc__ = None

    def _operand(self, other: Any) -> Floats | None:
        """The coefficients of a number, or of a polynomial on the same interval."""
        if isinstance(other, Real):
            return np.array([finite_number(other, "a constant")])
        if not isinstance(other, State):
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
