"""The roots of many polynomials, and Newton's method."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, finite_array, non_negative, one_of, whole_number
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.constants import MAX_NEWTON_STEPS, MAX_ROOT_DEGREE, NEWTON_ACCURATE, NEWTON_BASIC, NEWTON_FULL
from casteljau._core.status import raise_for
from casteljau.bernstein.coefficients import UNIT, check_degree, interval_ends
from casteljau.bernstein.evaluation import shaped_like

_METHODS = {"basic": NEWTON_BASIC, "accurate": NEWTON_ACCURATE, "full": NEWTON_FULL}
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


def newton(
    coefficients: Floats, interval: tuple[float, float], s0: ArrayLike, method: str, tol: float, max_iterations: int
) -> NewtonResult:
    starts, tol = finite_array(s0, "s0"), non_negative(tol, "tol")
    code = _METHODS[one_of(method, "method", _METHODS)]
    limit = whole_number(max_iterations, "max_iterations", 0, MAX_NEWTON_STEPS)
    s, converged, steps, status = _kernels.bernstein_newton(coefficients, *interval, starts.ravel(), code, tol, limit)
    raise_for(status, "Newton's method")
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
