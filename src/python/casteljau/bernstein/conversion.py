"""Polynomials to and from roots, the power basis and SciPy."""

from typing import Any, Self

from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, whole_number
from casteljau._core.status import raise_for
from casteljau.bernstein.solving import MAX_ROOT_DEGREE
from casteljau.bernstein.state import UNIT, State, check_degree, coefficient_array, interval_ends

# max_power_degree of bernstein/conversion.f90.
_MAX_POWER_DEGREE = 1000


class Conversion(State):
    __slots__ = ()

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
        check_degree(len(array) - 1, "the power basis", _MAX_POWER_DEGREE)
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
        check_degree(self.degree, "the power basis", _MAX_POWER_DEGREE)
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
        return cls(bpoly.c[::direction, index], ends[::direction])

    def to_bpoly(self) -> Any:
        """The same polynomial as a `scipy.interpolate.BPoly` of one piece.

        Examples
        --------
        >>> cj.Bernstein([0, 0, 4]).to_bpoly()(0.5)
        array(1.)
        """
        from scipy.interpolate import BPoly

        return BPoly(self._coefficients[:, None].copy(), self._interval)
