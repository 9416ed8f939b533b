"""
Where Newton's method gives out
===============================

Figures 6.3, 6.5 and 6.6 of Hermes (2018): what a compensated residual gains for the root of a polynomial and for the
intersection of two curves.
"""

import math
from decimal import Decimal, getcontext

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

U = 2.0**-53
getcontext().prec = 60


def error_axes():
    """Axes for errors against condition numbers, with u, 1/u and 1/u**2 marked."""
    _, ax = plt.subplots(figsize=(7, 4.2), layout="constrained")
    ax.axhline(U, color="0.7", linestyle=":")
    ax.axvline(1 / U, color="0.7", linestyle=":")
    ax.axvline(1 / U**2, color="0.7", linestyle=":")
    ax.set(xscale="log", yscale="log", xlabel="condition number", ylabel="relative error", ylim=(1e-19, 10))
    return ax


# %%
# A simple root (Figure 6.3)
# --------------------------
# For odd n, :math:`(1 - 5s)^n + 2^{30} (1 - 3s)^n` has one real root, whose condition number grows like :math:`7^n`.
# The basic method loses digits from the start. A compensated residual keeps them all up to :math:`1/u`, where the
# plain derivative fails. With both compensated, they fade between :math:`1/u` and :math:`1/u^2`. ``roots`` keeps them.

conditions, errors = [], {"basic": [], "accurate": [], "full": [], "roots()": []}
for n in range(1, 74, 2):
    p = cj.Bernstein([(-4) ** j + 2**30 * (-2) ** j for j in range(n + 1)])
    ratio = 2 ** (Decimal(30) / n)
    root = (1 + ratio) / (5 + 3 * ratio)
    conditions.append(p.root_condition(float(root)))
    for method, found in errors.items():
        s = p.roots().values[0] if method == "roots()" else p.newton(0.5, method).s
        found.append(float(abs(Decimal(s) / root - 1)))

ax = error_axes()
for (method, found), marker in zip(errors.items(), "ovs.", strict=True):
    ax.plot(conditions, found, marker, markersize=5, label=method)
ax.legend(loc="center right")

# %%
# A tangency (Figure 6.5)
# -----------------------
# These parabolas touch at s = t = 1/2 with equal curvature, which is like a triple root. Newton's method stalls at the
# cube root of the noise in its residual.


def parabolas(shift=0.0, lift=0.0):
    first = cj.Curve([np.array([-2, -2, 6]) - shift, np.array([2, 0, 2]) + lift], 2)
    return first, cj.Curve([[-4, -4, 12], np.array([5, -3, 5]) + lift], 2)


RESIDUALS = {"plain": False, "compensated": True}
first, second = parabolas()
_, ax = plt.subplots(figsize=(7, 4.2), layout="constrained")
for label, compensated in RESIDUALS.items():
    iterates = [
        first.newton(second, 1 - 2.0**-40, 0.75 + 2.0**-20, compensated, max_iterations=i) for i in range(1, 51)
    ]
    ax.semilogy(range(1, 51), [abs(2 * found.s - 1) for found in iterates], ".-", label=label)
for power, label in ((1 / 3, "$u^{1/3}$"), (2 / 3, "$u^{2/3}$")):
    ax.axhline(U**power, color="0.7", linestyle=":")
    ax.annotate(label, (1, 1.5 * U**power))
ax.set(xlabel="iterations", ylabel="relative error of s")
ax.legend()

# %%
# Nearly a tangency (Figure 6.6)
# ------------------------------
# A shift by :math:`r = 2^{-n}` parts the tangency into crossings, and lifting both curves by :math:`1/r` raises the
# condition number to about :math:`\sqrt{10} / (2 r^2)`. With the residual of Algorithm 6.4, built here from
# ``evaluate_split``, digits fade beyond :math:`1/u`. ``Curve.newton`` first moves the origin to the curves, which
# undoes the lift. An error of zero is drawn at 1e-18.


def algorithm_6_4(first, second, s, t):
    pairs = [(cj.Bernstein(a), cj.Bernstein(b)) for a, b in zip(first.nodes, second.nodes, strict=True)]
    for _ in range(50):
        parts = [(*a.evaluate_split(s), *-np.array(b.evaluate_split(t))) for a, b in pairs]
        jacobian = [(a.evaluate_derivative(s), -b.evaluate_derivative(t)) for a, b in pairs]
        step = np.linalg.solve(jacobian, [math.fsum(terms) for terms in parts])
        s, t = s - step[0], t - step[1]
        if np.hypot(*step) < 1e-15:
            break
    return s, t


shifts = 2.0 ** -np.arange(2, 51)
errors = {"plain": [], "Algorithm 6.4": [], "Curve.newton": []}
for r in shifts:
    first, second = parabolas(r, 1 / r)
    true = (1 + Decimal(r).sqrt()) / 2, (2 + Decimal(r).sqrt()) / 4
    plain, compensated = (first.newton(second, 1.0, 1.0, choice)[:2] for choice in RESIDUALS.values())
    for found, (s, t) in zip(
        errors.values(), (plain, algorithm_6_4(first, second, 1.0, 1.0), compensated), strict=True
    ):
        found.append(math.hypot(Decimal(s) - true[0], Decimal(t) - true[1]) / math.hypot(*true))

ax = error_axes()
for (label, found), marker in zip(errors.items(), "os.", strict=True):
    ax.plot(np.sqrt(10) / (2 * shifts**2), np.maximum(found, 1e-18), marker, markersize=5, label=label)
ax.legend()
plt.show()
