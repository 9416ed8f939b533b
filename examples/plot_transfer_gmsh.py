"""
Transfer between Gmsh meshes
============================

A solver has left its fields in a Gmsh file, and you want them on another mesh with nothing gained or lost.
This tutorial moves them from Python and from the command line, and writes a file for ParaView.
"""

# %%
# Two curved meshes
# -----------------
# These two cubic meshes, made by Gmsh, come with the package. Their boundaries follow the same curves with
# different nodes, so their areas differ a little and neither covers the other. That is the normal case.
# The mesh that the fields come from is called the *donor*, and the other the *target*.

import tempfile
from importlib import resources
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj
from casteljau.cli import main

data = resources.files("casteljau") / "data"
donor, target = cj.Mesh.read(data / "donor.msh"), cj.Mesh.read(data / "target.msh")
for mesh in (donor, target):
    print(mesh, f"area {mesh.areas.sum():.7f}, groups {list(mesh.groups)}")

# %%
# We stand in for the solver, and write a smooth temperature at three times and a density with a jump.
# The space decides the kind of data: ``$NodeData`` if it is continuous, ``$ElementNodeData`` if it is not.

scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)

on_nodes, on_element_nodes = cj.Space(donor, continuous=True), cj.Space(donor)
times = np.array([0.0, 0.5, 1.0])
temperature = on_nodes.interpolate(lambda x, y: 300 + 20 * np.sin(3 * x[:, None] + times) * np.cos(2 * y[:, None]))
heavy = donor.points[donor.cells].mean(axis=1) @ [1, 0.5] > 0
density = np.empty(on_element_nodes.size)
density[on_element_nodes.cell_dofs] = np.where(heavy, 1.0, 0.01)[:, None]
donor.write(
    folder / "solution.msh",
    {"temperature": cj.Field(on_nodes, temperature, times), "density": (on_element_nodes, density)},
)

# %%
# The transfer
# ------------
# A ``Space`` says what kind of field lives on a mesh, and each field of a file comes with its own.
# Time steps lie along the last axis, so one call moves them all.
# With ``uncovered="conserve"`` the totals agree although the boundaries do not.

fields = cj.Mesh.read(folder / "solution.msh").fields
old = fields["temperature"]
space = cj.Space(target, continuous=True)
values = cj.Transfer(old.space, space, uncovered="conserve")(old.values)
moved = {"temperature": cj.Field(space, values, old.time)}
print("heat before", old.space.integrate(old.values))
print("heat after ", space.integrate(values))

# %%
# A plain transfer overshoots at a jump, and here makes the density negative. ``bounded=True`` keeps it within the
# range of the old values nearby, with the same mass.

old = fields["density"]
space = cj.Space(target)
transfer = cj.Transfer(old.space, space, uncovered="conserve")
plain, bounded = transfer(old.values), transfer(old.values, bounded=True)
moved["density"] = cj.Field(space, bounded)

x, y = np.meshgrid(*[np.linspace(-1.15, 1.15, 300)] * 2)
figure, panels = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
shown = {"donor": (old.space, old.values), "projected": (space, plain), "bounded": (space, bounded)}
for panel, (title, (where, what)) in zip(panels, shown.items(), strict=True):
    samples = where.evaluate(what, np.column_stack([x.ravel(), y.ravel()]), outside=np.nan)
    image = panel.pcolormesh(x, y, samples.reshape(x.shape), vmin=-0.3, vmax=1.3, cmap="RdYlBu_r")
    panel.set_title(f"{title}\nleast {what.min():.3f}, mass {where.integrate(what):.12f}", fontsize=10)
    panel.set_aspect("equal")
    panel.set_axis_off()
figure.colorbar(image, ax=panels, label="density", shrink=0.8)

# %%
# Looking at it in ParaView
# -------------------------
# The Gmsh file keeps the target's numbers and physical groups, for the solver. The VTU file is for ParaView.

target.write(folder / "result.msh", moved)
target.write(folder / "result.vtu", moved)

# %%
# 1. Open ``result.vtu`` and press **Apply**.
# 2. In the **Properties** panel, show the advanced settings (the gear) and raise **Nonlinear Subdivision Level**
#    to 3 or 4. At the default level, curved cells are drawn with a few flat facets.
# 3. Colour by ``density``, or by ``temperature@2``: each time step is an array of its own.
# 4. Choose **Surface With Edges** to see the curved cells.
#
# The same from the command line
# ------------------------------
# ``casteljau transfer`` moves every field of a file. In a shell it is::
#
#     casteljau transfer solution.msh target.msh -o result.vtu --uncovered conserve

files = [str(folder / "solution.msh"), str(data / "target.msh"), "-o", str(folder / "result.vtu")]
assert main(["transfer", *files, "--uncovered", "conserve"]) == 0
scratch.cleanup()
plt.show()
