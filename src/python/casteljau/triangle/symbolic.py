"""A triangle as SymPy expressions, with each float taken as the rational that it is."""

import math
from typing import Any

from casteljau._core.arguments import Floats
from casteljau._core.extras import require
from casteljau.curve.symbolic import combine


def _triangle_polynomials(nodes: Floats, degree: int) -> list[Any]:
    sympy = require("sympy")
    parameters = sympy.symbols("s t")
    s, t = (sympy.Poly(parameter, *parameters, domain="QQ") for parameter in parameters)
    basis = [
        math.comb(degree, k) * math.comb(degree - k, j) * (1 - s - t) ** (degree - j - k) * s**j * t**k
        for k in range(degree + 1)
        for j in range(degree + 1 - k)
    ]
    return combine(nodes, basis)


def triangle_matrix(nodes: Floats, degree: int) -> Any:
    """The coordinates of a triangle, as a column of expressions in s and t."""
    return require("sympy").Matrix([row.as_expr().factor() for row in _triangle_polynomials(nodes, degree)])


def triangle_equation(nodes: Floats, degree: int) -> Any:
    """An irreducible polynomial in x, y and z that vanishes on a triangle in space.

    Resultants eliminate s and then t. Each brings in factors that do not vanish on the surface; these are dropped.
    """
    sympy = require("sympy")
    ring, s, t, *coordinates = sympy.ring("s t x y z", sympy.QQ)
    surface = [
        (x, ring(row.as_expr())) for x, row in zip(coordinates, _triangle_polynomials(nodes, degree), strict=True)
    ]

    def eliminate(first: Any, second: Any, parameter: Any) -> Any:
        resultant = ring(sympy.resultant(first.as_expr(), second.as_expr(), parameter.as_expr()))
        return next(factor for factor, _ in resultant.factor_list()[1] if not factor.compose(surface))

    equations = [row - x for x, row in surface]
    for parameter in (s, t):
        involved = sorted((e for e in equations if e.degree(parameter) > 0), key=lambda e: e.degree(parameter))
        equations = [e for e in equations if e.degree(parameter) <= 0]
        equations += [eliminate(involved[0], other, parameter) for other in involved[1:]]
    return equations[0].as_expr().factor()
