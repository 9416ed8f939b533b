"""The class `Triangle`."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, finite_number, frozen, tolerance, whole_number
from casteljau._core.constants import QUALITY_TOLERANCE
from casteljau._core.folds import Folds
from casteljau._core.nodes import DimensionError, check_node_count, node_array, one_point, point_array
from casteljau._core.reference_cells import TRIANGLE
from casteljau._core.status import in_range, raise_for
from casteljau.curve import Curve, plotting
from casteljau.curve.intersections import GEOMETRIC, IntersectionStrategy, check_strategy
from casteljau.curved_polygon import CurvedPolygon, _fetch_polygons
from casteljau.triangle.evaluation import evaluate, jacobians, parameter_rows
from casteljau.triangle.location import Locations, locate_points


class Triangle:
    """An immutable Bézier triangle on the parameters s >= 0, t >= 0, s + t <= 1.

    Parameters
    ----------
    nodes : array_like, shape (dimension, (degree + 1) (degree + 2) / 2)
        The control points, a column for each. Node (i, j, k) multiplies (1 - s - t)**i s**j t**k. They come
        in rows of constant k, with j rising in each row: 200, 110, 020, 101, 011, 002 for degree 2.
    degree : int
    copy : bool
        If false, Fortran-ordered float64 nodes are not copied, and the caller must leave them unchanged.
    verify : bool
        If false, `degree` is ignored and the number of nodes decides.

    Examples
    --------
    >>> triangle = cj.Triangle([[0, 1, 2, 0, 1, 0], [0, -0.75, 0, 1, 1, 2]], degree=2)
    >>> triangle.area, triangle.is_valid, round(triangle.quality, 4)
    (2.5, True, 0.5714)
    """

    __slots__ = ("_degree", "_nodes")

    _nodes: Floats
    _degree: int

    def __init__(self, nodes: ArrayLike, degree: int, *, copy: bool = True, verify: bool = True) -> None:
        array = node_array(nodes, copy)
        degree = whole_number(degree, "degree") if verify else _degree_of(array)
        if array.shape[1] != TRIANGLE.node_count(degree):
            check_node_count(array, TRIANGLE.node_count(degree), f"a triangle of degree {degree}")
        self._nodes, self._degree = array, degree

    @classmethod
    def _wrap(cls, nodes: Floats, degree: int) -> Self:
        """A triangle that takes over a trusted float64 array in Fortran order."""
        triangle = object.__new__(cls)
        triangle._nodes, triangle._degree = frozen(nodes), degree
        return triangle

    @classmethod
    def from_nodes(cls, nodes: ArrayLike, copy: bool = True) -> Self:
        """The triangle with these control points, a column for each; their number gives the degree.

        Examples
        --------
        >>> cj.Triangle.from_nodes([[0, 1, 0], [0, 0, 1]])
        <Triangle (degree=1, dimension=2)>
        """
        return cls(nodes, 0, copy=copy, verify=False)

    @classmethod
    def from_points(cls, rows: ArrayLike) -> Self:
        """The triangle with these control points, a row for each.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (1, 0), (0, 1)])
        <Triangle (degree=1, dimension=2)>
        """
        return cls.from_nodes(node_array(rows, copy=False, name="rows").T)

    @classmethod
    def from_standard_nodes(cls, nodes: ArrayLike) -> Self:
        """The triangle that passes through these points at the parameters (j/degree, k/degree).

        This is how meshes store curved elements. Triangles that share the points of a side get the
        same edge, to the bit.

        Parameters
        ----------
        nodes : array_like, shape (dimension, count)
            A column for each point, in the order of the control points. The degree is at most 30:
            equally spaced points magnify their own rounding about 2.6 times more with each degree.

        Examples
        --------
        >>> cj.Triangle.from_standard_nodes([[0, 1, 2, 0, 1, 0], [0, -0.25, 0, 1, 1, 2]]).nodes
        array([[ 0. ,  1. ,  2. ,  0. ,  1. ,  0. ],
               [ 0. , -0.5,  0. ,  1. ,  1. ,  2. ]])
        """
        points = node_array(nodes, copy=False)
        degree = _degree_of(points)
        net, status = _kernels.triangle_convert(degree, points, True)
        raise_for(status, f"a triangle of degree {degree} from standard nodes")
        return cls._wrap(net, degree)

    @property
    def nodes(self) -> Floats:
        """A copy of the control points, of shape (dimension, count)."""
        return self._nodes.copy(order="F")

    @property
    def standard_nodes(self) -> Floats:
        """The points at the parameters (j/degree, k/degree), shaped and ordered as `nodes`."""
        points, status = _kernels.triangle_convert(self._degree, self._nodes, False)
        raise_for(status, "standard nodes")
        return points

    @property
    def degree(self) -> int:
        """The total degree in s and t."""
        return self._degree

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return len(self._nodes)

    def _plane_nodes(self, subject: str) -> Floats:
        """The nodes, for an operation that exists only in the plane."""
        if len(self._nodes) != 2:
            raise DimensionError(f"{subject} needs a triangle of dimension 2, got dimension {self.dimension}")
        return self._nodes

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._nodes, self._degree)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} (degree={self._degree}, dimension={self.dimension})>"

    def evaluate_cartesian(self, s: float, t: float, verify: bool = True, *, k: Folds = 1) -> Floats:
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
        return evaluate(self._nodes, self._degree, row, verify, k)

    def evaluate_cartesian_multi(
        self, param_vals: ArrayLike, verify: bool = True, *, k: Folds = 1, out: Floats | None = None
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
        out : ndarray, shape (dimension, m), optional
            The array to fill and return, which saves the cost of fresh memory in a loop: an earlier result, or
            ``np.empty((dimension, m), order="F")``. It must not overlap the parameters, and an error may spoil it.

        Returns
        -------
        ndarray, shape (dimension, m)

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_cartesian_multi([(0.5, 0), (0, 1)])
        array([[2., 0.],
               [0., 2.]])
        """
        rows = parameter_rows(param_vals, 2, len(self._nodes))
        return evaluate(self._nodes, self._degree, rows, verify, k, out)

    def evaluate_barycentric(
        self, lambda1: float, lambda2: float, lambda3: float, verify: bool = True, *, k: Folds = 1
    ) -> Floats:
        """The point with the weights (1 - s - t, s, t), of shape (dimension, 1); see `evaluate_barycentric_multi`.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).evaluate_barycentric(0.5, 0.25, 0.25)
        array([[1. ],
               [0.5]])
        """
        row = [finite_number(lambda1, "lambda1"), finite_number(lambda2, "lambda2"), finite_number(lambda3, "lambda3")]
        return evaluate(self._nodes, self._degree, np.array([row]), verify, k)

    def evaluate_barycentric_multi(
        self, param_vals: ArrayLike, verify: bool = True, *, k: Folds = 1, out: Floats | None = None
    ) -> Floats:
        """The points at many barycentric weights, which are used as given and not normalised.

        Parameters
        ----------
        param_vals : array_like, shape (m, 3)
            A row (1 - s - t, s, t) for each point.
        verify : bool
            Whether to refuse a row with a negative weight, or whose sum is not 1 to within 1e-5.
        k, out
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
        rows = parameter_rows(param_vals, 3, len(self._nodes))
        return evaluate(self._nodes, self._degree, rows, verify, k, out)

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
        return jacobians(self._nodes, self._degree, param_vals, verify)

    @property
    def area(self) -> float:
        """The signed area inside the edges, by Green's theorem: negative if they run clockwise."""
        area, status = _kernels.triangle_signed_area(self._degree, self._plane_nodes("area"))
        raise_for(status, "measuring a triangle")
        return float(in_range(area, "the area"))

    @property
    def jacobian_determinant(self) -> Self:
        """The determinant of `jacobian`, as a triangle of dimension 1 and degree 2 (degree - 1).

        Its nodes are the Bernstein coefficients, which enclose all its values.
        """
        degree = max(2 * self._degree - 2, 0)
        nodes = self._plane_nodes("the Jacobian determinant")
        coefficients, status = _kernels.triangle_determinant(self._degree, nodes, TRIANGLE.node_count(degree))
        raise_for(status, "the Jacobian determinant")
        return self._wrap(in_range(coefficients, "the Jacobian determinant"), degree)

    @property
    def is_valid(self) -> bool:
        """Whether the Jacobian determinant is positive on the whole closed triangle.

        True is a proof, from Bernstein coefficients with rounding allowed for. False means that the
        determinant is somewhere negative or within rounding of zero; so a clockwise triangle is not valid.
        If it stays almost zero along a whole curve, the search may give up, with a `CasteljauError`.
        """
        orientation, status = _kernels.triangle_sense(self._degree, self._plane_nodes("is_valid"))
        raise_for(status, "deciding the sign of the Jacobian determinant")
        return orientation > 0

    @property
    def quality(self) -> float:
        """The least value of the Jacobian determinant over its largest magnitude, to within 1e-6.

        It is 1 for an anticlockwise affine triangle, falls to 0 as one comes to fold, and is -1 for a clockwise one.
        """
        nodes = self._plane_nodes("quality")
        quality, status = _kernels.triangle_scaled_jacobian(self._degree, nodes, QUALITY_TOLERANCE)
        raise_for(status, "bounding the Jacobian determinant")
        return quality

    def locate(self, point: ArrayLike, verify: bool = True, *, tol: float | None = None) -> tuple[float, float] | None:
        """The parameters (s, t) of one point, or None if it is outside; see `locate_multi`.

        `point` has shape (2, 1) or (2,). `verify` is accepted for programs written for ``bezier``, and changes nothing.

        Examples
        --------
        >>> triangle = cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)])
        >>> triangle.locate([[1], [1]]), triangle.locate([[4], [1]])
        ((0.25, 0.5), None)
        """
        nodes, column = self._plane_nodes("locate"), one_point(point, 2)
        st, found, status = _kernels.triangle_locate(self._degree, nodes, tolerance(tol), column)
        raise_for(status, "locating a point in a triangle")
        return (st.item(0), st.item(1)) if found.item() else None

    def locate_multi(self, points: ArrayLike, tol: float | None = None, workers: int | None = None) -> Locations:
        """The parameters of many points. Those on an edge or a corner are inside.

        The triangle may run either way. Where it covers a point twice, one of the preimages is given.

        Parameters
        ----------
        points : array_like, shape (2, m)
        tol : float, optional
            A point this near the triangle gets the parameters of the nearest point of the boundary.
            By default 2**-46 times the largest coordinate, and never less than the rounding of evaluation.
        workers : int, optional
            Threads; by default one for each processor.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (4, 0), (0, 2)]).locate_multi([[1, 2, 4], [1, 0, 1]])
        Locations(s=array([0.25, 0.5 ,  nan]), t=array([0.5, 0. , nan]), inside=array([ True,  True, False]))
        """
        return locate_points(self._plane_nodes("locate"), self._degree, point_array(points, 2), tolerance(tol), workers)

    @property
    def edges(self) -> tuple[Curve, Curve, Curve]:
        """The three sides: in (s, t), from (0, 0) to (1, 0), on to (0, 1), and back."""
        sides = _kernels.triangle_sides(self._degree, self._nodes)
        return Curve._wrap(sides[..., 0]), Curve._wrap(sides[..., 1]), Curve._wrap(sides[..., 2])

    def subdivide(self) -> tuple[Self, Self, Self, Self]:
        """The four quarters: lower left, centre, lower right and upper left. They share their sides to the bit.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (2, 0), (0, 2)]).subdivide()[1].nodes
        array([[1., 0., 1.],
               [1., 1., 0.]])
        """
        nets, status = _kernels.triangle_subdivide(self._degree, self._nodes)
        raise_for(status, "subdividing a triangle")
        first, centre, second, third = (self._wrap(nets[..., n], self._degree) for n in range(4))
        return first, centre, second, third

    def elevate(self) -> Self:
        """The same surface with a degree one higher.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (2, 0), (0, 2)]).elevate().nodes
        array([[0., 1., 2., 0., 1., 0.],
               [0., 0., 0., 1., 1., 2.]])
        """
        return self._wrap(_kernels.triangle_elevate(self._degree, self._nodes), self._degree + 1)

    def intersect(
        self, other: Triangle, strategy: IntersectionStrategy = IntersectionStrategy.GEOMETRIC, verify: bool = True
    ) -> list[CurvedPolygon] | list[Triangle]:
        """What this plane triangle has in common with another.

        `strategy` and `verify` are accepted for programs written for ``bezier``, and change nothing.

        Returns
        -------
        list
            A `CurvedPolygon` for each component, none if the triangles only touch; or, if one
            triangle lies within the other, that triangle itself. `CurvedPolygon.sources` tells
            which edge each side came from.

        Examples
        --------
        >>> first = cj.Triangle.from_points([(0, 0), (4, 0), (0, 4)])
        >>> (common,) = first.intersect(cj.Triangle.from_points([(1, 1), (5, 1), (1, 5)]))
        >>> common.num_sides, common.area
        (3, 2.0)
        """
        if not isinstance(other, Triangle):
            raise TypeError(f"a triangle can only be intersected with a Triangle, got {type(other).__name__}")
        if strategy is not GEOMETRIC:
            check_strategy(strategy)
        first, second = self._plane_nodes("intersect"), other._plane_nodes("intersect")
        handle, sizes, contained, status = _kernels.common_parts(self._degree, first, other._degree, second)
        polygons = _fetch_polygons(handle, sizes, status)
        return [self if contained == 1 else other] if contained else polygons

    def plot(
        self,
        pts_per_edge: int = 256,
        color: Any = None,
        ax: Any = None,
        with_nodes: bool = False,
        alpha: float | None = 0.625,
    ) -> Any:
        """Draw this plane triangle with matplotlib, and return the axes.

        Parameters
        ----------
        pts_per_edge : int
        color : matplotlib colour, optional
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure.
        with_nodes : bool
            Whether to mark the control points.
        alpha : float
            The opacity of the fill.

        Examples
        --------
        >>> ax = cj.Triangle.from_points([(0, 0), (2, 0), (0, 2)]).plot(with_nodes=True)
        """
        nodes = self._plane_nodes("plot")
        ax = plotting.plot_loops([self.edges], pts_per_edge, color, ax, alpha)
        if with_nodes:
            ax.plot(*nodes, color="black", marker="o", markersize=4, linestyle="none")
        return ax

    def _repr_svg_(self) -> str | None:
        return plotting.loops_svg([self.edges]) if self.dimension == 2 else None

    def to_symbolic(self) -> Any:
        """The coordinates as a SymPy column matrix in ``s`` and ``t``; each float is taken as the rational it is.

        Examples
        --------
        >>> cj.Triangle.from_points([(0, 0), (2, 0), (0.5, 1)]).to_symbolic().T
        Matrix([[(4*s + t)/2, t]])
        """
        from casteljau.triangle.symbolic import triangle_matrix

        return triangle_matrix(self._nodes, self._degree)

    def implicitize(self) -> Any:
        """A SymPy polynomial in ``x``, ``y`` and ``z`` that vanishes on this triangle in space.

        Examples
        --------
        >>> saddle = cj.Triangle([[0, 0.5, 1, 0, 0.5, 0], [0, 0, 0, 0.5, 0.5, 1], [0, 0, 0, 0, 0.5, 0]], 2)
        >>> saddle.implicitize()
        x*y - z
        """
        from casteljau.triangle.symbolic import triangle_equation

        if self.dimension != 3:
            raise ValueError(f"only a triangle of dimension 3 has an implicit equation, got dimension {self.dimension}")
        return triangle_equation(self._nodes, self._degree)


def _degree_of(nodes: Floats) -> int:
    dimension, count = nodes.shape
    degree = TRIANGLE.degree_of(count)
    if degree is None:
        hint = "; it looks transposed (a column is a point)" if TRIANGLE.degree_of(dimension) else ""
        raise ValueError(f"a triangle has 1, 3, 6, 10, ... nodes, got {count} in an array of shape {nodes.shape}{hint}")
    return degree
