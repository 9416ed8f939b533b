"""
When doubles are not enough
===========================

Near a multiple root, plain evaluation returns noise. See how to notice that, how to ask for more precision, and how
to get every root to the last digit.
"""

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

# %%
# Noise
# -----
# The polynomial :math:`(s - 1)(s - 3/4)^7` has Bernstein coefficients that are exact doubles, once it is multiplied
# by 8. Near 3/4 its terms cancel, and what is left of them is rounding error. With ``k=2`` the value is computed as
# if in twice the precision, with ``k=3`` in three times, and so on up to 8.

p = 8 * cj.Bernstein.from_roots([1] + [0.75] * 7)
offsets = np.linspace(-1e-5, 1e-5, 401)

figure, axes = plt.subplots(1, 3, figsize=(10, 3), layout="constrained")
for k, ax in enumerate(axes, start=1):
    ax.plot(offsets, p.evaluate(0.75 + offsets, k=k), linewidth=0.8)
    ax.set(title=f"k = {k}", xlabel="s - 3/4")

# %%
# How many digits are right?
# --------------------------
# The relative error is about :math:`u + \mathrm{cond} \cdot u^k`, where :math:`u = 2^{-53}`. ``error_bound`` is a
# guarantee: where the value exceeds it, the sign is right. ``k="auto"`` raises the precision for just the points that
# need it, and always gives the last digit.

s = 0.75 + 1e-6
print(f"condition number {p.condition(s):.1e}")
for k in (1, 2, 3, 4, "auto"):
    print(f"k = {k:<4} {p.evaluate(s, k=k): .16e} +- {p.error_bound(s, k=k):.0e}")
print("at the root:", p.evaluate(0.75, k="auto"))

# %%
# Every root, to the last digit
# -----------------------------
# ``roots`` takes the coefficients as exact and proves every sign it relies on, so multiplicities are exact. An
# eigenvalue solver scatters the sevenfold root around a circle.

print(p.roots())
scattered = np.polynomial.polynomial.polyroots(p.to_power())

figure, ax = plt.subplots(figsize=(5, 4), layout="constrained")
ax.plot(scattered.real, scattered.imag, "x", label="companion matrix")
ax.plot(p.roots().values, [0, 0], "o", label="roots()")
ax.set(xlim=(0.73, 0.78), ylim=(-0.02, 0.02), aspect="equal", xlabel="real part", ylabel="imaginary part")
ax.legend(loc="upper right")

# %%
# Exact means exact: change one coefficient by its last bit, and this is another polynomial with other roots.

nudged = p.coefficients.copy()
nudged[0] = np.nextafter(nudged[0], np.inf)
print(cj.Bernstein(nudged).roots())

# %%
# Build on the interval that matters
# ----------------------------------
# No solver can win back what was lost when the coefficients were rounded. Wilkinson's polynomial has the roots
# 1/25, 2/25, ..., 1. Written on (0, 1), rounding moves them in the ninth digit, and cutting the interval down
# afterwards does not help. Written on the narrower interval from the start, it keeps about twice the digits.

roots = np.arange(1, 26) / 25
whole = cj.Bernstein.from_roots(roots)
forms = {
    "built on (0, 1)": whole,
    "then cut to (1/4, 3/4)": whole.specialize(0.25, 0.75),
    "built on (1/4, 3/4)": cj.Bernstein.from_roots(roots, interval=(0.25, 0.75)),
}

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for label, form in forms.items():
    found = form.roots().values
    ax.semilogy(found, np.maximum(np.abs(found - np.round(25 * found) / 25), 1e-17), "o-", label=label)
ax.set(xlabel="root", ylabel="error (zero is drawn at 1e-17)")
ax.legend()

# %%
# Many at once
# ------------
# ``bernstein_roots`` takes a row of coefficients for each polynomial.

rows = np.random.default_rng(0).normal(size=(20_000, 11))
found = cj.bernstein_roots(rows)
print(f"{len(found.values) / len(rows):.2f} roots in [0, 1] for each random polynomial of degree 10")

plt.show()
