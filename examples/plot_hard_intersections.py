"""
Hard intersections
==================

Touches, cusps, overlaps and curves that nearly coincide all follow one rule: each stretch along which two curves
stay within a tolerance gives exactly one result.
"""

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

# %%
# Six awkward pairs
# -----------------
# ``intersections`` gives the parameters ``s`` and ``t`` of each point, and says whether the curves are ``tangent``
# there (a ring in the picture). A part that the curves share is a row of ``overlaps`` (a band), never a run of points.

curve = cj.Curve.from_points
arch = curve([(0, 0), (1, 2), (2, 0)])
wave = curve([(0, 0), (1, 3), (1, -2), (2, 1)])
pairs = {
    "a touch": (arch, curve([(0, 1), (2, 1)])),
    "equal curvature": (curve([(-2, 2), (-2, 0), (6, 2)]), curve([(-4, 5), (-4, -3), (12, 5)])),
    "through a cusp": (curve([(0, 0), (2, 2), (0, 2), (2, 0)]), curve([(0, 1), (2, 2)])),
    "handles on their ends": (curve([(0, 0), (0, 0), (2, 1), (2, 1)]), curve([(0, 1), (0, 1), (1, -1), (2, 1)])),
    "a straight curve that doubles back": (curve([(0, 0), (4, 2), (1, 0.5)]), curve([(1.5, 0), (1.5, 1.2)])),
    "reversed, raised and rounded": (wave.specialize(0, 0.7), wave.specialize(1, 1 / 3).elevate(2)),
}

_, panels = plt.subplots(2, 3, figsize=(9, 5.4), layout="constrained")
for ax, (title, (first, second)) in zip(panels.flat, pairs.items(), strict=True):
    found = first.intersections(second)
    print(f"{title}: s = {found.s}, t = {found.t}, overlaps = {found.overlaps.round(4).tolist()}")
    first.plot(ax=ax)
    second.plot(ax=ax)
    ax.plot(*first.evaluate_multi(found.s), "ko", markersize=4)
    ax.plot(*first.evaluate_multi(found.s[found.tangent]), "ko", markersize=11, fillstyle="none")
    for start, end, _, _ in found.overlaps:
        ax.plot(*first.evaluate_multi(np.linspace(start, end)), color="0.8", linewidth=8, zorder=0)
    ax.set(title=title, xticks=[], yticks=[])

# %%
# The tolerance
# -------------
# Move a line through the top of the arch. By default ``tol`` is the rounding noise of computed control points,
# :math:`2^{-46}` times the largest coordinate, so a line that misses or cuts by less than that touches.
# ``tol=0`` takes the control points as exact, and a larger ``tol`` suits measured data.

print("height of the line   default   tol=0   tol=1e-6")
for gap in (1e-9, 1e-15, 0, -1e-15, -1e-9):
    line = curve([(0, 1 + gap), (2, 1 + gap)])
    counts = [len(arch.intersections(line, tol).s) for tol in (None, 0, 1e-6)]
    print(f"1 {gap:+.0e}".ljust(18), "{:9} {:7} {:10}".format(*counts))

# %%
# Curves that nearly coincide
# ---------------------------
# Two meshes of one domain have edges like these. The second curve is within 1e-12 of the first, and weaves across it.
# ``condition`` tells how much a change in the control points would be magnified in ``s`` and ``t``. The crossings of
# the curves as they are given come out right all the same.

x, y = wave.elevate(2).nodes
weave = np.array([1, -5, 10, -10, 5, -1]) * 2.0**-40
first, second = cj.Curve.from_nodes([x, y]), cj.Curve.from_nodes([x, y + weave])
found = first.intersections(second, tol=0)
gap = cj.Bernstein(second.nodes[1] - y)
print("s          ", found.s)
print("gap's roots", gap.roots().values)
print(f"condition numbers up to {found.condition.max():.0e}")

s = np.linspace(0, 1, 300)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
first.plot(ax=left)
left.plot(*second.evaluate_multi(s), "--")
left.plot(*first.evaluate_multi(found.s), "ko", markersize=4)
left.set_title("Two curves and their crossings")
right.plot(s, gap.evaluate(s), color="C1")
right.axhline(0)
right.plot(found.s, 0 * found.s, "ko", markersize=4)
right.set(title="The height of one over the other", xlabel="s")

# %%
# Many curves
# -----------
# ``intersect_all`` finds every pair that meets, through a tree of boxes. In this chain each circle touches its two
# neighbours and the inner and outer ones. The circles are rational curves, and each touch is found once.

count = 9
ratio = np.sin(np.pi / count)
angles = 2 * np.pi * np.arange(count) / count
circles = [cj.Curve.arc((np.cos(angle), np.sin(angle)), ratio, start=1) for angle in angles]
circles += [cj.Curve.arc((0, 0), radius, start=1) for radius in (1 - ratio, 1 + ratio)]

found = cj.intersect_all(circles)
print(f"{len(found.s)} points, of which {found.tangent.sum()} are touches")

_, ax = plt.subplots(figsize=(4.5, 4.5), layout="constrained", subplot_kw={"aspect": "equal"})
for circle in circles:
    circle.plot(ax=ax, color="C0")
ax.plot(*np.hstack([circles[i].evaluate(s) for (i, _), s in zip(found.pair, found.s, strict=True)]), "ko", markersize=4)
ax.set_axis_off()
plt.show()
