"""
A Lagrangian flow with remeshing
================================

In a Lagrangian method the nodes travel with the flow and carry their values along, so transport costs nothing
and smears nothing. The price is that the cells deform, until the field has to move to a fresh mesh.
This follows Hermes (2018), section 4.1.
"""

# %%
# Cells that travel
# -----------------
# The velocity :math:`(y^2, 1)` bends straight lines into parabolas. Quadratic cells follow them exactly.

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import casteljau as cj


def draw_mesh(ax, mesh, color):
    triangles = [cj.Triangle.from_standard_nodes(nodes.T) for nodes in mesh.points[mesh.cells]]
    lines = [edge.evaluate_multi(np.linspace(0, 1, 9)).T for triangle in triangles for edge in triangle.edges]
    ax.add_collection(LineCollection(lines, color=color, linewidth=0.6))
    ax.autoscale_view()
    ax.set_aspect("equal")


def shear(points, time):
    return np.column_stack([points[:, 1] ** 2, np.ones(len(points))])


square = cj.Mesh.square(3, degree=2, width=2, center=(0, 0))
_, axes = plt.subplots(1, 3, figsize=(10, 3.2), sharex=True, sharey=True, layout="constrained")
for ax, time in zip(axes, (0, 0.5, 1), strict=True):
    draw_mesh(ax, square.advect(shear, time), "tab:blue")
    ax.set_title(f"t = {time}")

# %%
# A vortex
# --------
# This flow turns a disc faster at its centre than at its rim. A mesh that follows it for too long turns
# inside out, which is an error.


def vortex(points, time):
    rate = 1.2 - np.sum(points**2, axis=1, keepdims=True)
    return rate * points[:, ::-1] * [-1, 1]


disc = cj.Mesh.disc(8, degree=3)
try:
    disc.advect(vortex, 30.0, steps=300)
except cj.CellError as error:
    print(error)

# %%
# Move, remesh, repeat
# --------------------
# After each step the density goes back to the first mesh. ``uncovered="conserve"`` keeps the total although
# the two curved boundaries differ slightly, and ``bounded=True`` keeps the density between 0 and 1.

space = cj.Space(disc)
first = space.interpolate(lambda x, y: np.hypot(x - 0.45, y) < 0.35)
step, steps = 0.75, 6
moved = cj.Space(disc.advect(vortex, step))
remesh = cj.Transfer(moved, space, uncovered="conserve")  # The flow is steady, so one operator serves every step.

density = first
print("time  change of mass in remeshing  least  greatest")
for count in range(1, steps + 1):
    report = remesh.report(density, bounded=True)
    before, density = density, report.values
    change = report.target_mass - report.donor_mass
    print(f"{count * step:4.2f}  {change:27.1e}  {density.min():5.2f}  {density.max():8.2f}")

# %%
# The first density, the last one on the mesh that carried it, and the same after remeshing.

x, y = np.meshgrid(*[np.linspace(-1, 1, 300)] * 2)
pixels = np.column_stack([x.ravel(), y.ravel()])
stages = {"t = 0": (space, first), f"t = {steps * step}": (moved, before), "remeshed": (space, density)}
_, axes = plt.subplots(1, 3, figsize=(11, 4.2), layout="constrained")
for ax, (title, (where, values)) in zip(axes, stages.items(), strict=True):
    image = where.evaluate(values, pixels, outside=np.nan).reshape(x.shape)
    ax.imshow(image, origin="lower", extent=(-1, 1, -1, 1), cmap="YlOrRd", vmin=0, vmax=1)
    draw_mesh(ax, where.mesh, "0.6")
    ax.set_title(title)
    ax.set_axis_off()
plt.show()
