"""What a triangle holds, and the ways to make one."""

from typing import Any, Self

from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, frozen, whole_number
from casteljau._core.lattice import lattice_degree, node_count
from casteljau._core.nodes import DimensionError, check_node_count, node_array
from casteljau._core.status import raise_for


def _degree_of(nodes: Floats) -> int:
    dimension, count = nodes.shape
    degree = lattice_degree(count)
    if degree is None:
        hint = "; it looks transposed (a column is a point)" if lattice_degree(dimension) else ""
        raise ValueError(f"a triangle has 1, 3, 6, 10, ... nodes, got {count} in an array of shape {nodes.shape}{hint}")
    return degree


class State:
    __slots__ = ("_degree", "_nodes")

    _nodes: Floats
    _degree: int

    def __init__(self, nodes: ArrayLike, degree: int, *, copy: bool = True, verify: bool = True) -> None:
        array = node_array(nodes, copy)
        degree = whole_number(degree, "degree") if verify else _degree_of(array)
        if array.shape[1] != node_count(degree):
            check_node_count(array, node_count(degree), f"a triangle of degree {degree}")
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
