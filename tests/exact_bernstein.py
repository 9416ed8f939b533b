"""Bernstein polynomials in exact arithmetic, taking each float as the number it is."""

from fractions import Fraction
from math import comb, lcm

import flint
import numpy as np

U = 2.0**-53
S = flint.fmpq_poly([0, 1])


def value(b, x, interval=(0, 1), absolute=False):
    """The value as a Fraction; or, if `absolute`, the sum of the absolute terms."""
    low, high = map(Fraction, interval)
    s = (Fraction(x) - low) / (high - low)
    n, up, down = len(b) - 1, s.numerator, s.denominator - s.numerator
    terms = (Fraction(c) * comb(n, j) * up**j * down ** (n - j) for j, c in enumerate(b))
    return sum(map(abs, terms) if absolute else terms) / s.denominator**n


def derivative(b, interval=(0, 1)):
    n, width = len(b) - 1, Fraction(interval[1]) - Fraction(interval[0])
    return [n * (Fraction(b[j + 1]) - Fraction(b[j])) / width for j in range(n)] or [0]


def rational(x):
    return flint.fmpq(*Fraction(x).as_integer_ratio())


def fraction(q):
    return Fraction(int(q.p), int(q.q))


def polynomial(b):
    """The polynomial in the unit parameter."""
    n = len(b) - 1
    reverse = flint.fmpq_poly([rational(c) * comb(n, j) for j, c in enumerate(b)][::-1])(S - 1)
    return flint.fmpq_poly([reverse[n - j] for j in range(n + 1)])


def coefficients(poly):
    """The Bernstein coefficients of a polynomial, as Fractions."""
    n = poly.degree()
    reverse = flint.fmpq_poly(poly.coeffs()[::-1])(S + 1)
    return [fraction(reverse[n - j]) / comb(n, j) for j in range(n + 1)]


def doubles(poly):
    """Bernstein coefficients of a multiple of the polynomial: exact if small integers can be, and else rounded."""
    exact = coefficients(poly)
    scale = lcm(*(c.denominator for c in exact))
    if scale * max(map(abs, exact)) > 2**53:
        scale = 1 / max(map(abs, exact))
    return np.array([float(c * scale) for c in exact])


def roots(b, interval=(0, 1)):
    """The sorted (root, multiplicity) in the closed interval, each root a Fraction good to far more than a double."""
    low, high = map(Fraction, interval)
    found = []
    with flint.ctx.workprec(2400):
        for factor, multiplicity in polynomial(b).factor()[1]:
            if factor.degree() == 1:
                places = [fraction(-factor[0] / factor[1])]
            else:
                middles = [z.real.mid().man_exp() for z, _ in factor.numer().complex_roots() if z.imag == 0]
                places = [int(mantissa) * Fraction(2) ** int(power) for mantissa, power in middles]
            found += [(low + s * (high - low), multiplicity) for s in places if 0 <= s <= 1]
    return sorted(found)
