"""The exact intersections of two curves, from resultants, and pairs of curves that are degenerate on purpose.

Run it to compare many such pairs:  python tests/intersection_references.py --pairs 100000
"""

import argparse
import sys
from fractions import Fraction
from math import comb, lcm

import flint
import numpy as np

import casteljau as cj
from curve_references import BITS, S, polynomials, rational

RING = flint.fmpq_mpoly_ctx.get(("s", "t"))
ZERO = flint.arb(2) ** -200


def _unit_roots(polynomial):
    roots = [z.real for z, _ in polynomial.numer().complex_roots() if z.imag == 0]
    return [root for root in roots if -ZERO < root < 1 + ZERO]


def _point(curve, s):
    tops, bottom = curve
    return [flint.arb_poly(top.coeffs())(s) / flint.arb_poly(bottom.coeffs())(s) for top in tops]


def _in_variable(polynomial, variable):
    return sum((c * variable**k for k, c in enumerate(polynomial.coeffs())), RING.constant(0))


def _eliminate(equations, name):
    resultant = equations[0].resultant(equations[1], name)
    terms = {sum(powers): c for powers, c in resultant.to_dict().items()}
    return flint.fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)])


def crossings(a, b):
    """Every (s, t) with a(s) = b(t), or None if the curves lie on one algebraic curve or one is a point."""
    if not (np.ptp(a.nodes, axis=1).any() and np.ptp(b.nodes, axis=1).any()):
        return None
    first, second = polynomials(a), polynomials(b)
    s, t = RING.gens()
    equations = [
        _in_variable(p, s) * _in_variable(second[1], t) - _in_variable(q, t) * _in_variable(first[1], s)
        for p, q in zip(first[0], second[0], strict=True)
    ]
    candidates = _eliminate(equations, "t"), _eliminate(equations, "s")
    if not all(candidates) or not all(equations):
        return None
    with flint.ctx.workprec(BITS):
        on_a, on_b = (
            [(r, _point(c, r)) for r in _unit_roots(p)] for c, p in zip((first, second), candidates, strict=True)
        )
        return [(float(s), float(t)) for s, p in on_a for t, q in on_b if abs(p[0] - q[0]) + abs(p[1] - q[1]) < ZERO]


def _passes(a, s, b):
    """Every t at which b, which is not a point, is at a(s), for a rational s."""
    (tops, bottom), (others, below) = polynomials(a), polynomials(b)
    x, y = (other * bottom(s) - below * top(s) for top, other in zip(tops, others, strict=True))
    with flint.ctx.workprec(BITS):
        return sorted(float(t) for t in _unit_roots(x.gcd(y)))


def _stops(curve):
    tops, bottom = polynomials(curve)
    x, y = (top.derivative() * bottom - top * bottom.derivative() for top in tops)
    with flint.ctx.workprec(BITS):
        return np.array([0, 1, *map(float, _unit_roots(x.gcd(y)))])


def _allowed_error(a, b, s, t):
    """Full accuracy at a crossing; at a touch or a stop, the parameters are only so well defined."""
    (ax, ay), (bx, by) = a.evaluate_hodograph(s)[:, 0], b.evaluate_hodograph(t)[:, 0]
    return 1e-14 if abs(ax * by - ay * bx) > 1e-6 * np.ptp(np.c_[a.nodes, b.nodes], axis=1).max() ** 2 else 1e-5


def check_points(a, b, want, **options):
    found = a.intersections(b, **options)
    got = np.c_[found.s, found.t]
    assert (len(got), len(found.overlaps)) == (len(want), 0), f"{got.tolist()}, {found.overlaps.tolist()}, not {want}"
    for s, t in want:
        assert np.abs(got - (s, t)).max(axis=1).min() <= _allowed_error(a, b, s, t), f"{got.tolist()}, not {want}"


def check_shared(a, b):
    """For curves on one algebraic curve: nothing is invented, and at sample points nothing is missed."""
    found = a.intersections(b)
    size = np.abs(np.c_[a.nodes, b.nodes]).max()
    points, rows = np.c_[found.s, found.t], found.overlaps
    for s, t in [*points, *rows[:, 0::2], *rows[:, 1::2]]:
        assert np.abs(a.evaluate(s) - b.evaluate(t)).max() <= 1e-13 * size, f"{s, t} is invented"
    moving = [np.ptp(curve.nodes, axis=1).any() for curve in (a, b)]
    if not all(moving):
        if any(moving):
            want = _passes(*((b, 0, a) if moving[0] else (a, 0, b)))
            assert np.allclose(np.sort(points[:, 0 if moving[0] else 1]), want, 0, 1e-5), f"{points}, not {want}"
        assert len(points) == (len(want) if any(moving) else (a.nodes[:, 0] == b.nodes[:, 0]).all())
        assert not len(rows)
        return
    stops = _stops(a), _stops(b)
    for s, t in [*rows[:, 0::2], *rows[:, 1::2]]:
        assert min(np.abs(stops[0] - s).min(), np.abs(stops[1] - t).min()) <= 1e-5, f"an overlap ends at {s, t}"
        assert np.abs(points - (s, t)).max(axis=1).min(initial=1) > 1e-5, f"the end {s, t} is repeated"
    for s0, s1, t0, t1 in rows:
        along = _passes(a, rational(s0 + 0.37 * (s1 - s0)), b)
        assert any(min(t0, t1) < t < max(t0, t1) for t in along), f"{s0, s1, t0, t1} is invented"
    boxes = np.r_[np.c_[rows[:, :2], np.sort(rows[:, 2:])], points.repeat(2, axis=1)]
    samples = [rational(k / 8) for k in range(9)]
    places = [(float(s), t) for s in samples for t in _passes(a, s, b)]
    places += [(s, float(t)) for t in samples for s in _passes(b, t, a)]
    for s, t in places:
        assert (np.abs(np.clip((s, t), boxes[:, 0::2], boxes[:, 1::2]) - (s, t)).max(axis=1) <= 1e-5).any(), (
            f"{s, t} is missing from {points.tolist()} and {rows.tolist()}"
        )


def check(a, b):
    want = crossings(a, b)
    try:
        check_shared(a, b) if want is None else check_points(a, b, want)
    except AssertionError as error:
        story = [(curve.nodes.tolist(), None if curve.weights is None else curve.weights.tolist()) for curve in (a, b)]
        raise AssertionError(f"{story}: {error}") from None


def exact_curves(*pairs):
    """Curves with the given pairs of polynomials as coordinates, all scaled alike to integer control points."""
    nets = []
    for pair in pairs:
        n = max(1, *(polynomial.degree() for polynomial in pair))
        powers = [[Fraction(str(c)) for c in polynomial.coeffs()] for polynomial in pair]
        nets.append(
            [
                [sum(c * comb(i, k) / comb(n, k) for k, c in enumerate(row)) + Fraction() for i in range(n + 1)]
                for row in powers
            ]
        )
    scale = lcm(*(x.denominator for net in nets for row in net for x in row))
    return [cj.Curve.from_nodes([[int(x * scale) for x in row] for row in net]) for net in nets]


def _polynomial(rng, degree):
    return flint.fmpq_poly(rng.integers(-3, 4, degree + 1).tolist())


def _on_grid(rng, top=4, weighted=False):
    count = int(rng.integers(2, top + 1))
    weights = rng.choice([0.5, 1, 1, 2, 3], count) if weighted else None
    return cj.Curve.from_nodes(rng.integers(-2, 3, (2, count)), weights=weights)


def _straight(rng):
    direction, base = rng.integers(-2, 3, (2, 2, 1))
    return [cj.Curve.from_nodes(base + direction * rng.integers(-3, 4, rng.integers(2, 7))) for _ in "ab"]


def _contact(rng):
    order, q = int(rng.integers(2, 6)), int(rng.integers(1, 6))
    base, shear = _polynomial(rng, 2), int(rng.integers(-2, 3))
    other = base + (q * S - int(rng.integers(0, q + 1))) ** order
    return exact_curves((S + shear * base, base), (S + shear * other, other))


def _cusp(rng):
    q = int(rng.integers(1, 4))
    u = q * S - int(rng.integers(0, q + 1))
    v = q * S - int(rng.integers(0, q + 1))
    through = (v * _polynomial(rng, int(rng.integers(0, 3))) for _ in "xy")
    return exact_curves((u**2 * _polynomial(rng, 1), u**2 * _polynomial(rng, 1)), tuple(through))


def _reparametrised(rng):
    curve = _polynomial(rng, 3), _polynomial(rng, 2)
    maps = (S, 2 * S - 1, 1 - S, S * S, 2 * S * (1 - S), 2 * S, (2 * S - 1) ** 2)
    return exact_curves(*([p(maps[k]) for p in curve] for k in rng.integers(0, len(maps), 2)))


FAMILIES = {
    "grid": lambda rng: (_on_grid(rng), _on_grid(rng)),
    "grid to degree 5": lambda rng: (_on_grid(rng, 6), _on_grid(rng, 6)),
    "rational grid": lambda rng: (_on_grid(rng, weighted=True), _on_grid(rng, weighted=True)),
    "straight": _straight,
    "contact": _contact,
    "cusp": _cusp,
    "reparametrised": _reparametrised,
}


def main():
    parser = argparse.ArgumentParser(description="Compare degenerate pairs of curves with exact arithmetic.")
    parser.add_argument("--pairs", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng, names, failed = np.random.default_rng(arguments.seed), list(FAMILIES), 0
    for index in range(arguments.pairs):
        name = names[index % len(names)]
        try:
            check(*FAMILIES[name](rng))
        except AssertionError as error:
            failed += 1
            print(f"{name}: {error}", flush=True)
    print(f"{arguments.pairs - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
