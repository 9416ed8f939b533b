"""One numbering for the lattices of cells that share corners and sides."""

import numpy as np

from casteljau._core.arguments import Indices
from casteljau._core.lattice import corner_columns, node_count, node_index

# As in lanes/basis.f90.
MAX_DEGREE = 20


def renumber(indices: Indices) -> tuple[Indices, int]:
    """Close the gaps in a numbering, keeping its order; also the number of distinct entries."""
    used = np.zeros(indices.max() + 1, bool)
    used[indices] = True
    count = int(np.count_nonzero(used))
    return indices if count == len(used) else (np.cumsum(used, dtype=np.int32) - 1)[indices], count


def shared_lattice(corners: Indices, neighbour_sides: Indices, degree: int) -> tuple[Indices, int]:
    """Number the nodes of all cells at a degree from 1: the corners, then the sides, then the interiors.

    `neighbour_sides` gives for each side the flat index of the side across it, or -1.
    Returns the numbers and their count.
    """
    cells = len(corners)
    if cells * node_count(degree) >= 2**31:
        raise ValueError(f"{cells} cells of degree {degree} have more than 2**31 nodes")
    numbers = np.full((cells, node_count(degree)), -1, np.int32)
    numbers[:, corner_columns(degree)], count = renumber(corners)
    if degree > 1:
        own = np.arange(3 * cells, dtype=np.int32).reshape(cells, 3)
        sides, side_count = renumber(np.where(neighbour_sides < 0, own, np.minimum(own, neighbour_sides)))
        steps = np.arange(1, degree, dtype=np.int32)
        rising = corners < np.roll(corners, -1, axis=1)
        along = np.array([(steps, 0 * steps), (degree - steps, steps), (0 * steps, degree - steps)]).transpose(0, 2, 1)
        places = np.where(rising[..., None], steps, degree - steps) - 1
        numbers[:, node_index(degree, along)] = count + sides[..., None] * (degree - 1) + places
        count += side_count * (degree - 1)
    inner = np.flatnonzero(numbers[0] < 0)
    numbers[:, inner] = count + np.arange(cells * len(inner)).reshape(cells, -1)
    return numbers, count + cells * len(inner)
