import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import casteljau as cj
import exact_bernstein as exact
import hard_polynomials as hard
from exact_bernstein import S, U

ALL_K = [*range(1, 9), "auto"]
SEVENTH = exact.doubles((S - 1) * (4 * S - 3) ** 7)


def errors(values, b, points, interval=(0, 1)):
    return [abs(Fraction(v) - exact.value(b, x, interval)) for v, x in zip(values, points, strict=True)]


def test_table_5_1_twice_the_precision_gives_zero_and_three_times_does_not():
    p, s = cj.Bernstein([1, -0.75, 0.5, -0.25, 0]), 0.5 + 1001 * U
    assert p.evaluate_split(s) == (U / 16, -U / 16)
    assert p.evaluate(s, k=2) == 0
    assert p.evaluate(np.full(40, s), k=2).tolist() == [0] * 40
    assert p.evaluate(s, k=3) == pytest.approx(-4 * (1001 * U) ** 3 + 8 * (1001 * U) ** 4, rel=1e-7, abs=0)


@pytest.mark.parametrize("k", range(1, 9))
def test_figure_5_7_the_error_is_u_until_the_condition_number_reaches_u_to_the_1_minus_k(k):
    points = 0.75 - 1.3 ** -np.arange(5.0, 135)
    p = cj.Bernstein(SEVENTH)
    condition = p.condition(points)
    relative = np.array([float(abs(Fraction(p(x, k)) / exact.value(SEVENTH, x) - 1)) for x in points])
    assert np.all(relative <= U + 10.0**k * condition * U**k)
    assert np.all(relative[condition < U ** (1 - k) / 1e4] <= 1.1 * U)
    if k <= 4:
        assert np.median(relative[condition > U**-k * 1e4]) >= 1


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 7, 50, 51, 200, 1000, 1001])
def test_plain_evaluation_meets_theorem_2_1_and_keeps_the_ends(rng, degree):
    b, points = rng.normal(size=degree + 1), np.r_[0, 1, rng.integers(1, 2**20, 3) * 2.0**-22, 0.96875]
    values = cj.Bernstein(b).evaluate(points)
    assert values[:2].tolist() == [b[0], b[-1]]
    for error, x in zip(errors(values[2:], b, points[2:]), points[2:], strict=True):
        assert error <= 3 * degree * Fraction(U) * exact.value(b, x, absolute=True)


@pytest.mark.parametrize("family", hard.FAMILIES)
@pytest.mark.parametrize("interval", sorted(set(hard.INTERVALS)))
def test_error_bounds_hold_and_auto_reaches_2u_beside_roots(rng, family, interval):
    b = family(rng)[:30]
    p, (low, high) = cj.Bernstein(b, interval), interval
    roots = p.roots().values[:3]
    points = np.r_[low, high, roots, np.nextafter(roots, np.inf), low + (high - low) * np.r_[rng.random(2), -0.01]]
    wanted = [exact.value(b, x, interval) for x in points]
    for k in ALL_K:
        for value, want, bound in zip(p.evaluate(points, k), wanted, p.error_bound(points, k), strict=True):
            assert abs(Fraction(value) - want) <= bound
    for value, want in zip(p.evaluate(points, "auto"), wanted, strict=True):
        assert abs(Fraction(value) - want) <= max(2 * Fraction(U) * abs(want), Fraction(2) ** -1074)
        assert value == 0 or want != 0


@pytest.mark.parametrize("k", range(1, 9))
@pytest.mark.parametrize("interval", [(0, 1), (-0.1, 0.7)])
def test_error_bounds_are_near_u_to_the_k(k, interval):
    p = cj.Bernstein(SEVENTH, interval)
    x = p.roots().values[0]
    size = exact.value(SEVENTH, x, interval, absolute=True)
    assert p.error_bound(x, k) <= (60 * U) ** k * size + 2 * U * abs(p(x, k))


@pytest.mark.parametrize("degree", [256, 257, 2100])
def test_high_degree_on_an_interval_whose_weights_add_up_to_nearly_two(degree):
    p = cj.Bernstein(np.arange(degree + 1), (0.125, 2))
    for k in (1, 2, "auto"):
        assert abs(p(1.0625, k) - degree / 2) <= p.error_bound(1.0625, k) < 1e-8
    assert p.evaluate_derivative(0.3, 2) == degree / 1.875


def test_auto_goes_beyond_eight_folds():
    p = cj.Bernstein((-2.0) ** np.arange(20))  # (1 - 3s)**19
    assert p.evaluate(1 / 3, "auto") == 2.0 ** (-54 * 19)
    assert cj.Bernstein(p.coefficients, (0.5, 2)).evaluate(1.0, "auto") == 0


@pytest.mark.parametrize("interval", [(0, 1), (0.1, 0.7), (-3e100, 1e99)])
def test_derivative_keeps_the_differences_exact(rng, interval):
    b = exact.doubles((3 * S - 1) ** 5) * np.pi + 1e-3
    slopes, p = exact.derivative(b, interval), cj.Bernstein(b, interval)
    points = interval[0] + (interval[1] - interval[0]) * (1 / 3 + rng.normal(size=9) * 1e-4)
    for k in ALL_K:
        for error, x in zip(errors(p.evaluate_derivative(points, k), slopes, points, interval), points, strict=True):
            noise = 0 if k == "auto" else (40 * U) ** k * exact.value(slopes, x, interval, absolute=True)
            assert error <= 2 * U * abs(exact.value(slopes, x, interval)) + noise
    assert [cj.Bernstein([5], interval).evaluate_derivative(0.3, k) for k in ALL_K] == [0] * 9


@pytest.mark.parametrize("degree", [0, 3, 9, 60])
def test_split_form_adds_up_to_k_2(rng, degree):
    p, points = cj.Bernstein(rng.normal(size=degree + 1)), rng.random((5, 7))
    assert np.array_equal(sum(p.evaluate_split(points)), p.evaluate(points, k=2))


@pytest.mark.parametrize("interval", [(0, 1), (2, 2.7), (1e-300, 3e-300)])
def test_condition_numbers_match_their_definitions(interval):
    p, slopes = cj.Bernstein(SEVENTH, interval), exact.derivative(SEVENTH, interval)
    for s in (-0.5, 0.3, 0.75 + 1e-12, 1.7):
        x = interval[0] + s * (interval[1] - interval[0])
        size = exact.value(SEVENTH, x, interval, absolute=True)
        assert p.condition(x) == pytest.approx(float(size / abs(exact.value(SEVENTH, x, interval))), rel=1e-14)
        slope = Fraction(x) * exact.value(slopes, x, interval)
        assert p.root_condition(x) == pytest.approx(float(size / abs(slope)), rel=1e-14)


def test_condition_numbers_at_roots():
    p = cj.Bernstein(SEVENTH)
    assert p.condition([0.75, 1]).tolist() == [math.inf, 1]
    assert p.root_condition([0.75, 1]).tolist() == [math.inf, 0]


@pytest.mark.parametrize("k", ALL_K[1:])
@pytest.mark.parametrize("power", [-700, 1000])
def test_the_size_of_the_coefficients_changes_no_digit(k, power):
    points = 0.75 - 1.3 ** -np.arange(5.0, 90, 7)
    scaled = cj.Bernstein(np.ldexp(SEVENTH, power)).evaluate(points, k)
    assert np.array_equal(scaled, np.ldexp(cj.Bernstein(SEVENTH).evaluate(points, k), power))


@pytest.mark.parametrize("k", ALL_K)
@pytest.mark.parametrize("degree", [3, 60])
def test_large_coefficients_do_not_drown_small_ones(k, degree):
    assert cj.Bernstein(np.r_[1e-280, np.full(degree, 1e280)]).evaluate(0, k) == 1e-280


@pytest.mark.parametrize("k", ALL_K)
def test_only_a_true_overflow_is_an_error(k):
    assert cj.Bernstein(np.full(30, 1.7e308)).evaluate(0.5, k) == pytest.approx(1.7e308, rel=1e-14)
    assert cj.Bernstein([0, 0, 1e-300]).evaluate(1e200, k) == pytest.approx(1e100, rel=1e-15)
    with pytest.raises(ValueError, match="beyond the range"):
        cj.Bernstein([0, 0, 1]).evaluate([0.5, 1e200], k)


@pytest.mark.parametrize("k", [1, 2, 3, "auto"])
@pytest.mark.parametrize("degree", [0, 1, 3, 8, 60])
def test_a_value_does_not_depend_on_its_neighbours_or_on_the_dimension(rng, degree, k):
    nodes, points = rng.normal(size=(3, degree + 1)), rng.random(261)
    values = np.array([cj.Bernstein(row).evaluate(points, k) for row in nodes])
    assert values[0, ::20].tolist() == [cj.Bernstein(nodes[0]).evaluate(s, k) for s in points[::20]]
    for dimension in (2, 3):
        curve = cj.Curve(nodes[:dimension], degree)
        assert np.array_equal(curve.evaluate_multi(points, k=k), values[:dimension])
        assert np.array_equal(curve.evaluate(points[7], k=k)[:, 0], values[:dimension, 7])
        with pytest.raises(ValueError, match="must be finite"):
            curve.evaluate_multi(np.r_[points, np.inf, 0.5], k=k)


DIGEST = """
import hashlib, numpy as np, casteljau as cj
rng, digest = np.random.default_rng(1), hashlib.sha256()
for degree in (0, 1, 2, 3, 8, 21, 60):
    nodes, s = rng.normal(size=(2, degree + 1)), rng.uniform(-0.1, 1.1, 139)
    nodes[1] = (-2.0) ** np.arange(degree + 1)
    p = cj.Bernstein(nodes[1], (0.1, 0.9))
    results = [*cj.Bernstein(nodes[0]).evaluate_split(s), cj.Bernstein(nodes[0]).roots().values, p.newton(s[:3]).s]
    for k in (1, 2, 3, 4, 5, 6, 7, 8, "auto"):
        results += [cj.Curve(nodes, degree).evaluate_multi(s, k=k), p(s[:19], k), p.evaluate_derivative(s[:2], k)]
    digest.update(b"".join(result.tobytes() for result in results))
print(cj.simd_level(), digest.hexdigest())
"""


def test_every_instruction_set_gives_the_same_bits():
    levels = ["baseline", "avx2", "avx512"]
    reports = [
        subprocess.check_output([sys.executable, "-c", DIGEST], env=os.environ | {"CASTELJAU_SIMD": level}, text=True)
        for level in levels
    ]
    used, digests = zip(*map(str.split, reports), strict=True)
    best = levels.index(used[-1])
    assert list(used) == [levels[min(wanted, best)] for wanted in range(3)]
    assert len(set(digests)) == 1
