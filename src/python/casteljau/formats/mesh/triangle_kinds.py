"""The kinds of triangle in mesh files: the order of their nodes, and the polynomials that they stand for.

Gmsh and VTK list the corners, then each edge in turn, then the interior by the same rule.
Casteljau lists the lattice row by row.
"""

import math
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats, frozen
from casteljau._core.lattice import lattice, lattice_degree, lattice_parameters, node_count, node_index

MAX_FILE_DEGREE = 10


class TriangleKind(NamedTuple):
    """A kind of triangle, whose polynomials have at most this degree.

    "lagrange" has a node at each lattice point, "incomplete" only those on the edges, "bezier" control points.
    "bubble" is the quadratic triangle with a node at the centroid, which makes it cubic.
    """

    degree: int
    family: Literal["lagrange", "incomplete", "bezier", "bubble"] = "lagrange"

    @property
    def size(self) -> int:
        return {"incomplete": 3 * self.degree, "bubble": 7}.get(self.family, node_count(self.degree))


BUBBLE = TriangleKind(3, "bubble")


def degree_of(size: int) -> int | None:
    """The degree whose lattice has `size` points, if there is one that files can hold."""
    return lattice_degree(size) if 0 < size <= node_count(MAX_FILE_DEGREE) else None


@cache
def file_order(degree: int) -> Array:
    """For each node of a triangle in a file, its place in our order."""
    nodes = []
    for shift, p in enumerate(range(degree, -1, -3)):
        inner = range(1, p)
        ring = [(0, 0), (p, 0), (0, p)] if p else [(0, 0)]
        ring += [(k, 0) for k in inner] + [(p - k, k) for k in inner] + [(0, p - k) for k in inner]
        nodes += [(i + shift, j + shift) for i, j in ring]
    return frozen(node_index(degree, np.array(nodes, np.int32)))


@cache
def to_lattice(kind: TriangleKind, degree: int) -> Floats:
    """The matrix from the values that a file gives for `kind` to those on our lattice of `degree`."""
    at, p = lattice(degree), kind.degree
    if kind.family == "incomplete":
        return frozen(_incomplete(p, at, degree))
    if kind.family == "bubble":
        bubble = 27 * _barycentric(at, degree).prod(axis=1, keepdims=True) / degree**3
        at_centroid = to_lattice(TriangleKind(2), 3)[file_order(3)[-1]]
        return frozen(np.hstack([to_lattice(TriangleKind(2), degree) - bubble * at_centroid, bubble]))
    basis = _bernstein if kind.family == "bezier" else _lagrange
    return frozen(basis(p, at, degree)[:, file_order(p)])


@cache
def from_lattice(degree: int, kind: TriangleKind) -> Floats:
    """The matrix from values on our lattice of `degree` to those that a file gives for `kind`."""
    if kind.family == "bubble":
        return frozen(np.vstack([from_lattice(degree, TriangleKind(2)), from_lattice(degree, TriangleKind(3))[-1]]))
    p = kind.degree
    nodal = _lagrange(degree, lattice(p), p)
    if kind.family == "bezier":
        return frozen(np.asarray(np.linalg.solve(to_lattice(kind, p), nodal), np.float64))
    return frozen(nodal[file_order(p)])


def monomials(exponents: Array, degree: int) -> Floats:
    """The values on our lattice of `degree` of the monomials in s and t with these rows of exponents."""
    values: Floats = (lattice_parameters(degree)[:, None] ** exponents).prod(axis=2)
    return values


def picks(matrix: Floats) -> Array:
    """For each row of a matrix, the column that it copies, or -1 if it mixes several."""
    copies = (np.count_nonzero(matrix, axis=1) == 1) & (matrix.max(axis=1) == 1)
    return np.where(copies, matrix.argmax(axis=1), -1)


def resample(matrix: Floats, values: Floats) -> Floats:
    """Apply one of the matrices above to `values` of kind (cells, nodes, components)."""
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


def _lagrange(degree: int, at: Array, scale: int) -> Floats:
    """The Lagrange basis of our lattice at the points (s, t) = `at` / `scale`."""
    factors = _binomials(degree * _barycentric(at, scale) / max(scale, 1), degree)
    basis: Floats = factors[:, np.arange(3), _barycentric(lattice(degree), degree)].prod(axis=2)
    return basis


def _bernstein(degree: int, at: Array, scale: int) -> Floats:
    powers = _barycentric(lattice(degree), degree)
    weights = [math.comb(degree, k) * math.comb(degree - k, i) for k, i, _ in powers.tolist()]
    basis: Floats = ((_barycentric(at, scale)[:, None] / scale) ** powers).prod(axis=2) * weights
    return basis


def _incomplete(p: int, at: Array, scale: int) -> Floats:
    """Gmsh's basis of the incomplete triangle, which spans s^k, t^k and s^(p-k) t^k for k = 0 to p.

    Such a polynomial is its trace on t = 0, plus that on s = 0, less its value at the origin,
    plus a form of degree p that makes up the difference on the third edge.
    """

    def along(x: Floats) -> Floats:
        return _binomials(x, p) * _binomials(p - x, p)[:, ::-1]

    nodes = np.zeros((p + 1, p + 1, 3 * p))
    i, j = lattice(p)[file_order(p)[: 3 * p]].T
    nodes[i, j, np.arange(3 * p)] = 1
    k = np.arange(p + 1)
    difference = nodes[p - k, k] - (nodes[p - k, 0] + nodes[0, k] - nodes[0, 0])
    s, t = at.T
    form = ((s + t) / scale)[:, None] ** p * (along(p * t / np.maximum(s + t, 1)) @ difference)
    basis: Floats = along(p * s / scale) @ nodes[:, 0] + along(p * t / scale) @ nodes[0] - nodes[0, 0] + form
    return basis
