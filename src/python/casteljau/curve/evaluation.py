"""Points, derivatives, tangents and curvature."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_array, finite_number, real_array, whole_number
from casteljau._core.folds import fold_count
from casteljau._core.recycling import recycled_empty
from casteljau._core.status import raise_for
from casteljau.curve.state import MAX_DEGREE, State

# Factorials overflow soon after.
_MAX_ORDER = 100


def parameter_list(s: Floats, name: str = "s") -> Floats:
    """One parameter or a flat array of them, as a flat array."""
    if s.ndim > 1:
        raise ValueError(f"{name} must be one number or have shape (m,), got {s.shape}")
    return s if s.ndim else s.reshape(1)


class Evaluation(State):
    __slots__ = ()

    def evaluate(self, s: float, k: int | Literal["auto"] = 1) -> Floats:
        """The point at one parameter, of shape (dimension, 1). See `evaluate_multi`.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate(0.25)
        array([[0.5 ],
               [0.75]])
        """
        # Here nothing can go wrong, and the checks would take longer than the work.
        if type(k) is int and k == 1 and self._weights is None and isinstance(s, float) and 0.0 <= s <= 1.0:
            return _kernels.curve_point(self._nodes, s)
        return self.evaluate_multi(finite_number(s, "s"), k)

    def evaluate_multi(self, s_vals: ArrayLike, k: int | Literal["auto"] = 1) -> Floats:
        """The points at many parameters, of shape (dimension, m).

        Parameters
        ----------
        s_vals : array_like, shape (m,)
            Parameters outside [0, 1] extrapolate.
        k : int or "auto"
            From 1 to 8: compute as if in k-fold precision. ``"auto"`` raises k until each coordinate
            has a relative error of at most 2u, or 5u on a rational curve, where u = 2**-53.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_multi([0, 0.5, 1])
        array([[0., 1., 2.],
               [0., 1., 0.]])
        """
        s = parameter_list(real_array(s_vals, "s_vals"), "s_vals")
        nodes, weights = self._arrays
        points = recycled_empty(len(s) * len(nodes)).reshape(len(s), len(nodes)).T
        folds = fold_count(k)
        # f2py refuses an empty array to fill.
        if len(s) and (status := _kernels.curve_evaluate(nodes, weights, s, folds, points)):
            finite_array(s, "s_vals")
            raise_for(status, "evaluating a curve")
        return points

    def evaluate_hodograph(self, s: float) -> Floats:
        """The first derivative at one parameter, of shape (dimension, 1).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_hodograph(0.25).ravel()
        array([2., 2.])
        """
        return self._derivatives((finite_number(s, "s"),), 1)

    def evaluate_derivative(self, s: ArrayLike, *, order: int = 1) -> Floats:
        """The derivatives of an order from 1 to 100 at one or many parameters, of shape (dimension, m).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_derivative([0, 1], order=2)
        array([[ 0.,  0.],
               [-8., -8.]])
        """
        return self._derivatives(parameter_list(finite_array(s, "s")), whole_number(order, "order", 1, _MAX_ORDER))

    def _derivatives(self, s: ArrayLike, order: int) -> Floats:
        values, status = _kernels.curve_differentiate(*self._arrays, s, order)
        raise_for(status, "differentiating a curve")
        return values

    def derivative(self) -> Self:
        """The first derivative as a curve: of one degree less, or of twice the degree if this one is rational.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).derivative().nodes
        array([[ 2.,  2.],
               [ 4., -4.]])
        """
        if self._weights is not None and 2 * self._degree > MAX_DEGREE:
            raise ValueError(f"the derivative would have a degree above {MAX_DEGREE}; use evaluate_derivative")
        nodes, weights, degree, status = _kernels.curve_hodograph(*self._arrays)
        raise_for(status, "differentiating a curve")
        return self._like(nodes[:, : degree + 1], weights[: degree + 1])._checked("the derivative")

    def tangent(self, s: ArrayLike) -> Floats:
        """Unit tangents at one or many parameters, of shape (dimension, m).

        Where the speed is zero, as at a handle on its end point, this is the direction in which
        the curve leaves; at s = 1, that in which it arrives.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4), (9, 0)]).tangent(0).ravel()
        array([0.6, 0.8])
        """
        return self._bend(finite_array(s, "s"))[0]

    def curvature(self, s: ArrayLike) -> Floats:
        """The reciprocal of the radius of curvature at one or many parameters, in the shape of `s`.

        In the plane a turn to the left is positive; in other dimensions there is no sign. Where
        the speed is zero this is the limit, from the same side as in `tangent`, and may be infinite.

        Examples
        --------
        >>> cj.Curve.arc((0, 0), 4).curvature([0.1, 0.7])
        array([0.25, 0.25])
        """
        array = finite_array(s, "s")
        return self._bend(array)[1].reshape(array.shape)[()]

    def _bend(self, s: Floats) -> tuple[Floats, Floats]:
        if np.all(self._nodes == self._nodes[:, :1]):
            raise ValueError("a curve that is one point has no tangent or curvature")
        tangents, curvatures, status = _kernels.curve_bend(*self._arrays, parameter_list(s))
        raise_for(status, "finding the tangents of a curve")
        return tangents, curvatures
