"""Find the groups of a grid's cells among its arrays."""

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.mesh_record import Part
from casteljau.formats.mesh.names import printable
from casteljau.formats.mesh.numbering import sort_into_parts
from casteljau.formats.vtk import grid as vtk
from casteljau.formats.vtk.grid import Grid, integers

_LARGEST = 2**31 - 1
# The arrays of integers that hold the group of each cell, and the least value that is a group. They are ours, Gmsh's,
# MFEM's two, and those that meshio makes of other formats.
_ARRAYS = {
    vtk.GROUPS: 1, "CellEntityIds": 1, "material": -_LARGEST, "attribute": -_LARGEST,
    "medit:ref": 0, "su2:tag": 1, "nastran:ref": 0, "netgen:index": 0,
}  # fmt: skip


class Groups:
    """Sorts the cells of one grid into `parts`. `array` is the name of the one that holds their groups, if any."""

    def __init__(self, grid: Grid) -> None:
        data = grid.cell_data
        self.array = next((name for name in _ARRAYS if integers(data, name) is not None), "")
        self.parts: dict[Part, int] = {}
        self.names = {
            (int(value.flat[1]), int(value.flat[0])): printable(name.removeprefix(vtk.GROUP_NAME))
            for name, value in grid.grid_data.items()
            if name.startswith(vtk.GROUP_NAME) and value.size == 2 and value.dtype.kind in "iu"
        }
        groups = integers(data, self.array)
        self._groups = np.zeros(len(grid.types), np.int64) if groups is None else groups.clip(-_LARGEST, _LARGEST)
        self._entities = integers(data, vtk.ENTITIES)
        self._sets = {
            printable(name.removeprefix(vtk.CELL_SET)): values[:, 0] != 0
            for name, values in data.items()
            if name.startswith(vtk.CELL_SET)
        }
        self._entity_groups: dict[tuple[int, int], tuple[int, ...]] = {}
        pairs = grid.grid_data.get(vtk.ENTITY_GROUPS, np.empty((0, 0)))
        for entity, group in pairs.tolist() if pairs.shape[1] == 2 and pairs.dtype.kind in "iu" else ():
            self._entity_groups[2, entity] = (*self._entity_groups.get((2, entity), ()), group)

    def sort(self, dimension: int, at: Array, first: Array) -> Array:
        """The part of each distinct cell among those `at` these indices, where cell k repeats cell `first[k]`."""
        distinct, groups = first == np.arange(len(at)), self._groups[at]
        which, grouped = (np.cumsum(distinct) - 1)[first], groups >= _ARRAYS.get(self.array, 1)
        members, numbers = [which[grouped]], [groups[grouped]]
        for name, inside in self._sets.items():
            if len(own := which[inside[at]]):
                members.append(own)
                numbers.append(np.full(len(own), self._number(dimension, name)))
        entities = (np.maximum(groups, 1) if self._entities is None else self._entities[at])[distinct]
        pairs = np.concatenate(members), np.concatenate(numbers)
        return sort_into_parts(dimension, entities, *pairs, self._entity_groups, self.parts)

    def _number(self, dimension: int, name: str) -> int:
        """The number of the group of this name, which is new if there is none."""
        for key, known in self.names.items():
            if (key[0], known) == (dimension, name):
                return key[1]
        number = max([0, int(self._groups.max()), *(key[1] for key in self.names)]) + 1
        self.names[dimension, number] = name
        return number
