"""Meshes that do not cover each other, and bounded transfers."""

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import integral, lattice, mapped, reversed_cells, sample, slit, wavy_square, without

KINDS = [{}, {"basis": "global"}, {"continuous": True}]


def discs(degree, **kind):
    """Two meshes of one disc, whose boundaries cross many times."""
    turned = mapped(cj.Mesh.disc(2, degree), lambda z: z @ [[0.8, 0.6], [-0.6, 0.8]])
    return cj.Space(reversed_cells(cj.Mesh.disc(3, degree)), **kind), cj.Space(turned, **kind)


@pytest.mark.parametrize("degree", [1, 2, 4])
@pytest.mark.parametrize("step", [1, -1])
def test_extension_keeps_polynomials_and_the_overlap(degree, step, rng):
    donor, target = discs(degree, basis="global")[::step]
    transfer = cj.Transfer(donor, target)
    assert 0.5 < transfer.coverage.min() < 1 - 1e-9

    def f(x, y):
        return (1 + x - y) ** degree

    np.testing.assert_allclose(transfer(donor.interpolate(f)), target.interpolate(f), atol=1e-11, rtol=0)
    report = transfer.report(1 + rng.random(donor.size))
    assert cj.Transfer(target, donor).report(report.values).moved == pytest.approx(report.moved, rel=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_conserve_corrects_the_total_at_the_boundary(kind, degree, rng):
    donor, target = discs(degree, **kind)
    rough = 1 + rng.random(donor.size)
    conserved, extended = (cj.Transfer(donor, target, choice)(rough) for choice in ("conserve", "extend"))
    assert integral(target, conserved) == pytest.approx(integral(donor, rough), rel=1e-14)
    inner = np.hypot(*target.points.T) < 0.4
    np.testing.assert_array_equal(conserved[inner], extended[inner])


@pytest.mark.parametrize("kind", KINDS)
def test_the_report_accounts_for_the_mass(kind):
    donor = cj.Space(wavy_square(3, 2), **kind)
    target = cj.Space(mapped(wavy_square(2, 2, 1), lambda z: z + np.array([0.0625, 0])), **kind)
    expected = {"zero": 0, "extend": 33 / 512, "conserve": 1 / 512}
    for choice, added in expected.items():
        report = cj.Transfer(donor, target, choice).report(donor.points[:, 0])
        masses = 1 / 2, 255 / 512 + added, 255 / 512, 1 / 512, added
        np.testing.assert_allclose(report[:5], masses, atol=1e-13)


def test_gaps_are_errors_that_name_cells_and_choices():
    donor = cj.Space(without(cj.Mesh.square(4), lambda x, y: (x > 0.5) & (y > 0.5)))
    target = cj.Space(cj.Mesh.square(2))
    for choice in ("extend", "conserve"):
        with pytest.raises(cj.CellError, match=r"target cells 6, 7: less than half.*'zero'"):
            cj.Transfer(donor, target, choice)
    with pytest.raises(cj.CellError, match=r"target cells 6, 7: not wholly covered.*'extend'"):
        cj.Transfer(donor, target, "error")


@pytest.mark.parametrize(("gap", "refused"), [(2e-13, False), (1e-10, True)])
def test_error_lets_only_rounding_pass(gap, refused):
    donor, target = cj.Space(cj.Mesh.square(3, width=1 - gap)), cj.Space(cj.Mesh.square(4))
    if refused:
        with pytest.raises(cj.CellError, match=r"coverage 1 - \d.\de-10"):
            cj.Transfer(donor, target, "error")
    else:
        np.testing.assert_allclose(cj.Transfer(donor, target, "error")(np.ones(donor.size)), 1, atol=1e-14)


def test_a_donor_that_overlaps_itself_is_refused():
    mesh = cj.Mesh.square(2)
    twice = cj.Mesh(np.tile(mesh.points, (2, 1)), np.vstack([mesh.cells, mesh.cells + 9]))
    with pytest.raises(cj.CellError, match="more than once"):
        cj.Transfer(cj.Space(twice), cj.Space(mesh))


@pytest.mark.parametrize("kind", KINDS)
def test_meshes_apart_give_zero(kind):
    donor, target = cj.Space(cj.Mesh.disc(1, 2), **kind), cj.Space(cj.Mesh.disc(1, 2, center=(5, 0)), **kind)
    transfer = cj.Transfer(donor, target, "zero")
    assert transfer.mixed_mass.nnz == 0
    assert not transfer(np.ones(donor.size), bounded=True).any()
    assert not transfer.coverage.any()


DONORS = {
    "hole": lambda mesh: without(mesh, lambda x, y: np.hypot(x - 0.5, y - 0.5) < 0.25),
    "slit": lambda mesh: slit(mesh, lambda x, y: x < 0.5),
    "pieces": lambda mesh: without(mesh, lambda x, y: (abs(x - 0.45) < 0.1) | (abs(y - 0.7) < 0.06)),
    "crumbs": lambda mesh: without(mesh, lambda x, y: np.sin(997 * x + 331 * y) > -0.2),
}


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("shape", DONORS)
def test_the_front_finds_the_same_pairs_as_the_tree(shape, degree, rng):
    broken, whole = cj.Space(DONORS[shape](wavy_square(10, degree))), cj.Space(wavy_square(7, degree, 2))
    for donor, target in ((broken, whole), (whole, broken), (broken, broken)):
        tree, front = (cj.Transfer(donor, target, "zero", search=search) for search in ("tree", "front"))
        assert (tree.mixed_mass != front.mixed_mass).nnz == 0
        assert front.coverage @ target.mesh.areas == pytest.approx(broken.mesh.areas.sum(), rel=1e-13)
    rough = rng.random(broken.size)
    assert integral(whole, cj.Transfer(broken, whole, "zero")(rough)) == pytest.approx(
        integral(broken, rough), rel=1e-13
    )


def step(x, y):
    return 1e-9 + (x + 0.3 * y < 0.45)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [1, 2, 4])
def test_a_density_stays_positive_across_a_jump(kind, degree):
    donor, target = cj.Space(wavy_square(7, 2), degree, **kind), cj.Space(wavy_square(6, 2, 2), degree, **kind)
    transfer, density = cj.Transfer(donor, target), donor.interpolate(step)
    assert transfer(density).min() < -0.01
    values = transfer(density, bounded=True)
    assert density.min() <= values.min() <= values.max() <= density.max()
    assert integral(target, values) == pytest.approx(integral(donor, density), rel=1e-13)
    if not target.continuous:
        everywhere = sample(target, values, lattice(25))
        assert density.min() - 1e-13 <= everywhere.min() <= everywhere.max() <= density.max() + 1e-13


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_are_local_and_for_each_component(kind):
    donor, target = cj.Space(wavy_square(12, 2), **kind), cj.Space(wavy_square(11, 2, 2), **kind)
    stairs = donor.interpolate(lambda z: np.floor(2.99 * z) * [1, -5])
    values = cj.Transfer(donor, target)(stairs, bounded=True)
    np.testing.assert_array_equal(values[abs(target.points[:, 0] - 0.5) < 0.02, 0], 1)
    np.testing.assert_array_equal(values[target.points[:, 1] > 0.9, 1], -10)
    np.testing.assert_allclose(target.integrate(values), donor.integrate(stairs), rtol=1e-13)


def test_bounds_leave_a_linear_field_alone():
    donor, target = cj.Space(cj.Mesh.square(5, 2)), cj.Space(cj.Mesh.square(4, 2))
    np.testing.assert_allclose(cj.Transfer(donor, target)(donor.points, bounded=True), target.points, atol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("choice", ["extend", "conserve", "zero"])
def test_bounds_keep_the_mass_of_each_choice(kind, choice):
    donor, target = discs(2, **kind)
    transfer, density = cj.Transfer(donor, target, choice), donor.interpolate(step)
    values = transfer(density, bounded=True)
    assert 0 <= values.min() <= values.max() <= density.max()
    assert target.integrate(values) == pytest.approx(target.integrate(transfer(density)), rel=1e-13)


def test_mass_that_cannot_fit_is_kept_with_a_warning():
    donor, target = cj.Space(cj.Mesh.square(2)), cj.Space(cj.Mesh.square(2, width=0.5))
    with pytest.warns(UserWarning, match="does not fit"), pytest.warns(UserWarning, match="changed the values"):
        values = cj.Transfer(donor, target, "conserve")(np.ones(donor.size), bounded=True)
    np.testing.assert_allclose(values, 4)


@pytest.mark.parametrize("donor", [cj.Mesh.square(3), cj.Mesh.disc(2, 2, center=(0.5, 0.5), radius=0.6)])
def test_rounding_does_not_choose_the_cell_at_a_nearest_corner(donor):
    target, results = cj.Mesh.square(4, width=1.9, center=(0.53, 0.48)), []
    for scale, shift in (1, 0), (1.1, 0), (1, 0.3), (3, 0.7):
        spaces = (cj.Space(cj.Mesh(mesh.points * scale + shift, mesh.cells), 0) for mesh in (donor, target))
        results.append(cj.Transfer(*spaces, "nearest")(np.arange(len(donor.areas))))
    assert np.ptp(results, axis=0).max() < 1e-12
