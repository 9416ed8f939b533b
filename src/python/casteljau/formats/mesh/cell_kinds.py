"""The kinds of cell in mesh files: the order of their nodes, and the polynomials that they stand for."""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats, frozen
from casteljau._core.reference_cells import QUAD, TRIANGLE, ReferenceCell

MAX_FILE_DEGREE = 10


class CellKind(NamedTuple):
    """A kind of cell, whose polynomials have at most this degree.

    "lagrange" has a node at each lattice point, "incomplete" only those on the sides, "bezier" control points.
    "bubble" is the quadratic triangle with a node at the centroid, which makes it cubic.
    """

    cell: ReferenceCell
    degree: int
    family: Literal["lagrange", "incomplete", "bezier", "bubble"] = "lagrange"
    order: str = "gmsh"  # of the nodes
    unequal: tuple[int, int] | None = None  # the degrees in s and t of a VTK quadrilateral, if they differ

    @property
    def size(self) -> int:
        return len(self.nodes) if self.family != "bubble" else 7

    @property
    def nodes(self) -> Array:
        """The lattice points (j, k) in the order of the file."""
        nodes: Array = self.cell.lattice(self.degree)[self.cell.file_order(self.degree, self.order)]
        if self.unequal:
            # The order is that of the larger cell, without its inner rows or columns that are too many.
            last = nodes == self.degree
            nodes = np.where(last, self.unequal, nodes)[(last | (nodes < self.unequal)).all(axis=1)]
        return nodes[: len(self.cell.corners) * self.degree] if self.family == "incomplete" else nodes


BUBBLE = CellKind(TRIANGLE, 3, "bubble")


def lagrange_kind(cell: ReferenceCell, size: int, order: str = "gmsh") -> CellKind | None:
    """The complete cell with `size` nodes, if there is one that files can hold."""
    degree = cell.degree_of(size)
    return None if degree is None or degree > MAX_FILE_DEGREE else CellKind(cell, degree, order=order)


@cache
def to_lattice(kind: CellKind, degree: int) -> Floats:
    """The matrix from the values that a file gives for `kind` to those on our lattice of `degree`."""
    cell, p = kind.cell, kind.degree
    at, scale = cell.lattice(degree), max(degree, 1)
    if kind.family == "bubble":
        bubble = 27 * _barycentric(at, scale).prod(axis=1, keepdims=True) / scale**3
        quadratic = CellKind(cell, 2)
        at_centroid = to_lattice(quadratic, 3)[cell.file_order(3)[-1]]
        return frozen(np.hstack([to_lattice(quadratic, degree) - bubble * at_centroid, bubble]))
    if kind.family == "incomplete":
        return frozen((_incomplete_quad if cell is QUAD else _incomplete_triangle)(p, kind.nodes, at, scale))
    basis = _bernstein if kind.family == "bezier" else _lagrange
    if cell is TRIANGLE:
        return frozen(basis(p, kind.nodes, at, scale))
    in_s, in_t = (basis(q, kind.nodes[:, [k]], at[:, [k]], scale) for k, q in enumerate(kind.unequal or (p, p)))
    return frozen(in_s * in_t)


@cache
def from_lattice(degree: int, kind: CellKind) -> Floats:
    """The matrix from values on our lattice of `degree` to those that a file gives for a complete `kind`."""
    cell, p = kind.cell, kind.degree
    if kind.family == "bubble":
        return frozen(np.vstack([from_lattice(degree, CellKind(cell, 2)), from_lattice(degree, CellKind(cell, 3))[-1]]))
    nodal = to_lattice(CellKind(cell, degree, order="rows"), p)
    if kind.family == "bezier":
        return frozen(np.asarray(np.linalg.solve(to_lattice(kind, p), nodal), np.float64))
    return frozen(nodal[cell.file_order(p, kind.order)])


def picks(matrix: Floats) -> Array:
    """For each row of a matrix, the column that it copies, or -1 if it mixes several."""
    copies = (np.count_nonzero(matrix, axis=1) == 1) & (matrix.max(axis=1) == 1)
    return np.where(copies, matrix.argmax(axis=1), -1)


def resample(matrix: Floats, values: Floats) -> Floats:
    """Apply one of the matrices above to `values` of shape (cells, nodes, components)."""
    copied = picks(matrix)
    result = values[:, copied]
    if np.any(copied < 0):
        # The rows sum to 1, so working from one node keeps the digits of small cells far from the origin.
        result[:, copied < 0] = values[:, :1] + matrix[copied < 0] @ (values - values[:, :1])
    return result


def _barycentric(at: Array, scale: int) -> Array:
    return np.column_stack([scale - at.sum(axis=1), at])


def _binomials(x: Floats, degree: int) -> Floats:
    """x choose k for k = 0 to `degree`, along a new last axis; exact for whole x."""
    falling = np.cumprod(np.concatenate([np.ones((*x.shape, 1)), x[..., None] - np.arange(degree)], axis=-1), axis=-1)
    return np.asarray(falling / [math.factorial(k) for k in range(degree + 1)])


def _lagrange(degree: int, nodes: Array, at: Array, scale: int) -> Floats:
    """The Lagrange polynomials of these nodes of a segment or triangle, at the parameters `at` / `scale`."""
    factors = _binomials(degree * _barycentric(at, scale) / scale, degree)
    basis: Floats = factors[:, np.arange(at.shape[1] + 1), _barycentric(nodes, degree)].prod(axis=2)
    return basis


def _bernstein(degree: int, nodes: Array, at: Array, scale: int) -> Floats:
    powers = _barycentric(nodes, degree)
    weights = [math.factorial(degree) // math.prod(map(math.factorial, row)) for row in powers.tolist()]
    basis: Floats = ((_barycentric(at, scale)[:, None] / scale) ** powers).prod(axis=2) * weights
    return basis


def _along(p: int, x: Floats) -> Floats:
    """The Lagrange polynomials of the nodes 0 to p, at x."""
    return _binomials(x, p) * _binomials(p - x, p)[:, ::-1]


def _units(p: int, nodes: Array) -> Floats:
    """For each lattice point (j, k), a row that picks its value from those of `nodes`."""
    units = np.zeros((p + 1, p + 1, len(nodes)))
    units[*nodes.T, np.arange(len(nodes))] = 1
    return units


def _incomplete_triangle(p: int, nodes: Array, at: Array, scale: int) -> Floats:
    """Gmsh's basis, which spans s^k, t^k and s^(p-k) t^k for k = 0 to p.

    Such a polynomial is its trace on t = 0, plus that on s = 0, less its value at the origin,
    plus a form of degree p that makes up the difference on the third side.
    """
    units, k, (s, t) = _units(p, nodes), np.arange(p + 1), at.T
    difference = units[p - k, k] - (units[p - k, 0] + units[0, k] - units[0, 0])
    form = ((s + t) / scale)[:, None] ** p * (_along(p, p * t / np.maximum(s + t, 1)) @ difference)
    basis: Floats = _along(p, p * s / scale) @ units[:, 0] + _along(p, p * t / scale) @ units[0] - units[0, 0] + form
    return basis


def _incomplete_quad(p: int, nodes: Array, at: Array, scale: int) -> Floats:
    """The Coons patch of the sides, which spans the monomials that are at most linear in s or in t."""
    full_s, full_t = (_along(p, p * x / scale) for x in at.T)
    linear_s, linear_t = (np.outer(scale - x, np.eye(p + 1)[0]) + np.outer(x, np.eye(p + 1)[p]) for x in at.T)
    j, k = nodes.T
    blends = scale * (full_s[:, j] * linear_t[:, k] + linear_s[:, j] * full_t[:, k]) - linear_s[:, j] * linear_t[:, k]
    return np.asarray(blends / scale**2)
