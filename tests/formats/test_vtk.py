"""VTK writes what we read, and reads what we write."""

import numpy as np
import pytest
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkFiltersParallel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

import casteljau as cj
from quad_meshes import quad_square
from sample_meshes import (
    FORMATS,
    SQUARE,
    assert_same,
    by_cell,
    cell_nodes,
    curved,
    gmsh_session,
    lattice,
    mesh_disc,
    random_fields,
    read_text,
)

VTK_FORMATS = [(suffix, options) for suffix, options in FORMATS if suffix in (".vtu", ".vtk")]
CELLS = [(5, 1), (22, 2), (34, 2), *((kind, degree) for kind in (69, 76) for degree in range(1, 11))]
WRITERS = [
    *(
        f"{mode} SetCompressorTypeTo{compressor} {more}"
        for mode in ("SetDataModeToBinary", "SetDataModeToAppended", "SetDataModeToAppended EncodeAppendedDataOff")
        for compressor in ("None", "ZLib", "LZMA", "LZ4")
        for more in ("SetHeaderTypeToUInt32", "SetHeaderTypeToUInt64 SetByteOrderToBigEndian SetIdTypeToInt32")
    ),
    "SetDataModeToAscii",
    *(f"legacy {version} SetFileTypeTo{kind}" for version in (42, 51) for kind in ("ASCII", "Binary")),
]


def save(grid, folder, settings="SetDataModeToBinary"):
    words = settings.split()
    if words[0] == "legacy":
        writer, path = vtkIOLegacy.vtkUnstructuredGridWriter(), folder / "in.vtk"
        writer.SetFileVersion(int(words[1]))
    else:
        writer, path = vtkIOXML.vtkXMLUnstructuredGridWriter(), folder / "in.vtu"
        writer.SetBlockSize(64)
    for word in words[2 * (words[0] == "legacy") :]:
        getattr(writer, word)()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    assert writer.Write()
    return path


def load(path):
    reader = (
        vtkIOXML.vtkXMLUnstructuredGridReader() if path.suffix == ".vtu" else vtkIOLegacy.vtkUnstructuredGridReader()
    )
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def make_grid(points, cells):
    grid = vtkCommonDataModel.vtkUnstructuredGrid()
    grid.SetPoints(vtkCommonCore.vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(np.pad(points, ((0, 0), (0, 1))), deep=True))
    for kind, nodes in cells:
        grid.InsertNextCell(kind, len(nodes), list(nodes))
    return grid


def named(name, values):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    return array


def interpolated(grid, array, degree):
    """What VTK makes of an array of point data on the lattice of each cell."""
    cell = grid.GetCell(0)
    weights = np.zeros((len(lattice(degree)), cell.GetNumberOfPoints()))
    for place, row in zip(lattice(degree), weights, strict=True):
        cell.InterpolateFunctions(place, row)
    values = vtk_to_numpy(array)[vtk_to_numpy(grid.GetCells().GetConnectivityArray())]
    return weights @ values.reshape(grid.GetNumberOfCells(), weights.shape[1], -1)


@pytest.mark.parametrize(("kind", "degree"), CELLS)
def test_cells_mean_the_same_to_vtk_and_to_us(tmp_path, rng, kind, degree):
    mesh = curved(degree, n=2)
    space = cj.Space(mesh, continuous=degree % 2 == 0)
    values = np.cos(space.points @ [1, 2]) + 0.01 * rng.random(space.size)
    suffix, options = VTK_FORMATS[(kind + degree) % len(VTK_FORMATS)]
    mesh.write(path := tmp_path / f"out{suffix}", {"u": (space, values)}, cell_type=kind, **options)
    grid = load(path)
    assert {grid.GetCellType(index) for index in range(8)} == {kind}
    points, field = grid.GetPoints().GetData(), grid.GetPointData().GetArray("u")
    np.testing.assert_allclose(interpolated(grid, points, degree)[..., :2], mesh.points[mesh.cells], atol=1e-13)
    np.testing.assert_allclose(interpolated(grid, field, degree)[..., 0], values[space.cell_dofs], atol=1e-12)

    vtk_to_numpy(points)[:, :2] += 1e-3 / degree**3 * np.sin(1e3 * vtk_to_numpy(points)[:, :2])
    vtk_to_numpy(field)[:] = rng.random(field.GetNumberOfTuples())
    found = cj.Mesh.read(save(grid, tmp_path))
    space, values, _, _ = found.fields["u"]
    assert found.degree == (3 if kind == 34 else degree)
    assert space.continuous == (degree % 2 == 0)
    np.testing.assert_allclose(found.points[found.cells], interpolated(grid, points, found.degree)[..., :2], atol=1e-13)
    np.testing.assert_allclose(values[space.cell_dofs], interpolated(grid, field, found.degree)[..., 0], atol=1e-12)
    found.write(path, cell_type=kind)
    assert_same(cj.Mesh.read(path), found, found.fields, 1e-12)


@pytest.mark.parametrize("settings", WRITERS)
def test_each_encoding_of_vtk(tmp_path, rng, settings):
    if "LZ4" in settings:
        pytest.importorskip("lz4")
    mesh = cj.Mesh.square(4)
    grid = make_grid(mesh.points, [(3, [0, 1]), *((5, cell) for cell in mesh.cells), (1, [4])])
    speed, count = rng.integers(-99, 99, (25, 3)) / 8, np.arange(34, dtype=np.int16)
    grid.GetPointData().SetVectors(vectors := named("flow speed, 100%", speed.astype(np.float32)))
    vectors.SetComponentName(1, "north")
    vectors.GetRange(-1)  # which leaves metadata in the file
    grid.GetPointData().SetScalars(named("λ <&>", speed[:, 0]))
    grid.GetCellData().AddArray(named("count", count))
    grid.GetFieldData().AddArray(named("TimeValue", [2.5]))
    grid.GetFieldData().AddArray(notes := vtkCommonCore.vtkStringArray())
    notes.SetName("notes")
    for note in ("a solver", "", "x" * 100):
        notes.InsertNextValue(note)
    expected = {
        "flow speed, 100%": cj.Field(cj.Space(mesh, continuous=True), speed, 2.5, 0),
        "λ <&>": cj.Field(cj.Space(mesh, continuous=True), speed[:, 0], 2.5, 0),
        "count": cj.Field(cj.Space(mesh, 0), count[1:-1], 2.5, 0),
    }
    if "legacy" not in settings:  # VTK's XML writer does not escape names
        grid.GetPointData().GetScalars().SetName("λ")
        expected["λ"] = expected.pop("λ <&>")
    assert_same(cj.Mesh.read(save(grid, tmp_path, settings)), mesh, expected)


@pytest.mark.parametrize(("suffix", "options"), VTK_FORMATS)
def test_vtk_reads_each_of_our_encodings(tmp_path, rng, suffix, options):
    mesh = cj.Mesh.square(100 if options.get("compress") else 3)  # enough for several blocks
    fields = random_fields(mesh, rng)
    fields[name := 'a "b" <c> & λ 5%'] = fields.pop("stress")
    del fields["density"]
    mesh.write(path := tmp_path / f"out{suffix}", fields, **options)
    grid = load(path)
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetPoints().GetData())[:, :2], mesh.points)
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetCells().GetConnectivityArray()), mesh.cells.ravel())
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetPointData().GetArray("speed@5")), fields["speed"].values[..., 1])
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetCellData().GetArray(name)), fields[name].values)


def test_the_legacy_file_of_gmsh(tmp_path):
    with gmsh_session() as gmsh:
        mesh_disc(gmsh, 2)
        for name in ("disc.vtk", "disc.msh"):
            gmsh.write(str(tmp_path / name))
    mesh = cj.Mesh.read(tmp_path / "disc.vtk")
    assert_same(mesh, cj.Mesh.read(tmp_path / "disc.msh"), {}, 1e-15)
    assert len(mesh.groups[5]) == len(mesh.cells)


def test_several_pieces(tmp_path):
    cj.Mesh.square(1).write(tmp_path / "one.vtu", encoding="text")
    text = (tmp_path / "one.vtu").read_text()
    piece = text[text.index("<Piece") : text.index("</UnstructuredGrid>")]
    mesh = read_text(tmp_path, text.replace(piece, piece + piece.replace("1.0", "-2.0")), "two.vtu")
    assert mesh.areas.tolist() == [0.5, 0.5, 2, 2]


@pytest.mark.parametrize(("suffix", "options"), VTK_FORMATS)
def test_numbers_and_groups_ride_along(tmp_path, suffix, options):
    mesh = read_text(
        tmp_path, SQUARE.replace("3\n1 1 2", "4\n6 2 2 8 1 10 20 40\n1 1 2").replace("7 1 10 40", "7 2 10 40")
    )
    mesh.write(tmp_path / f"out{suffix}", {"u": (cj.Space(mesh), np.arange(6))}, **options)
    found = cj.Mesh.read(tmp_path / f"out{suffix}")
    assert {name: cells.tolist() for name, cells in found.groups.items()} == {"Küche": [0, 1], 8: [0]}
    assert found.node_numbers[found.cells].tolist() == [[10, 20, 40], [10, 40, 30]]
    assert found.element_numbers.tolist() == [6, 9]


def test_other_cells_are_counted_and_named(tmp_path):
    square = cj.Mesh.square(1)
    grid = make_grid(square.points, [(5, [0, 1, 2]), *[(14, [0, 1, 3, 2, 0])] * 2, (10, [0, 1, 2, 3])])
    with pytest.raises(cj.FileFormatError, match="has 1 tetrahedron and 2 pyramids;"):
        cj.Mesh.read(save(grid, tmp_path))


@pytest.mark.parametrize("name", ["w", "RationalWeights"])
def test_rational_cells_are_known_by_the_attribute_and_refused(tmp_path, name):
    curved(2).write(tmp_path / "out.vtu", cell_type=76)
    grid = load(tmp_path / "out.vtu")
    grid.GetPointData().AddArray(named(name, np.linspace(1, 2, 25)))
    assert list(cj.Mesh.read(save(grid, tmp_path)).fields) == [name]
    grid.GetPointData().SetRationalWeights(grid.GetPointData().GetArray(name))
    with pytest.raises(cj.FileFormatError, match="8 of the Bézier cells are rational"):
        cj.Mesh.read(save(grid, tmp_path))


def seen_by_vtk(grid, array, degree):
    """The same for cells of either shape, as one table."""
    square = np.pad(cj.Mesh.square(1, degree, shape="quad").points, ((0, 0), (0, 1)))
    values, rows = vtk_to_numpy(array), []
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]
        for place in lattice(degree) if cell.GetNumberOfEdges() == 3 else square:
            cell.InterpolateFunctions(place, weights := np.zeros(len(nodes)))
            rows.append(weights @ values[nodes])
    return np.array(rows)


@pytest.mark.parametrize(("kind", "degree"), [(9, 1), (28, 2), *((k, p) for k in (70, 76) for p in (1, 2, 3, 4, 10))])
def test_vtk_sees_our_mixed_meshes_and_we_see_them_in_its_files(tmp_path, rng, kind, degree):
    space = cj.Space(mesh := quad_square(2, degree, triangles=0.4), continuous=degree % 2 == 0)
    fields = {"u": cj.Field(space, values := rng.random(space.size), 0.0, 0)}
    suffix, options = VTK_FORMATS[(kind + degree) % len(VTK_FORMATS)]
    mesh.write(path := tmp_path / f"out{suffix}", fields, cell_type=kind, **options)
    grid, tolerance = load(path), 1e-12 if degree < 10 else 1e-8  # Bézier coefficients of noise grow with the degree
    assert len(kinds := {grid.GetCellType(index) for index in range(grid.GetNumberOfCells())}) == 2
    assert kind in kinds
    np.testing.assert_allclose(
        seen_by_vtk(grid, grid.GetPoints().GetData(), degree)[:, :2], cell_nodes(mesh), atol=1e-12
    )
    found = seen_by_vtk(grid, grid.GetPointData().GetArray("u"), degree)
    np.testing.assert_allclose(found, by_cell(space, values), atol=tolerance)
    assert_same(cj.Mesh.read(save(grid, tmp_path)), mesh, fields, tolerance)


CORNERS = [[0, 0], [6, 0], [6, 6], [0, 6]]
ONLY_READ = {
    8: [[0, 0], [6, 0], [0, 6], [6, 6]],
    23: [*CORNERS, [3, 0], [6, 3], [3, 6], [0, 3]],
    30: [*CORNERS, [3, 0], [3, 6]],
    70: [*CORNERS, [2, 0], [4, 0], [6, 3], [2, 6], [4, 6], [0, 3], [2, 3], [4, 3]],
    77: [*CORNERS, [3, 0], [6, 2], [6, 4], [3, 6], [0, 2], [0, 4], [3, 2], [3, 4]],
}


@pytest.mark.parametrize("kind", ONLY_READ)
def test_quadrilaterals_that_are_incomplete_or_of_two_degrees(tmp_path, rng, kind):
    size = len(ONLY_READ[kind])
    grid = make_grid(ONLY_READ[kind] + rng.uniform(0, 0.2, (size, 2)), [(kind, range(size))])
    grid.GetPointData().AddArray(field := named("u", rng.random(size)))
    if kind >= 70:
        grid.GetCellData().SetHigherOrderDegrees(named("orders", [[3.0, 2, 0] if kind == 70 else [2.0, 3, 0]]))
    mesh = cj.Mesh.read(save(grid, tmp_path))
    assert list(mesh.fields) == ["u"]
    np.testing.assert_allclose(cell_nodes(mesh), seen_by_vtk(grid, grid.GetPoints().GetData(), mesh.degree)[:, :2])
    np.testing.assert_allclose(by_cell(*mesh.fields["u"][:2]), seen_by_vtk(grid, field, mesh.degree))


def test_triangles_come_first_however_they_are_spelled(tmp_path):
    cells = [(7, [0, 1, 4, 3]), (9, [1, 2, 5, 5]), (9, [3, 4, 7, 6]), (7, [1, 5, 4])]
    grid = make_grid(cj.Mesh.square(2).points, cells)
    grid.GetCellData().AddArray(named("rank", np.arange(4.0)))
    mesh = cj.Mesh.read(save(grid, tmp_path))
    assert (mesh.areas.tolist(), mesh.fields["rank"].values.tolist()) == ([0.125, 0.125, 0.25, 0.25], [1, 3, 0, 2])


@pytest.mark.parametrize("levels", [1, 2])
def test_ghosts_are_left_out_and_the_pieces_are_joined(tmp_path, levels):
    space = cj.Space(mesh := quad_square(5, 1, triangles=0.4), continuous=True)
    mesh.write(tmp_path / "whole.vtu", {"x": (space, mesh.points[:, 0]), "area": (cj.Space(mesh, 0), mesh.areas)})
    pieces, writer = vtkFiltersParallel.vtkExtractUnstructuredGridPiece(), vtkIOXML.vtkXMLUnstructuredGridWriter()
    pieces.SetInputData(load(tmp_path / "whole.vtu"))
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(levels)
    writer.SetFileName(str(tmp_path / "pieces.vtu"))
    writer.Write()
    found = cj.Mesh.read(tmp_path / "pieces.vtu")
    assert (len(found.areas), list(found.fields)) == (len(mesh.areas), ["x", "area"])
    assert found.fields["x"].space.size == 36
    np.testing.assert_allclose(found.fields["area"].values, found.areas, rtol=1e-6)
    np.testing.assert_allclose(found.fields["x"].values, found.fields["x"].space.points[:, 0], rtol=1e-6)


@pytest.mark.parametrize("kind", ["ASCII", "Binary"])
def test_scalars_of_one_byte(tmp_path, kind):
    mesh = cj.Mesh.square(16, shape="quad")
    grid = make_grid(mesh.points, [(8, cell) for cell in mesh.cells])
    grid.GetCellData().SetScalars(named("phase", np.arange(256, dtype=np.uint8)))
    assert b"COLOR_SCALARS" in (path := save(grid, tmp_path, f"legacy 42 SetFileTypeTo{kind}")).read_bytes()
    assert cj.Mesh.read(path).fields["phase"].values.tolist() == list(range(256))


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh"])
def test_material_0_and_below_are_groups(tmp_path, suffix):
    mesh = cj.Mesh.square(2, shape="quad")
    grid = make_grid(mesh.points, [(8, cell) for cell in mesh.cells])
    grid.GetCellData().AddArray(named("material", np.array([-1, 0, 0, 1], np.int32)))
    (found := cj.Mesh.read(save(grid, tmp_path))).write(tmp_path / f"out{suffix}")
    assert list(found.groups) == [-1, 0, 1]
    groups = cj.Mesh.read(tmp_path / f"out{suffix}").groups
    assert {str(name): cells.tolist() for name, cells in groups.items()} == {"-1": [0], "0": [1, 2], "1": [3]}


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kind", ["PolyData", "StructuredGrid", "RectilinearGrid", "StructuredPoints"])
def test_the_other_data_sets_of_the_legacy_format(tmp_path, rng, kind, binary, version):
    data = getattr(vtkCommonDataModel, f"vtk{kind}")()
    points = make_grid(cj.Mesh.square(2).points ** 2, []).GetPoints()
    if kind == "PolyData":
        data.SetPoints(points)
        data.Allocate(4)
        for number, nodes in ((1, [0]), (3, [0, 1]), (5, [1, 2, 5]), (9, [0, 1, 4, 3])):
            data.InsertNextCell(number, len(nodes), nodes)
    elif kind == "StructuredGrid":
        data.SetDimensions(3, 1, 3)
        data.SetPoints(points)
    elif kind == "RectilinearGrid":
        data.SetDimensions(4, 3, 1)
        for axis, ticks in zip("XYZ", ([0.0, 1, 3, 4], [1.0, 2, 5], [7.0]), strict=True):
            getattr(data, f"Set{axis}Coordinates")(named(axis, ticks))
    else:
        data.SetDimensions(4, 3, 1)
        data.SetOrigin(1, 2, 3)
        data.SetSpacing(0.5, 2, 1)
    data.GetPointData().AddArray(named("x", [data.GetPoint(k)[0] for k in range(data.GetNumberOfPoints())]))
    data.GetCellData().AddArray(named("rank", np.arange(data.GetNumberOfCells())))
    writer = vtkIOLegacy.vtkDataSetWriter() if version == 51 else getattr(vtkIOLegacy, f"vtk{kind}Writer")()
    writer.SetFileVersion(version)
    writer.SetFileType(1 + binary)
    writer.SetInputData(data)
    writer.SetFileName(str(tmp_path / "a.vtk"))
    writer.Write()
    mesh = cj.Mesh.read(tmp_path / "a.vtk")
    ranks = mesh.fields["rank"].values.astype(int)
    assert len(ranks) == data.GetNumberOfCells() - 2 * (kind == "PolyData")
    np.testing.assert_array_equal(mesh.fields["x"].values, mesh.fields["x"].space.points[:, 0])
    for rank, nodes in zip(ranks, (mesh.points[row] for block in mesh.blocks.values() for row in block), strict=True):
        assert np.ravel([nodes.min(axis=0), nodes.max(axis=0)], "F").tolist() == list(
            data.GetCell(rank).GetBounds()[:4]
        )
