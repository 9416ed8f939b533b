"""The class `Curve`."""

from __future__ import annotations

import enum
from typing import Any

from casteljau._core.arguments import Floats
from casteljau.curve import intersections as _crossings
from casteljau.curve import plotting, symbolic
from casteljau.curve.arcs import Arcs
from casteljau.curve.editing import Editing
from casteljau.curve.evaluation import Evaluation
from casteljau.curve.fitting import Fitting
from casteljau.curve.intersections import CurveNewtonResult, Intersections
from casteljau.curve.measures import Measures


class IntersectionStrategy(enum.Enum):
    """The choice of algorithm in the ``bezier`` package. ``GEOMETRIC`` and ``ALGEBRAIC`` run the same method."""

    GEOMETRIC = 0
    ALGEBRAIC = 1


def _check_strategy(strategy: object) -> None:
    if not isinstance(strategy, enum.Enum) or strategy.name not in IntersectionStrategy.__members__:
        raise ValueError(f"strategy must be an IntersectionStrategy, got {strategy!r}")


class Curve(Measures, Editing, Arcs, Fitting, Evaluation):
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

    __slots__ = ()

    def intersections(self, other: Curve, tol: float | None = None) -> Intersections:
        """Where this plane curve meets another: one result for each stretch on which they stay within `tol`.

        A stretch longer than `tol` whose two ends are end points or turning points (where the speed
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
        return _crossings.intersections(self, other, tol)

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
        if strategy is not _GEOMETRIC:
            _check_strategy(strategy)
        return _crossings.intersect(self, other)

    def self_intersections(
        self, strategy: IntersectionStrategy = IntersectionStrategy.GEOMETRIC, verify: bool = True
    ) -> Floats:
        """Where this plane curve meets itself: shape (2, n), with sorted columns s1 < s2.

        A closed curve gives the column (0, 1). A part that is traced twice gives its ends, except a turning point.
        `strategy` and `verify` are accepted for programs written for ``bezier``, and change nothing.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (3, 2), (-1, 2), (2, 0)]).self_intersections().round(4)
        array([[0.1727],
               [0.8273]])
        """
        _check_strategy(strategy)
        return _crossings.self_intersections(self)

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
        return _crossings.newton(self, other, s0, t0, compensated, tol, max_iterations)

    def to_symbolic(self) -> Any:
        """The coordinates as a SymPy column in ``s``, with each float taken as an exact rational.

        Examples
        --------
        >>> cj.Curve.from_points([(0, 0), (1, 2), (2, 0)]).to_symbolic().T
        Matrix([[2*s, -4*s*(s - 1)]])
        """
        return symbolic.curve_matrix(self._nodes, self._weights)

    def implicitize(self) -> Any:
        """A SymPy polynomial in ``x`` and ``y`` that vanishes on this plane curve.

        Examples
        --------
        >>> cj.Curve([[1, 1, 0], [0, 1, 1]], 2, weights=[1, 1, 2]).implicitize()
        4*(x**2 + y**2 - 1)
        """
        if self.dimension != 2:
            raise ValueError(f"only a plane curve has an implicit equation, got dimension {self.dimension}")
        return symbolic.curve_equation(self._nodes, self._weights)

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


# Looking a member up on its enumeration costs as much as a Python call.
_GEOMETRIC = IntersectionStrategy.GEOMETRIC
