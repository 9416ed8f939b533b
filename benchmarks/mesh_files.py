"""Reading a large mesh, beside meshio."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require
from benchmarks.records import Benchmark, Row, Table
from benchmarks.timing import in_turns
from benchmarks.units import duration, mebibytes
from benchmarks.workloads import generator, irregular_mesh

FILES = Table(
    "Reading a million cells",
    "Quadratic cells, from the operating system's cache. "
    "`Mesh.read` also proves every cell valid, which meshio does not.",
    ("File size", "Casteljau's time", "meshio's time", "Speed-up"),
)

# Our nodes of a quadratic cell in the order of the files: corners first.
_FILE_ORDER = [0, 2, 5, 1, 4, 3]


def reading(quick: bool, kind: str, suffix: str, **options: Any) -> list[Row]:
    import meshio

    mesh = irregular_mesh(generator(), 40 if quick else 708, 2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh" + suffix)
        mesh.write(path, **options)
        size, read_ours, read_theirs = (
            path.stat().st_size,
            partial(cj.Mesh.read, path),
            partial(meshio.read, path, kind),
        )
        ours, theirs = read_ours(), read_theirs()
        nodes = ours.points[ours.cells]
        require(np.array_equal(nodes, mesh.points[mesh.cells]), "the mesh read is not the one written")
        require(
            np.array_equal(nodes[:, _FILE_ORDER], theirs.points[theirs.cells_dict["triangle6"], :2]),
            "meshio reads another mesh",
        )
        our_time, their_time = in_turns(read_ours, read_theirs, quick=quick, turns=1)
    return [Row((mebibytes(size), duration(our_time), duration(their_time)), their_time / our_time)]


BENCHMARKS = [
    Benchmark(FILES, "Gmsh 4.1, text", partial(reading, kind="gmsh", suffix=".msh"), "meshio"),
    Benchmark(FILES, "Gmsh 4.1, binary", partial(reading, kind="gmsh", suffix=".msh", encoding="binary"), "meshio"),
    Benchmark(FILES, "VTU, base64", partial(reading, kind="vtu", suffix=".vtu"), "meshio"),
]
