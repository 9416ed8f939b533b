"""Make the two meshes of `casteljau demo` with Gmsh: python tools/make_demo_meshes.py

Both mesh one ring, are swirled in opposite senses so that every element is curved, and are then bent to a flower.
Their boundaries approximate the same curves with different nodes, so neither mesh covers the other.
"""

from pathlib import Path

import gmsh
import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "src" / "python" / "casteljau" / "data"
HOLE = 0.3


def bend(x: float, y: float, swirl: float) -> list[float]:
    radius = np.hypot(x, y)
    outward = (radius - HOLE) / (1 - HOLE)
    angle = np.arctan2(y, x) + swirl * np.sin(np.pi * outward)
    radius *= 1 + 0.11 * outward * np.sin(5 * angle)
    return [round(radius * np.cos(angle), 10), round(radius * np.sin(angle), 10), 0.0]


def make(name: str, size: float, swirl: float, version: float) -> None:
    gmsh.model.add(name)
    shapes = gmsh.model.occ
    outer, inner = (shapes.addCircle(0, 0, 0, radius) for radius in (1, HOLE))
    ring = shapes.addPlaneSurface([shapes.addCurveLoop([outer]), shapes.addCurveLoop([inner])])
    shapes.synchronize()
    gmsh.model.addPhysicalGroup(1, [outer], name="rim")
    gmsh.model.addPhysicalGroup(1, [inner], name="hole")
    gmsh.model.addPhysicalGroup(2, [ring], name="plate")
    gmsh.option.setNumber("Mesh.MeshSizeMin", size)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(3)
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    for number, (x, y, _) in zip(numbers, coordinates.reshape(-1, 3), strict=True):
        gmsh.model.mesh.setNode(number, bend(x, y, swirl), [])
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.write(str(FOLDER / f"{name}.msh"))


if __name__ == "__main__":
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    make("donor", size=0.27, swirl=0.2, version=2.2)
    make("target", size=0.2, swirl=-0.2, version=4.1)
    gmsh.finalize()
