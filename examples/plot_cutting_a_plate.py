"""
Cutting a plate
===============

Read a plate from DXF, allow for the width of the cut, clear a pocket, and write the tool's tracks as lines and arcs.
This needs ezdxf.
"""

# sphinx_gallery_thumbnail_number = 2
import tempfile
from collections import Counter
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
# This stands in for a file from your CAD program. The layer ``cut`` has the outline, with a spline for its top, and
# two bolt holes. The layer ``pocket`` has an ellipse around a boss that is to be left standing.

document = ezdxf.new(units=ezdxf.units.MM)
model = document.modelspace()
model.add_lwpolyline([(0, 60), (0, 0), (120, 0), (120, 60)], dxfattribs={"layer": "cut"})
model.add_open_spline([(120, 60), (90, 55), (60, 90), (30, 55), (0, 60)], dxfattribs={"layer": "cut"})
for x in (10, 110):
    model.add_circle((x, 10), 4, {"layer": "cut"})
model.add_ellipse((60, 33), (42, 0), 0.55, dxfattribs={"layer": "pocket"})
model.add_circle((70, 33), 6, {"layer": "pocket"})
document.saveas(folder / "plate.dxf")

# %%
# Read it, and round the corners
# ------------------------------
# A fillet is a true arc, tangent to both its sides, straight or curved. One that does not fit is an error.

plate = cj.Region.read(folder / "plate.dxf", layers=["cut"], unit="mm")
pocket = cj.Region.read(folder / "plate.dxf", layers=["pocket"], unit="mm")
try:
    plate.fillet(40)
except ValueError as error:
    print(error)
plate = plate.fillet(5)
(plate - pocket).plot().set_title("The plate and its pocket")

# %%
# Compensate for the kerf
# -----------------------
# The *kerf* is the width of the cut. A jet of water 1 mm wide must run 0.5 mm outside the part: around the outline,
# and inside the holes. So we grow the region by that much, and take its boundary.

kerf, tol = 1.0, 0.005
contour = plate.offset(kerf / 2, tol=tol).boundary

# %%
# Clear the pocket
# ----------------
# The centre of a 6 mm cutter stays 3 mm from the walls. Each further pass lies 2.5 mm inside the last, until nothing is
# left. ``offset`` splits a pass where it meets the boss, and gives an empty region, which is false, at the end.

radius, step = 3.0, 2.5
passes = []
while inside := pocket.offset(-radius - step * len(passes), tol=tol):
    passes.append(inside.boundary)
clearing = cj.Path(passes)
print(f"{len(passes)} passes in {len(clearing.subpaths)} loops, {clearing.length:.0f} mm long")

# %%
# Lines and arcs
# --------------
# Most machines can follow only lines and circular arcs. ``to_arcs`` keeps those that are there, and puts tangent arcs
# in place of the rest. Its tolerance adds to that of the offset.

contour, clearing = contour.to_arcs(tol), clearing.to_arcs(tol)
ax = plate.plot(alpha=0.15)
for tracks, color in (contour, "C3"), (clearing, "C2"):
    tracks.plot(ax=ax, color=color)
    ax.plot(*np.hstack(tracks.curves.evaluate_multi([0])), "k.", markersize=2)
ax.set_title(f"{len(contour) + len(clearing)} lines and arcs")

# %%
# Check the tracks, and write them
# --------------------------------
# The stroke of a track is what its tool takes away.

gaps = plate.boundary.closest(np.hstack(contour.curves.evaluate_multi(np.linspace(0, 1, 20)))).distance
print(f"the jet runs from {gaps.min():.4f} to {gaps.max():.4f} mm beside the part")
cleared = clearing.stroke(2 * radius)
print(f"of {pocket.area:.0f} mm² the cutter leaves {(pocket - cleared).area:.2f} mm²")

for name, tracks in ("contour.dxf", contour), ("clearing.dxf", clearing):
    tracks.write(folder / name, unit="mm")
    print(name, dict(Counter(entity.dxftype() for entity in ezdxf.readfile(folder / name).modelspace())))

workspace.cleanup()
plt.show()
