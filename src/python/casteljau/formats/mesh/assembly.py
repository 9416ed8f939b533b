"""Make one planar mesh of one degree out of the triangles of a file, or say why that cannot be done."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.lattice import node_count
from casteljau._core.mesh_record import Boundary, Contents, Record
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.triangle_kinds import TriangleKind, file_order, picks, resample, to_lattice

# Heights may differ by this much of the mesh's size: above the noise of CAD kernels, and changing areas by 1e-18.
_FLATNESS = 1e-9


class Triangles(NamedTuple):
    """The triangles of one shape: which cells of the mesh they are, and their nodes in the file's order."""

    shape: TriangleKind
    cells: Array
    nodes: Array


def check_cell_kinds(path: str, triangles: int, others: Mapping[str, int]) -> None:
    """Refuse a file that has no triangles, or has `others`: counts of cells by their name, as "one/many"."""
    if others:
        counts = " and ".join(f"{count} {name.split('/')[count != 1]}" for name, count in others.items())
        beside = f" beside {triangles} triangle{'s' * (triangles != 1)}" if triangles else ""
        raise FileFormatError(path, f"the mesh has {counts}{beside}; only planar meshes of triangles are supported")
    if not triangles:
        hint = "if Gmsh wrote it, mesh in 2D and put the surfaces in a physical group"
        raise FileFormatError(path, f"the file holds no triangles ({hint})")


class Assembly:
    """The triangles of a file as complete Lagrange triangles of their highest degree, with the same geometry.

    Nodes that a triangle lacks are added after the file's own and shared along edges. Nodes that only
    served a triangle and are not on its new lattice, such as Bézier control points, are dropped.
    """

    def __init__(self, blocks: Sequence[Triangles], given_count: int, boundary: Sequence[Boundary]) -> None:
        self.blocks, self._given_count = blocks, given_count
        self.degree = max(block.shape.degree for block in blocks)
        self._cells = np.empty((sum(len(block.cells) for block in blocks), node_count(self.degree)), np.int32)
        for shape, cells, nodes in blocks:
            copied = picks(to_lattice(shape, self.degree))
            self._cells[cells] = nodes[:, copied]
            self._cells[np.ix_(cells, copied < 0)] = -1
        self._kept: Array | None = None
        if self._cells.min() < 0:
            self._kept = np.ones(self._add_nodes(), bool)
            for block in blocks:
                self._kept[block.nodes] = False
            for nodes in (self._cells, *(elements.nodes for elements in boundary)):
                self._kept[nodes] = True

    def at_nodes(self, values: Floats) -> Floats:
        """Values of shape (nodes of the file, components), at the points of the mesh."""
        if self._kept is None:
            return values
        result = np.empty((len(self._kept), values.shape[1]))
        for shape, cells, nodes in self.blocks:
            result[self._cells[cells]] = resample(to_lattice(shape, self.degree), values[nodes])
        result[: self._given_count] = values
        return result[self._kept]

    def contents(self, path: str, coordinates: Floats, record: Record) -> Contents:
        """The mesh, given the (x, y, z) of the file's nodes and a record that refers to those nodes."""
        record = record._replace(height=self._height(path, coordinates, record.node_numbers))
        points = self.at_nodes(coordinates[:, :2])
        if not np.isfinite(points).all():
            raise FileFormatError(path, "the coordinates are too large to compute with")
        if self._kept is None:
            return Contents(points, self._cells, record)
        index = np.cumsum(self._kept, dtype=np.int32) - 1
        added = record.node_numbers.max() + 1 + np.arange(len(self._kept) - self._given_count)
        record = record._replace(
            node_numbers=np.concatenate([record.node_numbers, added])[self._kept],
            boundary=tuple(elements._replace(nodes=index[elements.nodes]) for elements in record.boundary),
            node_runs=(*record.node_runs, (2, record.parts[record.cell_parts[0]].entity, len(added)))
            if record.node_runs and self._kept.all()
            else (),
        )
        return Contents(points, index[self._cells], record)

    def _add_nodes(self) -> int:
        """Number the nodes that are still -1, and return the new count of nodes."""
        order, inner, count = file_order(self.degree), self.degree - 1, self._given_count
        cells = self._cells
        if inner:
            start = cells[:, order[:3]].astype(np.int64)
            end = np.roll(start, -1, axis=1)
            keys, edges = np.unique(np.minimum(start, end) * count + np.maximum(start, end), return_inverse=True)
            steps = np.where((start < end)[..., None], np.arange(inner), np.arange(inner)[::-1])
            slots = (edges.reshape(-1, 3, 1) * inner + steps).reshape(len(cells), -1)
            on_edges = order[3 : 3 * self.degree]
            given = cells[:, on_edges]
            shared = np.full(len(keys) * inner, -1, np.int32)
            shared[slots[given >= 0]] = given[given >= 0]
            count = _number_missing(shared, count)
            cells[:, on_edges] = np.where(given < 0, shared[slots], given)
        return _number_missing(cells, count)

    def _height(self, path: str, coordinates: Floats, numbers: Array) -> float:
        """The z of the plane in which the triangles lie."""
        finite = np.isfinite(coordinates).all(axis=1)
        if not finite.all():
            raise FileFormatError(path, "a coordinate is not finite", f"node {numbers[finite.argmin()]}")
        used = np.zeros(len(coordinates), bool)
        for block in self.blocks:
            used[block.nodes] = True
        z = coordinates[used, 2]
        height = float(np.partition(z, len(z) // 2)[len(z) // 2])
        if z.min() == z.max():
            return height
        tolerance = np.ptp(_FLATNESS * coordinates[used, :2], axis=0).max() + 16 * np.spacing(abs(height))
        off = np.abs(coordinates[:, 2] - height) > tolerance
        if cells := sum(np.count_nonzero(off[block.nodes].any(axis=1)) for block in self.blocks):
            raise FileFormatError(
                path,
                f"the mesh is not planar: {cells} of its {len(self._cells)} triangles leave the plane z = {height:g} "
                f"(z runs from {z.min():g} to {z.max():g}); only meshes parallel to the xy plane are supported",
            )
        return height


def _number_missing(nodes: Array, count: int) -> int:
    missing = nodes < 0
    total = count + int(np.count_nonzero(missing))
    nodes[missing] = np.arange(count, total)
    return total
