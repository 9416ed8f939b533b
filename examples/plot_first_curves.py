"""
First curves
============

Make a curve, measure it, cut it where another crosses it, draw an exact ellipse, and fit a curve to samples.
"""

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

# %%
# Make and evaluate
# -----------------
# A curve is given by its control points, or *nodes*. ``from_points`` takes them as you would write them down.
# Everywhere else a point is a **column**, so ``x, y = points`` unpacks a result. The parameter ``s`` runs from 0 at
# the start of the curve to 1 at its end.

wave = cj.Curve.from_points([(0, 0), (1, 3), (3, -2), (5, 1)])
s = np.linspace(0, 1, 7)
points = wave.evaluate_multi(s)
print(wave, "has its middle at", wave.evaluate(0.5).ravel())

ax = wave.plot(with_nodes=True)
ax.quiver(*points, *wave.tangent(s), color="C1", width=0.005, zorder=3)
ax.set_title("Control polygon, and tangents at equal steps of s")

# %%
# Measure
# -------
# Equal steps of the parameter are not equal steps along the curve; ``even_parameters`` gives those.
# The teeth of this comb are as long as the curvature, and change sides where the curve does.

print(f"length {wave.length:.12f}")
(left, right), (bottom, top) = wave.bounds

s = wave.even_parameters(60)
roots = wave.evaluate_multi(s)
dx, dy = wave.tangent(s)
tips = roots + 0.6 * wave.curvature(s) * np.array([dy, -dx])

ax = wave.plot()
ax.plot(*np.stack([roots, tips], axis=1), color="C1", linewidth=0.7)
ax.add_patch(plt.Rectangle((left, bottom), right - left, top - bottom, fill=False, linestyle=":"))
ax.set_title("Tight bounds and a curvature comb")

# %%
# Closest points
# --------------
# ``closest`` takes any number of points at once, and finds where the curve is nearest to each.

cloud = np.random.default_rng(1).uniform((-0.5, -1.5), (5.5, 2.5), (80, 2)).T
found = wave.closest(cloud)

ax = wave.plot(color="black")
ax.plot(*np.stack([cloud, wave.evaluate_multi(found.s)], axis=1), color="0.7", linewidth=0.7, zorder=0)
ax.figure.colorbar(ax.scatter(*cloud, c=found.distance, s=15), label="distance")
ax.set_title("The way to the curve")

# %%
# Exact ellipses, crossings and cuts
# ----------------------------------
# With weights a curve is rational, and can be a conic exactly. Every operation takes such curves.
# The parameters of an intersection go straight into ``split``.

ellipse = cj.Curve.arc(center=(2.3, 0.3), radius=(2, 0.8), rotation=np.radians(-25))
print(ellipse, f"has the circumference {ellipse.length:.12f}")

crossings = wave.intersections(ellipse)
print("s =", crossings.s)

ax = ellipse.plot(color="0.5")
for part in wave.split(crossings.s):
    part.plot(ax=ax)
ax.plot(*wave.evaluate_multi(crossings.s), "ko", markersize=4)
ax.set_title("A curve cut by an ellipse")

# %%
# From points to a curve, and back
# --------------------------------
# ``fit`` finds the curve of a given degree nearest to points in order. ``flatten`` gives a polyline within a
# tolerance, with its corners where the curve bends.

samples = wave.even_points(40) + np.random.default_rng(2).normal(scale=0.04, size=(2, 40))
fitted = cj.Curve.fit(samples, degree=3)
print(f"the samples lie within {fitted.closest(samples).distance.max():.3f} of the fit")

ax = fitted.plot()
ax.plot(*samples, "k.", markersize=4, label="samples")
ax.plot(*fitted.transform(offset=(0, -1)).flatten(tol=0.02), "o-", markersize=4, label="the fit, moved and flattened")
ax.legend()
ax.set_title("Fitting and flattening")

# %%
# Other dimensions
# ----------------
# Only intersection needs the plane. Here 25 nodes wind upwards in space.

angles = np.linspace(0, 4 * np.pi, 25)
spiral = cj.Curve.from_nodes([np.cos(angles), np.sin(angles), angles / 5])
ax = spiral.plot(with_nodes=True)
ax.view_init(elev=45, azim=-100)
ax.set_title(f"A curve in space, of length {spiral.length:.6f}")
plt.show()
