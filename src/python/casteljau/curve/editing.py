"""New curves from an old one: parts, other degrees, and affine images."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import check_shape, finite_array, finite_number, non_negative, whole_number
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for
from casteljau.curve.evaluation import parameter_list
from casteljau.curve.measures import check_range
from casteljau.curve.state import MAX_DEGREE, State

# The rounding noise of computed control points, as a share of the largest coordinate.
_NOISE = 2.0**-46
_HALVES = np.array([0.0, 0.5, 1.0])


class Editing(State):
    __slots__ = ()

    def _cut(self, cuts: ArrayLike) -> tuple[Self, ...]:
        nodes, weights, status = _kernels.curve_cut(*self._arrays, cuts)
        raise_for(status, "cutting a part from a curve")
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
        cuts = parameter_list(finite_array(s, "s"))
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
        if self._degree + times > MAX_DEGREE:
            raise ValueError(f"the degree of a curve is at most {MAX_DEGREE}, got {self._degree} + {times}")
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
        tol = _NOISE * np.abs(self._nodes).max() if tol is None else non_negative(tol, "tol")
        nodes, weights, degree = _kernels.curve_lowest_degree(*self._arrays, tol)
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
        nodes, weights = self._arrays
        with np.errstate(all="ignore"):
            if matrix is not None:
                linear = finite_array(matrix, "matrix")
                check_shape(linear, "matrix", "e", self.dimension)
                if not linear.size:
                    raise ValueError("matrix must have at least one row")
                # Unlike a matrix product, this rounds each column alike: curves that met still meet exactly.
                nodes = np.add.reduce(linear.T[:, :, None] * nodes[:, None, :])
            if offset is not None:
                shift = point_array(offset, len(nodes), "offset")
                check_shape(shift, "offset", len(nodes), 1)
                nodes = nodes + shift
        return self._like(finite_array(nodes, "the transformed nodes", order="F"), weights)
