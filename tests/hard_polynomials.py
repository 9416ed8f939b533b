"""Random polynomials whose roots are hard to find, and a check of `roots` against exact arithmetic.

For a longer run than the tests make: python tests/hard_polynomials.py CASES [SEED]
"""

import math
import sys
from fractions import Fraction

import numpy as np

import casteljau as cj
import exact_bernstein as exact
from exact_bernstein import S


def small_factor(rng):
    """A linear factor, or a quadratic one with irrational or complex roots."""
    a, b = sorted(rng.integers(0, 9, 2).tolist())
    return [(b + 1) * S - a, (b + 1) * S * S - a, (b + 1) * S * (S - 1) + 1, S - 1][rng.integers(4)]


def repeated(rng):
    return exact.doubles(math.prod(small_factor(rng) ** int(rng.integers(1, 5)) for _ in range(rng.integers(1, 5))))


def nudged(rng):
    """Multiple roots broken into clusters by the last bit of one coefficient."""
    b = repeated(rng)
    j = rng.integers(len(b))
    b[j] = np.nextafter(b[j], rng.choice([-np.inf, np.inf]))
    return b


def clustered(rng):
    centres = rng.choice(rng.random(2), rng.integers(2, 14))
    return cj.Bernstein.from_roots(centres + rng.normal(size=len(centres)) * 10.0 ** -rng.integers(1, 17)).coefficients


def wide_range(rng):
    n, reach = rng.integers(2, 10), rng.choice([30, 300, 1020])
    return np.ldexp(rng.normal(size=n), rng.integers(-reach, reach, n))


def sparse(rng):
    b = rng.integers(-3, 4, rng.integers(2, 25)) * 1.0
    b[rng.random(len(b)) < 0.6] = 0
    b[rng.integers(len(b))] = 1
    return b


def high_multiplicity(rng):
    """A rational root of nearly the whole degree, and a few others."""
    j = np.arange(rng.integers(5, 80))
    return (-(2.0 ** rng.integers(-2, 3))) ** j * np.polyval([1, *rng.integers(-60, 60, rng.integers(4))], j)


def mignotte(n, a, m=2, last=-1.0):
    """(a x - 1)**m + last x**n in x = s/(1 - s), times a constant: m roots within about a**(-n/m) of 1/a."""
    b = np.zeros(n + 1)
    b[: m + 1] = [(-1) ** (m - j) * a**j * math.perm(m, j) * math.perm(n - j, m - j) for j in range(m + 1)]
    b[n] = last
    return b


def under_an_ulp(rng):
    last = rng.choice([-1, 1]) * 2.0 ** -rng.integers(0, 400)
    b = mignotte(int(rng.integers(6, 25)), int(rng.integers(1, 40)), int(rng.integers(2, 5)), last)
    return b[:: rng.choice([-1, 1])]


FAMILIES = [repeated, nudged, clustered, wide_range, sparse, high_multiplicity, under_an_ulp]
INTERVALS = [(0, 1), (0, 1), (0, 1), (-1, 2), (0.1, 0.7), (-3e300, 1e299), (1e-300, 3e-300), (-7, 0), (1e6, 1e6 + 0.3)]


def check_roots(b, interval=(0, 1)):
    """Each root is within an ulp, or three where it had to make room for another."""
    found, wanted = cj.Bernstein(b, interval).roots(), exact.roots(b, interval)
    story = f"{list(map(float, b))} on {interval}: {found}, not {[(float(x), m) for x, m in wanted]}"
    assert np.all(np.diff(found.values) > 0), story
    assert np.all((interval[0] <= found.values) & (found.values <= interval[1])), story
    got = np.repeat(found.values, found.multiplicities).tolist()
    assert len(got) == sum(m for _, m in wanted), story
    most_crowded = 0
    for root, multiplicity in wanted:
        ulp = Fraction(math.ulp(float(root)))
        crowd = sum(abs(other - root) < 8 * ulp for other, _ in wanted)
        most_crowded = max(most_crowded, crowd)
        for _ in range(multiplicity):
            assert abs(Fraction(got.pop(0)) - root) <= (1 if crowd == 1 else 3) * ulp, story
    if most_crowded <= 3:
        assert found.multiplicities.tolist() == [m for _, m in wanted], story


def check_family(family, rng, cases):
    for _ in range(cases):
        check_roots(family(rng), INTERVALS[rng.integers(len(INTERVALS))])


if __name__ == "__main__":
    count, seed = [*map(int, sys.argv[1:]), 0][:2]
    for each in FAMILIES:
        check_family(each, np.random.default_rng(seed), count)
        print(f"{each.__name__}: {count} agree", flush=True)
