"""Roots of one polynomial or of many."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, finite_array, finite_number, one_of, whole_number
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.status import raise_for
from casteljau.bernstein.evaluation import shaped_like
from casteljau.bernstein.state import UNIT, State, check_degree, interval_ends

# max_root_degree of bernstein/roots.f90, and the methods of bernstein/newton.f90.
MAX_ROOT_DEGREE = 2000
_METHODS = {"basic": 1, "accurate": 2, "full": 3}
# Enough for the slow convergence to a root of multiplicity 1000.
_MOST_ITERATIONS = 10**5
# Coefficients in a chunk of many polynomials: some milliseconds of work.
_CHUNK_SIZE = 2**14


class Roots(NamedTuple):
    """The real roots of a polynomial in its closed interval.

    Attributes
    ----------
    values : ndarray
        Distinct and ascending.
    multiplicities : ndarray of int
    """

    values: Floats
    multiplicities: Indices


class ManyRoots(NamedTuple):
    """The roots of many polynomials, sorted by polynomial and then by value.

    Attributes
    ----------
    values : ndarray
    multiplicities : ndarray of int
    polynomial : ndarray of int
        The row of coefficients that each root belongs to.
    """

    values: Floats
    multiplicities: Indices
    polynomial: NDArray[np.intp]


class NewtonResult(NamedTuple):
    """Where Newton's method stopped; each part has the shape of the starting points.

    Attributes
    ----------
    s : ndarray
        The last finite iterate.
    converged : ndarray of bool
        Whether the last step was under the tolerance. A residual lost in rounding can make it so by chance.
    iterations : ndarray of int
    """

    s: Floats
    converged: NDArray[np.bool_]
    iterations: Indices


class Solving(State):
    __slots__ = ()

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
        starts, tol = finite_array(s0, "s0"), finite_number(tol, "tol")
        if tol < 0:
            raise ValueError(f"tol must not be negative, got {tol}")
        code = _METHODS[one_of(method, "method", _METHODS)]
        limit = whole_number(max_iterations, "max_iterations", 0, _MOST_ITERATIONS)
        s, converged, steps = _kernels.bernstein_newton(
            self._coefficients, *self._interval, starts.ravel(), code, tol, limit
        )
        return NewtonResult(*(shaped_like(part, starts) for part in (s, converged != 0, steps)))


def bernstein_roots(coefficients: ArrayLike, interval: ArrayLike = UNIT, workers: int | None = None) -> ManyRoots:
    """`Bernstein.roots` for many polynomials of one degree in one call.

    Parameters
    ----------
    coefficients : array_like, shape (polynomials, degree + 1)
        Bernstein coefficients, a row for each polynomial.
    interval : (float, float)
    workers : int, optional
        The number of threads; by default one for each processor.

    Examples
    --------
    >>> found = cj.bernstein_roots([[1, -3], [1, 2], [-1, 1]])
    >>> found.polynomial, found.values
    (array([0, 2]), array([0.25, 0.5 ]))
    """
    rows, ends = finite_array(coefficients, "coefficients", order="C"), interval_ends(interval)
    if rows.ndim != 2 or not rows.shape[1]:
        raise ValueError(f"coefficients must have shape (polynomials, degree + 1), got {rows.shape}")
    check_degree(rows.shape[1] - 1, "roots", MAX_ROOT_DEGREE)

    def solve(start: int, stop: int) -> ManyRoots:
        values, multiplicities, counts, solved, status = _kernels.bernstein_many_roots(rows[start:stop].T, *ends)
        raise_for(status, f"finding the roots of row {start + solved}")
        owners = np.repeat(np.arange(start, stop), counts)
        return ManyRoots(values[: len(owners)].copy(), multiplicities[: len(owners)].copy(), owners)

    chunks = ranges(len(rows), _CHUNK_SIZE // rows.shape[1]) or [(0, 0)]
    return ManyRoots(*map(np.concatenate, zip(*run_chunks(solve, chunks, workers), strict=True)))
