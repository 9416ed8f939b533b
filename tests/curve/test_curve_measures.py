import numpy as np
import pytest

import casteljau as cj
import curve_references as exact
from curve_references import U

LOOP = cj.Curve.from_points([(0, 0), (3, 2), (-1, 2), (2, 0)])
CUSP = cj.Curve.from_points([(0, 0), (1, 1), (0, 1), (1, 0)])
LONG_PARABOLA = cj.Curve.from_points([(0, 0), (0.5, 0), (1, 1)]).elevate(998)


@pytest.mark.parametrize("family", exact.FAMILIES)
def test_bounds(family, rng):
    for curve in exact.samples(family, rng, 30):
        assert np.abs(curve.bounds - exact.bounds(curve)).max() <= 8 * U * np.abs(curve.nodes).max()


@pytest.mark.parametrize("family", exact.FAMILIES)
def test_length(family, rng):
    for curve in exact.samples(family, rng, 18):
        whole, s = exact.length(curve), rng.random()
        assert abs(curve.length - whole) <= 1e-13 * whole
        assert abs(curve.length_at(s) - exact.length(curve, s)) <= 1e-13 * whole


@pytest.mark.parametrize("family", [name for name in exact.FAMILIES if name != "uneven weights"])
def test_even_spacing(family, rng):
    for curve in exact.samples(family, rng, 30):
        s, lengths = curve.even_parameters(21), np.linspace(0, curve.length, 21)
        assert (s[0], s[-1]) == (0, 1)
        assert np.all(np.diff(s) > 0)
        assert np.abs(curve.length_at(s) - lengths).max() <= 1e-13 * curve.length
        assert np.abs(curve.length_at(curve.parameter_at_length(lengths)) - lengths).max() <= 1e-13 * curve.length


@pytest.mark.parametrize("power", [2, 3, 5])
@pytest.mark.parametrize("blur", [1e-12, 1e-10, 3e-9, 1e-7])
def test_lengths_where_the_curve_all_but_stops(power, blur):
    h = exact.S - exact.rational(0.5)
    curve = exact.from_power(h**power, h ** (power + 2) + exact.rational(blur) * h)
    assert curve.length == pytest.approx(exact.length(curve), rel=2e-14, abs=0)
    lengths = curve.length_at(0.5) + curve.length * np.array([-1e-9, -1e-12, 1e-13, 1e-11])
    assert np.abs(curve.length_at(curve.parameter_at_length(lengths)) - lengths).max() <= 1e-14 * curve.length


def test_even_points_on_a_circle_are_a_regular_polygon():
    angles = np.linspace(0, 2 * np.pi, 13)
    assert np.allclose(cj.Curve.arc((0, 0), 1).even_points(13), [np.cos(angles), np.sin(angles)], 0, 1e-14)


@pytest.mark.parametrize("family", exact.FAMILIES)
def test_closest(family, rng):
    for curve in exact.samples(family, rng, 18):
        near_dyadic = rng.choice([0, 0.5, 1], 3) + rng.normal(size=3) * 10 ** rng.uniform(-8, -1, 3)
        points = curve.evaluate_multi(np.r_[rng.random(3), near_dyadic].clip(0, 1))
        points += exact.size(curve) * rng.normal(size=points.shape) * rng.choice([0, 1e-12, 1e-8, 1e-4, 1, 1e3], 6)
        for point, s, distance in zip(points.T, *curve.closest(points), strict=True):
            want, scale = exact.distance(curve, point), np.abs(np.c_[curve.nodes, point]).max() or 1
            assert abs(distance - want) <= 16 * U * max(exact.size(curve), want)
            if family != "uneven weights":  # there, neighbouring doubles near 1 are far apart on the curve
                reached = np.linalg.norm((exact.derivative(curve, s) - point) / scale)
                assert abs(reached - want / scale) <= 64 * U


def test_closest_parameter_keeps_all_digits_beside_the_ends_of_pieces():
    s = (np.arange(1, 16)[:, None] / 16 + [-1e-8, -1e-10, 0, 1e-12, 1e-9]).ravel()
    arch = cj.Curve.from_points([(0, 0), (1, 4), (2, 0)])
    x, y = arch.tangent(s)
    assert np.abs(arch.closest(arch.evaluate_multi(s) + np.array([-y, x])).s - s).max() < 1e-14


@pytest.mark.parametrize(("scale", "reach"), [(1, 1e20), (1, 1e300), (1e-300, 1e300)])
def test_closest_to_a_distant_point_is_the_extreme_in_its_direction(scale, reach):
    found = cj.Curve.from_points(np.multiply([(0, 0), (1, 2), (2, 0)], scale)).closest([reach, reach])
    assert found.s[0] == pytest.approx(0.75, abs=1e-14)
    assert found.distance[0] == pytest.approx(np.sqrt(2) * reach, rel=1e-15)


def test_closest_from_the_centre_of_a_circle():
    assert cj.Curve.arc((1, 2), 3).closest([1, 2]).distance[0] == pytest.approx(3, abs=1e-14)


def test_closest_does_not_depend_on_threads_or_on_the_other_points(rng):
    curve, points = CUSP.elevate(60), rng.random((2, 700))
    together = curve.closest(points, workers=1)
    assert np.array_equal(together, curve.closest(points, workers=3))
    assert np.array_equal(together, np.array(curve.closest(points[:, ::-1]))[:, ::-1])


def test_measures_at_degree_1000():
    assert LONG_PARABOLA.length == pytest.approx(np.sqrt(5) / 2 + np.arcsinh(2) / 4, rel=1e-13)
    assert np.allclose(LONG_PARABOLA.closest([0, 1]), [[np.sqrt(0.5)], [np.sqrt(0.75)]], 0, 1e-12)
    assert np.allclose(LONG_PARABOLA.transform([[1, -1]]).bounds, [[0, 0.25]], 0, 1e-14)


@pytest.mark.parametrize("curve", [LOOP, CUSP, cj.Curve.arc((1e3, 0), 1, sweep=6), LOOP.transform(np.eye(3, 2))])
def test_locate_inverts_evaluate(curve, rng):
    for s in np.r_[0, 1, rng.random(30)]:
        assert curve.locate(curve.evaluate(s)) == pytest.approx(s, abs=1e-11)


def test_locate_at_a_cusp_and_on_a_point():
    assert CUSP.locate(CUSP.evaluate(0.5)) == pytest.approx(0.5, abs=1e-7)
    assert cj.Curve.from_nodes([[1, 1, 1], [2, 2, 2]]).locate([1, 2]) == 0


def test_locate_obeys_its_tolerance():
    line = cj.Curve.from_points([(0, 0), (1, 0)])
    assert [line.locate([0.25, y]) for y in (1e-9, 1e-7)] == [0.25, None]
    assert [line.locate([0.25, 1e-3], tol) for tol in (2e-3, 5e-4)] == [0.25, None]
    assert [line.locate([1, y], 0) for y in (0, 1e-200)] == [1, None]


@pytest.mark.parametrize(
    ("curve", "point"),
    [(LOOP, [1, 6 / 7]), (cj.Curve.arc((0, 0), 1), [1, 0]), (cj.Curve.from_nodes([[0, 4, 1], [0, 4, 1]]), [2, 2])],
)
def test_locate_refuses_a_point_passed_twice(curve, point):
    with pytest.raises(ValueError, match="more than once"):
        curve.locate(point)


@pytest.mark.parametrize("family", ["plain", "integers", "near cusps", "rational", "uneven weights"])
@pytest.mark.parametrize("share", [0.1, 1e-3])
def test_flatten_stays_within_its_tolerance(family, share, rng):
    for curve in exact.samples(family, rng, 10):
        tol = share * exact.size(curve)
        corners = curve.flatten(tol)
        assert np.array_equal(corners[:, [0, -1]], curve.nodes[:, [0, -1]])
        points = curve.evaluate_multi(np.r_[curve.even_parameters(300), rng.random(100)])[:, :, None]
        starts, chords = corners[:, None, :-1], np.diff(corners)[:, None]
        along = np.clip(np.sum((points - starts) * chords, 0) / np.maximum(np.sum(chords**2, 0), 1e-300), 0, 1)
        assert np.linalg.norm(points - starts - along * chords, axis=0).min(axis=1).max() <= tol + 1e-14


def test_flatten_wastes_few_segments():
    fewest = np.pi / np.arccos(1 - 1e-6)
    assert fewest <= cj.Curve.arc((0, 0), 1).flatten(1e-6).shape[1] <= 1.25 * fewest
    assert cj.Curve.from_nodes([[0, 0, 1, 3], [0, 0, 2, 6]]).flatten(1e-9).shape == (2, 2)


@pytest.mark.parametrize(("curve", "tol"), [(LOOP, 0), (LOOP, 1e-13), (LONG_PARABOLA, 1e-8)])
def test_flatten_refuses_a_tolerance_that_would_take_too_long(curve, tol):
    with pytest.raises(ValueError, match="at least"):
        curve.flatten(tol)
