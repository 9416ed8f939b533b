"""The unstructured grid of VTK, which its two file formats and meshio share, and the arrays that carry our extras."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from casteljau._core.arguments import Array, Floats

# The arrays that play the parts of these attributes of VTK, whatever a file calls them.
WEIGHTS, DEGREES = "gmsh:weights", "gmsh:degrees"
ATTRIBUTES = {"RationalWeights": WEIGHTS, "HigherOrderDegrees": DEGREES}

# Arrays that label points and cells, and are no fields. The names with "physical" and "geometrical" are meshio's.
NODE_NUMBERS, ELEMENT_NUMBERS = "gmsh:node", "gmsh:element"
GROUPS, ENTITIES = "gmsh:physical", "gmsh:geometrical"

# Arrays on the whole grid.
GROUP_NAME = "gmsh:name:"  # followed by the name: the number and dimension of a group
ENTITY_GROUPS = "gmsh:groups"  # rows of entity and group, where GROUPS cannot say all
CELL_SET = "gmsh:set:"  # followed by a name, on cells: whether each is in that set of meshio's
TIMES = "@time"  # after a field's name: rows of step and time; with several, the arrays are NAME@STEP
CONTINUOUS = "@continuous"  # after a field's name, where each cell has its own points
GRID_TIME = "TimeValue"


class Grid(NamedTuple):
    """Cell k has the VTK type `types[k]` and the points `connectivity[offsets[k] : offsets[k + 1]]`.

    Each array of data has the shape (rows, components).
    """

    points: Floats
    types: Array
    offsets: Array
    connectivity: Array
    point_data: dict[str, Array]
    cell_data: dict[str, Array]
    grid_data: dict[str, Array]

    def runs(self, labels: Array | None = None) -> list[tuple[slice, Array]]:
        """Each range of cells of one type, size and label, with their points as a table."""
        steps = np.diff(self.types), np.diff(self.offsets, 2), np.diff(self.types if labels is None else labels)
        changes = np.flatnonzero(np.any(steps, axis=0)) + 1
        return [
            (slice(start, stop), self.connectivity[self.offsets[start] : self.offsets[stop]].reshape(stop - start, -1))
            for start, stop in pairwise([0, *changes.tolist(), len(self.types)])
        ]


def integers(data: dict[str, Array], name: str) -> Array | None:
    """An array of one integer in each row, if there is one of this name."""
    values = data.get(name)
    usable = values is not None and values.dtype.kind in "iu" and values.shape[1] == 1
    return values[:, 0].astype(np.int64) if values is not None and usable else None
