"""Materials, fixed and tied values, bodies of revolution, and labels: alone and together."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import wavy_square
from quad_meshes import quad_square


def annulus(around, radii, degree, turn=0.0, shape="triangle"):
    """A mesh with layers between the radii, and the radius of each cell's layer."""
    grid = cj.Mesh.square(around, degree, shape=shape)
    x, y = np.round(grid.points.T * around * degree).astype(int)
    cells = grid.cells[x[grid.cells].max(axis=1) <= (len(radii) - 1) * degree]
    z = np.interp(x / degree, range(len(radii)), radii) * np.exp(2j * np.pi * (y / degree + turn) / around)
    mesh = cj.Mesh(np.c_[z.real, z.imag], {shape: cells % (around * degree * (around * degree + 1))})
    return mesh, np.take(radii, x[cells].min(axis=1) // degree)


def on_dofs(space, of_cells):
    values = np.empty(space.size, np.asarray(of_cells).dtype)
    values[space.cell_dofs] = np.asarray(of_cells)[:, None]
    return values


def periodic_pairs(space):
    x, y = space.points.T
    sides = [side[np.argsort(y[side])] for side in map(np.flatnonzero, (x < 1e-9, x > 1 - 1e-9))]
    return np.array(list(zip(*sides, strict=False)))


@pytest.mark.parametrize("uncovered", ["extend", "conserve", "nearest"])
@pytest.mark.parametrize(("mesh_degree", "degree", "shape"), [(1, 0, "quad"), (1, 2, "triangle"), (3, 2, "quad")])
def test_materials_do_not_mix(uncovered, mesh_degree, degree, shape):
    (a, a_radii), (b, b_radii) = (
        annulus(17, [1, 1.5, 2], mesh_degree),
        annulus(26, [1, 1.4999, 1.5, 2], mesh_degree, 0.4, shape),
    )
    labels = [np.where(radii < 1.5, "steel", "air") for radii in (a_radii, b_radii)]
    donor, target = cj.Space(a, degree), cj.Space(b, degree)
    before, exact = (
        on_dofs(space, np.where(own == "steel", 7850, 1.2)) for space, own in zip((donor, target), labels, strict=True)
    )
    report = cj.Transfer(donor, target, uncovered, materials=labels).report(before)
    np.testing.assert_allclose(report.values, exact, rtol=0.05 if uncovered == "conserve" else 1e-10)
    for name, row in report.materials.items():
        assert row.donor_mass == pytest.approx(donor.integrate(before * on_dofs(donor, labels[0] == name)), rel=1e-13)
        assert row.target_mass == pytest.approx(
            target.integrate(report.values * on_dofs(target, labels[1] == name)), rel=1e-13
        )
        assert uncovered != "conserve" or row.target_mass == pytest.approx(row.donor_mass, rel=1e-13)
    assert list(report.materials) == ["air", "steel"]


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("shape", ["triangle", "quad"])
@pytest.mark.parametrize("degree", [1, 2])
def test_layers_thinner_than_the_gap_take_the_nearest_value(continuous, shape, degree):
    donor = cj.Space(annulus(24, [1, 1.001, 1.2, 2], 1)[0], degree, continuous)
    target = cj.Space(annulus(61, [1, 1.5, 1.99, 1.9999, 1.999999, 2], degree, 0.3, shape)[0], degree, continuous)
    transfer = cj.Transfer(donor, target)
    assert transfer.coverage.min() == 0
    np.testing.assert_allclose(transfer(np.full(donor.size, 300)), 300, rtol=1e-9)
    assert abs(transfer(donor.points[:, 0]) - target.points[:, 0]).max() < 0.04


@pytest.mark.parametrize("shape", ["triangle", "quad"])
@pytest.mark.parametrize("mirror", [1, -1])
def test_nearest_is_the_projection_of_the_clamped_field(shape, mirror):
    """Beyond the side x = 1, the field x + 2 y becomes 1 + 2 y, which a wider donor holds exactly."""
    square, wide = cj.Mesh.square(3, shape=shape), cj.Space(cj.Mesh.square(2, width=2), 1)
    donor = cj.Space(cj.Mesh(square.points * [1, mirror] + [0, mirror < 0], square.blocks))
    target = cj.Space(cj.Mesh.square(3, width=0.8, center=(1.05, 0.5), shape=shape), 2)
    expected = cj.Transfer(wide, target)(wide.interpolate(lambda x, y: np.minimum(x, 1) + 2 * y))
    np.testing.assert_allclose(cj.Transfer(donor, target, "nearest")(donor.points @ [1, 2]), expected, atol=1e-12)


def test_a_wide_gap_is_refused_unless_nearest_is_asked_for():
    donor, target = cj.Space(cj.Mesh.square(4)), cj.Space(cj.Mesh.square(2, center=(7, 9)))
    np.testing.assert_allclose(cj.Transfer(donor, target, "nearest")(donor.points), 1, atol=1e-13)
    with pytest.raises(cj.CellError, match=r"quarter of its nearest side.*'nearest'"):
        cj.Transfer(donor, target)


@pytest.mark.parametrize("continuous", [False, True])
def test_the_fit_is_that_of_the_dense_saddle_point_problem(continuous, rng):
    donor, target = cj.Space(wavy_square(5, 2), 2), cj.Space(quad_square(3, 2, jitter=0, bend=0), 2, continuous)
    fixed = np.flatnonzero(target.points[:, 1] == 0)
    tied = periodic_pairs(target)
    given, values = np.cos(2 * np.pi * target.points[fixed, 0]), rng.random(donor.size)
    transfer = cj.Transfer(donor, target, fixed=fixed, tied=tied)
    mass, loads, one = (
        cj.Transfer(target, target).mixed_mass.toarray(),
        transfer.mixed_mass @ values,
        np.eye(target.size),
    )
    rows = np.vstack([one[fixed], one[tied[:, 0]] - one[tied[:, 1]], mass.sum(axis=0)])
    system = np.block([[mass, rows.T], [rows, np.zeros((len(rows),) * 2)]])
    expected = np.linalg.lstsq(system, np.r_[loads, given, np.zeros(len(tied)), loads.sum()])[0][: target.size]
    result = transfer(values, fixed_values=given)
    np.testing.assert_allclose(result, expected, atol=1e-11)
    np.testing.assert_array_equal(result[fixed], given)
    np.testing.assert_array_equal(*result[tied.T])


def everything(uncovered, continuous, **how):
    """Two materials, revolved, with a wall and periodic sides, on meshes that do not quite cover each other."""
    meshes = cj.Mesh.square(6, 2, center=(0.5, 1.5)), quad_square(4, 2, jitter=0, bend=0, triangles=0.4)
    meshes = meshes[0], cj.Mesh(meshes[1].points + np.array([0, 1.01]), meshes[1].blocks)
    donor, target = (cj.Space(mesh, 2, continuous, revolve="x") for mesh in meshes)
    materials = [cj.Space(mesh, 0).points[:, 1] > 1.5 for mesh in meshes]
    wall = np.flatnonzero(target.points[:, 1] > 2.005)
    return cj.Transfer(
        donor, target, uncovered, materials=materials, fixed=wall, tied=periodic_pairs(target), **how
    ), wall


@pytest.mark.parametrize("uncovered", ["extend", "conserve", "nearest", "zero"])
@pytest.mark.parametrize("continuous", [False, True])
def test_all_constraints_hold_together(uncovered, continuous, rng, tmp_path):
    transfer, wall = everything(uncovered, continuous)
    donor, target = transfer.donor_space, transfer.target_space
    values, loads = 1 + rng.random((donor.size, 2)), rng.random((target.size, 2))
    assert np.sum(loads * transfer(values)) == pytest.approx(np.sum(transfer.adjoint(loads) * values), rel=1e-11)
    transfer.save(tmp_path / "operator")
    with ThreadPoolExecutor(2) as pool:
        streamed = everything(uncovered, continuous, keep_operator=False, executor=pool)[0]
        others = streamed, cj.Transfer.load(tmp_path / "operator", donor, target), pickle.loads(pickle.dumps(transfer))
        for bounded in (False, True, "together"):
            report = transfer.report(values, bounded, fixed_values=[1.5, 1.25])
            assert (report.values[wall] == [1.5, 1.25]).all()
            np.testing.assert_array_equal(*report.values[periodic_pairs(target).T])
            unbounded = transfer.report(values, fixed_values=[1.5, 1.25]).materials
            for name, row in report.materials.items():
                kept = {"conserve": row.donor_mass, "zero": row.moved}.get(uncovered, unbounded[name].target_mass)
                np.testing.assert_allclose(row.target_mass, kept, rtol=1e-12)
            assert not bounded or (uncovered != "zero") <= report.values.min() <= report.values.max() <= 2
            for other in others:
                np.testing.assert_array_equal(other(values, bounded, [1.5, 1.25]), report.values)


@pytest.mark.parametrize("axis", ["x", "y"])
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("mesh_degree", "degree", "basis"),
    [(1, 0, "reference"), (1, 1, "reference"), (2, 1, "global"), (2, 2, "reference")],
)
def test_a_revolved_integral_carries_the_radius(axis, side, mesh_degree, degree, basis, rng):
    meshes = [wavy_square(n, mesh_degree) for n in (4, 3)]
    meshes = [cj.Mesh(side * mesh.points, mesh.cells) for mesh in meshes]
    donor, target = (cj.Space(mesh, degree, basis=basis, revolve=axis) for mesh in meshes)
    values, radii = rng.random(donor.size), cj.Space(meshes[0], mesh_degree)
    plane = cj.Transfer(cj.Space(meshes[0], degree, basis=basis), radii).mixed_mass
    expected = 2 * np.pi * abs(radii.points[:, int(axis == "x")]) @ plane @ values
    assert donor.integrate(values) == pytest.approx(expected, rel=1e-13)
    assert target.integrate(cj.Transfer(donor, target)(values)) == pytest.approx(expected, rel=1e-13)
    assert donor.l2_error(np.ones(donor.size), lambda x, y: 0) ** 2 == pytest.approx(np.pi, rel=1e-13)


def test_labels_are_those_that_cover_most(rng):
    donor, target = cj.Space(wavy_square(7, 2), 1), cj.Space(quad_square(3, 2, triangles=0.5), 2)
    labels = rng.integers(3, size=len(donor.mesh.areas))
    shares = cj.Transfer(cj.Space(donor.mesh, 0), cj.Space(target.mesh, 0))(np.eye(3)[labels])
    names = np.array(["clay", "rock", "sand"])
    np.testing.assert_array_equal(cj.Transfer(donor, target).labels(names[labels]), names[shares.argmax(axis=1)])
    far = cj.Space(cj.Mesh.square(1, center=(5, 5)))
    assert cj.Transfer(donor, far, "zero").labels(labels + 1).tolist() == [0, 0]
    assert cj.Transfer(donor, far, "nearest").labels(np.where(donor.mesh.areas, 4, 0)).tolist() == [4, 4]


def test_a_large_correction_warns():
    donor, target = (cj.Space(cj.Mesh.square(10, width=width)) for width in (1, 0.5))
    with pytest.warns(UserWarning, match="'conserve' changed the values"):
        cj.Transfer(donor, target, "conserve")(np.full(donor.size, 300.0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda a, b: cj.Transfer(a, b, materials=([1] * 8, [1, 2])),
            "donor has no cell of material 2; it has material 1",
        ),
        (
            lambda a, b: cj.Transfer(a, b, "conserve", materials=([1, 2] * 4, [1, 1])),
            "material 2, which the target lacks",
        ),
        (lambda a, b: cj.Transfer(a, b, materials=([1] * 8, [1])), "a label for each of 2 cells"),
        (lambda a, b: cj.Transfer(a, b, materials=([np.nan] * 8, [1, 1])), "finite"),
        (lambda a, b: cj.Transfer(a, b, materials="group"), "'groups', or a pair"),
        (lambda a, b: cj.Transfer(a, b, materials="groups"), "donor mesh has none"),
        (lambda a, b: cj.Transfer(a, b, fixed=[4]), "from 0 to 3, got 4"),
        (lambda a, b: cj.Transfer(a, b, fixed=[True] * 4), "flatnonzero"),
        (lambda a, b: cj.Transfer(a, b, tied=[0, 1]), "shape"),
        (lambda a, b: cj.Transfer(a, b, fixed=[0, 1], tied=[[1, 2], [3, 2]]), "every value.*is fixed"),
        (
            lambda a, b: cj.Transfer(a, b, fixed=[0, 1], tied=[[0, 1]])(np.ones(24), fixed_values=[1, 2]),
            "value 0 is fixed",
        ),
        (lambda a, b: cj.Transfer(a, b, fixed=[0, 1])(np.ones(24), fixed_values=[1, 2, 3]), r"shape \(2,\)"),
        (lambda a, b: cj.Transfer(a, b)(np.ones(24), fixed_values=1), "no value is fixed"),
        (lambda a, b: cj.Transfer(a, b)(np.ones(24), bounded="all"), "'together'"),
        (lambda a, b: cj.Transfer(a, cj.Space(b.mesh, revolve="x")), "revolved alike"),
        (lambda a, b: cj.Space(cj.Mesh.disc(1), revolve="y"), "one side of the y axis"),
        (lambda a, b: b.boundary_dofs("wall"), "no group 'wall'"),
    ],
)
def test_contradictions_and_bad_input_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(1), continuous=True))


def test_more_materials_than_a_continuous_field_can_keep(rng):
    donor, target = cj.Space(cj.Mesh.square(4), 0), cj.Space(cj.Mesh.square(4), continuous=True)
    transfer = cj.Transfer(donor, target, materials=[np.arange(32)] * 2)
    np.testing.assert_allclose(transfer(np.ones(32)), 1, atol=1e-13)
    with pytest.raises(cj.CellError, match=r"piece of material \d+ has too few free values"):
        transfer(rng.random(32))
