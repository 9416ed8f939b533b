"""Choose the format of a mesh file: by its contents for reading, by its name for writing."""

import gzip
import os
from contextlib import ExitStack
from typing import BinaryIO, NamedTuple, cast

import numpy as np

from casteljau._core.arguments import one_of
from casteljau._core.mesh_record import Contents
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError
from casteljau.formats.file_kinds import refuse_other_kinds
from casteljau.formats.gmsh.reader import read_gmsh
from casteljau.formats.gmsh.writer import GmshWriter
from casteljau.formats.mesh.cell_kinds import MAX_FILE_DEGREE
from casteljau.formats.mesh.cursor import shown
from casteljau.formats.meshio import meshio_format, read_with_meshio
from casteljau.formats.source import Source
from casteljau.formats.vtk.cell_types import WRITTEN_TYPES
from casteljau.formats.vtk.from_grid import from_grid
from casteljau.formats.vtk.legacy import LegacyReader, write_legacy
from casteljau.formats.vtk.to_grid import to_grid
from casteljau.formats.vtk.vtu_reader import VtuReader
from casteljau.formats.vtk.vtu_writer import VtuWriter

# The first encoding of each format is its default.
_ENCODINGS = {".msh": ("text", "binary"), ".vtu": ("base64", "text", "binary"), ".vtk": ("text", "binary")}


def read_contents(path: str | os.PathLike[str]) -> Contents:
    with open(os.fspath(path), "rb") as stream:
        return parse_contents(Source(path, stream))


def parse_contents(source: Source) -> Contents:
    refuse_other_kinds(source.path, source.head, "mesh")
    head = source.head.lstrip()
    # A corrupt number may overflow on its way to the check that names it.
    with np.errstate(all="ignore"):
        if head.lower().split()[:2] == [b"#", b"vtk"]:
            return from_grid(source.path, LegacyReader(source).read())
        if head.startswith((b"$NOD", b"$NOE")) or (b"$MeshFormat" in head and not head.startswith(b"<")):
            return read_gmsh(source)
        if b"<VTKFile" not in head and (name := meshio_format(source.path)):
            return read_with_meshio(source, name)
        if head.startswith(b"<"):
            return from_grid(source.path, VtuReader(source).read())
        if head.startswith(b"$"):
            return read_gmsh(source)
    cause = f"this is not a Gmsh, VTU or legacy VTK mesh: it begins with {shown(head.splitlines()[0])}"
    cause += "; a file in another format needs that format's ending, such as .inp"
    raise FileFormatError(source.path, cause, "line 1")


class Output(NamedTuple):
    """A file to write, and how."""

    path: str
    suffix: str
    encoding: str
    version: str | None
    compress: bool
    cell_type: int | None

    def write(self, contents: Contents) -> None:
        with ExitStack() as stack:
            stream = stack.enter_context(whole_file(self.path))
            if self.path.lower().endswith(".gz"):
                stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", 4, stream, mtime=0)))
            binary = self.encoding == "binary"
            if self.suffix == ".msh":
                GmshWriter(stream, contents, self.version or contents.record.gmsh_version, binary).write()
            elif self.suffix == ".vtu":
                VtuWriter(stream, self.encoding, self.compress).write(to_grid(contents, self.cell_type))
            else:
                write_legacy(stream, to_grid(contents, self.cell_type), binary)


def choose_output(
    path: str | os.PathLike[str],
    encoding: str | None = None,
    version: str | None = None,
    compress: bool = False,
    cell_type: int | None = None,
) -> Output:
    """Check that the options go with the name of the file and with one another."""
    path = os.fsdecode(path)
    suffix = path.lower().removesuffix(".gz")[-4:]
    if suffix not in _ENCODINGS:
        raise FileFormatError(path, "the name of a mesh file must end in .msh, .vtu or .vtk, with or without .gz")
    choices = _ENCODINGS[suffix]
    encoding = one_of(choices[0] if encoding is None else encoding, f"the encoding of a {suffix} file", choices)
    if version is not None and one_of(version, "version", ("2.2", "4.1")) and suffix != ".msh":
        raise ValueError("a version can be chosen only for a .msh file")
    if compress and (suffix != ".vtu" or encoding == "text"):
        raise ValueError("only a base64 or binary .vtu file can be compressed inside; end the name in .gz instead")
    if cell_type is not None and (suffix == ".msh" or cell_type not in WRITTEN_TYPES):
        raise ValueError(f"cell_type is for VTK files, and must be one of {WRITTEN_TYPES}, got {cell_type!r}")
    return Output(path, suffix, encoding, version, bool(compress), cell_type)


def check_degree(degree: int) -> None:
    if degree > MAX_FILE_DEGREE:
        raise ValueError(f"files hold meshes and fields up to degree {MAX_FILE_DEGREE}, got degree {degree}")
