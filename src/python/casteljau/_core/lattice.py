"""The lattice of a triangle's nodes."""

import math

import numpy as np

from casteljau._core.arguments import Floats, Indices


def node_count(degree: int) -> int:
    """The number of nodes of a triangle."""
    return (degree + 1) * (degree + 2) // 2


def lattice_degree(count: int) -> int | None:
    """The degree of a triangle with this many nodes, if there is one."""
    degree = (math.isqrt(8 * count + 1) - 3) // 2
    return degree if node_count(degree) == count else None


def lattice(degree: int) -> Indices:
    """The nodes (j, k), row by row."""
    return np.array([(j, k) for k in range(degree + 1) for j in range(degree + 1 - k)], np.int32)


def lattice_parameters(degree: int) -> Floats:
    """The parameters (s, t) of the nodes; the centre for degree 0."""
    return lattice(degree) / degree if degree else np.full((1, 2), 1 / 3)


def node_index(degree: int, nodes: Indices) -> Indices:
    """The place of each node (j, k) in the lattice."""
    j, k = np.moveaxis(nodes, -1, 0)
    return np.asarray(j + k * (2 * degree + 3 - k) // 2, np.int32)


def corner_columns(degree: int) -> list[int]:
    return [0, degree, node_count(degree) - 1]
