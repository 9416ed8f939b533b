"""A file of the wrong kind is named for what it is, whatever its name says."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

import casteljau as cj
from sample_meshes import SQUARE


def zipped(text):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("inner", text)
    return stream.getvalue()


READERS = [(cj.Mesh, "a.msh"), (cj.Mesh, "a.vtu"), (cj.Mesh, "a.inp"), (cj.Region, "a.svg"), (cj.Path, "a.dxf")]
FOREIGN = {
    "empty": b" \r\n",
    "a DWG drawing; save it as DXF": b"AC1027" + bytes(50),
    "a PDF": b"%PDF-1.7\n",
    "a STEP model": b"ISO-10303-21;\nHEADER;",
    "a picture made of pixels": b"\x89PNG\r\n\x1a\n",
    "a ZIP archive; unpack": zipped(SQUARE),
    "compressed, and not by gzip": bz2.compress(SQUARE.encode()),
    "compressed": lzma.compress(SQUARE.encode()),
    "a web page": b'\n<!DOCTYPE html>\n<html><svg width="1"></svg></html>',
    "a Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\n",
}


@pytest.mark.parametrize(("reader", "name"), READERS)
@pytest.mark.parametrize("noun", FOREIGN)
def test_a_file_that_nothing_reads(tmp_path, reader, name, noun):
    (tmp_path / name).write_bytes(FOREIGN[noun])
    with pytest.raises(cj.FileFormatError, match=f"{name}: the file is {noun}"):
        reader.read(tmp_path / name)


@pytest.mark.parametrize(("name", "noun"), [("a.msh", "Gmsh mesh"), ("a.vtu", "VTK file"), ("a.vtk.gz", "VTK file")])
def test_a_mesh_for_a_drawing(tmp_path, name, noun):
    cj.Mesh.square(1).write(tmp_path / name)
    with pytest.raises(cj.FileFormatError, match=f"{noun}, not a drawing"):
        cj.Region.read(tmp_path / name)


@pytest.mark.parametrize(("name", "noun"), [("a.svg", "SVG"), ("a.dxf", "DXF"), ("a.svgz", "SVG")])
def test_a_drawing_for_a_mesh(tmp_path, name, noun):
    cj.Region.from_svg_path("M0 0 H1 V1 Z").write(tmp_path / name)
    with pytest.raises(cj.FileFormatError, match=f"{noun} drawing, not a mesh"):
        cj.Mesh.read(tmp_path / name)


def test_a_comment_does_not_decide_the_kind(tmp_path):
    text = '<?xml version="1.0"?><!-- <html> <VTKFile> --><svg><rect width="2" height="3"/></svg>'
    (tmp_path / "a").write_bytes(gzip.compress(text.encode()))
    assert cj.Region.read(tmp_path / "a").area == 6
