"""Fuzz the mesh readers with atheris: python tools/fuzz_mesh_files.py -max_total_time=120

Any input must give a FileFormatError, or a mesh whose fields can be listed and which can be written.
The corpus starts as one small file in each format. Other arguments go to libFuzzer.
"""

import io
import itertools
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["casteljau"]):
    import casteljau as cj
    from casteljau.formats.gmsh.writer import GmshWriter
    from casteljau.formats.mesh_files import parse_contents
    from casteljau.formats.source import Source
    from casteljau.mesh import Mesh

OPTIONS = {
    ".msh": {"version": ("2.2", "4.1"), "encoding": ("text", "binary")},
    ".vtu": {"encoding": ("text", "base64", "binary"), "compress": (False, True), "cell_type": (69, 76)},
    ".vtk": {"encoding": ("text", "binary"), "cell_type": (22, 34)},
    ".msh.gz": {},
}
GROUPS_AND_LINKS = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 7 "plate"\n$EndPhysicalNames
$Nodes\n7\n1 0 0 0\n2 2 0 0\n3 0 2 0\n4 1 0 0\n5 1 1 0\n6 0 1 0\n9 2 2 0\n$EndNodes
$Elements\n5\n1 15 2 1 1 1\n2 8 2 3 1 1 2 4\n3 9 2 7 1 1 2 3 4 5 6\n4 9 2 8 1 1 2 3 4 5 6\n5 2 2 7 2 9 3 2\n$EndElements
$Periodic\n1\n1 2 1\nAffine 1 0 0 0 0 1 0 2 0 0 1 0 0 0 0 1\n1\n3 1\n$EndPeriodic
"""


def write_corpus(folder: Path) -> None:
    (folder / "plain.msh").write_text(GROUPS_AND_LINKS)
    mesh = cj.Mesh.read(folder / "plain.msh")
    spaces = {"u": cj.Space(mesh, continuous=True), "p": cj.Space(mesh, 0), "q": cj.Space(mesh, 1)}
    fields = {name: cj.Field(space, np.ones((space.size, 2)), np.array([0.0, 0.5])) for name, space in spaces.items()}
    for suffix, choices in OPTIONS.items():
        for k, values in enumerate(itertools.product(*choices.values())):
            options = dict(zip(choices, values, strict=True))
            if not (options.get("compress") and options["encoding"] == "text"):
                mesh.write(folder / f"{k}{suffix}", fields, **options)


def try_one(data: bytes) -> None:
    try:
        contents = parse_contents(Source("fuzz", io.BytesIO(data)))
        mesh = Mesh._from_contents("fuzz", contents)
    except cj.FileFormatError:
        return
    assert mesh.fields.keys() == contents.record.fields.keys()
    for version in ("2.2", "4.1"):
        GmshWriter(io.BytesIO(), contents, version, binary=False).write()


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as corpus:
        write_corpus(Path(corpus))
        atheris.Setup([sys.argv[0], corpus, "-timeout=5", "-rss_limit_mb=600", *sys.argv[1:]], try_one)
        atheris.Fuzz()
