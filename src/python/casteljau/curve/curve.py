"""The class `Curve`."""

from __future__ import annotations

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core import curve_arrays
from casteljau._core.arcs import arc_nodes
from casteljau._core.arguments import (
    Floats,
    check_items,
    check_range,
    finite_array,
    finite_number,
    frozen,
    non_negative,
    parameter_list,
    tolerance,
    whole_number,
)
from casteljau._core.constants import (
    AMBIGUOUS,
    LENGTH_ACCURACY,
    MAX_EDGE_DEGREE,
    MAX_NET_DEGREE,
    MAX_ORDER,
    NODE_NOISE,
    OFF_CURVE,
    TOL_AUTO,
)
from casteljau._core.folds import Folds
from casteljau._core.nodes import NO_WEIGHTS, DimensionError, check_node_count, node_array, one_point, weight_array
from casteljau._core.status import raise_for
from casteljau.curve import intersections, plotting
from casteljau.curve.distance import ClosestPoints, closest_points
from casteljau.curve.intersections import GEOMETRIC, CurveNewtonResult, Intersections, IntersectionStrategy

_MAX_EVEN_POINTS = 10**8
_HALVES = np.array([0.0, 0.5, 1.0])


class Curve:
    """An immutable Bézier curve on the parameters 0 <= s <= 1.

    Parameters
    ----------
    nodes : array_like, shape (dimension, degree + 1)
        The control points, a column for each.
    degree : int
        From 0 to 1000.
    weights : array_like, shape (degree + 1,), optional
        Positive, and within a ratio of 1e12. They make the curve rational, so that conics are exact.
    copy : bool
        If false, Fortran-ordered float64 nodes are not copied, and the caller must leave them unchanged.
    verify : bool
        If false, `degree` is ignored and the number of nodes decides.

    Examples
    --------
    >>> cj.Curve([[0, 1, 2], [0, 2, 0]], degree=2)
    <Curve (degree=2, dimension=2)>
    >>> cj.Curve([[1, 1, 0], [0, 1, 1]], 2, weights=[1, 1, 2])  # a quarter of the unit circle
    <Curve (degree=2, dimension=2, rational)>
    """

    __slots__ = ("_degree", "_nodes", "_weights")

    _nodes: Floats
    _weights: Floats | None
    _degree: int

    def __init__(
        self, nodes: ArrayLike, degree: int, weights: ArrayLike | None = None, *, copy: bool = True, verify: bool = True
    ) -> None:
        array = node_array(nodes, copy)
        count = array.shape[1]
        if verify and (type(degree) is not int or degree != count - 1):
            check_node_count(array, whole_number(degree, "degree") + 1, f"a curve of degree {degree}")
        if count - 1 > MAX_NET_DEGREE:
            raise ValueError(f"the degree of a curve is at most {MAX_NET_DEGREE}, got nodes of shape {array.shape}")
        self._nodes, self._weights, self._degree = array, weight_array(weights, count), count - 1

    @classmethod
    def _wrap(cls, nodes: Floats, weights: Floats | None = None) -> Self:
        """A curve that takes over trusted float64 arrays, the nodes in Fortran order."""
        curve = object.__new__(cls)
        curve._nodes, curve._degree = frozen(nodes), nodes.shape[1] - 1
        curve._weights = None if weights is None else frozen(weights)
        return curve

    @property
    def _arrays(self) -> tuple[Floats, Floats]:
        """The curve as the kernels take it."""
        return self._nodes, NO_WEIGHTS if self._weights is None else self._weights

    def _like(self, nodes: Floats, weights: Floats) -> Self:
        """A curve that a kernel made from this one, rational if this one is."""
        return self._wrap(nodes, None if self._weights is None else weights)

    def _checked(self, name: str) -> Self:
        """This curve, after an operation that may have spread its weights too far."""
        weight_array(self._weights, self._degree + 1, f"the weights of {name}")
        return self

    @classmethod
    def from_nodes(cls, nodes: ArrayLike, copy: bool = True, *, weights: ArrayLike | None = None) -> Self:
        """The curve with these control points, a column for each; the arguments are those of `Curve`.

        Examples
        --------
        >>> cj.Curve.from_nodes([[0, 1, 2], [0, 2, 0]])
        <Curve (degree=2, dimension=2)>
        """
        return cls(nodes, 0, weights, copy=copy, verify=False)

    @classmethod
    def from_points(cls, rows: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """The curve with these control points, a row for each. See `fit` for a curve through points.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        <Curve (degree=2, dimension=2)>
        """
        return cls.from_nodes(node_array(rows, copy=False, name="rows").T, weights=weights)

    @property
    def nodes(self) -> Floats:
        """A copy of the control points, of shape (dimension, degree + 1)."""
        return self._nodes.copy(order="F")

    @property
    def weights(self) -> Floats | None:
        """A copy of the weights, of shape (degree + 1,), or None for a polynomial curve."""
        return None if self._weights is None else self._weights.copy()

    @property
    def degree(self) -> int:
        """The degree: one less than the number of control points."""
        return self._degree

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return len(self._nodes)

    def copy(self) -> Self:
        """An equal curve that shares no memory with this one.

        Examples
        --------
        >>> cj.Curve.from_nodes([[0, 1], [0, 2]]).copy()
        <Curve (degree=1, dimension=2)>
        """
        return self._wrap(self.nodes, self.weights)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._nodes, self._degree, self._weights)

    def __repr__(self) -> str:
        rational = "" if self._weights is None else ", rational"
        return f"<{type(self).__name__} (degree={self._degree}, dimension={self.dimension}{rational})>"

    @classmethod
    def arc(
        cls, center: ArrayLike, radius: ArrayLike, start: float = 0.0, sweep: float = math.tau, rotation: float = 0.0
    ) -> Self:
        """An exact arc of a circle or an ellipse, as one rational curve with positive weights.

        The degree is 2 up to a third of a turn, 4 up to two thirds and 6 up to a whole turn,
        which closes exactly. The parameter is not proportional to the angle.

        Parameters
        ----------
        center : array_like, shape (2,)
        radius : float or (float, float)
            The radius, or the semi-axes ``(a, b)``: the point at angle t is ``(a cos t, b sin t)``.
        start, sweep : float
            The first angle and the turn from it, in radians. A negative sweep runs clockwise.
        rotation : float
            The angle from the x axis to the first semi-axis.

        Examples
        --------
        >>> half = cj.Curve.arc((0, 0), 2, sweep=np.pi)
        >>> half, round(half.length / np.pi, 12)
        (<Curve (degree=4, dimension=2, rational)>, 2.0)
        """
        nodes, weights = arc_nodes(center, radius, start, sweep, rotation, quadratics=False)
        return cls.from_nodes(nodes, weights=weights)

    @classmethod
    def arcs(
        cls, center: ArrayLike, radius: ArrayLike, start: float = 0.0, sweep: float = math.tau, rotation: float = 0.0
    ) -> tuple[Self, ...]:
        """The same shape as `arc`, as equal rational quadratics of at most a quarter turn each.

        Neighbours share their end points exactly. This is the form that drawing formats hold,
        and the quicker one to intersect.

        Examples
        --------
        >>> quarters = cj.Curve.arcs((0, 0), 1)
        >>> len(quarters), quarters[0].nodes.tolist()
        (4, [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0]])
        """
        nodes, weights = arc_nodes(center, radius, start, sweep, rotation, quadratics=True)
        return tuple(
            cls.from_nodes(nodes[:, j : j + 3], weights=weights[j : j + 3]) for j in range(0, len(weights) - 1, 2)
        )

    @classmethod
    def fit(
        cls,
        points: ArrayLike,
        degree: int,
        s: ArrayLike | None = None,
        *,
        keep_ends: bool = False,
        weights: ArrayLike | None = None,
    ) -> Self:
        """The curve of a given degree that comes nearest to points, in the least-squares sense.

        Parameters
        ----------
        points : array_like, shape (dimension, m)
            A column for each point, in order along the curve; at least degree + 1 of them.
        degree : int
        s : array_like, shape (m,), optional
            The parameter of each point, in [0, 1]. By default they start from the chord lengths and are
            moved, in order, to a local minimum of the distances (if degree times dimension is below about 200).
            A curve that makes a spike or a loop between two points is passed over for a smoother one.
        keep_ends : bool
            Whether the curve must begin at the first point and end at the last.
        weights : array_like, shape (degree + 1,), optional
            The weights of the curve, which is then rational. They are not fitted.

        Examples
        --------
        >>> x = np.linspace(0, 2, 20)
        >>> cj.Curve.fit([x, x * (2 - x)], 2, keep_ends=True).nodes.round(9)
        array([[0., 1., 2.],
               [0., 2., 0.]])
        """
        from casteljau.curve.fitting import fit_curve

        return cls._wrap(*fit_curve(points, degree, s, keep_ends, weights))

    @classmethod
    def from_bspline(cls, spline: Any, weights: ArrayLike | None = None) -> tuple[Self, ...]:
        """The curves that make up a B-spline: one for each knot span of its base interval, in order.

        Where the spline is continuous, neighbours share their end points exactly.

        Parameters
        ----------
        spline : scipy.interpolate.BSpline
            With a number or a row of coordinates for each coefficient. Its knots need not be clamped.
        weights : array_like, optional
            One for each coefficient, which makes the spline a NURBS curve.

        Examples
        --------
        >>> from scipy.interpolate import BSpline
        >>> spline = BSpline([0, 0, 0, 1, 2, 2, 2], [(0, 0), (1, 2), (3, 2), (4, 0)], 2)
        >>> [part.nodes.tolist() for part in cj.Curve.from_bspline(spline)]
        [[[0.0, 1.0, 2.0], [0.0, 2.0, 2.0]], [[2.0, 3.0, 4.0], [2.0, 2.0, 0.0]]]
        """
        from casteljau._core.splines import bezier_spans

        nodes, table = bezier_spans(spline, weights)
        return tuple(cls._wrap(span.T, None if table is None else table[i]) for i, span in enumerate(nodes))

    def evaluate(self, s: float, k: Folds = 1) -> Floats:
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

    def evaluate_multi(self, s_vals: ArrayLike, k: Folds = 1, *, out: Floats | None = None) -> Floats:
        """The points at many parameters, of shape (dimension, m).

        Parameters
        ----------
        s_vals : array_like, shape (m,)
            Parameters outside [0, 1] extrapolate.
        k : int or "auto"
            From 1 to 8: compute as if in k-fold precision. ``"auto"`` raises k until each coordinate
            has a relative error of at most 2u, or 5u on a rational curve, where u = 2**-53.
        out : ndarray, shape (dimension, m), optional
            The array to fill and return, which saves the cost of fresh memory in a loop: an earlier result, or
            ``np.empty((dimension, m), order="F")``. It must not overlap the parameters, and an error may spoil it.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_multi([0, 0.5, 1])
        array([[0., 1., 2.],
               [0., 1., 0.]])
        """
        return curve_arrays.evaluate(
            self._nodes, NO_WEIGHTS if self._weights is None else self._weights, s_vals, k, out
        )

    def evaluate_hodograph(self, s: float) -> Floats:
        """The first derivative at one parameter, of shape (dimension, 1).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_hodograph(0.25).ravel()
        array([2., 2.])
        """
        return curve_arrays.derivatives(*self._arrays, (finite_number(s, "s"),), 1)

    def evaluate_derivative(self, s: ArrayLike, *, order: int = 1) -> Floats:
        """The derivatives of an order from 1 to 100 at one or many parameters, of shape (dimension, m).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).evaluate_derivative([0, 1], order=2)
        array([[ 0.,  0.],
               [-8., -8.]])
        """
        array = parameter_list(finite_array(s, "s", growth=len(self._nodes)))
        return curve_arrays.derivatives(*self._arrays, array, whole_number(order, "order", 1, MAX_ORDER))

    def derivative(self) -> Self:
        """The first derivative as a curve: of one degree less, or of twice the degree if this one is rational.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).derivative().nodes
        array([[ 2.,  2.],
               [ 4., -4.]])
        """
        if self._weights is not None and 2 * self._degree > MAX_NET_DEGREE:
            raise ValueError(f"the derivative would have a degree above {MAX_NET_DEGREE}; use evaluate_derivative")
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
        return curve_arrays.bend(*self._arrays, finite_array(s, "s", growth=len(self._nodes)))[0]

    def curvature(self, s: ArrayLike) -> Floats:
        """The reciprocal of the radius of curvature at one or many parameters, in the shape of `s`.

        In the plane a turn to the left is positive; in other dimensions there is no sign. Where
        the speed is zero this is the limit, from the same side as in `tangent`, and may be infinite.

        Examples
        --------
        >>> cj.Curve.arc((0, 0), 4).curvature([0.1, 0.7])
        array([0.25, 0.25])
        """
        array = finite_array(s, "s", growth=len(self._nodes))
        return curve_arrays.bend(*self._arrays, array)[1].reshape(array.shape)[()]

    @property
    def bounds(self) -> Floats:
        """The smallest box around the curve: its lowest and its highest corner, as the columns of (dimension, 2).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).bounds
        array([[0., 2.],
               [0., 1.]])
        """
        box, status = _kernels.curve_box(*self._arrays)
        raise_for(status, "bounding a curve")
        return box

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

    def _parameters(self, shares: Floats) -> Floats:
        s, status = _kernels.curve_parameters(*self._arrays, shares)
        raise_for(status, "measuring a curve")
        return s

    def parameter_at_length(self, length: ArrayLike) -> Floats:
        """The inverse of `length_at`, for one or many lengths from 0 to that of the curve.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).parameter_at_length([1.25, 5])
        array([0.5, 1. ])
        """
        array, whole = finite_array(length, "length"), self.length
        check_range(array, "length", whole, LENGTH_ACCURACY * whole)
        shares = np.clip(parameter_list(array, "length") / (whole or 1.0), 0.0, 1.0)
        return self._parameters(shares).reshape(array.shape)[()]

    def even_parameters(self, count: int) -> Floats:
        """The parameters of `count` points, the two ends among them, with equal arc lengths between them.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).even_parameters(5) ** 2
        array([0.  , 0.25, 0.5 , 0.75, 1.  ])
        """
        shares = np.linspace(0.0, 1.0, whole_number(count, "count", 2, _MAX_EVEN_POINTS))
        return self._parameters(shares)

    def even_points(self, count: int) -> Floats:
        """The points at `even_parameters`, of shape (dimension, count).

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (0, 0), (3, 4)]).even_points(3)
        array([[0. , 1.5, 3. ],
               [0. , 2. , 4. ]])
        """
        check_items(len(self._nodes) * whole_number(count, "count", 2, _MAX_EVEN_POINTS), "the result")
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
        return closest_points(*self._arrays, points, workers)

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
        s, outcome, status = _kernels.curve_locate(*self._arrays, column, tolerance(tol))
        raise_for(status, "locating a point on a curve")
        if outcome == AMBIGUOUS:
            raise ValueError(f"the curve passes the point more than once, at s = {s[0]} and {s[1]}; closest gives one")
        return None if outcome == OFF_CURVE else s.item(0)

    def flatten(self, tol: float) -> Floats:
        """The corners of a polyline within `tol` of the curve, of shape (dimension, m).

        The corners lie on the curve and include its ends; they are closer together where it bends more.
        `tol` must be at least 1e-12 times the size of the curve, and 1e-18 times that times degree**4.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).flatten(0.01).shape
        (2, 11)
        """
        return curve_arrays.flatten(*self._arrays, non_negative(tol, "tol"))

    def _cut(self, cuts: ArrayLike) -> tuple[Self, ...]:
        nodes, weights = curve_arrays.cut(*self._arrays, cuts)
        return tuple([self._like(nodes[:, :, i], weights[:, i]) for i in range(nodes.shape[2])])

    def subdivide(self) -> tuple[Self, Self]:
        """The two halves, on either side of s = 1/2.

        Examples
        --------
        >>> left, right = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).subdivide()
        >>> left.nodes
        array([[0. , 0.5, 1. ],
               [0. , 1. , 1. ]])
        """
        left, right = self._cut(_HALVES)
        return left, right

    def split(self, s: ArrayLike) -> tuple[Self, ...]:
        """The parts between one or many parameters in [0, 1], in order along the curve.

        Neighbours share their end points exactly. The parameters may come in any order. Repeats,
        0 and 1 make no cut, so the result of an intersection can be passed as it is.

        Examples
        --------
        >>> [part.nodes.tolist() for part in cj.Curve.from_nodes([[0, 8]]).split([0.75, 0.25])]
        [[[0.0, 2.0]], [[2.0, 6.0]], [[6.0, 8.0]]]
        """
        cuts = parameter_list(finite_array(s, "s", growth=self._nodes.size))
        check_range(cuts, "s", 1)
        return self._cut(sorted({0.0, 1.0, *cuts.tolist()}))

    def specialize(self, start: float, end: float) -> Self:
        """The part from `start` to `end`, on the parameters 0 to 1.

        They may descend, and may lie outside [0, 1] as long as the weights of the part stay positive.

        Examples
        --------
        >>> cj.Curve.from_nodes([[0, 8]]).specialize(0.5, -1).nodes
        array([[ 4., -8.]])
        """
        (part,) = self._cut((finite_number(start, "start"), finite_number(end, "end")))
        return part._checked("the part")

    def reverse(self) -> Self:
        """The same points, traced from the other end.

        Examples
        --------
        >>> cj.Curve.from_nodes([[0, 1, 5]]).reverse().nodes
        array([[5., 1., 0.]])
        """
        nodes, weights = self._arrays
        return self._like(nodes[:, ::-1].copy(order="F"), weights[::-1].copy())

    def elevate(self, times: int = 1) -> Self:
        """The same curve, with its degree raised by `times`.

        Examples
        --------
        >>> cj.Curve.from_nodes([[0, 6]]).elevate(2).nodes
        array([[0., 2., 4., 6.]])
        """
        times = whole_number(times, "times")
        if self._degree + times > MAX_NET_DEGREE:
            raise ValueError(f"the degree of a curve is at most {MAX_NET_DEGREE}, got {self._degree} + {times}")
        nodes, weights, status = _kernels.curve_elevate(*self._arrays, times)
        raise_for(status, "raising the degree of a curve")
        return self._like(nodes, weights)

    def reduce_(self) -> Self:
        """The least-squares approximation of one degree less; it undoes `elevate`. The end points may move.

        A rational curve is approximated in homogeneous coordinates. See `reduce` for a bound on the error.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 3), (2, 0)]).reduce_().nodes
        array([[0., 2.],
               [1., 1.]])
        """
        if self._degree == 0:
            raise ValueError("a curve of degree 0 cannot be reduced")
        nodes, weights, status = _kernels.curve_reduce(*self._arrays)
        raise_for(status, "reducing the degree of a curve")
        return self._like(nodes, weights)._checked("the reduced curve")

    def reduce(self, tol: float | None = None) -> Self:
        """The curve with its degree lowered, down to 1, for as long as it provably stays within `tol`.

        The distance is that at equal parameters, and the end points are kept. By default `tol` is 2**-46
        times the largest coordinate, which removes only degrees that the curve does not use.

        Examples
        --------
        >>> arch = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        >>> arch.elevate(5).reduce().degree, arch.reduce(tol=2).degree
        (2, 1)
        """
        tol = NODE_NOISE * np.abs(self._nodes).max() if tol is None else non_negative(tol, "tol")
        nodes, weights, degree, status = _kernels.curve_lowest_degree(*self._arrays, tol)
        raise_for(status, "reducing the degree of a curve")
        return self._like(nodes[:, : degree + 1], weights[: degree + 1])._checked("the reduced curve")

    def transform(self, matrix: ArrayLike | None = None, offset: ArrayLike | None = None) -> Self:
        """The image under the affine map ``matrix @ point + offset``.

        Parameters
        ----------
        matrix : array_like, shape (e, dimension), optional
            By default the identity. The image has dimension e, so this may project or embed.
        offset : array_like, shape (e,) or (e, 1), optional

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2)]).transform([[0, -1], [1, 0]], offset=(5, 0)).nodes
        array([[5., 3.],
               [0., 1.]])
        """
        return self._wrap(curve_arrays.affine_image(self._nodes, matrix, offset), self._weights)

    def intersections(self, other: Curve, tol: float | None = None) -> Intersections:
        """Where this plane curve meets another: one result for each stretch on which they stay within `tol`.

        A stretch longer than `tol` whose two ends are end points or stationary points (where the speed
        is zero) is an overlap. Any other is a point: the end point if it holds one, else the crossing
        or the closest approach. A curve that passes a place twice gives a result for each pass.

        Parameters
        ----------
        other : Curve
            Both curves have a degree of at most 64.
        tol : float, optional
            A distance; by default 2**-46 times the largest coordinate. 0 takes the nodes as exact.

        Returns
        -------
        Intersections
            ``s`` on this curve (ascending) and ``t`` on the other, with ``tangent`` and ``condition``
            for each; and ``overlaps``, with rows ``(s0, s1, t0, t1)``.

        Examples
        --------
        >>> arch = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        >>> arch.intersections(cj.Curve.from_points([(0, 0.75), (2, 0.75)])).s
        array([0.25, 0.75])
        """
        check_plane_curve(self, "the curve")
        check_plane_curve(other, "other")
        return intersections.record(*intersections.find(self, other, tolerance(tol)))

    def intersect(
        self, other: Curve, strategy: IntersectionStrategy = IntersectionStrategy.GEOMETRIC, verify: bool = True
    ) -> Floats:
        """`intersections` as an array of shape (2, n), with rows s and t; an overlap stands as its two ends.

        `strategy` and `verify` are accepted for programs written for ``bezier``, and change nothing.

        Examples
        --------
        >>> arch = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        >>> arch.intersect(cj.Curve.from_points([(1, 0), (1, 4)]))
        array([[0.5 ],
               [0.25]])
        """
        if strategy is not GEOMETRIC:
            intersections.check_strategy(strategy)
        # One test for the usual case: two calls would take a tenth of the time.
        usual = type(other) is Curve and len(self._nodes) == len(other._nodes) == 2
        if not usual or self._degree + other._degree > MAX_EDGE_DEGREE:
            check_plane_curve(self, "the curve")
            check_plane_curve(other, "other")
        return intersections.parameter_pairs(*intersections.find(self, other, TOL_AUTO))

    def self_intersections(
        self, strategy: IntersectionStrategy = IntersectionStrategy.GEOMETRIC, verify: bool = True
    ) -> Floats:
        """Where this plane curve meets itself: shape (2, n), with sorted columns s1 < s2.

        A closed curve gives the column (0, 1). A part that is traced twice gives its ends, except a stationary point.
        `strategy` and `verify` are accepted for programs written for ``bezier``, and change nothing.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (3, 2), (-1, 2), (2, 0)]).self_intersections().round(4)
        array([[0.1727],
               [0.8273]])
        """
        intersections.check_strategy(strategy)
        check_plane_curve(self, "the curve")
        return intersections.self_intersections(self)

    def newton(
        self,
        other: Curve,
        s0: float,
        t0: float,
        compensated: bool = True,
        tol: float = 1e-15,
        max_iterations: int = 50,
    ) -> CurveNewtonResult:
        """Newton's method for a point where this plane curve meets another: Hermes (2018), Algorithm 6.4.

        Parameters
        ----------
        other : Curve
        s0, t0 : float
            The first guess, on this curve and on the other.
        compensated : bool
            Whether the residual is computed as if in twice the precision, or plainly.
        tol : float
            The iteration has converged when a step is shorter than this.
        max_iterations : int

        Returns
        -------
        CurveNewtonResult
            ``s``, ``t``, ``converged`` and ``iterations``.

        Examples
        --------
        >>> arch = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
        >>> found = arch.newton(cj.Curve.from_points([(0, 0.75), (2, 0.75)]), 0.2, 0.2)
        >>> found.s, found.converged
        (0.25, True)
        """
        check_plane_curve(self, "the curve")
        check_plane_curve(other, "other")
        return intersections.newton(self, other, s0, t0, compensated, tol, max_iterations)

    def to_symbolic(self) -> Any:
        """The coordinates as a SymPy column in ``s``, with each float taken as an exact rational.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).to_symbolic().T
        Matrix([[2*s, -4*s*(s - 1)]])
        """
        from casteljau.curve.symbolic import curve_matrix

        return curve_matrix(self._nodes, self._weights)

    def implicitize(self) -> Any:
        """A SymPy polynomial in ``x`` and ``y`` that vanishes on this plane curve.

        Examples
        --------
        >>> cj.Curve([[1, 1, 0], [0, 1, 1]], 2, weights=[1, 1, 2]).implicitize()
        4*(x**2 + y**2 - 1)
        """
        from casteljau.curve.symbolic import curve_equation

        if self.dimension != 2:
            raise ValueError(f"only a plane curve has an implicit equation, got dimension {self.dimension}")
        return curve_equation(self._nodes, self._weights)

    def plot(
        self,
        num_pts: int = 256,
        color: Any = None,
        alpha: float | None = None,
        ax: Any = None,
        *,
        with_nodes: bool = False,
    ) -> Any:
        """Draw a curve of dimension 2 or 3 with matplotlib, and return the axes.

        Parameters
        ----------
        num_pts : int
            The number of evenly spaced parameters.
        color, alpha : optional
            As for matplotlib.
        ax : matplotlib axes, optional
            By default those of a new figure.
        with_nodes : bool
            Whether to draw the control polygon too.

        Examples
        --------
        >>> ax = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).plot()
        >>> ax.figure.savefig("arch.png")
        """
        return plotting.plot_curve(self, num_pts, color, alpha, ax, with_nodes)

    def _repr_svg_(self) -> str | None:
        return plotting.curve_svg(self)


def check_plane_curve(curve: Any, name: str) -> None:
    """Require a curve that can be intersected."""
    if not isinstance(curve, Curve):
        raise TypeError(f"{name} must be a Curve, got {type(curve).__name__}")
    if len(curve._nodes) != 2:
        raise DimensionError(f"{name} must lie in the plane, got dimension {curve.dimension}")
    if curve._degree > MAX_EDGE_DEGREE:
        raise ValueError(
            f"{name} has degree {curve._degree}, but intersections and outlines go up to degree {MAX_EDGE_DEGREE}"
        )
