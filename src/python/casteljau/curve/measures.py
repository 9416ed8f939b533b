"""Bounds, length, distance and flattening."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_array, non_negative, whole_number
from casteljau._core.buffers import fetch
from casteljau._core.nodes import one_point, point_array
from casteljau._core.status import raise_for
from casteljau.curve.evaluation import Evaluation, parameter_list

# The accuracy of `length`: a length this little beyond an end, relative to the whole, stands for that end.
_LENGTH_ACCURACY = 1e-12
_MAX_EVEN_POINTS = 10**8

# A chunk of `closest` holds about this many points times the square of the number of nodes: a few hundredths of a
# second. But it holds enough points to repay cutting up the curve, which each chunk does anew.
_CHUNK_WORK, _MIN_CHUNK = 2**20, 64

# The outcomes of locate_point in curve/closest.f90, and its stand-in for the default tolerance.
_OFF_CURVE, _AMBIGUOUS = 1, 2
_DEFAULT_TOLERANCE = -1.0


class ClosestPoints(NamedTuple):
    """The result of `Curve.closest`.

    Attributes
    ----------
    s : ndarray, shape (m,)
        For each point, a parameter in [0, 1] at which the curve is nearest to it.
    distance : ndarray, shape (m,)
        The distance there.
    """

    s: Floats
    distance: Floats


def check_range(values: Floats, name: str, high: float, slack: float = 0.0) -> None:
    outside = (values < -slack) | (values > high + slack)
    if outside.any():
        raise ValueError(f"{name} must be from 0 to {high}, got {values[outside][0]}")


class Measures(Evaluation):
    __slots__ = ()

    @property
    def bounds(self) -> Floats:
        """The smallest box around the curve: its lowest and its highest corner, as the columns of (dimension, 2).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).bounds
        array([[0., 2.],
               [0., 1.]])
        """
        return _kernels.curve_box(*self._arrays)

    @property
    def length(self) -> float:
        """The arc length, with a relative error below 1e-12, cusps included.

        Examples
        --------
        >>> round(cj.Curve.from_points([(0, 0), (3, 4)]).length, 12)
        5.0
        """
        return float(self._lengths(np.ones(1))[0])

    def length_at(self, s: ArrayLike) -> Floats:
        """The arc length from the start to one or many parameters in [0, 1], in the shape of `s`.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).length_at([0.5, 1])
        array([1.25, 5.  ])
        """
        array = finite_array(s, "s")
        check_range(array, "s", 1)
        return self._lengths(parameter_list(array)).reshape(array.shape)[()]

    def _lengths(self, s: Floats) -> Floats:
        lengths, status = _kernels.curve_lengths(*self._arrays, s)
        raise_for(status, "measuring a curve")
        return lengths

    def parameter_at_length(self, length: ArrayLike) -> Floats:
        """The inverse of `length_at`, for one or many lengths from 0 to that of the curve.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).parameter_at_length([1.25, 5])
        array([0.5, 1. ])
        """
        array, whole = finite_array(length, "length"), self.length
        check_range(array, "length", whole, _LENGTH_ACCURACY * whole)
        shares = np.clip(parameter_list(array, "length") / (whole or 1.0), 0.0, 1.0)
        return _kernels.curve_parameters(*self._arrays, shares).reshape(array.shape)[()]

    def even_parameters(self, count: int) -> Floats:
        """The parameters of `count` points, the two ends among them, with equal arc lengths between them.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).even_parameters(5) ** 2
        array([0.  , 0.25, 0.5 , 0.75, 1.  ])
        """
        shares = np.linspace(0.0, 1.0, whole_number(count, "count", 2, _MAX_EVEN_POINTS))
        return _kernels.curve_parameters(*self._arrays, shares)

    def even_points(self, count: int) -> Floats:
        """The points at `even_parameters`, of shape (dimension, count).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).even_points(3)
        array([[0. , 1.5, 3. ],
               [0. , 2. , 4. ]])
        """
        return self.evaluate_multi(self.even_parameters(count))

    def closest(self, points: ArrayLike, workers: int | None = None) -> ClosestPoints:
        """For each point, where the curve is nearest to it: the global minimum, end points and cusps included.

        Parameters
        ----------
        points : array_like, shape (dimension, m)
            A column for each point. A flat sequence is one point.
        workers : int, optional
            The number of threads for a large job; by default one for each processor.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).closest([[1, -3], [3, -4]])
        ClosestPoints(s=array([0.5, 0. ]), distance=array([2., 5.]))
        """
        array = point_array(points, self.dimension)
        size = max(_CHUNK_WORK // (self._degree + 1) ** 2, _MIN_CHUNK)
        if workers is None and array.shape[1] <= size:
            return self._closest(array)
        from casteljau._core.chunks import ranges, run_chunks

        chunks = [(array[:, start:stop],) for start, stop in ranges(array.shape[1], size) or [(0, 0)]]
        return ClosestPoints(*map(np.concatenate, zip(*run_chunks(self._closest, chunks, workers), strict=True)))

    def _closest(self, points: Floats) -> ClosestPoints:
        s, distances, status = _kernels.curve_closest(*self._arrays, points)
        raise_for(status, "finding the distance to a curve")
        return ClosestPoints(s, distances)

    def locate(self, point: ArrayLike, tol: float | None = None) -> float | None:
        """The parameter of a point on the curve, or None if the curve does not come within `tol` of it.

        Parameters
        ----------
        point : array_like, shape (dimension, 1) or (dimension,)
        tol : float, optional
            A distance. By default 2**-26 times the size of the box around the nodes, plus 2**-46
            times the largest coordinate.

        Raises
        ------
        ValueError
            If the curve passes the point twice, as where it crosses itself or closes. `closest`
            gives one of the passes.

        Examples
        --------
        >>> arch = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        >>> arch.locate([[1], [1]]), arch.locate([1, 1.01]), arch.locate([1, 1.01], tol=0.1)
        (0.5, None, 0.5)
        """
        column = one_point(point, len(self._nodes))
        tol = _DEFAULT_TOLERANCE if tol is None else non_negative(tol, "tol")
        s, outcome = _kernels.curve_locate(*self._arrays, column, tol)
        if outcome == _AMBIGUOUS:
            raise ValueError(f"the curve passes the point more than once, at s = {s[0]} and {s[1]}; closest gives one")
        return None if outcome == _OFF_CURVE else s.item(0)

    def flatten(self, tol: float) -> Floats:
        """The corners of a polyline within `tol` of the curve, of shape (dimension, m).

        The corners lie on the curve and include its ends; they are closer together where it bends more.
        `tol` must be at least 1e-12 times the size of the curve, and 1e-18 times that times degree**4.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).flatten(0.01).shape
        (2, 11)
        """
        tol = non_negative(tol, "tol")
        handle, status = _kernels.curve_flatten(*self._arrays, tol)
        s = fetch(handle)[0]
        if status:
            finest = _kernels.curve_finest_flatness(self._nodes)
            raise ValueError(f"tol must be at least {finest:.2g} for this curve, got {tol}")
        return self.evaluate_multi(s)
