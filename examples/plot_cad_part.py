"""
A CAD part
==========

Read a part from DXF, change it by Boolean operations, find its area and moments, and export it with its arcs intact.
This needs ezdxf.
"""

# sphinx_gallery_thumbnail_number = 2
import tempfile
from pathlib import Path

import ezdxf
import matplotlib.pyplot as plt
import numpy as np

import casteljau as cj

workspace = tempfile.TemporaryDirectory()
folder = Path(workspace.name)

# %%
# A drawing to start from
# -----------------------
# This stands in for a file from your CAD program: a link with two eyes, drawn as loose lines, arcs and circles,
# with a centre line on a layer of its own.

document = ezdxf.new(units=ezdxf.units.MM)
model, cut = document.modelspace(), {"layer": "cut"}
slant = np.arccos((25 - 13) / 100)  # where the common tangents touch the two ends
model.add_arc((0, 0), 25, np.degrees(slant), -np.degrees(slant), dxfattribs=cut)
model.add_arc((100, 0), 13, -np.degrees(slant), np.degrees(slant), dxfattribs=cut)
for side in (1, -1):
    normal = np.array([np.cos(slant), side * np.sin(slant)])
    model.add_line(25 * normal, 13 * normal + np.array([100, 0]), cut)
model.add_circle((0, 0), 12, cut)
model.add_circle((100, 0), 6, cut)
model.add_line((-30, 0), (120, 0), {"layer": "axes"})
document.saveas(folder / "link.dxf")

# %%
# Read it
# -------
# The loose lines are joined into loops, and a loop inside another is a hole. The centre line bounds nothing, so
# reading the whole file would leave it out with a warning. We read only the layer ``cut``.

link = cj.Region.read(folder / "link.dxf", layers=["cut"], unit="mm")
exact = 25**2 * (np.pi - slant) + 13**2 * slant + 38 * 100 * np.sin(slant) - np.pi * (12**2 + 6**2)
print(f"area {link.area:.10f} mm², and by geometry {exact:.10f} mm²")
link.plot().set_title("As read")

# %%
# Change it
# ---------
# Add a lug, and cut a window, a keyway and a ring of bolt holes. Shapes come from SVG path data or from curves.
# ``|`` is the union of two regions, and ``-`` their difference. They work on the true lines, arcs and cubics: nothing
# is flattened.


def disc(x, y, radius):
    return cj.Region([cj.Curve.arcs((x, y), radius)])


lug = cj.Region.from_svg_path("M35 15 C45 20 47 25 47 32 A9 9 0 0 0 65 32 C65 22 68 17 78 12 Z") - disc(56, 32, 4)
window = cj.Region.from_svg_path("M38 -9 L78 -5 A5 5 0 0 1 78 5 L38 9 A9 9 0 0 1 38 -9")
keyway = cj.Region.from_svg_path("M-3 0 H3 V15 H-3 Z")
bolts = cj.Region.union_all(disc(19 * np.cos(a), 19 * np.sin(a), 2) for a in np.arange(6) * np.pi / 3)

part = (link | lug) - window - keyway - bolts
print(part)

# %%
# Measure it
# ----------
# ``moments`` integrates powers of x and y. About the centroid they give the second moments of area, and the
# principal axes are the eigenvectors of their matrix.

m = part.moments(about=part.centroid)
print(f"area {part.area:.6f} mm², centroid {part.centroid.ravel().round(6)} mm")
print(f"Ixx {m[0, 2]:.3f}, Iyy {m[2, 0]:.3f}, Ixy {m[1, 1]:.3f} mm⁴")
print(f"length of cut {part.boundary.length:.6f} mm")

ax = part.plot()
centre = part.centroid.ravel()
for axis in np.linalg.eigh([[m[2, 0], m[1, 1]], [m[1, 1], m[0, 2]]]).eigenvectors.T:
    ax.axline(centre, centre + axis, color="C3", linestyle="-.", linewidth=0.8)
ax.plot(*np.hstack([curve.evaluate(0) for loop in part.loops for curve in loop]), "k.", markersize=3)
ax.set_title("The new part, the ends of its edges, and its principal axes")

# %%
# Export it
# ---------
# Both formats keep the arcs as arcs. In SVG y points down, so ``flip_y`` keeps the part the same way up.

part.write(folder / "part.dxf", unit="mm")
part.write(folder / "part.svg", unit="mm", flip_y=True)
for name in ("part.dxf", "part.svg"):
    print(f"{name} reads back with an area of {cj.Region.read(folder / name).area:.6f} mm²")

workspace.cleanup()
plt.show()
