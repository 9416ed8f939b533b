"""The unstructured grid of VTK, which its two file formats and meshio share, and the arrays that carry our extras."""

from typing import NamedTuple

from casteljau._core.arguments import Array, Floats

TRIANGLE, QUADRATIC, BIQUADRATIC, LAGRANGE, BEZIER = 5, 22, 34, 69, 76

# Arrays that label points and cells, and are no fields. The names with "physical" and "geometrical" are meshio's.
NODE_NUMBERS, ELEMENT_NUMBERS = "gmsh:node", "gmsh:element"
GROUPS, ENTITIES = "gmsh:physical", "gmsh:geometrical"

# Arrays on the whole grid.
GROUP_NAME = "gmsh:name:"  # followed by the name: the number and dimension of a group
ENTITY_GROUPS = "gmsh:groups"  # rows of entity and group, where a surface is in several groups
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
