"""The points and cells of a square and of a disc."""

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Floats, Indices
from casteljau._core.reference_cells import TRIANGLE, ReferenceCell


def square(n: int, degree: int, cell: ReferenceCell) -> tuple[Floats, Indices]:
    """The unit square as n by n squares, which a diagonal cuts into triangles."""
    cells = _grid_cells(n, degree, cell)
    ticks = np.arange(n * degree + 1) / (n * degree)
    return np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2), cells


def disc(n: int, degree: int) -> tuple[Floats, Indices]:
    """The unit disc as n rings: a regular hexagon of 6 n**2 triangles, whose outer ring is bent to the circle."""
    cells = _grid_cells(2 * n, degree, TRIANGLE)
    # The grid's diagonals make it a triangular lattice, with axes a and b at 60 degrees.
    a, b = (np.indices((2 * n * degree + 1,) * 2).reshape(2, -1)[::-1] - n * degree) / degree
    ring = np.maximum(np.maximum(abs(a), abs(b)), abs(a + b))
    cells = cells[ring[cells].max(axis=1) < n + 0.5 / degree]
    sectors = [(a > 0) & (b >= 0), (a <= 0) & (a + b > 0), (a + b <= 0) & (b > 0)]
    sectors += [(a < 0) & (b <= 0), (a >= 0) & (a + b < 0), (a + b >= 0) & (b < 0)]
    along = np.select(sectors, [b, ring - a, 2 * ring - a - b, 3 * ring - b, 4 * ring + a, 5 * ring + a + b])
    angle = np.pi / 3 * along / np.maximum(ring, 0.5 / degree)
    round_points = (ring / n * np.array([np.cos(angle), np.sin(angle)])).T
    points = np.empty_like(round_points)
    points[cells] = _straight(round_points[cells[:, [0, degree, -1]]], degree)
    rim = cells[np.count_nonzero(ring[cells] > n - 0.25 / degree, axis=1) > 1]
    points[rim] = _bent(points[rim], angle[rim], ring[rim] > n - 0.25 / degree, degree)
    used, numbers = np.unique(cells, return_inverse=True)
    return points[used], numbers.reshape(cells.shape).astype(np.int32)


def _grid_cells(n: int, degree: int, cell: ReferenceCell) -> Indices:
    width = n * degree + 1
    if width**2 >= 2**31:
        raise ValueError(f"the mesh would have {width**2} points, more than 2**31")
    steps = cell.lattice(degree) @ [1, width]
    origins = degree * (np.arange(n) + width * np.arange(n)[:, None]).reshape(-1, 1, 1)
    parts = [steps, degree * (1 + width) - steps] if cell is TRIANGLE else [steps]
    return np.asarray(origins + np.array(parts), np.int32).reshape(-1, len(steps))


def _barycentric(degree: int) -> Floats:
    nodes = TRIANGLE.lattice(degree)
    return np.column_stack([degree - nodes.sum(axis=1), nodes]) / degree


def _straight(corners: Floats, degree: int) -> Floats:
    return np.asarray(np.einsum("nc,ecx->enx", _barycentric(degree), corners))


def _bent(nodes: Floats, angles: Floats, on_circle: NDArray[np.bool_], degree: int) -> Floats:
    """Move the nodes of straight cells so that one side of each follows the unit circle.

    The blend is smooth, so the cells keep their order of accuracy.
    """
    corners = [0, degree, -1]
    ends = np.nonzero(on_circle[:, corners])[1].reshape(-1, 2)
    first, second = _barycentric(degree).T[ends.T]
    start, stop = np.take_along_axis(angles[:, corners], ends, axis=1).T[..., None]
    turn = (stop - start + np.pi) % (2 * np.pi) - np.pi
    part = (1 + second - first) / 2
    bulge = np.exp(1j * start) * (np.exp(1j * part * turn) - (1 - part) - part * np.exp(1j * turn))
    shift = bulge * np.divide(first * second, part * (1 - part), out=np.zeros_like(part), where=first * second > 0)
    return np.asarray(nodes + np.stack([shift.real, shift.imag], axis=-1))
