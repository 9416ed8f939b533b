"""Take out of a grid the copies that a parallel run keeps of its neighbours' cells and points."""

import numpy as np

from casteljau._core.arguments import Array
from casteljau.formats.mesh.numbering import first_equal_rows
from casteljau.formats.vtk.grid import Grid

# The bits of each array that mark a cell: in VTK's, duplicate, refined and hidden. Then old VTK's and VisIt's.
GHOST_ARRAYS = {"vtkGhostType": 1 | 8 | 32, "vtkGhostLevels": 255, "avtGhostZones": 255}
_DUPLICATE_POINT = 1


def without_ghosts(grid: Grid) -> Grid:
    """The real cells. A point of a ghost, or one marked as a duplicate, gives way to the first at its place."""
    real = np.ones(len(grid.types), bool)
    for name, bits in GHOST_ARRAYS.items():
        if name in grid.cell_data:
            real &= ~_marked(grid.cell_data[name], bits)
    flags = grid.point_data.get("vtkGhostType")
    copies = np.zeros(len(grid.points), bool) if flags is None else _marked(flags, _DUPLICATE_POINT)
    if not real.all():
        sizes, listed = np.diff(grid.offsets), grid.connectivity[grid.offsets[0] : grid.offsets[-1]]
        copies[listed[np.repeat(~real, sizes)]] = True
        grid = grid._replace(
            types=grid.types[real],
            offsets=np.concatenate([[0], np.cumsum(sizes[real])]),
            connectivity=listed[np.repeat(real, sizes)],
            cell_data={name: values[real] for name, values in grid.cell_data.items()},
        )
    if not copies.any():
        return grid
    used = np.zeros(len(copies), bool)
    used[grid.connectivity] = True
    # Those that are surely original come first, and those of ghosts alone last.
    order = np.lexsort((copies, ~used))
    first = np.empty_like(order)
    first[order] = order[first_equal_rows((grid.points[order] + 0.0).view(np.int64))]
    stands_for = np.where(copies, first, np.arange(len(copies)))
    connectivity, kept = stands_for[grid.connectivity], ~copies
    kept[connectivity] = True
    return grid._replace(
        points=grid.points[kept],
        connectivity=(np.cumsum(kept) - 1)[connectivity],
        point_data={name: values[kept] for name, values in grid.point_data.items()},
    )


def _marked(flags: Array, bits: int) -> Array:
    return np.asarray(flags[:, 0].astype(np.int64) & bits != 0)
