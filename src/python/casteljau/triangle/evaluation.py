"""The points and derivatives of a triangle."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number, real_array
from casteljau._core.folds import fold_count
from casteljau._core.recycling import recycled_empty
from casteljau._core.status import raise_for
from casteljau.triangle.state import State

# How far barycentric weights may be from adding up to 1: what programs written for bezier rely on.
_SUM_SLACK = 1.001e-5
_UNCHECKED = -1.0


def _parameter_rows(param_vals: ArrayLike, width: int) -> Floats:
    rows = real_array(param_vals, "param_vals", order="C")
    check_shape(rows, "param_vals", "m", width)
    return rows


def _evaluate(nodes: Floats, degree: int, rows: Floats, verify: bool, k: int | Literal["auto"]) -> Floats:
    folds = fold_count(k)
    values = recycled_empty(len(rows) * len(nodes)).reshape(len(rows), len(nodes)).T
    if not len(rows):
        return values
    if not degree:
        finite_array(rows, "param_vals")
    outside, status = _kernels.triangle_evaluate(
        degree, nodes, rows.T, folds, _SUM_SLACK if verify else _UNCHECKED, values
    )
    if status:
        finite_array(rows, "param_vals")
        if outside:
            rule = "s >= 0, t >= 0 and s + t <= 1" if rows.shape[1] == 2 else "no negative weight and a sum of 1"
            where = f" in row {outside - 1}" if len(rows) > 1 else ""
            raise ValueError(
                f"parameters must have {rule}, got {tuple(rows[outside - 1].tolist())}{where}; "
                "verify=False evaluates outside the triangle"
            )
        raise_for(status, "evaluating a triangle")
    return values


class Evaluation(State):
    __slots__ = ()

    def evaluate_cartesian(self, s: float, t: float, verify: bool = True, *, k: int | Literal["auto"] = 1) -> Floats:
        """The point at (s, t), of shape (dimension, 1); see `evaluate_cartesian_multi`.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_cartesian(0.25, 0.25)
        array([[1. ],
               [0.5]])
        """
        # The usual call, for which the checks would take longer than the work.
        if type(k) is int and k == 1 and isinstance(s, float) and isinstance(t, float) and 0 <= s <= 1 and 0 <= t <= 1:
            point, status = _kernels.triangle_point(self._degree, self._nodes, s, t)
            if s + t <= 1 and not status:
                return point
        row = np.array([[finite_number(s, "s"), finite_number(t, "t")]])
        return _evaluate(self._nodes, self._degree, row, verify, k)

    def evaluate_cartesian_multi(
        self, param_vals: ArrayLike, verify: bool = True, *, k: int | Literal["auto"] = 1
    ) -> Floats:
        """The points at many parameters.

        Parameters
        ----------
        param_vals : array_like, shape (m, 2)
            A row (s, t) for each point.
        verify : bool
            Whether to refuse a row unless s >= 0, t >= 0 and s + t <= 1.
        k : int or "auto"
            Compute as if in k-fold precision, from 1 to 8. ``"auto"`` raises the precision point by
            point until the relative error of each coordinate is at most 2**-52.

        Returns
        -------
        ndarray, shape (dimension, m)

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_cartesian_multi([(0.5, 0), (0, 1)])
        array([[2., 0.],
               [0., 2.]])
        """
        return _evaluate(self._nodes, self._degree, _parameter_rows(param_vals, 2), verify, k)

    def evaluate_barycentric(
        self, lambda1: float, lambda2: float, lambda3: float, verify: bool = True, *, k: int | Literal["auto"] = 1
    ) -> Floats:
        """The point with the weights (1 - s - t, s, t), of shape (dimension, 1); see `evaluate_barycentric_multi`.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_barycentric(0.5, 0.25, 0.25)
        array([[1. ],
               [0.5]])
        """
        row = [finite_number(lambda1, "lambda1"), finite_number(lambda2, "lambda2"), finite_number(lambda3, "lambda3")]
        return _evaluate(self._nodes, self._degree, np.array([row]), verify, k)

    def evaluate_barycentric_multi(
        self, param_vals: ArrayLike, verify: bool = True, *, k: int | Literal["auto"] = 1
    ) -> Floats:
        """The points at many barycentric weights, which are used as given and not normalised.

        Parameters
        ----------
        param_vals : array_like, shape (m, 3)
            A row (1 - s - t, s, t) for each point.
        verify : bool
            Whether to refuse a row with a negative weight, or whose sum is not 1 to within 1e-5.
        k : int or "auto"
            As for `evaluate_cartesian_multi`.

        Returns
        -------
        ndarray, shape (dimension, m)

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_barycentric_multi([(0.5, 0.5, 0), (0, 0, 1)])
        array([[2., 0.],
               [0., 2.]])
        """
        return _evaluate(self._nodes, self._degree, _parameter_rows(param_vals, 3), verify, k)

    def jacobian(self, param_vals: ArrayLike, verify: bool = True) -> Floats:
        """The Jacobian matrices at many parameters, given as for `evaluate_cartesian_multi`.

        Returns
        -------
        ndarray, shape (m, dimension, 2)
            The columns of each matrix are the partial derivatives along s and t.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (1, 2)]).jacobian([(0.25, 0.25)])
        array([[[4., 1.],
                [0., 2.]]])
        """
        rows = _parameter_rows(param_vals, 2)
        if self._degree:
            partials = _kernels.triangle_partials(self._degree, self._nodes)
        else:
            partials = np.zeros((2 * self.dimension, 1))
        values = _evaluate(partials, max(self._degree - 1, 0), rows, verify, 1)
        return values.T.reshape(len(rows), 2, self.dimension).transpose(0, 2, 1)
