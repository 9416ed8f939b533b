"""Seeded inputs that several benchmarks share."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import casteljau as cj

Floats: TypeAlias = NDArray[np.float64]

# For the middle node of each side of a quadratic triangle, the corners at its ends.
_SIDES = {1: [0, 2], 3: [0, 5], 4: [2, 5]}


def generator() -> np.random.Generator:
    """The same random numbers for every benchmark, whichever others run."""
    return np.random.default_rng(1959)


def rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def bent_triangle(rng: np.random.Generator, degree: int) -> Floats:
    """The nodes of a valid triangle of about unit size, near the origin and turned at random."""
    steps = np.array([(j, k) for k in range(degree + 1) for j in range(degree + 1 - k)]).T / degree
    nodes = steps - 1 / 3 + rng.uniform(-0.15, 0.15, steps.shape) / degree
    return np.asfortranarray(rotation(rng.uniform(0, 2 * np.pi)) @ nodes + rng.uniform(-0.2, 0.2, (2, 1)))


def blob(rng: np.random.Generator, centre: Floats, sides: int = 6) -> cj.Region:
    """A wavy outline of cubics with a radius of about 1, which does not cross itself."""
    angles = rng.uniform(0, 2 * np.pi) + np.linspace(0, 2 * np.pi, 3 * sides, endpoint=False)
    points = centre[:, None] + rng.uniform(0.6, 1.4, 3 * sides) * np.array([np.cos(angles), np.sin(angles)])
    edges = [cj.Curve(points.take(range(3 * i, 3 * i + 4), axis=1, mode="wrap"), 3) for i in range(sides)]
    return cj.Region([edges])


def shaken(rng: np.random.Generator, points: Floats, reach: float) -> Floats:
    """Points of a square mesh, with those inside it moved by up to `reach` along each axis."""
    inner = ((points > points.min()) & (points < points.max())).all(axis=1, keepdims=True)
    return np.asarray(points + inner * rng.uniform(-reach, reach, points.shape))


def irregular_mesh(rng: np.random.Generator, n: int, degree: int, width: float = 1.0) -> cj.Mesh:
    """A square about the origin, in 2 n**2 uneven cells of degree 1 or 2. At degree 2 every inner side is curved."""
    regular = cj.Mesh.square(n, degree, width=width, center=(0, 0))
    points, cells = shaken(rng, regular.points, 0.18 * width / n), regular.cells
    if degree == 2:
        bends = shaken(rng, regular.points, 0.03 * width / n) - regular.points
        for middle, ends in _SIDES.items():
            points[cells[:, middle]] = points[cells[:, ends]].mean(axis=1) + bends[cells[:, middle]]
    return cj.Mesh(points, cells)
