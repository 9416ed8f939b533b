"""A corrupt file gets a FileFormatError with its place, in little memory."""

import base64
import gzip
import re
import tracemalloc
import warnings
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import casteljau as cj
from sample_meshes import FORMATS, SQUARE, curved, data_section, each_format, random_fields, read_text

BILLION = 10**9
VTU = """<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="3" NumberOfCells="1">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets">3</DataArray><DataArray type="UInt8" Name="types">5</DataArray></Cells>
</Piece></UnstructuredGrid></VTKFile>"""
VTK = """# vtk DataFile Version 3.0

ASCII
DATASET UNSTRUCTURED_GRID
POINTS 3 float
0 0 0 1 0 0 0 1 0
CELLS 1 4
3 0 1 2
CELL_TYPES 1
5
"""
LAUGHS = '<!DOCTYPE a [<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9)) + "]>"


def zlib_bomb(points, claimed):
    packed = zlib.compress(bytes(10**8), 1)
    data = b"".join(map(base64.b64encode, [np.array([1, claimed, 0, len(packed)], "<u4").tobytes(), packed])).decode()
    text = VTU.replace('"ascii">0 0 0 1 0 0 0 1 0', f'"binary">{data}').replace('Points="3"', f'Points="{points}"')
    return text.replace("<VTKFile", '<VTKFile compressor="vtkZLibDataCompressor"')


FAULTS = {
    "empty": (lambda: "", "the file is empty"),
    "other": (lambda: "solid cube\n", "line 1: this is not a Gmsh, VTU or legacy VTK mesh"),
    "nodes": (
        lambda: SQUARE.replace("$Nodes\n4", f"$Nodes\n{BILLION}"),
        r"line 15 .*node 5 of 1000000000, found '\$End",
    ),
    "nodes 4.1": (
        lambda: f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1 1 1\n2 1 0 {BILLION}\n1\n",
        "line 8 .*ends",
    ),
    "binary": (lambda: f"$MeshFormat\n2.2 1 8\n\1\0\0\0\n$EndMeshFormat\n$Nodes\n{BILLION}\n", "byte 58 .*truncated"),
    "too few": (lambda: SQUARE.replace("$Nodes\n4", "$Nodes\n3"), r"line 14 .*expected \$EndNodes"),
    "comma": (lambda: SQUARE.replace("40 1 1 0", "40 1,0 1 0"), "line 13 .*found '1,0'"),
    "nan": (lambda: SQUARE.replace("40 1 1 0", "40 nan 1 0"), "node 40: a coordinate is not finite"),
    "same node": (lambda: SQUARE.replace("30 0 1 0", "40 0 1 0"), "node 40: two different nodes"),
    "same element": (
        lambda: SQUARE.replace("9 2 2", "5 2 2") + data_section("ElementData", ["5 1"]),
        "element 5: two different cells",
    ),
    "no node": (lambda: SQUARE.replace("40 30", "40 31"), "element 9: there is no node 31"),
    "type": (lambda: SQUARE.replace("9 2 2", "9 999 2"), "line 20 .*of a known type"),
    "flat": (lambda: SQUARE.replace("30 0 1 0", "30 2 2 0"), "element 9: inverted or flat"),
    "no triangles": (lambda: SQUARE[: SQUARE.index("$Elements")], "no triangles"),
    "values": (lambda: SQUARE + data_section("ElementNodeData", ["5 2 1 2"]), "line 22 .*2 values on a triangle"),
    "components": (lambda: SQUARE + data_section("NodeData", ["10 1"], components=BILLION), "counts of components"),
    "endless line": (lambda: "$" + "x" * 10**6, "line 1: the line is over"),
    "gzip bomb": (lambda: gzip.compress(SQUARE[:35].encode()) + gzip.compress(b" " * 10**7) * 100, "would unpack"),
    "zlib bomb": (lambda: zlib_bomb(10**8, 24 * 10**8), "line 2 .*would unpack"),
    "lying zlib bomb": (lambda: zlib_bomb(3, 72), "line 2 .*block 1 of 1 is corrupt"),
    "entities": (lambda: LAUGHS + VTU.replace("0 1 2", "&e9;"), "line 1: .*DOCTYPE"),
    "nesting": (lambda: "<a>" * 10**5, "nested over"),
    "xml": (lambda: VTU.replace("</Points>", ""), "line 5: .*mismatched tag"),
    "polydata": (lambda: VTU.replace('"UnstructuredGrid"', '"PolyData"'), "found 'PolyData'"),
    "vtu points": (lambda: VTU.replace('Points="3"', f'Points="{BILLION}"'), "line 2 .*number 10 of 3000000000"),
    "vtu surplus": (lambda: VTU.replace("0 1 2", "0 1 2 3"), "line 3 .*connectivity.*only 3 numbers"),
    "vtu index": (lambda: VTU.replace("0 1 2", "0 1 -1"), "cell 0: there is no point -1"),
    "vtu type": (lambda: VTU.replace(">5<", ">22<"), "cell 0: no triangle of VTK type 22 .* has 3 points"),
    "vtk points": (lambda: VTK.replace("POINTS 3", f"POINTS {BILLION}"), "line 7 .*found 'CELLS'"),
    "vtk cells": (lambda: VTK.replace("CELLS 1", f"CELLS {BILLION}"), "line 9 .*cell 2 of"),
    "vtk data": (lambda: VTK + "POINT_DATA 2\nSCALARS u int\n1 2\n", "array 'u': it has 2 rows for 3 points"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_named_in_little_memory(tmp_path, fault):
    make, message = FAULTS[fault]
    text = make()
    assert len(read_text(tmp_path, VTK).cells) == len(read_text(tmp_path, VTU).cells) == 1
    tracemalloc.start()
    try:
        with pytest.raises(cj.FileFormatError, match=message) as caught:
            read_text(tmp_path, text)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()
    assert str(caught.value).startswith(str(tmp_path / "mesh.msh"))


def test_the_line_is_right_far_into_a_file(tmp_path):
    cj.Mesh.square(150).write(tmp_path / "big.msh", version="2.2")
    lines = (tmp_path / "big.msh").read_text().splitlines()
    lines[59999] += " oops"
    with pytest.raises(cj.FileFormatError, match=r"line 60000 .*'oops'"):
        read_text(tmp_path, "\n".join(lines))


@each_format
def test_a_truncated_file_is_refused(tmp_path, suffix, options):
    curved(2).write(tmp_path / f"whole{suffix}", **options)
    whole = (tmp_path / f"whole{suffix}").read_bytes().rstrip(b"\n").removesuffix(b"\n</VTKFile>")
    for size in range(0, len(whole), 23):
        with pytest.raises(cj.FileFormatError):
            read_text(tmp_path, whole[:size])


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, mesh = tmp_path_factory.mktemp("samples"), cj.Mesh.square(1, degree=2)
    for k, (suffix, options) in enumerate(FORMATS):
        mesh.write(folder / f"{k}{suffix}", random_fields(mesh, np.random.default_rng(k)), **options)
    return folder, [path.read_bytes() for path in sorted(folder.iterdir())]


WORDS = [
    b"",
    b"0",
    b"-1",
    b"7",
    b"1.5",
    b"nan",
    b"1e308",
    b"2147483647",
    b"9" * 18,
    b"9" * 30,
    b"\xff\xff\xff\x7f",
    b"\n",
]
EDITS = st.tuples(st.integers(0, 9999), st.booleans(), st.sampled_from(WORDS) | st.binary(max_size=4))


@settings(max_examples=600)
@given(st.integers(0, len(FORMATS) - 1), st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_is_refused_or_gives_a_mesh_that_can_be_written(samples, which, edits):
    folder, data = samples[0], samples[1][which]
    for place, at_number, word in edits:
        numbers = [match.span() for match in re.finditer(rb"[\d.]+", data)] if at_number else []
        start, stop = numbers[place % len(numbers)] if numbers else (place % len(data), place % len(data) + len(word))
        data = data[:start] + word + data[stop:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            mesh = read_text(folder, data)
        except cj.FileFormatError:
            return
    mesh.write(folder / "again.msh")
    assert cj.Mesh.read(folder / "again.msh").fields.keys() == mesh.fields.keys()


@pytest.mark.parametrize("suffix", [".msh", ".vtk"])
def test_the_byte_is_right_after_long_binary_arrays(tmp_path, suffix):
    cj.Mesh.square(200).write(path := tmp_path / f"big{suffix}", encoding="binary")
    whole = path.read_bytes()
    word = b"$EndElements" if suffix == ".msh" else b"CELL_TYPES"
    with pytest.raises(cj.FileFormatError, match=f"byte {whole.index(word)}"):
        read_text(tmp_path, whole.replace(word, b"oops"))
    with pytest.raises(cj.FileFormatError, match="truncated"):
        read_text(tmp_path, whole[: len(whole) // 3])
