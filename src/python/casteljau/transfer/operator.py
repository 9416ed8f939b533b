"""Lead a field through the stages of transfer/projection.f90, with the blocks kept or computed on the way."""

import warnings
from collections.abc import Iterator

import numpy as np

from casteljau import _kernels
from casteljau._core import constants
from casteljau._core.arguments import Array, Floats, Indices, check_items, finite_array
from casteljau._core.handles import Handle
from casteljau._core.status import raise_for
from casteljau.mesh.cell_error import CellError
from casteljau.mesh.space import TOO_LARGE, Space
from casteljau.transfer.blocks import Run, list_pairs
from casteljau.transfer.chunks import Outcome, Plan, Wanted, compute_chunks, empty_ranges
from casteljau.transfer.constraints import Constraints
from casteljau.transfer.system import TargetSystem

# "conserve" warns if it adds more than this part of the donor's largest value.
_LARGE_CORRECTION = 0.1
_SINGULAR_MASS = "its mass matrix is singular to working precision: the degree is too high for its shape or coverage"
_NO_ROOM = "the mass does not fit within the range of the donor's values; it is kept, and the bounds are not"


class Operator:
    """What a `Transfer` computes with. `runs` is None unless the blocks are kept."""

    def __init__(self, donor: Space, target: Space, uncovered: str, constraints: Constraints, plan: Plan) -> None:
        self.donor, self.target = donor, target
        self.uncovered, self.constraints, self.plan = uncovered, constraints, plan
        self.runs: list[Run] | None = None
        self._system: TargetSystem | None = None

    def keep(self) -> None:
        self.runs, self.plan = list(self.all_runs()), Plan()

    def restore(self, runs: list[Run], masses: Floats, covered: Floats) -> None:
        self.runs, self._system = runs, TargetSystem(self.donor, self.target, self.uncovered, self.constraints)
        self._system.restore(masses, covered)

    @property
    def system(self) -> TargetSystem:
        if self._system is None:
            for _ in self._compute():
                pass
        assert self._system is not None
        return self._system

    def all_runs(self) -> Iterator[Run]:
        if self.runs is not None:
            return iter(self.runs)
        return (outcome.run for outcome in self._compute() if len(outcome.run.donors))

    def project(self, values: Floats, fixed: Floats, bounds: int, account: bool) -> tuple[Floats, Floats, bool]:
        """The transferred field; if asked, the masses of each material; and whether the limiter widened its range.

        The masses are those before, moved and after: shape (3, materials, components).
        """
        field = values.reshape(len(values), -1)
        donor, target, k = self.donor, self.target, field.shape[1]
        given, loads = _by_cell(donor, k), _by_cell(target, k)
        units, status = _kernels.spread_field(donor._handle(), field.T, fixed.T, bounds, given.T)
        if status == constants.STATUS_NOT_FINITE:
            finite_array(values, "values")
        self._check(status)
        loads.fill(0)
        ranges = empty_ranges(len(target.mesh.areas), k) if bounds else np.empty((0, 2, k))
        self._gather_loads(donor._by_shape(given), target._by_shape(loads), ranges if bounds else None)
        weighed = account or self.uncovered == "conserve"
        handles = *self._handles(weighed, weighed or bool(bounds)), given.T, units, fixed.T, bounds
        materials = max(len(self.constraints.names), 1) * account
        masses, correction, widening, status, cell, dof = _kernels.finish_projection(
            *handles, ranges.T, loads.T, materials
        )
        if dof:
            raise ValueError(f"value {dof - 1} is fixed at one number and, directly or through tied=, at another")
        self._check(status, cell)
        if correction > _LARGE_CORRECTION:
            change = f"changed the values near the boundary by {correction:.0%} of the donor's largest"
            advice = "the meshes cover different regions, which uncovered='extend' or 'nearest' allows for"
            warnings.warn(f"uncovered='conserve' {change}; {advice}", stacklevel=4)
        if widening == constants.RANGE_BROKEN:
            warnings.warn(_NO_ROOM, stacklevel=4)
        values = loads[: target.size].copy() if target.continuous else loads
        return values, masses.T, widening != constants.RANGE_LOCAL

    def project_back(self, field: Floats) -> Floats:
        """The transpose of `project`."""
        weights, loads = _by_cell(self.target, field.shape[1]), _by_cell(self.donor, field.shape[1])
        handles = self._handles(*[self.uncovered == "conserve"] * 2)
        units, status, cell = _kernels.begin_adjoint(*handles, field.T, weights.T, loads.T)
        self._check(status, cell)
        on_target, on_donor = self.target._by_shape(weights), self.donor._by_shape(loads)
        for run in self.all_runs():
            run.apply_transposed(on_target[run.target_shape], on_donor[run.donor_shape])
        values, status = _kernels.finish_adjoint(handles[0], units, loads.T, self.donor.size)
        self._check(status)
        return values.T

    def choose_labels(self, labels: Array, places: Indices) -> Array:
        """`places` gives each donor cell's label, from 1."""
        donors, targets, areas = list_pairs(self.all_runs(), self.donor.mesh, self.target.mesh)
        handles = self.donor._handle(), self.target._handle(), self.system.handle
        chosen, status = _kernels.choose_labels(
            *handles, targets + 1, donors + 1, areas, places, len(self.system.covered)
        )
        self._check(status)
        return np.concatenate([np.zeros(1, labels.dtype), labels])[chosen]

    def _gather_loads(self, given: dict[str, Floats], loads: dict[str, Floats], ranges: Floats | None) -> None:
        extremes = {shape: None if ranges is None else ranges[span] for shape, span in self.target.mesh._spans.items()}
        if self.runs is not None:
            for run in self.runs:
                run.apply(given[run.donor_shape], loads[run.target_shape], extremes[run.target_shape])
            return
        for outcome in self._compute(given, ranges is not None):
            shape, cells = outcome.run.target_shape, outcome.run.targets - 1
            if outcome.loads is not None:
                loads[shape][cells] += outcome.loads
            if outcome.ranges is not None and (own := extremes[shape]) is not None:
                own[cells, 0] = np.minimum(own[cells, 0], outcome.ranges[:, 0])
                own[cells, 1] = np.maximum(own[cells, 1], outcome.ranges[:, 1])

    def _compute(self, given: dict[str, Floats] | None = None, ranges: bool = False) -> Iterator[Outcome]:
        """One pass over the meshes. After the first, the target's system is known."""
        system = None if self._system else TargetSystem(self.donor, self.target, self.uncovered, self.constraints)
        wanted = Wanted(system is not None, given, ranges)
        for outcome in compute_chunks(self.donor, self.target, self.constraints, self.plan, wanted):
            if system and outcome.cover:
                system.add(outcome.run.target_shape, outcome.run.targets, *outcome.cover)
            yield outcome
        if system:
            system.finish()
            self._system = system

    def _handles(self, donor_weighed: bool, target_weighed: bool) -> tuple[Handle, Handle, Handle, Handle]:
        system = self.system.handle
        return self.donor._handle(donor_weighed), self.target.mesh._handle, self.target._handle(target_weighed), system

    def _check(self, status: int, cell: int = 0) -> None:
        if status == constants.STATUS_BAD_ARGUMENT and cell:
            piece = f"its piece{self.system.material_of(cell - 1)}"
            raise CellError(cell - 1, f"{piece} has too few free values of its own to keep its integral", "target")
        if cell:
            raise CellError(cell - 1, _SINGULAR_MASS, "target")
        if status == constants.STATUS_OVERFLOW:
            raise ValueError(TOO_LARGE)
        raise_for(status, "the transfer")


def _by_cell(space: Space, components: int) -> Floats:
    check_items(space._slots * components, "the field, cell by cell,")
    return np.empty((space._slots, components))
