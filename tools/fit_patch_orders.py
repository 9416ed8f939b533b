"""Fit the factors in the estimate of transfer/patch_orders.f90, with none of Casteljau's own code.

python tools/fit_patch_orders.py [SAMPLES]

A sample is a line through each of two random bent cells of one shape. Along it, the products of their shape functions
are integrated in extended precision by Gauss rules of every order. For each choice of factors on a grid, the estimate
picks an order for each sample. The fit is the choice that takes the fewest points and still keeps nearly every error
at rounding level. The minimum is shallow, so the best few are shown beside the choice in use.
"""

import re
import sys
from itertools import product
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).parents[1] / "src" / "fortran" / "transfer" / "patch_orders.f90"
MOST_EXTRA_POINTS, TOLERANCE = 18, 2.0**-50
# This share of the errors must be below the first bound, and all below the second.
SHARE, USUAL_ERROR, WORST_ERROR = 0.99, 2.0**-48, 2.0**-43
HIGHEST_ORDER = 36
# What a sample costs if it is left to the adaptive rule, as an order.
ADAPTIVE_ORDER = 40
FACTORS = {
    "first_rate": np.arange(0, 13, 2) / 100,
    "rate_growth": np.arange(1, 13) / 400,
    "reach": [0.5, 0.625, 0.75, 0.875, 1],
}


def in_use(name):
    """The value for each shape."""
    values = re.search(rf"\b{name}(?:\(shapes\))? = (\[.*?\]|[\d.]+)", SOURCE.read_text())[1]
    return np.broadcast_to([float(value) for value in re.findall(r"[\d.]+", values)], 2)


def chart_norm(vectors):
    return np.abs([vectors[..., 0], vectors[..., 1], vectors.sum(axis=-1)]).max(axis=0)


def gauss_rule(n):
    x = np.polynomial.legendre.leggauss(n)[0].astype(np.longdouble)
    for _ in range(2):
        previous, value = np.ones_like(x), x
        for k in range(2, n + 1):
            previous, value = value, ((2 * k - 1) * x * value - (k - 1) * previous) / k
        slope = n * (previous - x * value) / (1 - x * x)
        x = x - value / slope
    weights = 1 / ((1 - x * x) * slope**2)
    return (1 + x) / 2, weights / weights.sum()


def nodes(quad, p):
    return [(j, k) for k in range(p + 1) for j in range(p + 1 - k * (not quad))]


def bent_cell(rng, quad, p):
    """A map about its centre, as a function that also gives its partial derivatives, and its bend."""
    powers = np.array([node for node in nodes(quad, p) if sum(node) > 1])
    levels, terms = powers.sum(axis=1), rng.normal(size=(len(powers), 2))
    ss, st, tt = ((powers == power).all(axis=1) @ terms for power in ((2, 0), (1, 1), (0, 2)))
    terms[levels == 2] /= chart_norm(np.array([ss, tt, ss - st + tt])).max()
    terms[levels > 2] *= rng.random() / chart_norm(terms[levels > 2]).max(initial=1e-9)
    bend = in_use("mildest")[quad] * 10 ** (-2 * rng.random() ** 2)
    terms *= bend ** (levels[:, None] - 1)

    def image(st):
        z = st[:, None] - np.longdouble(1) / (3 - quad)
        slopes = [
            (powers[:, i] * (z ** np.maximum(powers - np.eye(2, dtype=int)[i], 0)).prod(axis=2)) @ terms
            for i in range(2)
        ]
        a, b = slopes + np.eye(2)[:, None]
        return st + (z**powers).prod(axis=2) @ terms, a, b, a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]

    return image, bend


def shape_functions(rng, quad, p, q, length, u):
    """Those of a random valid cell at the points u of a random line in it, and the cell's bend."""
    while True:
        image, bend = bent_cell(rng, quad, p)
        ends = image(rng.beta(0.5, 0.5, (2, 2)) if quad else rng.dirichlet([0.5] * 3, 2)[:, :2])[0]
        if (chord := chart_norm(ends[1] - ends[0])) < length or image(np.array(nodes(quad, 4)) / 4)[3].min() <= 0:
            continue
        points = ends[0] + u[:, None] * (ends[1] - ends[0]) * length / chord
        st = points.copy()
        for _ in range(9):
            found, a, b, determinant = image(st)
            miss = points - found
            step = miss[:, :1] * np.c_[b[:, 1], -a[:, 1]] + miss[:, 1:] * np.c_[-b[:, 0], a[:, 0]]
            st += step / determinant[:, None]
        if np.abs(miss).max() < 1e-17 and np.abs(st - 0.5).max() < 0.51:
            break
    weights = q * np.array([*st.T, *(1 - st.T), 1 - st.sum(axis=1)])
    f = np.cumprod([np.ones_like(weights), *((weights - m) / (m + 1) for m in range(q))], axis=0)
    rest = [f[q - j, 2] * f[q - k, 3] if quad else f[q - j - k, 4] for j, k in nodes(quad, q)]
    return np.array([f[j, 0] * f[k, 1] for j, k in nodes(quad, q)]) * rest, bend


def sample(rng, quad, rules):
    """The degree of the products, the length, the bend, and each rule's error times the area of such a patch."""
    p, q = rng.integers(2 - quad, 4), rng.integers(1, 5 - quad)
    length = (1.5 if quad else 0.9) * 10 ** rng.uniform(-1, 0)
    u = np.concatenate([points for points, _ in rules])
    (a, a_bend), (b, b_bend) = (shape_functions(rng, quad, p, q, length, u) for _ in range(2))
    parts = np.split(np.arange(len(u)), np.cumsum([len(points) for points, _ in rules])[:-1])
    sums = np.array([(a[:, part] * rule[1]) @ np.r_[a, b][:, part].T for part, rule in zip(parts, rules, strict=True)])
    errors = min(length, 1) ** 2 * np.abs(sums - sums[-1]).max(axis=(1, 2))
    return np.r_[2 * q * (1 + quad), length, max(a_bend, b_bend), errors].astype(float)


def judge(samples, first_rate, rate_growth, reach):
    """The mean order, the error that SHARE of the samples stay below, and the worst; as in patch_orders.f90."""
    (degree, length, bend), extra = samples.T[:3, :, None], np.arange(1, 2 * MOST_EXTRA_POINTS + 1)
    rates = (first_rate + rate_growth * extra) * length * bend / np.maximum(1 - reach * bend, 1e-3) ** 2
    first = np.minimum(length, 1) ** (2 + degree)
    enough = first * np.cumprod(rates * (1 + np.maximum(degree, 4) / (extra + 1)), axis=1) <= TOLERANCE
    orders, found = (degree[:, 0].astype(int) + extra[enough.argmax(axis=1)] + 2) // 2, enough.any(axis=1)
    errors = samples[found, 2 + orders[found]]
    return np.where(found, orders, ADAPTIVE_ORDER).mean(), np.quantile(errors, SHARE), errors.max()


def main(count="1000"):
    rng, rules = np.random.default_rng(0), [gauss_rule(n) for n in range(1, HIGHEST_ORDER + 1)]
    for quad, name in enumerate(["triangles", "quadrilaterals"]):
        samples = np.array([sample(rng, quad, rules) for _ in range(int(count))])
        rows = sorted((*judge(samples, *factors), *factors) for factors in product(*FACTORS.values()))
        own = [in_use(factor)[quad] for factor in FACTORS]
        print(f"{name}\n mean order usual error worst error", *(f"{factor:>11}" for factor in FACTORS))
        for row in [row for row in rows if row[1] <= USUAL_ERROR and row[2] <= WORST_ERROR][:5]:
            print(*(f"{number:11.3g}" for number in row))
        print(*(f"{number:11.3g}" for number in (*judge(samples, *own), *own)), "in use")


if __name__ == "__main__":
    main(*sys.argv[1:])
