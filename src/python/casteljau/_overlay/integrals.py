"""What curved polygons and regions share: integrals over them, and the points that they contain."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, whole_number
from casteljau._core.buffers import fetch
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.functions import takes_x_and_y
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for
from casteljau.curve import Curve, plotting
from casteljau.curve.packing import CurveSet

_MAX_RULE_DEGREE = 200
# Each chunk of points indexes the edges anew, so it is long beside their number.
_POINTS_IN_CHUNK, _POINTS_PER_EDGE = 2**17, 8


class QuadratureRule(NamedTuple):
    """Points of shape (2, m) and weights of shape (m,), for the sum of ``weights * f(*points)``."""

    points: Floats
    weights: Floats


def in_range(values: Any, what: str) -> Any:
    if not np.isfinite(values).all():
        raise ValueError(f"{what} is beyond the range of double precision")
    return values


class Shape:
    __slots__ = ()

    def _edge_set(self) -> CurveSet:
        raise NotImplementedError

    def _curve_loops(self) -> Sequence[Sequence[Curve]]:
        raise NotImplementedError

    @property
    def bounds(self) -> Floats:
        """The smallest box around the shape: its lowest and its highest corner, as the columns of (2, 2).

        Examples
        --------
        >>> cj.Region([[cj.Curve.arc((1, 2), 3)]]).bounds.round(12)
        array([[-2.,  4.],
               [-1.,  5.]])
        """
        edges = self._edge_set()
        if not edges.size:
            raise ValueError("an empty region has no bounds")
        return _kernels.bounds_of_shape(*edges)

    @property
    def centroid(self) -> Floats:
        """The centre of area, as a column of shape (2, 1).

        Examples
        --------
        >>> cj.Region([[cj.Curve.arc((1, 2), 3)]]).centroid.round(12)
        array([[1.],
               [2.]])
        """
        nodes, edge_weights, starts = self._edge_set()
        if nodes.size:
            # Measured from a corner in a unit near the size, neither far nor tiny shapes lose digits.
            half = nodes / 2 - nodes[:, :1] / 2
            exponent = int(np.frexp(np.abs(half).max())[1])
            points, weights = _rule(CurveSet(np.ldexp(half, -exponent), edge_weights, starts), 1)
            if abs(area := weights.sum()) > np.finfo(float).eps * 64 * np.abs(weights).sum():
                shift = np.ldexp((points * weights).sum(axis=1, keepdims=True) / area, exponent)
                return np.asarray(nodes[:, :1] + shift + shift)
        raise ValueError("a shape with no area has no centroid")

    def moments(self, order: int = 2, about: ArrayLike = (0.0, 0.0)) -> Floats:
        """The integrals of ``(x - a)**i * (y - b)**j`` as entry ``[i, j]``, for i and j up to `order`.

        Parameters
        ----------
        order : int
            The highest power of each coordinate.
        about : array_like
            The point ``(a, b)``. About the `centroid`, entries ``[0, 2]`` and ``[2, 0]`` are the
            second moments of area about the x and the y axis.

        Examples
        --------
        >>> cj.Region([cj.Curve.arcs((0, 0), 1)]).moments()[2, 0].round(12)  # pi / 4
        np.float64(0.785398163397)
        """
        order = whole_number(order, "order", 0, _MAX_RULE_DEGREE // 2)
        origin = point_array(about, 2, "about")
        check_shape(origin, "about", 2, 1)
        nodes, edge_weights, starts = self._edge_set()
        with np.errstate(over="ignore", invalid="ignore"):
            corner = nodes[:, :1] if nodes.size else origin
            points, weights = _rule(CurveSet(in_range(nodes - corner, "a moment"), edge_weights, starts), 2 * order)
            x_powers, y_powers = (np.vander(axis, order + 1, increasing=True) for axis in points + (corner - origin))
            return np.asarray(in_range(np.einsum("mi,mj->ij", x_powers * weights[:, None], y_powers), "a moment"))

    def quadrature(self, degree: int) -> QuadratureRule:
        """A rule that integrates polynomials up to `degree` over the shape, to rounding level.

        The points lie in the shape, or just outside it beside a concave edge. Some weights may be negative.

        Examples
        --------
        >>> points, weights = cj.Region([cj.Curve.arcs((0, 0), 1)]).quadrature(2)
        >>> round(float(weights @ (points**2).sum(axis=0)), 12)  # pi / 2
        1.570796326795
        """
        return _rule(self._edge_set(), whole_number(degree, "degree", 0, _MAX_RULE_DEGREE))

    def integrate(self, f: Callable[..., ArrayLike], degree: int) -> Any:
        """The integral of a function, by the `quadrature` rule of a degree.

        It is exact, but for rounding, if `f` is a polynomial of that degree, also with rational edges.

        Parameters
        ----------
        f : callable
            ``f(x, y)`` with arrays of shape (m,), or ``f(points)`` with shape (2, m) if it takes one
            argument. It returns a number, or an array of shape (..., m).
        degree : int
            From 0 to 200.

        Examples
        --------
        >>> triangle = cj.CurvedPolygon(*cj.Triangle.from_points([(0, 0), (1, 0), (0, 1)]).edges)
        >>> round(triangle.integrate(lambda x, y: 24 * x * y, 2), 12)
        1.0
        """
        points, weights = self.quadrature(degree)
        values = finite_array(f(*points) if takes_x_and_y(f) else f(points), "the values of f")
        if values.ndim:
            check_shape(values, "the values of f", *["..."] * (values.ndim - 1), len(weights))
        with np.errstate(over="ignore", invalid="ignore"):
            total = in_range((values * weights).sum(axis=-1), "the integral")
        return total if total.ndim else float(total)

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each column of `points`, shape (2, m), lies in the shape or on its boundary.

        A point is on the boundary if it is within about 2**-45 times the shape's largest coordinate.

        Examples
        --------
        >>> cj.Region([cj.Curve.arcs((0, 0), 1)]).contains([[0, 0.6, 1], [0, 0.8, 1]])
        array([ True,  True, False])
        """
        edges, columns = self._edge_set(), point_array(points, 2)
        size = max(_POINTS_IN_CHUNK, _POINTS_PER_EDGE * edges.size)
        chunks = ((*edges, columns[:, start:stop]) for start, stop in ranges(columns.shape[1], size))
        return np.concatenate([np.empty(0, bool), *run_chunks(_kernels.points_in_shape, chunks)]).astype(bool)

    def plot(self, pts_per_edge: int = 64, color: Any = None, ax: Any = None, alpha: float | None = 0.625) -> Any:
        """Draw the shape with matplotlib, on `ax` or a new figure, and return the axes."""
        return plotting.plot_loops(self._curve_loops(), pts_per_edge, color, ax, alpha)

    def _repr_svg_(self) -> str:
        return plotting.loops_svg(self._curve_loops())


def _rule(edges: CurveSet, degree: int) -> QuadratureRule:
    handle, status = _kernels.rule_on_shape(*edges, degree)
    columns = fetch(handle)[0].reshape(-1, 3).T
    raise_for(status, f"making a quadrature rule of degree {degree}")
    return QuadratureRule(columns[:2].copy(), in_range(columns[2].copy(), "the area"))
