"""Exact or rigorously enclosed measures of curves, and families of awkward curves to try them on."""

from fractions import Fraction
from itertools import pairwise
from math import comb

import flint
import numpy as np

import casteljau as cj

U = 2.0**-53
BITS = 300
S = flint.fmpq_poly([0, 1])


def rational(x):
    return flint.fmpq(*Fraction(x).as_integer_ratio())


def polynomials(curve):
    """The numerators of the coordinates, and their denominator."""
    n = curve.degree
    weights = np.ones(n + 1) if curve.weights is None else curve.weights
    basis = [rational(w) * comb(n, j) * S**j * (1 - S) ** (n - j) for j, w in enumerate(weights)]
    return [sum(rational(x) * term for x, term in zip(row, basis, strict=True)) for row in curve.nodes], sum(basis)


def derivative(curve, s, order=0):
    tops, bottom = polynomials(curve)
    for r in range(order):
        tops = [top.derivative() * bottom - (r + 1) * top * bottom.derivative() for top in tops]
    return np.array([float(top(rational(s)) / bottom(rational(s)) ** (order + 1)) for top in tops])


def _at(polynomial, s):
    return flint.arb_poly(polynomial.coeffs())(s)


def _ends_and_roots(polynomial):
    roots = [z.real for z, _ in polynomial.numer().complex_roots() if z.imag == 0] if polynomial else []
    return [flint.arb(0), flint.arb(1)] + [root for root in roots if 0 < root < 1]


def _headings(tops, bottom):
    return [top.derivative() * bottom - top * bottom.derivative() for top in tops]


def bounds(curve):
    tops, bottom = polynomials(curve)
    with flint.ctx.workprec(BITS):
        values = [
            [float(_at(top, s) / _at(bottom, s)) for s in _ends_and_roots(heading)]
            for top, heading in zip(tops, _headings(tops, bottom), strict=True)
        ]
    return np.array([(min(row), max(row)) for row in values])


def distance(curve, point):
    tops, bottom = polynomials(curve)
    gaps = [top - rational(x) * bottom for top, x in zip(tops, point, strict=True)]
    slope = sum(gap * heading for gap, heading in zip(gaps, _headings(tops, bottom), strict=True))
    square = sum(gap * gap for gap in gaps)
    with flint.ctx.workprec(BITS):
        return min(float((abs(_at(square, s).mid()).sqrt() / _at(bottom, s)).mid()) for s in _ends_and_roots(slope))


def length(curve, end=1.0):
    """Tanh-sinh quadrature between the extrema of the speed's numerator, where all its kinks lie."""
    tops, bottom = polynomials(curve)
    square = sum(heading * heading for heading in _headings(tops, bottom))
    with flint.ctx.workprec(BITS):
        top, bottom = flint.arb_poly(square.coeffs()), flint.arb_poly(bottom.coeffs())
        inner = [s.mid() for s in _ends_and_roots(square.derivative())[2:] if s < end]
        marks = [flint.arb(0), *sorted(inner), flint.arb(end)]
        total, previous, per_unit = flint.arb(0), flint.arb(0), 4
        while True:
            for k in range(-4 * per_unit, 4 * per_unit + 1):
                if per_unit == 4 or k % 2:
                    t = flint.arb(k) / per_unit
                    x = (1 + (2 * t.sinh()).tanh()) / 2
                    for a, b in pairwise(marks):
                        s = a + (b - a) * x
                        total += (b - a) * 4 * x * (1 - x) * t.cosh() * abs(top(s).mid()).sqrt() / bottom(s) ** 2
            if abs(total / per_unit - previous).mid() <= 1e-15 * previous.mid():
                return float(total / per_unit)
            previous, per_unit = total / per_unit, 2 * per_unit


def from_power(*rows):
    """The curve with these exact coordinate polynomials, rounded."""
    n = max(row.degree() for row in rows)
    nodes = [[sum(row[k] * comb(j, k) / comb(n, k) for k in range(j + 1)) for j in range(n + 1)] for row in rows]
    return cj.Curve.from_nodes([[float(x) for x in row] for row in nodes])


def _plain(rng):
    return cj.Curve.from_nodes(rng.normal(size=(rng.integers(1, 5), rng.integers(2, 9))))


def _integers(rng):
    """Rich in collapsed handles, cusps, straight and doubled-back curves."""
    return cj.Curve.from_nodes(rng.integers(-1, 2, (2, rng.integers(1, 7))))


def _near_cusp(rng):
    h = S - rational(rng.choice([rng.random(), 0.5, 0.0, 1e-4, 0.5 + 1e-5, 1 - 1e-3]))
    p, blur = int(rng.integers(2, 6)), rational(rng.choice([0, 10 ** rng.uniform(-12, -2)]))
    curve = from_power(h**p + blur * S * int(rng.integers(2)), h ** (p + int(rng.integers(1, 3))) + blur * S)
    return curve.transform(rng.normal(size=(2, 2)) if rng.random() < 0.5 else None)


def _weighted(rng, decades=1):
    nodes = (_plain if rng.random() < 0.6 else _integers)(rng).nodes[:, :6]
    return cj.Curve.from_nodes(nodes, weights=10 ** rng.uniform(-decades, decades, nodes.shape[1]))


def _moved(rng):
    curve = (_plain if rng.random() < 0.5 else _weighted)(rng)
    nodes = (curve.nodes + rng.choice([0, 1e6])) * 10.0 ** rng.choice([-290, -30, 0, 30, 290])
    return cj.Curve.from_nodes(nodes, weights=None if curve.weights is None else curve.weights * 1e200)


def _wavy(rng):
    """The nodes are up to a billion times as large as the curve."""
    return from_power(S, flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(int(rng.integers(8, 31))))(2 * S - 1))


FAMILIES = {
    "plain": _plain,
    "integers": _integers,
    "near cusps": _near_cusp,
    "rational": _weighted,
    "uneven weights": lambda rng: _weighted(rng, 6),
    "any scale and place": _moved,
    "wavy": _wavy,
}


def samples(family, rng, count):
    return [FAMILIES[family](rng) for _ in range(count if family != "wavy" else max(count // 6, 1))]


def size(curve):
    return np.ptp(curve.nodes, axis=1).max()
