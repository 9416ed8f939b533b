"""What a mesh file holds besides triangles: numbers, physical groups, boundary elements and fields."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.lattice import lattice_degree

_ELEMENTS_NAMED = 5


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

    `values` is (points, components, steps) if `continuous`, else (cells, lattice points, components, steps).
    """

    continuous: bool
    values: Floats
    times: tuple[float, ...] = (0.0,)
    steps: tuple[int, ...] = (0,)

    @property
    def degree(self) -> int:
        """The degree of a discontinuous field, and 0 for a continuous one, which has the mesh's."""
        return 0 if self.continuous else lattice_degree(self.values.shape[1]) or 0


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
    cells: Array
    record: Record

    @property
    def degree(self) -> int:
        return lattice_degree(self.cells.shape[1]) or 0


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


def indices_by_label(labels: Array) -> list[tuple[int, Array]]:
    """Each distinct label, ascending, with the indices at which it stands."""
    order = np.argsort(labels, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [(int(labels[run[0]]), run) for run in runs if len(run)]


def name_elements(numbers: Array) -> str:
    rest = f" and {len(numbers) - _ELEMENTS_NAMED} more" if len(numbers) > _ELEMENTS_NAMED else ""
    return f"element{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ELEMENTS_NAMED]))}{rest}"
