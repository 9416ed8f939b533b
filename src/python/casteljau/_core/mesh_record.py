"""What a mesh file holds besides cells: numbers, physical groups, boundary elements and fields."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.reference_cells import SHAPES, TRIANGLE

_NUMBERS_NAMED = 5


class Part(NamedTuple):
    """Elements that share a geometric entity and a set of physical groups."""

    dimension: int
    entity: int
    groups: tuple[int, ...] = ()


class Boundary(NamedTuple):
    """Points (one node each) or lines of one order, with their numbers and indices into the record's parts."""

    nodes: Array
    numbers: Array
    parts: Array


class Periodic(NamedTuple):
    """Gmsh's link from an entity to its master: the affine map, and rows of two node numbers."""

    dimension: int
    entity: int
    master: int
    affine: Floats
    pairs: Array


class StoredField(NamedTuple):
    """A field apart from any space. NaN stands where the file has no value.

    `values` is (rows, components, steps). If `continuous` it has a row for each point, and otherwise for each node of
    `degree` in each cell, in turn. The values are integers if they are labels of cells.
    """

    continuous: bool
    values: Array
    times: tuple[float, ...] = (0.0,)
    steps: tuple[int, ...] = (0,)
    degree: int = 0  # 0 for a continuous field, which has the mesh's

    @property
    def holds_labels(self) -> bool:
        return self.values.dtype.kind == "i"


class Record(NamedTuple):
    """The extras of one mesh. Pickles of meshes hold it, so add members only at the end, with a default."""

    node_numbers: Array
    cell_numbers: Array
    cell_parts: Array
    parts: tuple[Part, ...] = (Part(2, 1),)
    group_names: Mapping[tuple[int, int], str] = {}  # by dimension and number
    boundary: tuple[Boundary, ...] = ()
    fields: Mapping[str, StoredField] = {}
    height: float = 0.0  # the z of the mesh's plane
    node_runs: tuple[tuple[int, int, int], ...] = ()  # dimension, entity and length of each run of points
    periodic: tuple[Periodic, ...] = ()
    gmsh_version: str = "4.1"


class Contents(NamedTuple):
    """A mesh file, read but with its cells not yet checked."""

    points: Floats
    blocks: Mapping[str, Array]
    record: Record

    @property
    def degree(self) -> int:
        name, cells = next(iter(self.blocks.items()))
        return SHAPES[name].degree_of(cells.shape[1]) or 0

    @property
    def spans(self) -> dict[str, slice]:
        """The range of the cells of each shape."""
        stop = 0
        return {name: slice(stop, stop := stop + len(cells)) for name, cells in self.blocks.items()}


def by_shape(blocks: Mapping[str, Array], slots: Array, degree: int) -> dict[str, Array]:
    """Views of shape (cells, nodes, ...) of an array with a row for each node of a degree in each cell."""
    views, start = {}, 0
    for name, cells in blocks.items():
        stop = start + len(cells) * SHAPES[name].node_count(degree)
        views[name], start = slots[start:stop].reshape(len(cells), -1, *slots.shape[1:]), stop
    return views


def upgraded(record: Record) -> Record:
    """In pickles of version 1, a discontinuous field has an axis for the triangles and one for their nodes."""
    fields = dict(record.fields)
    for name, field in record.fields.items():
        if field.values.ndim == 4:
            _, size, *rest = field.values.shape
            fields[name] = field._replace(values=field.values.reshape(-1, *rest), degree=TRIANGLE.degree_of(size) or 0)
    return record._replace(fields=fields)


def plain_record(point_count: int, cell_count: int) -> Record:
    """The record of a mesh that came from no file."""
    return Record(np.arange(1, point_count + 1), np.arange(1, cell_count + 1), np.zeros(cell_count, np.int32))


def cell_groups(record: Record) -> dict[str | int, Array]:
    """The cells of each physical group, by its name, or by its number if it has none."""
    members: dict[str | int, list[int]] = {}
    for index, part in enumerate(record.parts):
        for group in part.groups if part.dimension == 2 else ():
            members.setdefault(record.group_names.get((2, group)) or group, []).append(index)
    return {name: np.flatnonzero(np.isin(record.cell_parts, parts)) for name, parts in members.items()}


def distinct_entities(parts: tuple[Part, ...]) -> list[int]:
    """An entity for each part, for files that give groups to entities, so that no two parts can share one."""
    seen, entities, fresh = set(), [], count(max(0, *(part.entity for part in parts)) + 1)
    for dimension, entity, _ in parts:
        entities.append(entity if entity > 0 and (dimension, entity) not in seen else next(fresh))
        seen.add((dimension, entity))
    return entities


def indices_by_label(labels: Array) -> list[tuple[int, Array]]:
    """Each distinct label, ascending, with the indices at which it stands."""
    order = np.argsort(labels, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [(int(labels[run[0]]), run) for run in runs if len(run)]


def name_numbers(numbers: Array | list[int]) -> str:
    rest = f" and {len(numbers) - _NUMBERS_NAMED} more" if len(numbers) > _NUMBERS_NAMED else ""
    return ", ".join(map(str, numbers[:_NUMBERS_NAMED])) + rest


def name_elements(numbers: Array) -> str:
    return f"element{'s' * (len(numbers) > 1)} {name_numbers(numbers)}"
