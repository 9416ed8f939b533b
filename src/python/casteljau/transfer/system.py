"""The target's side of a transfer, which transfer/target_system.f90 keeps, and the words for what it refuses."""

import numpy as np

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Floats, Indices, frozen
from casteljau._core.handles import Handle
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import Space, raise_for_basis

UNCOVERED = {
    "extend": constants.UNCOVERED_EXTEND,
    "conserve": constants.UNCOVERED_CONSERVE,
    "zero": constants.UNCOVERED_ZERO,
    "error": constants.UNCOVERED_ERROR,
}
_REFUSALS = {
    constants.FAULT_COVERED_TWICE: ("covered more than once", "the donor's cells overlap one another"),
    constants.FAULT_HAS_GAP: (
        "not wholly covered by the donor",
        "choose uncovered='extend', 'conserve' or 'zero' to allow gaps",
    ),
    constants.FAULT_BARELY_COVERED: (
        "less than half covered by the donor",
        "uncovered='extend' and 'conserve' need half, 'error' needs all, and 'zero' takes any gap as zero",
    ),
}


class TargetSystem:
    """Gathers the mass matrices and areas of the target cells' covered parts, and is then finished."""

    def __init__(self, space: Space) -> None:
        self.space, self.handle = space, Handle()
        raise_for(_kernels.start_system(space._handle(), self.handle), "the transfer")

    def add(self, cells: Indices, masses: Floats, areas: Floats) -> None:
        """`cells` count from 1."""
        _kernels.add_cover(self.handle, cells, masses.reshape(len(cells), -1).T, areas)

    def finish(self, uncovered: str) -> None:
        mesh = self.space.mesh
        self.covered, faults, status, cell = _kernels.finish_system(
            mesh._handle, self.space._handle(), self.handle, UNCOVERED[uncovered], len(mesh.areas)
        )
        self.coverage = frozen(self.covered / mesh.areas)
        if (cells := np.flatnonzero(faults)).size:
            coverage, (fault, advice) = self.coverage[cells[0]], _REFUSALS[faults[cells[0]]]
            amount = f"1 - {1 - coverage:.1e}" if 0.999 < coverage < 1 else f"{coverage:.3g}"
            raise CellError(
                cells, f"{fault} (coverage {amount}{' for the first' * (cells.size > 1)}); {advice}", "target"
            )
        raise_for_basis(status, cell, "the transfer")

    def masses(self) -> Floats:
        cells, dofs = self.space.cell_dofs.shape
        return _kernels.mass_matrices(self.space._handle(), self.handle, constants.SHAPE_TRIANGLE, dofs, cells).T
