"""Where the limiter puts the mass that it takes."""

import numpy as np
import pytest

import casteljau as cj
from quad_meshes import quad_square


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_mass_stays_in_its_body(degree):
    def two_bodies(n):
        one = cj.Mesh.square(n, degree)
        both = cj.Mesh(np.r_[one.points, one.points + np.array([2, 0])], np.r_[one.cells, one.cells + len(one.points)])
        return cj.Space(both, continuous=True)

    donor, target = two_bodies(8), two_bodies(5)
    before = donor.interpolate(lambda x, y: np.where(x < 1.5, np.hypot(x - 0.5, y - 0.5) < 0.2, x - 2))
    after = cj.Transfer(donor, target)(before, bounded=True)
    left = [
        space.integrate(values * (space.points[:, 0] < 1.5)) for space, values in ((donor, before), (target, after))
    ]
    assert left[1] == pytest.approx(left[0], abs=1e-15)


def test_a_smooth_field_far_from_a_jump_is_left_alone():
    donor, target = (cj.Space(cj.Mesh.square(n), continuous=True) for n in (50, 41))
    transfer, values = cj.Transfer(donor, target), donor.interpolate(lambda x, y: x + (x < 0.1))
    far = (target.points[:, 0] > 0.6) & (target.points[:, 0] < 0.95)
    np.testing.assert_array_equal(transfer(values, bounded=True)[far], transfer(values)[far])


@pytest.mark.parametrize(("degree", "continuous"), [(0, False), (2, False), (1, True), (2, True), (3, True)])
@pytest.mark.parametrize("parts", [2, 5])
def test_fractions_bounded_together_sum_to_one(degree, continuous, parts, rng):
    donor, target = cj.Space(cj.Mesh.square(9), 0), cj.Space(quad_square(6, 2, triangles=0.5), degree, continuous)
    nearest = np.linalg.norm(donor.points[:, None] - rng.random((parts, 2)), axis=2).argmin(axis=1)
    before = np.eye(parts)[nearest]
    after = cj.Transfer(donor, target)(before, bounded="together")
    np.testing.assert_allclose(after.sum(axis=1), 1, atol=1e-12)
    assert after.min() >= 0
    np.testing.assert_allclose(target.integrate(after), donor.integrate(before), atol=1e-13)


def test_a_constant_fraction_does_not_flatten_the_others():
    donor, target = cj.Space(cj.Mesh.square(5)), cj.Space(cj.Mesh.square(3))
    fractions = lambda x, y: np.c_[0.7 * x, 0.7 * (1 - x), 0.3 + 0 * x]  # noqa: E731
    after = cj.Transfer(donor, target)(donor.interpolate(fractions), bounded="together")
    np.testing.assert_allclose(after, target.interpolate(fractions), atol=1e-13)


def test_the_report_says_when_the_range_was_widened():
    """A wall that is held below the field leaves mass that only the whole range has room for."""
    space = cj.Space(cj.Mesh.square(6), continuous=True)
    values = space.interpolate(lambda x, y: 1 + (np.hypot(x - 0.5, y - 0.5) < 0.1))
    transfer = cj.Transfer(space, space, fixed=space.boundary_dofs())
    assert not transfer.report(values, True, fixed_values=1).widened
    report = transfer.report(values, True, fixed_values=0)
    assert report.widened
    assert report.values.max() <= 2
    assert report.target_mass == pytest.approx(report.donor_mass, abs=1e-14)
