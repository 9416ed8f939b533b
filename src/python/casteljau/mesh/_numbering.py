"""The lattice of a cell, and one numbering for the lattices of cells that share corners and sides."""

import numpy as np

from casteljau._arguments import Floats, Indices
from casteljau._nodes import node_count

# As in lanes/basis.f90.
MAX_DEGREE = 20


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


def renumber(indices: Indices) -> tuple[Indices, int]:
    """Close the gaps in a numbering, keeping its order; also the number of distinct entries."""
    used = np.zeros(indices.max() + 1, bool)
    used[indices] = True
    count = int(np.count_nonzero(used))
    return indices if count == len(used) else (np.cumsum(used, dtype=np.int32) - 1)[indices], count


def shared_lattice(corners: Indices, twins: Indices, degree: int) -> tuple[Indices, int]:
    """Number the nodes of all cells at a degree from 1: the corners, then the sides, then the interiors.

    `twins` gives for each side the flat index of the side across it, or -1. Returns the numbers and their count.
    """
    cells = len(corners)
    if cells * node_count(degree) >= 2**31:
        raise ValueError(f"{cells} cells of degree {degree} have more than 2**31 nodes")
    numbers = np.full((cells, node_count(degree)), -1, np.int32)
    numbers[:, corner_columns(degree)], count = renumber(corners)
    if degree > 1:
        own = np.arange(3 * cells, dtype=np.int32).reshape(cells, 3)
        sides, side_count = renumber(np.where(twins < 0, own, np.minimum(own, twins)))
        steps = np.arange(1, degree, dtype=np.int32)
        rising = corners < np.roll(corners, -1, axis=1)
        along = np.array([(steps, 0 * steps), (degree - steps, steps), (0 * steps, degree - steps)]).transpose(0, 2, 1)
        places = np.where(rising[..., None], steps, degree - steps) - 1
        numbers[:, node_index(degree, along)] = count + sides[..., None] * (degree - 1) + places
        count += side_count * (degree - 1)
    inner = np.flatnonzero(numbers[0] < 0)
    numbers[:, inner] = count + np.arange(cells * len(inner)).reshape(cells, -1)
    return numbers, count + cells * len(inner)
