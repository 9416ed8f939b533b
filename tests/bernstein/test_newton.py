"""Chapter 6 of Hermes (2018): Newton's method for a root, and for two curves."""

import math

import mpmath
import numpy as np
import pytest

import casteljau as cj
from exact_bernstein import U


@pytest.fixture(scope="module")
def figure_6_3():
    """Condition numbers, and each method's relative errors, for (1 - 5s)**n + 2**30 (1 - 3s)**n."""
    conditions, errors = [], {"basic": [], "accurate": [], "full": []}
    with mpmath.workprec(500):
        for n in range(1, 74, 2):
            p = cj.Bernstein([(-4) ** j + 2**30 * (-2) ** j for j in range(n + 1)])
            ratio = mpmath.root(2**30, n)
            root = (1 + ratio) / (5 + 3 * ratio)
            assert p.roots().values.tolist() == [float(root)]
            conditions.append(p.root_condition(float(root)))
            for method, found in errors.items():
                found.append(float(abs(float(p.newton(0.5, method).s) / root - 1)))
    return np.array(conditions), {method: np.array(found) for method, found in errors.items()}


def test_figure_6_3_basic_loses_digits_in_step_with_the_condition_number(figure_6_3):
    condition, errors = figure_6_3
    within = condition < 0.01 / U
    assert np.all(errors["basic"][within] <= 4 * U * condition[within])
    assert np.median(errors["basic"][within] / condition[within]) > U / 1000
    assert np.all(errors["basic"][condition > 100 / U] > 1e-3)


def test_figure_6_3_accurate_is_exact_up_to_1_over_u_and_then_collapses(figure_6_3):
    condition, errors = figure_6_3
    assert np.all(errors["accurate"][condition < 0.1 / U] <= 2 * U)
    assert np.all(errors["accurate"][condition > 1e4 / U] > 1e-3)


def test_figure_6_3_full_gives_out_gradually_up_to_1_over_u_squared(figure_6_3):
    condition, errors = figure_6_3
    within = condition < 0.01 / U**2
    assert np.all(errors["full"][within] <= 2 * U + 10 * U**2 * condition[within])
    assert np.all(errors["full"][condition > 1e4 / U**2] > 1e-3)


@pytest.mark.parametrize("method", ["basic", "accurate", "full"])
def test_newton_says_when_it_did_not_converge(method):
    assert cj.Bernstein([1, 1, 2]).newton(0.3, method)[1:] == (False, 100)
    assert cj.Bernstein([1, 1, 2]).newton(0.0, method) == (0, False, 0)
    assert cj.Bernstein([1]).newton(0.3, method) == (0.3, False, 0)
    assert cj.Bernstein([1, -1, 1]).newton(0.5, method) == (0.5, True, 1)
    assert cj.Bernstein([-1, -1, 1]).newton(1.0, method, max_iterations=2)[1:] == (False, 2)


@pytest.mark.parametrize("size", [1e-300, 1, 1e300])
def test_newton_at_any_scale_and_from_many_starts(size):
    found = cj.Bernstein(np.array([-1, -1, 1]) / size, (0, size)).newton(size * np.array([[1.0], [-3.0]]))
    assert found.converged.all()
    assert found.s / size == pytest.approx(np.array([[1], [-1]]) * math.sqrt(0.5), rel=1e-15)


def test_the_condition_number_of_section_6_2():
    line, other = cj.Curve([[0, 2], [0, 2]], 1), cj.Curve([[0, 0, 4], [2, 2, -2]], 2)
    found = line.intersections(other)
    assert (found.s.tolist(), found.t.tolist()) == ([0.5], [0.5])
    assert found.condition[0] == pytest.approx(math.sqrt(202) / 8, rel=1e-15)


def parabolas(shift=0.0, lift=0.0):
    """Equations (6.28) and (6.29): with no shift they touch at (1/2, 1/2) with equal curvature."""
    first = np.array([[-2, -2, 6], [2, 0, 2]]) + np.array([[-shift], [lift]])
    second = np.array([[-4, -4, 12], [5, -3, 5]]) + np.array([[0], [lift]])
    return cj.Curve(first, 2), cj.Curve(second, 2)


@pytest.mark.parametrize(("compensated", "floor"), [(False, U ** (1 / 3)), (True, U ** (2 / 3))])
def test_figure_6_5_newton_stalls_at_the_cube_root_of_the_residual_noise(compensated, floor):
    first, second = parabolas()
    found = first.newton(second, 1 - 2.0**-40, 0.75 + 2.0**-20, compensated=compensated)
    assert floor / 30 < abs(2 * found.s - 1) < floor * 30
    assert floor / 30 < abs(2 * found.t - 1) < floor * 30


def figure_6_6(n, compensated):
    """The relative error and the condition number (6.33) for r = 2**-n."""
    r = 2.0**-n
    first, second = parabolas(r, 1 / r)
    found = first.newton(second, 1.0, 1.0, compensated=compensated)
    with mpmath.workprec(500):
        s, t = (1 + mpmath.sqrt(r)) / 2, (2 + mpmath.sqrt(r)) / 4
        return float(mpmath.hypot(found.s - s, found.t - t) / mpmath.hypot(s, t)), math.sqrt(10) / (2 * r * r)


def test_figure_6_6_the_plain_error_grows_with_the_condition_number():
    errors, conditions = np.transpose([figure_6_6(n, False) for n in range(3, 22, 2)])
    assert np.all(errors <= 4 * U * conditions)
    assert np.median(errors / conditions) > U / 100


@pytest.mark.parametrize("n", range(2, 51))
def test_figure_6_6_the_compensated_error_follows_the_rule_of_thumb(n):
    error, condition = figure_6_6(n, True)
    assert error <= 2 * U + 4 * U**2 * condition
    if n % 2 == 0:  # the intersection is a pair of doubles
        assert error <= (0 if n < 50 else 4 * U)


@pytest.mark.parametrize("n", [8, 14, 20])
def test_the_condition_number_of_figure_6_6(n):
    r = 2.0**-n
    first, second = parabolas(r, 1 / r)
    found = first.intersections(second, tol=0)
    nearest = np.argmin(np.abs(found.s - (1 + math.sqrt(r)) / 2))
    assert found.condition[nearest] == pytest.approx(math.sqrt(10) / (2 * r * r), rel=math.sqrt(r))
