"""
Curved triangles and polygons
=============================

Make a curved element, prove that it does not fold, find points in it, and integrate over its overlap with another.
"""

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

# %%
# Control points and standard nodes
# ---------------------------------
# The nodes of a triangle come in rows, from the side t = 0 up to the corner t = 1. Control points (black) steer the
# surface. Meshes store *standard nodes* instead (white), which lie on it; ``from_standard_nodes`` takes those.

triangle = cj.Triangle.from_points([(0, 0), (2, -1.2), (4, 0.4), (0.9, 1.4), (3.6, 2.6), (0.6, 3.4)])

_, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained", subplot_kw={"aspect": "equal"})
triangle.plot(ax=left, with_nodes=True, alpha=0.3)
left.plot(*triangle.standard_nodes, "o", color="white", markeredgecolor="C0")
left.set_title("A quadratic triangle")
for quarter in triangle.subdivide():
    quarter.plot(ax=right, alpha=0.4)
right.set_title("Its quarters")

# %%
# Validity
# --------
# An element is valid if its Jacobian determinant is positive everywhere. ``is_valid`` proves that from Bernstein
# coefficients, so it cannot miss a fold between samples. ``quality`` is the least determinant over the largest.
# Here one side is pushed in until the element folds, in the red area.

rows = np.array([(j, k) for k in range(65) for j in range(65 - k)]) / 64
_, panels = plt.subplots(1, 3, figsize=(9, 3.2), layout="constrained", subplot_kw={"aspect": "equal"})
for ax, push in zip(panels, (0.1, 0.4, 0.9), strict=True):
    element = cj.Triangle.from_points([(0, 0), (0.5, push), (1, 0), (0, 0.5), (0.5, 0.5), (0, 1)])
    determinant = element.jacobian_determinant.evaluate_cartesian_multi(rows)[0]
    order = np.argsort(-determinant)
    ax.scatter(*element.evaluate_cartesian_multi(rows[order]), c=determinant[order], s=5, cmap="RdBu", vmin=-1, vmax=1)
    element.plot(ax=ax, color="black", alpha=0)
    ax.set_title(f"valid: {element.is_valid}, quality {element.quality:.2f}")

# %%
# The inverse map
# ---------------
# ``locate_multi`` finds the parameters of many points at once, and tells which are inside.

x, y = np.meshgrid(np.linspace(-0.2, 4.2, 500), np.linspace(-0.7, 3.6, 500))
found = triangle.locate_multi([x.ravel(), y.ravel()])
squares = (np.floor(8 * found.s) + np.floor(8 * found.t)) % 2  # NaN outside

ax = triangle.plot(color="black", alpha=0)
ax.pcolormesh(x, y, squares.reshape(x.shape), cmap="Blues", vmin=-0.3, vmax=1.6)
ax.set_title(f"A chequerboard in (s, t), from {x.size} located points")

# %%
# Intersect and integrate
# -----------------------
# Two triangles meet in curved polygons. Each side knows the edge that it came from: 0 to 2 are those of the first
# triangle, and 3 to 5 those of the second. Integrals of polynomials over a polygon are exact but for rounding.

other = cj.Triangle.from_points([(1.5, 1), (3, -0.2), (5, -0.5), (1.4, 2.6), (4.6, 1.6), (2.8, 4)])
(common,) = triangle.intersect(other)
for edge, start, end in common.sources:
    print(f"edge {edge} from {start:.6f} to {end:.6f}")

pieces = [piece for quarter in other.subdivide() for piece in triangle.intersect(quarter)]
print(f"area {common.area:.14f}, and over the second triangle's quarters {sum(piece.area for piece in pieces):.14f}")

points, weights = common.quadrature(2)
print(
    f"integral of x y: {common.integrate(lambda x, y: x * y, 2):.12f}, by the rule {weights @ points.prod(axis=0):.12f}"
)

ax = triangle.plot(alpha=0.2)
other.plot(ax=ax, alpha=0.2)
common.plot(ax=ax, color="C2", alpha=0.5)
ax.plot(*points, "k.", markersize=3)
ax.set_title("The common part, with the points of its quadrature rule")
plt.show()
