"""
Accuracy of K-fold evaluation
=============================

Figure 5.7 of Hermes (2018). Evaluated as if in k-fold precision, :math:`(s - 1)(s - 3/4)^7` keeps all its digits
until the condition number reaches :math:`u^{1 - k}`, and has none left at :math:`u^{-k}`.
"""

from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

U = 2.0**-53

# %%
# The points close in on the multiple root. The factor 8 makes the coefficients exact, and fractions give the true
# values.

p = 8 * cj.Bernstein.from_roots([1] + [0.75] * 7)
points = 0.75 - 1.3 ** -np.arange(5.0, 91)
true_values = [8 * (s - 1) * (s - Fraction(3, 4)) ** 7 for s in map(Fraction, points)]

figure, ax = plt.subplots(figsize=(8, 4.5), layout="constrained")
for k, marker in zip((1, 2, 3, 4, "auto"), "ovsd.", strict=True):
    values = p.evaluate(points, k=k)
    errors = [float(abs(Fraction(value) / true - 1)) for value, true in zip(values, true_values, strict=True)]
    ax.loglog(p.condition(points), errors, marker, markersize=4, label=f"k = {k}")

for k in range(1, 5):
    ax.axvline(U**-k, color="0.7", linestyle=":")
ax.axhline(U, color="0.7", linestyle=":")
ax.secondary_xaxis("top").set_xticks(U ** -np.arange(1.0, 5), ["$1/u$", "$1/u^2$", "$1/u^3$", "$1/u^4$"])
ax.set(xlabel="condition number", ylabel="relative error", ylim=(1e-19, 10))
figure.legend(loc="outside right center")
plt.show()
