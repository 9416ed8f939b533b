"""The mixed mass matrix, as the blocks of runs of pairs; see transfer/mixed_mass.f90."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices
from casteljau.mesh.mesh import Mesh
from casteljau.mesh.space import Space

# Larger matrices are assembled by halves, for SciPy cannot be interrupted.
_MOST_ENTRIES = 2**22


class Run(NamedTuple):
    """The overlapping pairs of some target cells of one shape with donor cells of one shape.

    Cells count from 1 within their shape.
    """

    donor_shape: str
    target_shape: str
    targets: Indices  # ascending
    first: Indices  # the first pair of each, from 1, and one past the last
    donors: Indices
    entries: Floats  # (pairs, donor dofs, target dofs)

    def pairs(self) -> tuple[Indices, Indices]:
        """The donor cell and the target cell of each pair, from 0 within their shapes."""
        return self.donors - 1, np.repeat(self.targets - 1, np.diff(self.first))

    def apply(self, given: Floats, loads: Floats, ranges: Floats | None) -> None:
        """Add to the loads of the target cells, and widen their ranges. The arrays are by cell, for these shapes."""
        _kernels.add_loads(self.targets, self.first, self.donors, self.entries.T, given.T, loads.T)
        if ranges is not None:
            _kernels.widen_ranges(self.targets, self.first, self.donors, given.T, ranges.T)

    def apply_transposed(self, weights: Floats, loads: Floats) -> None:
        _kernels.add_donor_loads(self.targets, self.first, self.donors, self.entries.T, weights.T, loads.T)


def list_pairs(runs: Iterable[Run], donor: Mesh, target: Mesh) -> tuple[Indices, Indices, Floats]:
    """The donor cell and the target cell of every pair, from 0 in their meshes, and the sum of its block."""
    parts = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
    for run in runs:
        donors, targets = run.pairs()
        before = donor._spans[run.donor_shape].start, target._spans[run.target_shape].start
        parts.append((donors + before[0], targets + before[1], run.entries.sum(axis=(1, 2))))
    donors, targets, sums = map(np.concatenate, zip(*parts, strict=True))
    return donors, targets, sums


def sparse_matrix(runs: list[Run], donor: Space, target: Space) -> Any:
    """The sum of the blocks, as a SciPy CSR array."""
    from scipy.sparse import csr_array

    if len(runs) > 1 and sum(run.entries.size for run in runs) > _MOST_ENTRIES:
        return sparse_matrix(runs[: len(runs) // 2], donor, target) + sparse_matrix(
            runs[len(runs) // 2 :], donor, target
        )
    parts = [(np.empty(0), np.empty(0, np.int32), np.empty(0, np.int32))]
    for run in runs:
        donors, targets = run.pairs()
        rows, columns = target.block_dofs[run.target_shape][targets], donor.block_dofs[run.donor_shape][donors]
        rows, columns = np.broadcast_arrays(rows[:, None], columns[:, :, None])
        parts.append((run.entries.ravel(), rows.ravel(), columns.ravel()))
    entries, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return csr_array((entries, (rows, columns)), shape=(target.size, donor.size))
