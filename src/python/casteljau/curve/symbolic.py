"""A curve as SymPy expressions, with each float taken as the rational that it is."""

import math
from typing import Any

from casteljau._core.arguments import Floats
from casteljau._core.extras import require


def combine(rows: Floats, basis: list[Any]) -> list[Any]:
    """For each row, the sum of its entries times the polynomials of the basis."""
    rational = require("sympy").Rational
    return [sum(term * rational(value) for value, term in zip(row, basis, strict=True)) for row in rows.tolist()]


def _curve_polynomials(nodes: Floats, weights: Floats | None) -> tuple[list[Any], Any]:
    """The numerators of the coordinates, and their denominator."""
    sympy = require("sympy")
    s, n = sympy.Poly(sympy.Symbol("s"), domain="QQ"), nodes.shape[1] - 1
    basis = [math.comb(n, j) * s**j * (1 - s) ** (n - j) for j in range(n + 1)]
    if weights is not None:
        basis = [term * sympy.Rational(weight) for weight, term in zip(weights.tolist(), basis, strict=True)]
    return combine(nodes, basis), sum(basis)


def curve_matrix(nodes: Floats, weights: Floats | None) -> Any:
    """The coordinates of a curve, as a column of expressions in s."""
    numerators, denominator = _curve_polynomials(nodes, weights)
    return require("sympy").Matrix([(top.as_expr() / denominator.as_expr()).factor() for top in numerators])


def curve_equation(nodes: Floats, weights: Floats | None) -> Any:
    """A polynomial in x and y that vanishes on a plane curve: the resultant that eliminates s."""
    sympy = require("sympy")
    s, x, y = sympy.symbols("s x y")
    numerators, denominator = _curve_polynomials(nodes, weights)
    equations = []
    for coordinate, numerator in zip((x, y), numerators, strict=True):
        # A factor shared with the denominator would make the resultant vanish.
        common = numerator.gcd(denominator)
        equations.append(numerator.quo(common).as_expr() - coordinate * denominator.quo(common).as_expr())
    if not any(equation.has(s) for equation in equations):  # the curve is one point
        return equations[0] ** 2 + equations[1] ** 2
    return sympy.resultant(*equations, s).factor()
