"""Fit the two factors in the rate of transfer/patch_orders.f90, with none of Casteljau's own code.

python tools/fit_patch_orders.py [SAMPLES]

A sample is a line through each of two random bent cells. Along it, the products of their shape functions are integrated
in extended precision by Gauss rules of every order. For each pair of factors on a grid, the estimate picks an order for
each sample. The fit is the pair that takes the fewest points and still keeps nearly every error at rounding level.
The minimum is shallow, so the best few are shown beside the pair in use.
"""

import re
import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

SOURCE = Path(__file__).parents[1] / "src" / "fortran" / "transfer" / "patch_orders.f90"
MILD_BEND, MOST_EXTRA_POINTS, TOLERANCE = 0.45, 12, 2.0**-50
# This share of the errors must be below the first bound, and all below the second.
SHARE, USUAL_ERROR, WORST_ERROR = 0.99, 2.0**-48, 2.0**-44
HIGHEST_ORDER = 30


class Sample(NamedTuple):
    degree: int  # of the products
    length: float
    nonlinearity: float
    errors: np.ndarray  # of the rule of each order, times the area of a patch of this length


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


def bent_cell(rng, p):
    """The powers (j, k) and coefficients of the terms that bend a map about its centre, and its bend."""
    powers = np.array([(j, k) for j in range(p + 1) for k in range(p + 1 - j) if j + k > 1])
    levels, terms = powers.sum(axis=1), rng.normal(size=(len(powers), 2))
    tt, st, ss = terms[levels == 2]
    terms[levels == 2] /= chart_norm(np.array([ss, tt, ss - st + tt])).max()
    terms[levels > 2] *= rng.random() / chart_norm(terms[levels > 2]).max(initial=1e-9)
    bend = MILD_BEND * 10 ** rng.uniform(-2, 0)
    return powers, terms * bend ** (levels[:, None] - 1), bend


def bent_map(powers, terms, st):
    """The images of parameters, and the partial derivatives there."""
    z = st[:, None] - np.longdouble(1) / 3
    slopes = [(powers[:, i] * (z ** np.maximum(powers - np.eye(2)[i], 0)).prod(axis=2)) @ terms for i in range(2)]
    return st + (z**powers).prod(axis=2) @ terms, slopes[0] + [1, 0], slopes[1] + [0, 1]


def shape_functions(rng, p, q, length, u):
    """Those of a random cell at the points u of a random line in it, and the cell's bend."""
    powers, terms, bend = bent_cell(rng, p)
    while True:
        ends = bent_map(powers, terms, rng.dirichlet([0.5] * 3, 2)[:, :2])[0]
        if (chord := chart_norm(ends[1] - ends[0])) >= length:
            break
    points = ends[0] + u[:, None] * (ends[1] - ends[0]) * length / chord
    st = points.copy()
    for _ in range(8):
        image, a, b = bent_map(powers, terms, st)
        miss, determinant = points - image, a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
        st += (miss[:, :1] * np.c_[b[:, 1], -a[:, 1]] + miss[:, 1:] * np.c_[-b[:, 0], a[:, 0]]) / determinant[:, None]
    weights = q * np.array([1 - st.sum(axis=1), *st.T])
    factors = np.cumprod([np.ones_like(weights), *((weights - m) / (m + 1) for m in range(q))], axis=0)
    nodes = [(j, k) for k in range(q + 1) for j in range(q + 1 - k)]
    return np.array([factors[q - j - k, 0] * factors[j, 1] * factors[k, 2] for j, k in nodes]), bend


def sample(rng, rules):
    p, q, length = rng.integers(2, 4), rng.integers(1, 5), 0.9 * 10 ** rng.uniform(-1, 0)
    u = np.concatenate([points for points, _ in rules])
    (a, a_bend), (b, b_bend) = (shape_functions(rng, p, q, length, u) for _ in range(2))
    parts = np.split(np.arange(len(u)), np.cumsum([len(points) for points, _ in rules])[:-1])
    sums = np.array([(a[:, part] * rule[1]) @ np.r_[a, b][:, part].T for part, rule in zip(parts, rules, strict=True)])
    bend = max(a_bend, b_bend)
    errors = length**2 * np.abs(sums - sums[-1]).max(axis=(1, 2))
    return Sample(2 * q, length, bend / (1 - bend) ** 2 * length, errors.astype(float))


def order_for(case, constant, slope):
    """As in patch_orders.f90; 0 where the adaptive rule would take over."""
    extra = np.arange(1, 2 * MOST_EXTRA_POINTS + 1)
    rates = (constant + slope * extra) * case.nonlinearity * (1 + max(case.degree, 4) / (extra + 1))
    enough = np.flatnonzero(case.length ** (2 + case.degree) * np.cumprod(rates) <= TOLERANCE)
    return (case.degree + extra[enough[0]] + 2) // 2 if enough.size else 0


def judge(samples, constant, slope):
    """The mean order, the error that SHARE of the samples stay below, and the worst."""
    chosen = [(order, case.errors[order - 1]) for case in samples if (order := order_for(case, constant, slope))]
    orders, errors = np.transpose(chosen)
    return orders.mean(), np.quantile(errors, SHARE), errors.max()


def main(count="2000"):
    rng, rules = np.random.default_rng(0), [gauss_rule(n) for n in range(1, HIGHEST_ORDER + 1)]
    samples = [sample(rng, rules) for _ in range(int(count))]
    grid = product(np.arange(2, 21, 2) / 100, np.arange(0, 31, 5) / 1000)
    rows = sorted((*judge(samples, *factors), *factors) for factors in grid)
    print("constant  slope  mean order  usual error  worst error")
    for order, usual, worst, constant, slope in [r for r in rows if r[1] <= USUAL_ERROR and r[2] <= WORST_ERROR][:5]:
        print(f"{constant:8.2f} {slope:6.3f} {order:11.2f} {usual:12.1e} {worst:12.1e}")
    in_use = [float(factor) for factor in re.search(r"\((\S+)_dp \+ (\S+)_dp\*extra", SOURCE.read_text()).groups()]
    order, usual, worst = judge(samples, *in_use)
    print(f"{in_use[0]:8.2f} {in_use[1]:6.3f} {order:11.2f} {usual:12.1e} {worst:12.1e}  in use")


if __name__ == "__main__":
    main(*sys.argv[1:])
