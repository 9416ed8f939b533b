import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.interpolate import BPoly

import casteljau as cj
import exact_bernstein as exact
from exact_bernstein import S, U

INTERVAL = (-0.3, 1.9)
POINTS = np.linspace(*INTERVAL, 9)


def assert_values(p, wanted, points=POINTS, tolerance=1e-13):
    assert np.abs(p(points, k=2) - wanted).max() <= tolerance


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 3), (4, 2), (25, 25), (30, 21), (700, 800)])
def test_arithmetic_agrees_with_that_of_values(rng, m, n):
    p, q = (cj.Bernstein(rng.normal(size=degree + 1), INTERVAL) for degree in (m, n))
    a, b = p(POINTS, k=2), q(POINTS, k=2)
    assert_values(p + q, a + b)
    assert_values(p - q, a - b)
    assert_values(p * q, a * b)
    assert_values(1 - np.float64(2) * p / 4 + -q, 1 - a / 2 - b)
    assert ((p + q).degree, (p * q).degree) == (max(m, n), m + n)


def test_powers_and_exact_products():
    p = cj.Bernstein([1, -2])
    for n in (0, 1, 2, 7, 20):
        assert (p**n).coefficients.tolist() == [(-2) ** j for j in range(n + 1)]


def test_a_product_overflows_only_if_its_coefficients_do():
    large = cj.Bernstein(np.full(20, 1e154))
    assert (large * large).coefficients == pytest.approx(np.full(39, 1e308), rel=1e-14)
    with pytest.raises(ValueError, match="beyond the range"):
        large * large * large


@pytest.mark.parametrize("degree", [0, 1, 6, 200])
def test_calculus(rng, degree):
    p = cj.Bernstein(rng.normal(size=degree + 1), INTERVAL)
    wanted = [float(c) for c in exact.derivative(p.coefficients, INTERVAL)]
    assert p.derivative().coefficients == pytest.approx(wanted, rel=1e-15)
    integral = p.antiderivative()
    assert integral(INTERVAL[0]) == 0
    assert_values(integral.derivative(), p(POINTS, k=2))


@pytest.mark.parametrize("degree", [0, 1, 6, 127, 128, 400])
def test_elevation_and_subdivision_keep_the_values(rng, degree):
    p = cj.Bernstein(rng.normal(size=degree + 1), INTERVAL)
    parts = [p.elevate(0), p.elevate(5), *p.subdivide(), *p.subdivide(0.1), p.specialize(0.2, 0.9)]
    for part in [*parts, p.specialize(-0.301, 1.902), p.specialize(-0.302, -0.29)]:
        points = np.linspace(*part.interval, 7)
        assert_values(part, p(points, k=2), points, 1e-12)
    assert p.specialize(0.2, 0.9).coefficients[-1] == p.specialize(0.9, 1.3).coefficients[0]


@pytest.mark.parametrize("root", [-0.3, -0.299, 0.4, 1.85, 1.9, -5.0, 40.0])
@pytest.mark.parametrize("degree", [0, 5, 300])
def test_deflation_is_stable_for_any_root(rng, root, degree):
    quotient = cj.Bernstein(rng.normal(size=degree + 1), INTERVAL)
    product = quotient * cj.Bernstein.from_roots([root], INTERVAL)
    assert np.abs(product.deflate(root).coefficients - quotient.coefficients).max() < 1e-12


def on_interval(poly, degree, interval):
    """The rounded Bernstein coefficients of a polynomial in the variable of the interval."""
    low, high = map(exact.rational, interval)
    assert poly.degree() == degree
    return [float(c) for c in exact.coefficients(poly(low + (high - low) * S))]


@pytest.mark.parametrize("interval", [(0, 1), INTERVAL, (1e3, 1e3 + 1e-3)])
@pytest.mark.parametrize("degree", [0, 1, 4, 30])
def test_conversions_round_the_exact_result(rng, interval, degree):
    numbers = rng.normal(size=degree + 1)
    power = sum(exact.rational(c) * S**j for j, c in enumerate(numbers))
    assert cj.Bernstein.from_power(numbers, interval).coefficients.tolist() == on_interval(power, degree, interval)

    product = math.prod((S - exact.rational(root) for root in numbers[1:]), start=S**0)
    assert cj.Bernstein.from_roots(numbers[1:], interval).coefficients.tolist() == on_interval(
        product, degree, interval
    )

    low, high = map(exact.rational, interval)
    wanted = exact.polynomial(numbers)((S - low) / (high - low)).coeffs()
    assert cj.Bernstein(numbers, interval).to_power().tolist() == [float(exact.fraction(c)) for c in wanted]


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_from_roots_scales_by_a_power_of_two_if_it_must(size):
    roots = size * np.array([1.0, 2, 3, 5])
    p = cj.Bernstein.from_roots(roots, (0, 6 * size))
    assert p.roots().values == pytest.approx(roots, rel=100 * U, abs=0)
    ratio = Fraction(p.coefficients[0]) / math.prod(map(Fraction, roots))
    assert float(ratio / Fraction(2) ** round(math.log2(ratio.numerator) - math.log2(ratio.denominator))) == (
        pytest.approx(1, rel=2 * U)
    )
    with pytest.raises(ValueError, match="beyond the range"):
        cj.Bernstein.from_roots([1e-200] * 4)


def test_scipy_both_ways(rng):
    p = cj.Bernstein(rng.normal(size=6), INTERVAL)
    assert_values(p, p.to_bpoly()(POINTS))
    assert cj.Bernstein.from_bpoly(p.to_bpoly()).coefficients.tolist() == p.coefficients.tolist()
    descending = BPoly(rng.normal(size=(4, 2)), [3, 2, -1])
    assert_values(cj.Bernstein.from_bpoly(descending, piece=1), descending(POINTS))
    with pytest.raises(ValueError, match="2 pieces"):
        cj.Bernstein.from_bpoly(descending)
