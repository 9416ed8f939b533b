"""What a curve holds, and the direct ways to make one."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Floats, frozen, whole_number
from casteljau._core.nodes import check_node_count, node_array, weight_array

# Every operation costs at least the square of the degree, and has been tested up to here.
MAX_DEGREE = 1000

# What the kernels take for the weights of a polynomial curve.
NO_WEIGHTS = frozen(np.empty(0))


class State:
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
        if count - 1 > MAX_DEGREE:
            raise ValueError(f"the degree of a curve is at most {MAX_DEGREE}, got nodes of shape {array.shape}")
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
