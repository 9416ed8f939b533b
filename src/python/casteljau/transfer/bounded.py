"""Bring a transferred field within the donor's local range; the method is in transfer/limiter.f90."""

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau.mesh.space import Space


def bound_field(space: Space, field: Floats, low: Floats, high: Floats) -> bool:
    """Change a (size, components) field in place, given its bounds in each cell as (cells, components).

    Returns whether the bounds had room for the field's integral, which is kept in any case.
    """
    bound = _bound_shared_values if space.continuous else _bound_polynomials
    bounded = True
    for component in range(field.shape[1]):
        values = field[:, component].copy()
        bounded &= bound(space, values, low[:, component], high[:, component])
        field[:, component] = values
    return bounded


def _bound_shared_values(space: Space, values: Floats, low: Floats, high: Floats) -> bool:
    dofs, count = space.cell_dofs.ravel(), space.cell_dofs.shape[1]
    least, most = np.full(space.size, np.inf), np.full(space.size, -np.inf)
    np.minimum.at(least, dofs, np.repeat(low, count))
    np.maximum.at(most, dofs, np.repeat(high, count))
    return bool(_kernels.clip_values(space._moments(), least, most, values))


def _bound_polynomials(space: Space, values: Floats, low: Floats, high: Floats) -> bool:
    by_cell = values.reshape(space.cell_dofs.shape)
    means, bounded = _kernels.clip_means(space._moments().reshape(by_cell.shape).T, low, high, by_cell.T)
    for part in space._parts():
        _kernels.limit_in_cells(*space._elements(part), means[part], low[part], high[part], by_cell[part].T)
    return bool(bounded)
