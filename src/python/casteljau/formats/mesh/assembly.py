"""Make one planar mesh of one degree out of the cells of a file, or say why that cannot be done."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import Boundary, Contents, Record, by_shape
from casteljau._core.reference_cells import SHAPES
from casteljau.errors import FileFormatError
from casteljau.formats.mesh.cell_kinds import CellKind, picks, resample, to_lattice

# Heights may differ by this much of the mesh's size: above the noise of CAD kernels, and changing areas by 1e-18.
_FLATNESS = 1e-9


class Batch(NamedTuple):
    """Cells of one kind: their ascending ranks in the file, and their nodes in the file's order."""

    kind: CellKind
    ranks: Array
    nodes: Array


def check_cell_kinds(path: str, count: int, others: Mapping[str, int]) -> None:
    """Refuse a file whose `count` of cells is 0, or that has `others`: counts by their name, as "one/many"."""
    if others:
        counts = " and ".join(f"{number} {name.split('/')[number != 1]}" for name, number in others.items())
        cause = f"the mesh has {counts}; only planar meshes of triangles and quadrilaterals are supported"
        raise FileFormatError(path, cause)
    if not count:
        hint = "if Gmsh wrote it, mesh in 2D and put the surfaces in a physical group"
        raise FileFormatError(path, f"the file holds no triangles or quadrilaterals ({hint})")


def collapsed(quads: Array) -> tuple[Array, Array]:
    """Which quadrilaterals of four nodes repeat a corner, as some programs write triangles; and those triangles."""
    repeats = quads == np.roll(quads, -1, axis=1)
    which = repeats.sum(axis=1) == 1
    return which, quads[which][~repeats[which]].reshape(-1, 3)


class Assembly:
    """The cells of a file as complete Lagrange cells of their highest degree, with the same geometry.

    Triangles come first, and each shape keeps the order of the file. Nodes that a cell lacks are added after the file's
    own and shared along sides. Nodes that only served a cell and are not on its new lattice, such as Bézier control
    points, are dropped.
    """

    def __init__(self, batches: Sequence[Batch], given_count: int, boundary: Sequence[Boundary]) -> None:
        self.batches, self._given_count = batches, given_count
        self.degree = max(batch.kind.degree for batch in batches)
        self.blocks: dict[str, Array] = {}
        self.rows = [np.empty(0, np.intp)] * len(batches)  # of each batch's cells in the block of their shape
        self.cells = self.rows.copy()  # the same, among all cells
        self.count = 0
        for name in SHAPES:
            if own := [k for k, batch in enumerate(batches) if batch.kind.cell.name == name]:
                self._add_block(name, own)
        self._kept: Array | None = None
        if any(picks(to_lattice(batch.kind, self.degree)).min() < 0 for batch in batches):
            self._kept = np.ones(self._add_nodes(), bool)
            for batch in batches:
                self._kept[batch.nodes] = False
            for nodes in (*self.blocks.values(), *(elements.nodes for elements in boundary)):
                self._kept[nodes] = True

    def in_order(self, parts: Sequence[Array]) -> Array:
        """An array with a row for each cell, from one for each batch."""
        if len(parts) == 1:
            return parts[0]
        result = np.empty((self.count, *parts[0].shape[1:]), parts[0].dtype)
        for cells, part in zip(self.cells, parts, strict=True):
            result[cells] = part
        return result

    def slots(self, degree: int) -> int:
        """How many nodes of a degree the cells have between them, if they share none."""
        return sum(len(cells) * SHAPES[name].node_count(degree) for name, cells in self.blocks.items())

    def at_nodes(self, values: Floats) -> Floats:
        """Values of shape (nodes of the file, components), at the points of the mesh."""
        if self._kept is None:
            return values
        result = np.empty((len(self._kept), values.shape[1]))
        for (kind, _, nodes), rows in zip(self.batches, self.rows, strict=True):
            result[self.blocks[kind.cell.name][rows]] = resample(to_lattice(kind, self.degree), values[nodes])
        result[: self._given_count] = values
        return result[self._kept]

    def at_cell_nodes(self, parts: Sequence[Floats]) -> Floats:
        """A discontinuous field, from its values of shape (cells, nodes in the file, components) in each batch."""
        result = np.empty((self.slots(self.degree), parts[0].shape[2]))
        views = by_shape(self.blocks, result, self.degree)
        for (kind, _, _), rows, values in zip(self.batches, self.rows, parts, strict=True):
            views[kind.cell.name][rows] = resample(to_lattice(kind, self.degree), values)
        return result

    def contents(self, path: str, coordinates: Floats, record: Record) -> Contents:
        """The mesh, given the (x, y, z) of the file's nodes and a record that refers to those nodes."""
        record = record._replace(height=self._height(path, coordinates, record.node_numbers))
        points = self.at_nodes(_planar(coordinates))
        if self._kept is None:
            return Contents(points, self.blocks, record)
        if not np.isfinite(points).all():
            raise FileFormatError(path, "the coordinates are too large to compute with")
        index = np.cumsum(self._kept, dtype=np.int32) - 1
        added = record.node_numbers.max() + 1 + np.arange(len(self._kept) - self._given_count)
        record = record._replace(
            node_numbers=np.concatenate([record.node_numbers, added])[self._kept],
            boundary=tuple(elements._replace(nodes=index[elements.nodes]) for elements in record.boundary),
            node_runs=(*record.node_runs, (2, record.parts[record.cell_parts[0]].entity, len(added)))
            if record.node_runs and self._kept.all()
            else (),
        )
        return Contents(points, {name: index[cells] for name, cells in self.blocks.items()}, record)

    def _add_block(self, name: str, own: list[int]) -> None:
        """Put the batches of one shape into a block, with -1 for the nodes that they lack."""
        parts = []
        for k in own:
            copied = picks(to_lattice(self.batches[k].kind, self.degree))
            parts.append(self.batches[k].nodes.take(copied, axis=1).astype(np.int32, copy=False))
            parts[-1][:, copied < 0] = -1
        if len(own) == 1:
            block, self.rows[own[0]] = parts[0], np.arange(len(parts[0]))
        else:
            ranks = np.sort(np.concatenate([self.batches[k].ranks for k in own]))
            block = np.empty((len(ranks), parts[0].shape[1]), np.int32)
            for k, part in zip(own, parts, strict=True):
                self.rows[k] = np.searchsorted(ranks, self.batches[k].ranks)
                block[self.rows[k]] = part
        for k in own:
            self.cells[k] = self.rows[k] + self.count
        self.blocks[name], self.count = block, self.count + len(block)

    def _add_nodes(self) -> int:
        """Number the nodes that are still -1, and return the new count of nodes."""
        inner, count = self.degree - 1, self._given_count
        places = {name: SHAPES[name].sides(self.degree) for name in self.blocks}
        sides = np.concatenate([cells[:, places[name]].reshape(-1, inner + 2) for name, cells in self.blocks.items()])
        if sides.min() < 0:
            start, end, given = sides[:, 0].astype(np.int64), sides[:, -1], sides[:, 1:-1]
            keys, which = np.unique(np.minimum(start, end) * count + np.maximum(start, end), return_inverse=True)
            slots = which[:, None] * inner + np.where((start < end)[:, None], np.arange(inner), np.arange(inner)[::-1])
            shared = np.full(len(keys) * inner, -1, np.int32)
            shared[slots[given >= 0]] = given[given >= 0]
            count = _number_missing(shared, count)
            filled = np.where(given < 0, shared[slots], given)
            for name, cells in self.blocks.items():
                own, filled = np.split(filled, [len(cells) * len(places[name])])
                cells[:, places[name][:, 1:-1]] = own.reshape(len(cells), -1, inner)
        for cells in self.blocks.values():
            count = _number_missing(cells, count)
        return count

    def _height(self, path: str, coordinates: Floats, numbers: Array) -> float:
        """The z of the plane in which the cells lie."""
        if not np.isfinite(coordinates).all():
            wrong = np.isfinite(coordinates).all(axis=1).argmin()
            raise FileFormatError(path, "a coordinate is not finite", f"node {numbers[wrong]}")
        if (coordinates[:, 2] == coordinates[0, 2]).all():
            return float(coordinates[0, 2])
        used = np.zeros(len(coordinates), bool)
        for batch in self.batches:
            used[batch.nodes] = True
        z = coordinates[used, 2]
        height = float(np.partition(z, len(z) // 2)[len(z) // 2])
        tolerance = np.ptp(_FLATNESS * coordinates[used, :2], axis=0).max() + 16 * np.spacing(abs(height))
        off = np.abs(coordinates[:, 2] - height) > tolerance
        if cells := sum(np.count_nonzero(off[batch.nodes].any(axis=1)) for batch in self.batches):
            raise FileFormatError(
                path,
                f"the mesh is not planar: {cells} of its {self.count} cells leave the plane z = {height:g} "
                f"(z runs from {z.min():g} to {z.max():g}); only meshes parallel to the xy plane are supported",
            )
        return height


def _planar(coordinates: Floats) -> Floats:
    """The x and y of each row, in a new array. NumPy copies a pair three times as fast if it is one item."""
    pairs = coordinates[:, :2]
    if pairs.dtype != np.float64 or pairs.strides[1] != pairs.itemsize:
        return pairs.astype(np.float64, order="C")
    return pairs.view(np.complex128).copy().view(np.float64)


def _number_missing(nodes: Array, count: int) -> int:
    missing = nodes < 0
    total = count + int(np.count_nonzero(missing))
    nodes[missing] = np.arange(count, total)
    return total
