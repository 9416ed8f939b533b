"""Triangles for tests, and their values in exact fractions."""

from fractions import Fraction
from math import comb

import numpy as np

import casteljau as cj


def exponents(p):
    return [(p - j - k, j, k) for k in range(p + 1) for j in range(p + 1 - k)]


def lattice(p):
    """The net of the identity map."""
    return np.array(exponents(p))[:, 1:].T / p


def curved_triangle(rng, p, bend=0.12):
    return cj.Triangle(lattice(p) + rng.uniform(-bend, bend, lattice(p).shape) / p, p)


def random_parameters(rng, m):
    return rng.dirichlet([1, 1, 1], m)[:, 1:]


def exact_terms(b, p, row):
    """The terms whose sum is the value at (s, t), or at three weights."""
    weights = [Fraction(x) for x in row]
    r, s, t = weights if len(weights) == 3 else (1 - sum(weights), *weights)
    return [
        Fraction(value) * comb(p, k) * comb(p - k, j) * r**i * s**j * t**k
        for value, (i, j, k) in zip(b, exponents(p), strict=True)
    ]
