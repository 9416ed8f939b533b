"""What we write we read back, in each format and however an editor saves it."""

import gzip
import pickle

import numpy as np
import pytest

import casteljau as cj
from sample_meshes import SQUARE, assert_same, curved, data_section, each_format, random_fields, read_text


@each_format
@pytest.mark.parametrize("degree", [1, 2, 4, 10])
def test_every_bit_comes_back(tmp_path, rng, suffix, options, degree):
    mesh = curved(degree)
    fields = random_fields(mesh, rng)
    fields["density"].values[:4] = 1e300, -1e-300, 5e-324, 1 / 3
    mesh.write(tmp_path / f"out{suffix}", fields, **options)
    assert_same(cj.Mesh.read(tmp_path / f"out{suffix}"), mesh, fields)


@each_format
def test_files_of_many_windows(tmp_path, rng, suffix, options):
    mesh = cj.Mesh.square(90)
    fields = {"u": random_fields(mesh, rng)["density"]}
    mesh.write(tmp_path / f"out{suffix}", fields, **options)
    assert_same(cj.Mesh.read(tmp_path / f"out{suffix}"), mesh, fields)


@each_format
def test_names_stay_text(tmp_path, suffix, options):
    names = [
        '"><DataArray Name="x',
        "a&amp;b ]]>",
        "$EndElementData",
        " 温度 °C ",
        "%20 1 2 int",
        "METADATA",
        "a@1",
        "1e5",
    ]
    mesh = cj.Mesh.square(1)
    fields = {name: cj.Field(cj.Space(mesh, 0), np.array([k, 0.5]), 0.0, 0) for k, name in enumerate(names)}
    mesh.write(tmp_path / f"out{suffix}", fields, **options)
    assert_same(cj.Mesh.read(tmp_path / f"out{suffix}"), mesh, fields)


@pytest.mark.parametrize("suffix", [".msh", ".vtu"])
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize(("mesh_degree", "degree"), [(1, 3), (3, 1), (3, 2), (2, 10)])
def test_a_field_of_another_degree_is_the_same_function(tmp_path, rng, suffix, continuous, mesh_degree, degree):
    space = cj.Space(curved(mesh_degree), degree, continuous)
    values, points = rng.random(space.size), rng.random((30, 2))
    space.mesh.write(tmp_path / f"out{suffix}", {"u": (space, values)})
    field = cj.Mesh.read(tmp_path / f"out{suffix}").fields["u"]
    np.testing.assert_allclose(field.space.evaluate(field.values, points), space.evaluate(values, points), atol=1e-10)


@pytest.mark.parametrize(("mesh_degree", "degree", "suffix"), [(3, 1, ".vtu"), (3, 2, ".msh"), (2, 3, ".vtu")])
def test_a_field_in_the_global_basis_is_right_at_the_nodes(tmp_path, mesh_degree, degree, suffix):
    space = cj.Space(curved(mesh_degree), degree, basis="global")
    space.mesh.write(tmp_path / f"out{suffix}", {"u": (space, space.points[:, 0] ** degree)})
    field = cj.Mesh.read(tmp_path / f"out{suffix}").fields["u"]
    np.testing.assert_allclose(field.values, field.space.points[:, 0] ** degree, atol=1e-12)


def test_points_that_no_cell_uses_get_a_sensible_value(tmp_path):
    mesh = cj.Mesh([[0.25, 0.25], [0, 0], [1, 0], [5, 0], [0, 1]], [[1, 2, 4]])
    mesh.write(tmp_path / "out.vtk", {"u": (cj.Space(mesh, continuous=True), [0, 4, 8])})
    found = cj.Mesh.read(tmp_path / "out.vtk")
    assert found.fields["u"].values.tolist() == [0, 4, 8]
    np.testing.assert_allclose(found.to_meshio().point_data["u"], [3, 0, 4, 4, 8])


def test_any_array_layout_and_tensors(tmp_path):
    space = cj.Space(cj.Mesh.square(1), 0)
    tensors = np.arange(16, dtype=np.float32).reshape(2, 2, 4).T[::2]
    space.mesh.write(tmp_path / "out.msh", {"a": (space, tensors), "b": (space, [1, 2])})
    np.testing.assert_array_equal(cj.Mesh.read(tmp_path / "out.msh").fields["a"].values, tensors.reshape(2, 4))


def test_extras_are_read_only_and_survive_pickling(tmp_path):
    mesh = pickle.loads(pickle.dumps(read_text(tmp_path, SQUARE + data_section("ElementData", ["5 1", "9 2"]))))
    assert (mesh.node_numbers.tolist(), mesh.element_numbers.tolist()) == ([10, 20, 40, 30], [5, 9])
    assert mesh.groups["Küche"].tolist() == [0, 1]
    for array in (mesh.node_numbers, mesh.element_numbers, mesh.fields["T"].values):
        assert not array.flags.writeable


SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "loose": lambda text: ("\n" + text.replace("\n", " \t\n\n  ")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip in two": lambda text: gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode()) + bytes(9),
}


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".vtk"])
@pytest.mark.parametrize("way", SAVED)
def test_text_as_editors_save_it(tmp_path, rng, suffix, way):
    fields = {"größe": random_fields(mesh := curved(2), rng)["density"]}
    mesh.write(path := tmp_path / f"out{suffix}", fields, encoding="text")
    assert_same(read_text(tmp_path, SAVED[way](path.read_text("utf-8")), "no suffix"), mesh, fields)


def test_fortran_exponents_comments_and_a_code_page(tmp_path):
    text = "$Comments\n$Nodes\n$EndComments\n" + SQUARE.replace("20 1 0 0", "20 +0.1D+01 .0 0.")
    with pytest.warns(UserWarning, match="line 10 .*not UTF-8, and is read as 'Küche'"):
        assert read_text(tmp_path, text.encode("cp1252")).areas.tolist() == [0.5, 0.5]


MESH = cj.Mesh.square(2, degree=3)
CELLS = cj.Space(MESH, 0)


@pytest.mark.parametrize(
    ("name", "fields", "options", "message"),
    [
        ("out.stl", None, {}, "must end in .msh"),
        ("out.msh", None, {"encoding": "base64"}, "must be one of 'text', 'binary'"),
        ("out.msh", None, {"version": "4.0"}, "must be one of '2.2', '4.1'"),
        ("out.msh", None, {"compress": True}, "end the name in .gz"),
        ("out.vtu", None, {"cell_type": 10}, "must be one of"),
        ("out.vtu", None, {"cell_type": 22}, "cannot hold a mesh or field of degree 3"),
        ("out.vtu", {"u": (cj.Space(MESH), np.arange(80) ** 3)}, {"cell_type": 34}, "quadratic edges"),
        ("out.vtu", [np.ones(8)], {}, "must map names"),
        ("out.vtu", {"u": np.ones(8)}, {}, "pair"),
        ("out.vtu", {"u": (CELLS, np.ones((3, 8)))}, {}, "transposed"),
        ("out.vtu", {"u": (CELLS, [])}, {}, "must have values"),
        ("out.vtu", {"u": (CELLS, np.full(8, np.nan))}, {}, "finite"),
        ("out.vtu", {"u": (CELLS, np.ones((8, 2)), [0, 1, 2])}, {}, "must have shape"),
        ("out.vtu", {"u": (CELLS, np.ones((8, 2)), [0, 1], [4, 4])}, {}, "distinct integers"),
        ("out.vtu", {"u": (CELLS, np.ones((8, 2)), [0, 1]), "u@1": (CELLS, np.ones(8))}, {}, "rename"),
        ("out.vtu", {"u": (cj.Space(curved(3), 0), np.ones(8))}, {}, "another mesh"),
        ("out.vtu", {"u": (cj.Space(MESH, 11), np.ones(624))}, {}, "up to degree 10"),
        ("out.msh", {"a\nb": (CELLS, np.ones(8))}, {}, "printable"),
        ("out.msh", {"u" * 300: (CELLS, np.ones(8))}, {}, "too long"),
        ("out.vtk", {"u" * 300: (CELLS, np.ones(8))}, {}, "too long"),
    ],
)
def test_a_refused_write_leaves_the_old_file(tmp_path, name, fields, options, message):
    (tmp_path / name).write_text("old")
    with pytest.raises((ValueError, TypeError), match=message):
        MESH.write(tmp_path / name, fields, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
