"""The target's side of a transfer: how well it is covered, and the solution of its mass system."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, Indices, frozen
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import Space

UNCOVERED = ("extend", "conserve", "zero", "error")
# The verdicts of transfer/projection.f90.
_FULLY, _BARELY, _DOUBLY = 0, 2, 3
# Scaled by its diagonal, a mass matrix has a condition number that does not grow with the mesh, and conjugate
# gradients take some tens of steps. Only at high degree do they need more than this; then it is factorised.
_MAX_ITERATIONS = 1000
# Larger matrices are assembled by halves, for SciPy cannot be interrupted.
_MOST_ENTRIES = 2**22


class TargetSystem:
    """Takes the mass matrices and areas of the target cells' covered parts, and refuses what `uncovered` forbids."""

    def __init__(self, space: Space, uncovered: str, masses: Floats, covered: Floats) -> None:
        mesh = space.mesh
        self.space, self.masses, self.covered = space, masses, covered
        self.coverage = frozen(covered / mesh.areas)
        verdicts = _kernels.coverage_verdicts(mesh._boxes.T, mesh.areas, covered)
        self.has_gap: NDArray[np.bool_] = verdicts != _FULLY
        self._refuse(verdicts == _DOUBLY, "covered more than once", "the donor's cells overlap one another")
        if uncovered == "error":
            advice = "choose uncovered='extend', 'conserve' or 'zero' to allow gaps"
            self._refuse(self.has_gap, "not wholly covered by the donor", advice)
        elif uncovered == "zero":
            self.masses = space._per_cell(_kernels.space_masses, *masses.shape[1:])
        else:
            advice = "uncovered='extend' and 'conserve' need half, 'error' needs all, and 'zero' takes any gap as zero"
            self._refuse(verdicts == _BARELY, "less than half covered by the donor", advice)

    def _refuse(self, faulty: NDArray[np.bool_], fault: str, advice: str) -> None:
        if (cells := np.flatnonzero(faulty)).size:
            coverage = self.coverage[cells[0]]
            amount = f"1 - {1 - coverage:.1e}" if 0.999 < coverage < 1 else f"{coverage:.3g}"
            raise CellError(
                cells, f"{fault} (coverage {amount}{' for the first' * (cells.size > 1)}); {advice}", "target"
            )

    @cached_property
    def rim(self) -> Floats:
        """A constant at the dofs of the cells on the boundary or at a gap, and else 0; its integral is 1."""
        space, field = self.space, np.zeros(self.space.size)
        field[space.cell_dofs[(space.mesh._neighbour_sides < 0).any(axis=1) | self.has_gap]] = 1
        return np.asarray(field / space._integral(field[:, None]))

    def solve(self, loads: Floats) -> Floats:
        """The field, shape (size, components), that has these integrals against the shape functions.

        `loads` may be overwritten.
        """
        if self.space.continuous:
            return np.column_stack([self._solve_sparse(column) for column in loads.T])
        by_cell = self.space._by_cell(loads)
        for part in self.space._parts():
            if failed := _kernels.solve_in_cells(self.masses[part].T, by_cell[part].T):
                cause = (
                    "its mass matrix is singular to working precision: the degree is too high for its shape or coverage"
                )
                raise CellError(part.start + failed - 1, cause, "target")
        return by_cell.reshape(loads.shape)

    def _solve_sparse(self, loads: Floats) -> Floats:
        from scipy.sparse.linalg import cg

        matrix, scales = self._scaled_matrix
        # The unknowns of small cells are scaled down, and must come out as well as the rest.
        tolerance = 2.0**-53 * max(scales.min() / scales.max(), 2.0**-53)
        solution, unfinished = cg(matrix, scales * loads, rtol=tolerance, maxiter=_MAX_ITERATIONS)
        return np.asarray(scales * (self._factors.solve(scales * loads) if unfinished else solution))

    @cached_property
    def _scaled_matrix(self) -> tuple[Any, Floats]:
        dofs, size = self.space.cell_dofs, self.space.size
        matrix = sparse_matrix(self.masses, dofs, dofs, (size, size))
        scales = 1 / np.sqrt(matrix.diagonal())
        matrix.data *= np.repeat(scales, np.diff(matrix.indptr)) * scales[matrix.indices]
        return matrix, scales

    @cached_property
    def _factors(self) -> Any:
        from scipy.sparse.linalg import splu

        return splu(self._scaled_matrix[0].tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)


def sparse_matrix(blocks: Floats, row_dofs: Indices, column_dofs: Indices, shape: tuple[int, int]) -> Any:
    """The sum of blocks of shape (count, columns, rows), as a SciPy CSR array."""
    from scipy.sparse import csr_array

    if len(row_dofs) == 0:
        return csr_array(shape)
    if blocks.size > _MOST_ENTRIES and (half := len(blocks) // 2):
        first, second = (
            sparse_matrix(blocks[part], row_dofs[part], column_dofs[part], shape)
            for part in (slice(half), slice(half, None))
        )
        return first + second
    rows, columns = _kernels.block_entries(row_dofs.T, column_dofs.T)
    return csr_array((blocks.ravel(), (rows.T.ravel(), columns.T.ravel())), shape=shape)
