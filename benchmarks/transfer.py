"""Whole transfers between meshes, beside bezier, MEDCoupling, numba_celltree, SciPy and our own single thread."""

import os
from functools import partial
from typing import Any, Literal

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.races import Race, answers, race, try_each
from benchmarks.records import Skipped
from benchmarks.workloads import Floats, generator, irregular_mesh, shaken


def whole_transfer(donor: cj.Mesh, target: cj.Mesh, values: Floats, workers: int = 1, **space: Any) -> Floats:
    """Everything from the arrays of two meshes to the transferred values."""
    source, destination = (cj.Space(cj.Mesh(mesh.points, mesh.blocks), **space) for mesh in (donor, target))
    return cj.Transfer(source, destination, workers=workers)(values)


def ramp(x: Floats, y: Floats) -> Floats:
    """A field that every space of degree 1 or more holds exactly."""
    return 1 + x - 2 * y


def _control_nets(mesh: cj.Mesh) -> Floats:
    return np.array([cj.Triangle.from_standard_nodes(mesh.points[cell].T).nodes for cell in mesh.cells])


def _meeting_boxes(first: Floats, second: Floats) -> list[list[int]]:
    apart = (first.min(axis=2)[:, None] > second.max(axis=2)) | (first.max(axis=2)[:, None] < second.min(axis=2))
    return list(np.argwhere(~apart.any(axis=2)).tolist())


def curved(quick: bool, basis: Literal["reference", "global"]) -> Race:
    """The check is of each target cell's mass, for a field that is constant on each donor cell."""
    import bezier

    rng, n = generator(), 5 if quick else 14
    # A wider donor spares bezier the shared boundary, on which it often gives up.
    donor, target = irregular_mesh(rng, n + 1, 2, width=1.02), irregular_mesh(rng, n, 2)
    source, destination = cj.Space(donor, basis=basis), cj.Space(target, basis=basis)
    densities, values = rng.random(len(donor.cells)), np.empty(source.size)
    values[source.cell_dofs] = densities[:, None]
    ours = partial(whole_transfer, donor, target, values, basis=basis)

    donor_nets, target_nets = _control_nets(donor), _control_nets(target)
    pairs = _meeting_boxes(donor_nets, target_nets)
    calls = [(bezier.Triangle(donor_nets[i], 2), bezier.Triangle(target_nets[j], 2)) for i, j in pairs]
    theirs = partial(try_each, bezier.Triangle.intersect, calls)

    parts, masses = answers(bezier.Triangle.intersect, calls), np.zeros(len(target.cells))
    for number, (i, j) in enumerate(pairs):
        masses[j] += densities[i] * sum(part.area for part in parts[number]) if number in parts else np.nan
    by_cell = np.zeros((destination.size, len(masses)))
    by_cell[destination.cell_dofs, np.arange(len(masses))[:, None]] = ours()[destination.cell_dofs]
    known = ~np.isnan(masses)
    require_close(destination.integrate(by_cell)[known], masses[known], 1e-13, "the masses of the cells")
    return Race(ours, theirs, len(masses))


def _medcoupling_mesh(mesh: cj.Mesh) -> Any:
    import medcoupling

    result = medcoupling.MEDCouplingUMesh("square", 2)
    result.setCoords(medcoupling.DataArrayDouble(mesh.points.copy()))
    result.allocateCells(len(mesh.cells))
    for cell in mesh.cells.tolist():
        result.insertNextCell(medcoupling.NORM_TRI3, cell)
    return result


def straight(quick: bool, degree: int) -> Race:
    import medcoupling

    rng, n = generator(), 15 if quick else 50
    donor, target = irregular_mesh(rng, n + 3, 1), irregular_mesh(rng, n, 1)
    their_meshes = _medcoupling_mesh(donor), _medcoupling_mesh(target)
    values = ramp(*(donor.points if degree else donor.points[donor.cells].mean(axis=1)).T)
    ours = partial(whole_transfer, donor, target, values, degree=degree, continuous=degree == 1)

    def theirs() -> Any:
        remapper = medcoupling.MEDCouplingRemapper()
        remapper.prepare(*their_meshes, "P1P1" if degree else "P0P0")
        return remapper

    rows = theirs().getCrudeMatrix()
    expected = [np.average(values[list(row)], weights=list(row.values())) for row in rows]
    # A mean over a dual cell is off by up to the field's change across the cell.
    require_close(ours(), expected, 2 / n if degree else 1e-10, "the transferred values")
    if degree:
        require_close(ours(), ramp(*target.points.T), 1e-10, "the transferred and the exact values")
    return Race(ours, theirs, len(target.cells))


def averages(quick: bool, shape: Literal["triangle", "quad"], kept: bool = False) -> Race:
    """From arrays to values; or only the use of a kept operator, beside a sparse matrix of the same weights."""
    import numba
    from numba_celltree import CellTree2d
    from scipy.sparse import csr_array

    numba.set_num_threads(1)
    rng, n = generator(), 15 if quick else 150
    grids = {count: cj.Mesh.square(count, shape=shape) for count in (n + 3, n)}
    donor, target = (cj.Mesh(shaken(rng, grid.points, 0.18 / count), grid.blocks) for count, grid in grids.items())
    around = [0, 1, 3, 2] if shape == "quad" else [0, 1, 2]
    source, destination = ((mesh.points.copy(), mesh.cells[:, around], -1) for mesh in (donor, target))
    values = rng.random(len(donor.areas))

    def theirs() -> Floats:
        rows, columns, areas = CellTree2d(*source).intersect_faces(*destination)
        return np.asarray(np.bincount(rows, areas * values[columns]) / np.bincount(rows, areas))

    work = Race(partial(whole_transfer, donor, target, values, degree=0), theirs, len(target.areas))
    if kept:
        transfer = cj.Transfer(cj.Space(donor, 0), cj.Space(target, 0), workers=1)
        matrix = csr_array(transfer.mixed_mass / target.areas[:, None])
        work = Race(partial(transfer, values), partial(matrix.dot, values), work.count)
    require_close(np.asarray(work.ours()), np.asarray(work.theirs()), 1e-9, "the averages")
    return work


def two_threads(quick: bool) -> Race:
    if (os.cpu_count() or 1) < 2:
        raise Skipped("there is only one processor")
    rng, n = generator(), 20 if quick else 70
    donor, target = irregular_mesh(rng, n + 3, 2), irregular_mesh(rng, n, 2)
    on = partial(whole_transfer, donor, target, cj.Space(donor).interpolate(ramp))
    require(np.array_equal(on(workers=2), on(workers=1)), "two threads give other bits than one")
    return Race(partial(on, workers=2), partial(on, workers=1), len(target.cells))


BENCHMARKS = [
    race("quadratic transfer, global basis", "bezier", partial(curved, basis="global"), 40),
    race("quadratic transfer, reference basis", "bezier", partial(curved, basis="reference"), 25),
    race("straight transfer, P0", "MEDCoupling", partial(straight, degree=0), 3),
    race("straight transfer, P1", "MEDCoupling", partial(straight, degree=1), 15),
    race("averages on triangles", "numba_celltree", partial(averages, shape="triangle"), 3),
    race("averages on quadrilaterals", "numba_celltree", partial(averages, shape="quad"), 2),
    race(
        "apply a kept operator to averages", "SciPy's CSR product", partial(averages, shape="triangle", kept=True), 0.7
    ),
    race("quadratic transfer on two threads", "one thread", two_threads, 1.6),
]
