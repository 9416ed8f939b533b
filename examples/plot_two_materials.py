"""
Remeshing in the middle of a simulation
=======================================

A hot steel rod cools in a sleeve of ceramic, whose outside is held at 300 K. We solve this with scikit-fem on curved
cells, change to another mesh half way, and go on solving. The transfer keeps what the solver needs: the heat in each
material, and the temperature of the wall. This needs scikit-fem and SciPy.
"""

# %%
# Two meshes that follow the interface
# ------------------------------------
# `Mesh.disc` has rings of cells. With an even number of them, one ring ends at half the radius.
# We bend its sides to a circle, the rod's surface.

import matplotlib.pyplot as plt
import numpy as np
import skfem
from scipy.sparse.linalg import factorized
from scipy.spatial import KDTree
from skfem.helpers import dot, grad

import casteljau as cj

WALL, STEP = 300.0, 0.05  # K, s
RADIUS = 0.02  # m
CAPACITY = {"steel": 3.6e6, "ceramic": 2.2e6}  # J / (m³ K)
CONDUCTIVITY = {"steel": 45.0, "ceramic": 6.0}  # W / (m K)


class Model:
    """Quadratic elements on a quadratic mesh, as scikit-fem and Casteljau each see them."""

    def __init__(self, rings):
        disc = cj.Mesh.disc(rings, degree=2, radius=RADIUS)
        points, cells = disc.points.copy(), disc.cells
        in_rod = np.hypot(*points[cells].mean(axis=1).T) < RADIUS / 2
        surface = np.intersect1d(cells[in_rod], cells[~in_rod])
        points[surface] *= RADIUS / 2 / np.hypot(*points[surface].T)[:, None]
        mesh = cj.Mesh(points, cells)
        self.space = cj.Space(mesh, continuous=True)
        self.wall = self.space.boundary_dofs()
        self.materials = np.where(in_rod, "steel", "ceramic")

        # scikit-fem wants a cell's corners first, and numbers the values in its own way: match them by position.
        basis = skfem.Basis(skfem.MeshTri2(mesh.points.T, mesh.cells[:, [0, 2, 5, 1, 4, 3]].T), skfem.ElementTriP2())
        order = KDTree(basis.doflocs.T).query(self.space.points)[1]

        def assemble(form, by_material):
            factor = np.array([[by_material[name]] for name in self.materials])
            return skfem.BilinearForm(lambda u, v, _: factor * form(u, v)).assemble(basis)[order][:, order]

        self.capacity = assemble(lambda u, v: u * v, CAPACITY)
        self.conduction = assemble(lambda u, v: dot(grad(u), grad(v)), CONDUCTIVITY)

    def heat(self, temperature):
        """The heat above that at the wall's temperature, in J for each metre of rod."""
        return (self.capacity @ (temperature - WALL)).sum()

    def advance(self, temperature, steps):
        """Steps of the implicit Euler method. Gives the new temperature, and the heat after each step."""
        inside = np.setdiff1d(np.arange(self.space.size), self.wall)
        solve = factorized((self.capacity + STEP * self.conduction)[inside][:, inside].tocsc())
        excess, history = temperature - WALL, []
        for _ in range(steps):
            excess[inside] = solve((self.capacity @ excess)[inside])
            history.append(self.heat(WALL + excess))
        return WALL + excess, history


old, new = Model(rings=10), Model(rings=6)
start = old.space.interpolate(lambda x, y: WALL + 600 * np.exp(-((x - 0.003) ** 2 + y**2) / 0.005**2))
start[old.wall] = WALL
before, first_half = old.advance(start, 200)

# %%
# The transfer
# ------------
# ``materials`` keeps steel and ceramic apart, and ``fixed`` holds the wall. The two meshes draw each circle through
# different nodes, so their areas differ a little; ``"conserve"`` makes each material's total agree all the same.
# We move the temperature above the wall's, because its integral is in proportion to the heat.

transfer = cj.Transfer(old.space, new.space, "conserve", materials=(old.materials, new.materials), fixed=new.wall)
report = transfer.report(before - WALL, fixed_values=0)
after = WALL + report.values
for name, row in report.materials.items():
    print(f"{name}: {CAPACITY[name] * row.donor_mass:.6f} J/m before, {CAPACITY[name] * row.target_mass:.6f} after")
print("the wall is at", np.unique(after[new.wall]), "K")

# %%
# The solver agrees. Reading the old field at the new nodes, by contrast, changes the heat at every remeshing.

sampled = old.space.evaluate(before, new.space.points, outside=WALL)
for name, temperature in {"transfer": after, "sampling": sampled}.items():
    print(f"{name} changes the heat by {new.heat(temperature) / old.heat(before) - 1:.0e} of itself")

# %%
# Going on
# --------
# The run on the new mesh continues the curve of one that never changed its mesh.

end, second_half = new.advance(after, 600)
unchanged = old.advance(before, 600)[1]

figure, panels = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
x, y = np.meshgrid(*[np.linspace(-RADIUS, RADIUS, 250)] * 2)
for panel, title, model, temperature in zip(panels, ["before", "after"], [old, new], [before, after], strict=False):
    samples = model.space.evaluate(temperature, np.c_[x.ravel(), y.ravel()], outside=np.nan).reshape(x.shape)
    image = panel.pcolormesh(x, y, samples, vmin=WALL, vmax=before.max(), cmap="inferno")
    mesh = model.space.mesh
    panel.plot(*mesh.points[mesh.cells[:, [0, 1, 2, 4, 5, 3, 0]]].T, color="white", linewidth=0.3)
    panel.set(title=f"{title} remeshing", aspect="equal")
    panel.set_axis_off()
figure.colorbar(image, ax=panels[:2], label="temperature (K)")
time = STEP * np.arange(1, 801)
panels[2].plot(time, first_half + unchanged, color="0.75", linewidth=5, label="one mesh")
panels[2].plot(time, first_half + second_half, label="remeshed at 10 s")
panels[2].set(xlabel="time (s)", ylabel="heat (J/m)")
panels[2].legend()
plt.show()
