"""Know a file by its first bytes, so that one given in the place of another is refused by its name."""

import re
from typing import Literal, NamedTuple

from casteljau.errors import FileFormatError

_HEAD_BYTES = 4096
# What may come before the name of an XML file's outermost element.
_XML = rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?"
_EXPORT = "export a mesh as Gmsh or VTK, or a drawing as SVG or DXF"


class FileKind(NamedTuple):
    beginning: bytes  # a regular expression
    noun: str
    holds: Literal["mesh", "drawing"] | None  # None if we cannot read it
    advice: str = ""


_KINDS = (
    FileKind(_XML + rb"(?:\w+:)?svg[\s>/]", "an SVG drawing", "drawing"),
    FileKind(rb"AutoCAD Binary DXF|\s*(?:0\s+SECTION|999\s)", "a DXF drawing", "drawing"),
    FileKind(rb"\s*\$(?:MeshFormat|NOD|NOE)", "a Gmsh mesh", "mesh"),
    FileKind(_XML + rb"VTKFile\b|\s*(?i:#\s*vtk)\b", "a VTK file", "mesh"),
    FileKind(rb"AC10\d\d", "a DWG drawing", None, "save it as DXF"),
    FileKind(rb"%PDF-|%!PS|\xc5\xd0\xd3\xc6", "a PDF or PostScript document", None, "export it as SVG"),
    FileKind(rb"ISO-10303-21;", "a STEP model", None, _EXPORT),
    FileKind(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture made of pixels", None, _EXPORT),
    FileKind(rb"PK\x03\x04", "a ZIP archive", None, "unpack it first"),
    FileKind(rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "compressed, and not by gzip", None, "unpack it first"),
    FileKind(_XML + rb"(?i:html)\b", "a web page", None, "download the raw file instead"),
    FileKind(rb"version https://git-lfs", "a Git LFS pointer", None, "fetch the file with git lfs pull"),
)


def file_kind(head: bytes) -> FileKind | None:
    return next((kind for kind in _KINDS if re.match(kind.beginning, head[:_HEAD_BYTES], re.DOTALL)), None)


def refuse_other_kinds(path: str, head: bytes, wanted: Literal["mesh", "drawing"]) -> None:
    """Raise if the file is empty, or is known to hold something else. An unknown one is left to the readers."""
    if not head.strip():
        raise FileFormatError(path, "the file is empty")
    if (kind := file_kind(head)) and kind.holds != wanted:
        outcome = f", not a {wanted}" if kind.holds else f"; {kind.advice}"
        raise FileFormatError(path, f"the file is {kind.noun}{outcome}")
