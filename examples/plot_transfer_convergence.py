"""
Convergence of the transfer
===========================

The experiment of Hermes (2018), section 4.4. Three smooth fields go from a mesh of a square to a mesh of the
disc inside it. Each time both meshes are refined, the error at degree p should fall by :math:`2^{p+1}`.
"""

# %%
# Two meshes and their common refinement
# --------------------------------------
# The square is a little wider than the disc, so it covers it. Its grid is bent, so that both meshes are curved.

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj


def mesh_pair(degree):
    square = cj.Mesh.square(3, degree, width=17 / 8, center=(0, 0))
    z = square.points
    wave = np.cos(8 / 17 * np.pi * z) * np.sin(2 * z[:, ::-1] + [1, 2])
    return cj.Mesh(z + 0.1 * wave, square.cells), cj.Mesh.disc(2, degree)


donor, target = (cj.Space(mesh) for mesh in mesh_pair(3))
pieces = cj.Transfer(donor, target).common_refinement()

_, axes = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
for ax, name, cells in zip(axes, ("donor", "target"), (pieces.donor, pieces.target), strict=True):
    for polygon, cell in zip(pieces.polygons, cells, strict=True):
        polygon.plot(12, color=plt.cm.tab20(cell % 20), ax=ax)
    ax.set(aspect="equal", xticks=[], yticks=[], title=f"{len(cells)} pieces, coloured by {name} cell")

# %%
# The errors
# ----------
# In the global basis a field is a polynomial in x and y on each cell.

fields = {
    "$5y^3 + x^2 + 2y + 3$": lambda x, y: 5 * y**3 + x**2 + 2 * y + 3,
    r"$\exp(x^2) + 2y$": lambda x, y: np.exp(x**2) + 2 * y,
    r"$\sin x + \cos y$": lambda x, y: np.sin(x) + np.cos(y),
}


def relative_errors(meshes):
    donor, target = (cj.Space(mesh, basis="global") for mesh in meshes)
    transfer = cj.Transfer(donor, target, uncovered="error")
    zero = np.zeros(target.size)
    return [target.l2_error(transfer(donor.interpolate(f)), f) / target.l2_error(zero, f) for f in fields.values()]


errors = {}
for degree in (1, 2, 3):
    levels = [mesh_pair(degree)]
    for _ in range(4):
        levels.append([mesh.refine() for mesh in levels[-1]])
    errors[degree] = np.array([relative_errors(meshes) for meshes in levels])

# %%
# The observed orders are 2, 3 and 4. On cubic meshes the cubic field comes through exactly, but for rounding.

sizes = 0.5 ** np.arange(1, 6)
_, axes = plt.subplots(1, 3, figsize=(10, 3.8), sharey=True, layout="constrained")
for column, (ax, name) in enumerate(zip(axes, fields, strict=True)):
    for degree, table in errors.items():
        error = table[:, column]
        observed = f"order {np.log2(error[-2] / error[-1]):.2f}" if error[0] > 1e-13 else "exact"
        ax.loglog(sizes, error, "o-", label=f"p = {degree}: {observed}")
    ax.set(title=name, xlabel="cell size")
    ax.set_xscale("log", base=2)
    ax.legend()
axes[0].set_ylabel("relative $L_2$ error")
plt.show()
