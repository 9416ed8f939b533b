"""The target's side of a transfer, which transfer/target_system.f90 keeps, and the words for what it refuses."""

from functools import cached_property

import numpy as np

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Floats, Indices, frozen
from casteljau._core.handles import Handle
from casteljau._core.reference_cells import SHAPES
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import Space, raise_for_basis
from casteljau.transfer.constraints import Constraints

UNCOVERED = {
    "extend": constants.UNCOVERED_EXTEND,
    "conserve": constants.UNCOVERED_CONSERVE,
    "zero": constants.UNCOVERED_ZERO,
    "error": constants.UNCOVERED_ERROR,
    "nearest": constants.UNCOVERED_NEAREST,
}
UNRESOLVED = "it or a donor cell that overlaps it is too thin for its curvature, or too nearly inverted, to integrate"
_REFUSALS = {
    constants.FAULT_COVERED_TWICE: "covered more than once ({coverage}); the donor's cells overlap one another",
    constants.FAULT_HAS_GAP: (
        "not wholly covered by the donor{like} ({coverage}); "
        "choose uncovered='extend', 'conserve', 'nearest' or 'zero' to allow gaps"
    ),
    constants.FAULT_BARELY_COVERED: (
        "less than half covered by the donor{like} ({coverage}), and farther from it than a quarter of its "
        "nearest side; uncovered='nearest' takes the nearest value at any distance, and 'zero' takes any gap as zero"
    ),
    constants.FAULT_NO_MATERIAL: "the donor has no cell{of}",
    constants.FAULT_ALL_FIXED: "every value in this piece{of} is fixed, so its integral cannot be kept",
    constants.FAULT_NO_RIM: "uncovered='conserve' cannot keep the total{of}: no value near its boundary is free",
}


class TargetSystem:
    """Gathers the mass matrices and areas of the target cells' covered parts, and is then finished."""

    def __init__(self, donor: Space, target: Space, uncovered: str, constraints: Constraints) -> None:
        self.donor, self.target, self.uncovered, self.constraints = donor, target, uncovered, constraints
        self.handle = Handle()
        status = _kernels.start_system(
            donor._handle(), target._handle(), self.handle, *constraints[1:4], constraints.tied.T
        )
        raise_for(status, "the transfer")

    def add(self, shape: str, cells: Indices, masses: Floats, areas: Floats) -> None:
        """`cells` count from 1 within their shape."""
        before = self.target.mesh._spans[shape].start
        _kernels.add_cover(self.handle, before, cells, masses.reshape(len(cells), -1).T, areas)

    def finish(self, stored: bool = False) -> None:
        mesh, weighed = self.target.mesh, self.uncovered == "conserve"
        handles = self.donor.mesh._handle, self.donor._handle(), mesh._handle, self.target._handle(weighed), self.handle
        self.covered, faults, status, cell = _kernels.finish_system(
            *handles, UNCOVERED[self.uncovered], stored, len(mesh.areas)
        )
        if status and faults.any():
            fault = faults[faults.nonzero()[0][0]]
            cells = np.flatnonzero(faults == fault)
            coverage, material = self.coverage[cells[0]], self.material_of(cells[0])
            amount = f"1 - {1 - coverage:.1e}" if 0.999 < coverage < 1 else f"{coverage:.3g}"
            words = {"coverage": f"coverage {amount}{' for the first' * (cells.size > 1)}", "of": material}
            raise CellError(cells, _REFUSALS[fault].format(like=material and f"'s cells{material}", **words), "target")
        if status == constants.STATUS_NOT_CONVERGED and cell:
            raise CellError(cell - 1, UNRESOLVED, "target")
        raise_for_basis(status, cell, "the transfer")

    @cached_property
    def coverage(self) -> Floats:
        return frozen(self.covered / self.target.mesh.areas)

    def material_of(self, cell: int) -> str:
        """Words to follow a noun, or none if there are no materials."""
        names = self.constraints.names
        return f" of material {names[self.constraints.target_materials[cell] - 1]!r}" if names else ""

    def stored(self) -> tuple[Floats, Floats]:
        """The mass matrices, one after another, and the covered areas."""
        masses = [
            _kernels.mass_matrices(self.target._handle(), self.handle, SHAPES[shape].code, *dofs.shape[::-1]).T.ravel()
            for shape, dofs in self.target.block_dofs.items()
        ]
        return masses[0] if len(masses) == 1 else np.concatenate(masses), self.covered

    def restore(self, masses: Floats, covered: Floats) -> None:
        """Finish a new system with what another has stored."""
        masses = masses.ravel()
        for shape, span in self.target.mesh._spans.items():
            count, dofs = self.target.block_dofs[shape].shape
            own, masses = np.split(masses, [count * dofs**2])
            self.add(shape, np.arange(1, count + 1, dtype=np.int32), own, covered[span])
        self.finish(stored=True)
