"""Random paths, and what tests measure on paths: distances by `closest`, and the angles at joints."""

import numpy as np

import casteljau as cj

AWKWARD = [
    "M0 0 C100 100 0 100 100 0",  # a cusp
    "M0 0 C100 100 0 100.001 100 0",
    "M0 0 C100 100 0 101 100 0",
    "M0 0 C150 0 -50 0 100 0",  # straight, and folded
    "M0 0 H50 H0",
    "M0 0 C0 0 100 100 100 100",
    "M0 0 C0 0 100 0 100 100",
    "M0 0 C1e-4 -1e-4 100 0 100 100",
    "M0 0 C150 100 -50 100 100 0",  # a loop
    "M0 0 C100 100 -100 100 0 0 Z",
    "M0 0 A50 5 0 1 1 0 1 Z",
    "M3 3 Z M0 0 Q1 1 2 0",
]


def random_path(rng, count=3, degrees=(1, 2, 3, 5, 9), closed=False):
    """Curves in the unit square, of which a third are rational."""
    ends = rng.random((count + 1, 2))
    ends[-1] = ends[0] if closed else ends[-1]
    curves = []
    for start, end, degree in zip(ends, ends[1:], rng.choice(degrees, count), strict=False):
        nodes = np.vstack([start, rng.random((degree - 1, 2)), end]).T
        weights = np.exp(rng.normal(size=degree + 1)) if rng.random() < 1 / 3 else None
        curves.append(cj.Curve(nodes, degree, weights))
    return cj.Path(curves)


def points_on(path, count):
    return np.hstack(path.curves.evaluate_multi(np.linspace(0, 1, count)))


def two_way_distance(a, b, samples=4000):
    """The furthest that a sample of either path is from the other."""
    return max(q.closest(points_on(p, max(samples // len(p), 9))).distance.max() for p, q in ((a, b), (b, a)))


def joints(path):
    """The joints as complex numbers, and the angles by which the path turns there."""
    points, angles = [], []
    for part in path.subpaths:
        nodes = [[1, 1j] @ curve.nodes for curve in part]
        for before, after in zip(nodes, nodes[1:] + nodes[: int(part.closed[0])], strict=False):
            points.append(after[0])
            angles.append(np.angle((after[1] - after[0]) * np.conj(before[-1] - before[-2])))
    return np.array(points, complex), np.array(angles)


def corners(path, least=1e-6):
    points, angles = joints(path)
    return np.sort_complex(points[np.abs(angles) > least])


def radius_of(curve):
    """That of a circular arc; infinite for a line, and NaN for any other curve."""
    if curve.degree == 1:
        return np.inf
    if curve.degree != 2 or curve.weights is None:
        return np.nan
    (a, b, c), w = [1, 1j] @ curve.nodes, curve.weights
    half = abs(np.angle((c - b) / (b - a))) / 2
    noise = 1e-13 * max(abs(a), abs(c)) / abs(c - a)
    circular = abs(abs(c - b) / abs(b - a) - 1) <= noise and abs(w[1] / np.sqrt(w[0] * w[2]) - np.cos(half)) <= noise
    return abs(c - a) / 2 / np.sin(half) if circular else np.nan
