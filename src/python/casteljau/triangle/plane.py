"""What only a triangle in the plane has: area, validity, and an inverse."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.chunks import ranges, run_chunks
from casteljau._core.lattice import node_count
from casteljau._core.nodes import one_point, point_array
from casteljau._core.status import raise_for
from casteljau.triangle.evaluation import Evaluation

# Quality is a figure for people to compare; each two digits more can cost ten times the work.
_QUALITY_TOLERANCE = 1e-6
# Points times nodes in one chunk of locate_multi: some tens of milliseconds.
_CHUNK_WORK, _LEAST_CHUNK = 2**20, 256
_DEFAULT_TOLERANCE = -1.0


class Locations(NamedTuple):
    """Where points are in a triangle; each array has an entry for each point.

    Attributes
    ----------
    s, t : ndarray
        The parameters, in the reference triangle; NaN for a point that is outside.
    inside : ndarray of bool
        Whether the triangle comes within the tolerance of the point.
    """

    s: Floats
    t: Floats
    inside: NDArray[np.bool_]


def _tolerance(tol: float | None) -> float:
    return _DEFAULT_TOLERANCE if tol is None else non_negative(tol, "tol")


class Plane(Evaluation):
    __slots__ = ()

    @property
    def area(self) -> float:
        """The signed area inside the edges, by Green's theorem: negative if they run clockwise."""
        area = _kernels.triangle_signed_area(self._degree, self._plane_nodes("area"))
        if not np.isfinite(area):
            raise ValueError("the area is beyond the range of double precision")
        return area

    @property
    def jacobian_determinant(self) -> Self:
        """The determinant of `jacobian`, as a triangle of dimension 1 and degree 2 (degree - 1).

        Its nodes are the Bernstein coefficients, which enclose all its values.
        """
        degree = max(2 * self._degree - 2, 0)
        nodes = self._plane_nodes("the Jacobian determinant")
        coefficients, status = _kernels.triangle_determinant(self._degree, nodes, node_count(degree))
        raise_for(status, "the Jacobian determinant")
        if not np.isfinite(coefficients).all():
            raise ValueError("the Jacobian determinant is beyond the range of double precision")
        return self._wrap(coefficients, degree)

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
        quality, status = _kernels.triangle_scaled_jacobian(self._degree, nodes, _QUALITY_TOLERANCE)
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
        st, found = _kernels.triangle_locate(self._degree, nodes, _tolerance(tol), column)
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
        nodes, columns, distance = self._plane_nodes("locate"), point_array(points, 2), _tolerance(tol)
        count = columns.shape[1]
        result = Locations(np.empty(count), np.empty(count), np.empty(count, dtype=bool))

        def locate_range(start: int, stop: int) -> None:
            st, found = _kernels.triangle_locate(self._degree, nodes, distance, columns[:, start:stop])
            result.inside[start:stop] = found
            result.s[start:stop], result.t[start:stop] = (np.where(found, row, np.nan) for row in st)

        size = max(_CHUNK_WORK // nodes.shape[1], _LEAST_CHUNK)
        for _ in run_chunks(locate_range, ranges(count, size), workers):
            pass
        return result
