"""The class `Triangle`."""

from __future__ import annotations

from typing import Any, Self

from casteljau import _kernels
from casteljau.curve import Curve, IntersectionStrategy, plotting, symbolic
from casteljau.curve.curve import _check_strategy
from casteljau.curved_polygon import CurvedPolygon, _common_parts
from casteljau.triangle.plane import Plane


class Triangle(Plane):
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

    __slots__ = ()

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
        nets = _kernels.triangle_subdivide(self._degree, self._nodes)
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
        if strategy is not _GEOMETRIC:
            _check_strategy(strategy)
        first, second = self._plane_nodes("intersect"), other._plane_nodes("intersect")
        contained, polygons = _common_parts(first, self._degree, second, other._degree)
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
        return symbolic.triangle_matrix(self._nodes, self._degree)

    def implicitize(self) -> Any:
        """A SymPy polynomial in ``x``, ``y`` and ``z`` that vanishes on this triangle in space.

        Examples
        --------
        >>> saddle = cj.Triangle([[0, 0.5, 1, 0, 0.5, 0], [0, 0, 0, 0.5, 0.5, 1], [0, 0, 0, 0, 0.5, 0]], 2)
        >>> saddle.implicitize()
        x*y - z
        """
        if self.dimension != 3:
            raise ValueError(f"only a triangle of dimension 3 has an implicit equation, got dimension {self.dimension}")
        return symbolic.triangle_equation(self._nodes, self._degree)


# Looking a member up on its enumeration costs as much as a Python call.
_GEOMETRIC = IntersectionStrategy.GEOMETRIC
