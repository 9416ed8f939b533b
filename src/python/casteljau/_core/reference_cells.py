"""The shapes that a mesh's cells may have, and how each lays out its nodes. The kernels' side is reference_cell.f90."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Floats, Indices, frozen
from casteljau._core.constants import SHAPE_QUAD, SHAPE_TRIANGLE

NODE_ORDERS = ("rows", "gmsh", "vtk")


class ReferenceCell(NamedTuple):
    """The nodes of degree p are the points (j, k) / p of the cell, in rows of constant k."""

    name: str  # as in `Mesh.blocks`
    noun: str
    code: int
    corners: tuple[tuple[int, int], ...]  # anticlockwise; side i runs from corner i to the next
    columns: str  # how many nodes a cell has

    def node_count(self, degree: int) -> int:
        return (degree + 1) ** 2 if self is QUAD else (degree + 1) * (degree + 2) // 2

    def degree_of(self, count: int) -> int | None:
        """The degree of a cell with this many nodes, if there is one."""
        degree = math.isqrt(count) - 1 if self is QUAD else (math.isqrt(8 * count + 1) - 3) // 2
        return degree if count and self.node_count(degree) == count else None

    def lattice(self, degree: int) -> Indices:
        """The nodes (j, k)."""
        nodes = np.indices((degree + 1,) * 2, np.int32).reshape(2, -1).T[:, ::-1]
        return nodes if self is QUAD else nodes[nodes.sum(axis=1) <= degree]

    def parameters(self, degree: int) -> Floats:
        """The parameters (s, t) of the nodes; the centre for degree 0."""
        return self.lattice(degree) / degree if degree else np.mean(self.corners, axis=0, keepdims=True)

    def node_index(self, degree: int, nodes: Indices) -> Indices:
        """The place of each node (j, k)."""
        j, k = np.moveaxis(nodes, -1, 0)
        return np.asarray(j + (k * (degree + 1) if self is QUAD else k * (2 * degree + 3 - k) // 2), np.int32)

    def sides(self, degree: int) -> Indices:
        """The places of the nodes along each side, shape (sides, degree + 1)."""
        corners, steps = np.array(self.corners, np.int32)[:, None], np.arange(degree + 1, dtype=np.int32)[:, None]
        return self.node_index(degree, corners * (degree - steps) + np.roll(corners, -1, axis=0) * steps)

    def file_order(self, degree: int, order: str = "gmsh") -> Indices:
        """For each node in one of `NODE_ORDERS`, its place in the rows."""
        return _file_order(self.name, degree, order)


TRIANGLE = ReferenceCell("triangle", "triangle", SHAPE_TRIANGLE, ((0, 0), (1, 0), (0, 1)), "3, 6, 10, ...")
QUAD = ReferenceCell("quad", "quadrilateral", SHAPE_QUAD, ((0, 0), (1, 0), (1, 1), (0, 1)), "4, 9, 16, ...")
SHAPES = {cell.name: cell for cell in (TRIANGLE, QUAD)}  # in the order in which a mesh counts its cells


@cache
def _file_order(name: str, degree: int, order: str) -> Indices:
    """The corners, the sides, and then the interior: as a smaller cell or, in VTK's quadrilateral, by rows."""
    cell = SHAPES[name]
    nodes = cell.lattice(degree)
    if order == "rows" or degree == 0:
        return frozen(np.arange(len(nodes), dtype=np.int32))
    sides = cell.sides(degree)
    between, inner_degree = sides[:, 1:-1], degree - (2 if cell is QUAD else 3)
    inner_order = "rows" if cell is QUAD and order == "vtk" else order
    if inner_order == "rows":
        between = np.sort(between, axis=1)
    places = [sides[:, 0], between.ravel()]
    if inner_degree >= 0:
        places.append(
            cell.node_index(degree, cell.lattice(inner_degree)[cell.file_order(inner_degree, inner_order)] + 1)
        )
    return frozen(np.concatenate(places))
