"""Lead a field through the stages of transfer/projection.f90, with the blocks in as many runs as they come."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_items
from casteljau._core.constants import STATUS_NOT_CONVERGED, STATUS_OVERFLOW, STATUS_SINGULAR
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import TOO_LARGE, Space
from casteljau.transfer.blocks import Blocks
from casteljau.transfer.system import TargetSystem

_SINGULAR_MASS = "its mass matrix is singular to working precision: the degree is too high for its shape or coverage"
_NO_ROOM = "the mass does not fit within the range of the donor's values; it is kept, and the bounds are not"


def project(
    donor: Space,
    target: Space,
    runs: Iterable[Blocks],
    system: Callable[[], TargetSystem],
    field: Floats,
    *,
    conserve: bool,
    bounded: bool,
    report: bool,
) -> tuple[Floats, Floats]:
    """The transferred field and, for a report, the integral of the given one over the overlap.

    The system is asked for once the runs have all been seen.
    """
    k = field.shape[1]
    given, loads = _by_cell(donor, k), _by_cell(target, k)
    units, status = _kernels.spread_field(donor._handle(), field.T, given.reshape(-1, k).T)
    _check(status)
    loads.fill(0)
    ranges = np.empty((len(loads) if bounded else 0, 2, k))
    ranges[:, 0], ranges[:, 1] = np.inf, -np.inf
    for run in runs:
        _kernels.add_loads(run.targets, run.first, run.donors, run.entries.T, given.T, loads.T)
        if bounded:
            _kernels.widen_ranges(run.targets, run.first, run.donors, given.T, ranges.T)
    handles = donor._handle(conserve), target.mesh._handle, target._handle(conserve or bounded), system().handle
    values, flat = np.empty((target.size, k)), (given.reshape(-1, k).T, units, loads.reshape(-1, k).T)
    moved, status, cell = _kernels.finish_projection(*handles, *flat, ranges.T, values.T, k * report)
    if status == STATUS_NOT_CONVERGED:
        warnings.warn(_NO_ROOM, stacklevel=4)
    else:
        _check(status, cell)
    return values, moved


def project_back(
    donor: Space, target: Space, runs: Iterable[Blocks], system: TargetSystem, field: Floats, *, conserve: bool
) -> Floats:
    """The transpose of `project`."""
    k = field.shape[1]
    weights, loads = _by_cell(target, k), _by_cell(donor, k)
    handles = donor._handle(conserve), target.mesh._handle, target._handle(conserve), system.handle
    flat = weights.reshape(-1, k).T, loads.reshape(-1, k).T
    units, status, cell = _kernels.begin_adjoint(*handles, field.T, *flat)
    _check(status, cell)
    for run in runs:
        _kernels.add_donor_loads(run.targets, run.first, run.donors, run.entries.T, weights.T, loads.T)
    values, status = _kernels.finish_adjoint(handles[0], units, flat[1], donor.size)
    _check(status)
    return values.T


def _by_cell(space: Space, components: int) -> Floats:
    check_items(space.cell_dofs.size * components, "the field, cell by cell,")
    return np.empty((*space.cell_dofs.shape, components))


def _check(status: int, cell: int = 0) -> None:
    if status == STATUS_SINGULAR and cell:
        raise CellError(cell - 1, _SINGULAR_MASS, "target")
    if status == STATUS_OVERFLOW:
        raise ValueError(TOO_LARGE)
    raise_for(status, "the transfer")
