import math

import numpy as np
import pytest

import casteljau as cj
import exact_bernstein as exact
import hard_polynomials as hard
from exact_bernstein import S


def listed(p):
    return list(zip(*(part.tolist() for part in p.roots()), strict=True))


@pytest.mark.parametrize("family", hard.FAMILIES)
def test_hard_roots_agree_with_exact_arithmetic(rng, family):
    hard.check_family(family, rng, 20)


def test_random_roots_are_the_nearest_doubles(rng):
    for degree in range(1, 25):
        b = rng.normal(size=degree + 1)
        assert listed(cj.Bernstein(b)) == [(float(root), m) for root, m in exact.roots(b)]


@pytest.mark.parametrize(
    ("b", "interval", "roots"),
    [
        ([3], (0, 1), []),
        ([0, 0, 1, 0, 0, 0], (-2, 5), [(-2, 2), (5, 3)]),
        ([1, -1], (0, 1), [(0.5, 1)]),
        ([1, -2], (-1, 2), [(0, 1)]),
        ([1, -2, 4], (-1, 2), [(0, 2)]),
        ([-1e-300, 1], (0, 1), [(1e-300, 1)]),
        ([5e-324, -5e-324], (0, 1), [(0.5, 1)]),
        ([1.7e308, -1.7e308, 1.7e308], (0, 1), [(0.5, 2)]),
        ([-1, 1e-30, 0], (0, 1), [(1 - 2**-53, 1), (1, 1)]),
        ([0, 5e-324, -1e308], (0, 1), [(0, 1), (5e-324, 1)]),
    ],
)
def test_special_roots(b, interval, roots):
    assert listed(cj.Bernstein(b, interval)) == roots


def test_irrational_multiple_roots():
    b = exact.doubles((2 * S * S - 1) ** 4 * (3 * S * S - 1) ** 3 * (2 * S - 1) ** 2)
    assert listed(cj.Bernstein(b)) == [(0.5, 2), (pytest.approx(3**-0.5, rel=3e-16), 3), (math.sqrt(0.5), 4)]


def test_roots_on_every_point_of_division():
    b = exact.doubles(math.prod(16 * S - j for j in (4, 7, 8, 12)) * (2 * S - 1) * (64 * S - 31))
    assert listed(cj.Bernstein(b)) == [(0.25, 1), (7 / 16, 1), (31 / 64, 1), (0.5, 2), (0.75, 1)]


def test_primes_that_mislead_the_factorisation():
    prime = 2**31 - 1
    hard.check_roots(exact.doubles((2 * S - 1) ** 2 * (prime * S - 1)))
    hard.check_roots(exact.doubles((2 * S - 1) ** 2 * (2 * S - 1 - prime)))


def test_roots_merge_only_where_the_doubles_run_out():
    b = cj.Bernstein.from_roots(np.arange(1, 10) / 10).coefficients
    found = cj.Bernstein(b, (2.0**52, 2.0**52 + 3)).roots()
    assert (found.values - 2.0**52).tolist() == [0, 1, 2, 3]
    assert found.multiplicities.sum() == 9


def test_a_pair_500_digits_apart_is_told_from_a_complex_pair():
    real = listed(cj.Bernstein(hard.mignotte(170, 2**20)))
    assert [m for _, m in real] == [1, 1, 1]
    assert real[1][0] == np.nextafter(real[0][0], 1)
    assert listed(cj.Bernstein(hard.mignotte(170, 2**20, last=1))) == []


def test_multiplicities_at_degree_1000():
    j = np.arange(1001)
    assert listed(cj.Bernstein((-2.0) ** j)) == [(1 / 3, 1000)]
    assert listed(cj.Bernstein((-1.0) ** j * (j - 100))) == [(0.5, 999)]


def test_simple_roots_at_degree_1000(rng):
    b = rng.normal(size=1001)
    p, poly = cj.Bernstein(b), exact.polynomial(b)
    roots = p.roots().values
    grid = np.sin(np.linspace(0, np.pi / 2, 20001)) ** 2
    assert len(roots) == np.count_nonzero(np.diff(np.sign(p(grid))))
    for root in roots:
        assert poly(exact.rational(np.nextafter(root, 0))) * poly(exact.rational(np.nextafter(root, 1))) < 0


def wilkinson_error(degree, interval, inner=None):
    everywhere = np.arange(1, degree + 1) / degree
    p = cj.Bernstein.from_roots(everywhere, interval)
    low, high = inner or interval
    found = (p.specialize(*inner) if inner else p).roots().values
    wanted = everywhere[(low <= everywhere) & (everywhere <= high)]
    assert len(found) == len(wanted)
    return np.abs(found - wanted).max()


def test_spencer_table_4_1_a_priori_subdivision_about_doubles_the_digits():
    whole, before = wilkinson_error(25, (0, 1)), wilkinson_error(25, (0.25, 0.75))
    after = wilkinson_error(25, (0, 1), inner=(0.25, 0.75))
    assert before < 1e-14
    assert 1e-10 < whole < 1e-7
    assert 1e-10 < after < 1e-6


def test_spencer_s_101_roots_of_wilkinson_1000():
    assert wilkinson_error(1000, (0.45, 0.55)) < 1e-15


@pytest.mark.parametrize("workers", [1, 2])
def test_many_polynomials_give_the_roots_of_each(rng, workers):
    rows = rng.integers(-3, 4, (4000, 5)) * 1.0
    rows[:, 2] += ~rows.any(axis=1)
    found = cj.bernstein_roots(rows, (1, 3), workers=workers)
    each = [(i, *root) for i, b in enumerate(rows) for root in listed(cj.Bernstein(b, (1, 3)))]
    assert list(zip(found.polynomial, found.values, found.multiplicities, strict=True)) == each


def test_many_polynomials_may_be_none_or_constants():
    for rows in (np.empty((0, 4)), np.ones((3, 1))):
        assert [len(part) for part in cj.bernstein_roots(rows)] == [0, 0, 0]


def test_refusals_name_their_cause():
    with pytest.raises(ValueError, match="polynomial is zero"):
        cj.Bernstein([0, 0, 0]).roots()
    with pytest.raises(ValueError, match="row 1: the polynomial is zero"):
        cj.bernstein_roots([[1, 2], [0, 0]])
    with pytest.raises(ValueError, match="at most 2000"):
        cj.Bernstein(np.ones(2002)).roots()


def check_turns(slope):
    """A curve on a line turns where its slope changes sign, which gives its bounds and its length."""
    p = slope.antiderivative()
    curve = cj.Curve.from_nodes([p.coefficients, np.zeros(p.degree + 1)])
    values = p.evaluate([0, *slope.roots().values, 1], k="auto")
    assert np.ptp(np.asarray(curve.bounds)) == pytest.approx(np.ptp(values), rel=1e-11, abs=0)
    assert curve.length == pytest.approx(np.abs(np.diff(values)).sum(), rel=1e-11, abs=0)


def test_sign_changes_are_the_roots_of_odd_multiplicity(rng):
    for degree in [*range(1, 40), 80, 300]:
        check_turns(cj.Bernstein(rng.normal(size=degree + 1)))
    for b in [1, -1, 1], [0, 1, 0], [1], [1, -1, 1, -1], [0, 1, -1, 0], [-1e-200, 0, 1]:
        check_turns(cj.Bernstein(b))


def test_sign_changes_beyond_those_that_the_workspace_keeps():
    check_turns(cj.Bernstein.from_roots(0.7 / 2.0 ** np.arange(12)).elevate(250))
