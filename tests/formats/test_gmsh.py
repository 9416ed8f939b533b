"""Gmsh writes what we read, and reads what we write."""

import numpy as np
import pytest

import casteljau as cj
from casteljau.formats.gmsh.types import NODE_COUNTS
from sample_meshes import SQUARE, curved, data_section, gmsh_session, lattice, mesh_disc, random_fields, read_text

VARIANTS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]


def each_variant(test):
    return pytest.mark.parametrize(("version", "binary"), VARIANTS)(test)


def placed(gmsh, degree):
    """Where Gmsh puts the lattice of each triangle."""
    (kind,) = gmsh.model.mesh.getElementTypes(2)
    return gmsh.model.mesh.getJacobians(kind, lattice(degree).ravel())[2].reshape(-1, len(lattice(degree)), 3)[..., :2]


def nodes_of(gmsh, numbers):
    return np.array([gmsh.model.mesh.getNode(number)[0][:2] for number in numbers])


def linear(points):
    return 1 + points @ [2, -3]


def options_for(version, binary):
    return {"version": str(version), "encoding": "binary" if binary else "text"}


@pytest.mark.parametrize("incomplete", [0, 1])
@pytest.mark.parametrize("order", range(1, 11))
def test_triangles_of_each_order_have_the_geometry_that_gmsh_means(tmp_path, order, incomplete):
    version, binary = VARIANTS[order % 4]
    with gmsh_session(MshFileVersion=version, Binary=binary, SecondOrderIncomplete=incomplete) as gmsh:
        mesh_disc(gmsh, order)
        gmsh.write(str(tmp_path / "disc.msh"))
        expected = placed(gmsh, order)
    mesh = cj.Mesh.read(tmp_path / "disc.msh")
    assert mesh.degree == order
    # Gmsh evaluates through monomials, which lose a digit with each order.
    np.testing.assert_allclose(mesh.points[mesh.cells], expected, atol=10.0 ** (order - 15), rtol=0)
    assert len(np.unique(mesh.cells)) == len(mesh.points)


@pytest.mark.parametrize("order", range(1, 11))
def test_gmsh_sees_our_geometry(tmp_path, order):
    mesh = curved(order)
    mesh.write(tmp_path / "out.msh", **options_for(*VARIANTS[order % 4]))
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        np.testing.assert_allclose(placed(gmsh, order), mesh.points[mesh.cells], atol=10.0 ** (order - 15), rtol=0)


@each_variant
@pytest.mark.parametrize("option", ["Binary", "SaveAll", "SaveParametric", "NbPartitions"])
def test_save_options_and_repeated_elements_leave_the_mesh_the_same(tmp_path, version, binary, option):
    with gmsh_session(MshFileVersion=version, Binary=binary) as gmsh:
        mesh_disc(gmsh, 2, size=0.4)
        count = len(placed(gmsh, 1))
        if option == "NbPartitions":
            gmsh.model.mesh.partition(3)
        elif option != "Binary":
            gmsh.option.setNumber(f"Mesh.{option}", 1)
        gmsh.write(str(tmp_path / "disc.msh"))
    mesh = cj.Mesh.read(tmp_path / "disc.msh")
    assert len(mesh.cells) == count
    assert mesh.areas.sum() == pytest.approx(np.pi, rel=1e-4)
    if (option, version) != ("SaveAll", 2.2):  # where Gmsh leaves out the groups
        assert {name: len(cells) for name, cells in mesh.groups.items()} == {"steel": count, "all of it": count}
    mesh.write(tmp_path / "again.msh", **options_for(version, binary))
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "again.msh"))
        assert len(gmsh.model.mesh.getNodes()[0]) == len(mesh.points)


@each_variant
@pytest.mark.parametrize(("order", "incomplete"), [(1, 0), (3, 0), (4, 1), (10, 0)])
def test_fields_and_steps_from_gmsh(tmp_path, rng, version, binary, order, incomplete):
    path = str(tmp_path / "fields.msh")
    with gmsh_session(MshFileVersion=version, Binary=binary, SecondOrderIncomplete=incomplete) as gmsh:
        mesh_disc(gmsh, order)
        old = gmsh.model.mesh.getNodes()[0]
        gmsh.model.mesh.renumberNodes(old, 3 * rng.permutation(old))
        numbers = rng.permutation(gmsh.model.mesh.getNodes()[0])
        _, (cells,), (nodes,) = gmsh.model.mesh.getElements(2)
        first_corners = nodes_of(gmsh, nodes.reshape(len(cells), -1)[:, 0])
        views = [gmsh.view.add(name) for name in ("heat flux", "p", "rho")]
        add = gmsh.view.addHomogeneousModelData
        for step, time in ((0, 0.25), (2, 1.5)):
            vectors = np.outer(linear(nodes_of(gmsh, numbers)), [1, 2, time])
            add(views[0], step, "", "NodeData", numbers, vectors.ravel(), time, 3)
        add(views[1], 0, "", "ElementData", cells, linear(first_corners), 0, 1)
        jumps = np.repeat(np.arange(len(cells)), len(nodes) // len(cells))
        add(views[2], 0, "", "ElementNodeData", cells, linear(nodes_of(gmsh, nodes)) + jumps, 0, 1)
        for view in views:  # each repeats the mesh
            gmsh.view.write(view, path, append=True)
    mesh = cj.Mesh.read(path)
    flux, pressure, density = (mesh.fields[name] for name in ("heat flux", "p", "rho"))
    assert flux.space.continuous
    assert (flux.time.tolist(), flux.step.tolist()) == ([0.25, 1.5], [0, 2])
    expected = np.multiply.outer(linear(flux.space.points), [[1, 1], [2, 2], [0.25, 1.5]])
    np.testing.assert_allclose(flux.values, expected, atol=1e-12, rtol=0)
    np.testing.assert_allclose(pressure.values, linear(mesh.points[mesh.cells[:, 0]]), atol=1e-14, rtol=0)
    jumps = np.repeat(np.arange(len(mesh.cells)), mesh.cells.shape[1])
    np.testing.assert_allclose(density.values, linear(density.space.points) + jumps, atol=1e-12, rtol=0)


@each_variant
def test_gmsh_reads_our_fields(tmp_path, rng, version, binary):
    mesh = curved(3)
    fields = random_fields(mesh, rng)
    fields["density"] = (cj.Space(mesh), linear(cj.Space(mesh).points))
    fields["plane"] = (fields["speed"].space, mesh.points)
    mesh.write(tmp_path / "out.msh", fields, **options_for(version, binary))
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        views = {gmsh.view.option.getString(view, "Name"): view for view in gmsh.view.getTags()}
        kind, numbers, values, time, _ = gmsh.view.getModelData(views["speed"], 5)
        assert (kind, time) == ("NodeData", 0.7)
        np.testing.assert_array_equal(values, fields["speed"].values[numbers - 1, :, 1])
        np.testing.assert_array_equal(gmsh.view.getModelData(views["plane"], 0)[2], mesh.points)
        kind, numbers, values, _, _ = gmsh.view.getModelData(views["stress"], 0)
        assert kind == "ElementData"
        np.testing.assert_array_equal(values, fields["stress"].values[numbers - 1])
        kind, numbers, values, _, _ = gmsh.view.getModelData(views["density"], 0)
        assert kind == "ElementNodeData"
        np.testing.assert_allclose(np.ravel(values), linear(nodes_of(gmsh, gmsh.model.mesh.getElements(2)[2][0])))


def test_gmsh_understands_a_field_of_higher_degree_than_the_mesh(tmp_path):
    space = cj.Space(cj.Mesh.square(1), 3)
    space.mesh.write(tmp_path / "out.msh", {"u": (space, space.interpolate(lambda x, y: x * x * y))})
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        (view,) = gmsh.view.getTags()
        gmsh.view.option.setNumber(view, "MaxRecursionLevel", 2)
        gmsh.view.option.setNumber(view, "TargetError", -1)
        gmsh.view.option.setNumber(view, "AdaptVisualizationGrid", 1)
        (data,) = gmsh.view.getListData(view, returnAdaptive=True)[2]
    x, y, _, values = data.reshape(-1, 4, 3).transpose(1, 0, 2)
    assert len(values) == 32
    np.testing.assert_allclose(values, x * x * y, atol=1e-12)


def test_a_modal_interpolation_scheme(tmp_path):
    scheme = '$InterpolationScheme\n"modes"\n1\n3\n2\n2 2\n1 0\n0 1\n2 3\n0 0 0\n1 1 0\n$EndInterpolationScheme\n'
    data = data_section("ElementNodeData", ["5 2 1 4", "9 2 2 0"]).replace('1\n"T"', '2\n"T"\n"modes"')
    space, values, _, _ = read_text(tmp_path, SQUARE + scheme + data).fields["T"]
    s, t, _ = lattice(2).T
    np.testing.assert_allclose(values[space.cell_dofs], [1 + 4 * s * t, 2 + 0 * s])


def description(gmsh):
    """The physical groups with their elements, and the nodes, by number."""
    groups = {
        (*key, gmsh.model.getPhysicalName(*key)): sorted(
            (int(number), *gmsh.model.mesh.getElement(number)[1])
            for entity in gmsh.model.getEntitiesForPhysicalGroup(*key)
            for number in gmsh.model.mesh.getElements(key[0], entity)[1][0]
        )
        for key in gmsh.model.getPhysicalGroups()
    }
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    return groups, dict(zip(numbers.tolist(), coordinates.reshape(-1, 3).tolist(), strict=True))


@each_variant
def test_numbers_groups_and_periodicity_survive(tmp_path, version, binary):
    with gmsh_session(MshFileVersion=version, Binary=binary, MeshSizeMin=0.4, FirstNodeTag=50) as gmsh:
        gmsh.model.occ.fragment(*([(2, gmsh.model.occ.addRectangle(x, 0, 2.5, 1, 1))] for x in (0, 1)))
        gmsh.model.occ.synchronize()
        for dimension, entities, name in ((2, [1], "left"), (2, [1, 2], "both"), (1, [1, 3], "walls"), (0, [1], "pin")):
            gmsh.model.addPhysicalGroup(dimension, entities, name=name)
        gmsh.model.mesh.setPeriodic(1, [3], [1], [1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1])
        gmsh.model.mesh.generate(2)
        gmsh.model.mesh.setOrder(2)
        gmsh.write(str(tmp_path / "in.msh"))
    cj.Mesh.read(tmp_path / "in.msh").write(tmp_path / "out.msh", encoding="binary" if binary else "text")
    seen = []
    for name in ("in.msh", "out.msh"):
        with gmsh_session(IgnorePeriodicity=0) as gmsh:
            gmsh.open(str(tmp_path / name))
            _, nodes, masters, affine = gmsh.model.mesh.getPeriodicNodes(1, 3)
            seen.append((*description(gmsh), sorted(zip(nodes, masters, strict=True)), affine.tolist()))
    assert seen[0] == seen[1]
    assert all(seen[0])
    assert (tmp_path / "out.msh").read_bytes().startswith(f"$MeshFormat\n{version} {binary}".encode())


def test_groups_that_share_an_entity_are_parted_for_format_4(tmp_path):
    read_text(tmp_path, SQUARE.replace("9 2 2 7", "9 2 2 8")).write(tmp_path / "out.msh", version="4.1")
    with gmsh_session() as gmsh:
        gmsh.open(str(tmp_path / "out.msh"))
        groups, _ = description(gmsh)
    assert groups == {(1, 3, "floor"): [(1, 10, 20)], (2, 7, "Küche"): [(5, 10, 20, 40)], (2, 8, ""): [(9, 10, 40, 30)]}


def test_element_data_beside_boundary_lines_and_in_partitions(tmp_path):
    text = SQUARE + data_section("ElementData", ["9 2.5", "1 -1"]) + data_section("ElementData", ["5 1.5"])
    text += data_section("ElementNodeData", ["1 2 7 7", "9 3 4 5 6", "5 3 1 2\n3"], "u")
    text += data_section("ElementData", ["5 7", "9 8"], "v") + data_section("ElementData", ["5 3", "9 4"], "v")
    fields = {name: field.values.tolist() for name, field in read_text(tmp_path, text).fields.items()}
    assert fields == {"T": [1.5, 2.5], "u": [1, 2, 3, 4, 5, 6], "v": [7, 8], "v (2)": [3, 4]}


def test_missing_values_are_nan_and_stay_missing(tmp_path):
    read_text(tmp_path, SQUARE + data_section("NodeData", ["30 2", "10 1"])).write(tmp_path / "out.msh")
    np.testing.assert_array_equal(cj.Mesh.read(tmp_path / "out.msh").fields["T"].values, [1, np.nan, np.nan, 2])


def test_mixed_orders_are_raised_and_share_their_edges(tmp_path):
    text = SQUARE.replace("$Nodes\n4\n", "$Nodes\n7\n1 0.5 -0.15 0\n2 1 0.5 0\n3 0.5 0.5 0\n")
    text = text.replace("5 2 2 7 1 10 20 40", "5 9 2 7 1 10 20 40 1 2 3")
    mesh = read_text(tmp_path, text + data_section("ElementNodeData", ["5 6 1 1 1 1 1 1", "9 3 0 2 4"]))
    assert (mesh.degree, len(mesh.points)) == (2, 9)
    np.testing.assert_allclose(mesh.areas, [0.6, 0.5])
    assert mesh.fields["T"].values[6:].tolist() == [0, 1, 2, 2, 3, 4]


def test_big_endian_and_blocks_longer_than_a_window(tmp_path):
    mesh = cj.Mesh.square(140)
    nodes = np.zeros(len(mesh.points), ">i4, (3,)>f8")
    nodes["f0"], nodes["f1"][:, :2] = mesh.node_numbers, mesh.points
    cells = np.column_stack([mesh.element_numbers, mesh.cells + 1]).astype(">i4")
    blocks = [np.array([2, len(rows), 0], ">i4").tobytes() + rows.tobytes() for rows in np.split(cells, [1, 3, 4])]
    text = (
        b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n%d\n%b\n$EndNodes\n$Elements\n%d\n%b\n$EndElements\n"
    )
    found = read_text(tmp_path, text % (len(nodes), nodes.tobytes(), len(cells), b"".join(blocks)))
    np.testing.assert_array_equal(found.points[found.cells], mesh.points[mesh.cells])


def test_the_sizes_of_all_element_types():
    known = NODE_COUNTS.keys() - {*range(90, 92), *range(106, 118)}  # Gmsh has no basis for prisms above order 2
    with gmsh_session() as gmsh:
        assert {kind: gmsh.model.mesh.getElementProperties(kind)[3] for kind in known}.items() <= NODE_COUNTS.items()


@each_variant
@pytest.mark.parametrize("shape", ["tetrahedra", "not planar"])
def test_other_meshes_are_counted_and_named(tmp_path, version, binary, shape):
    with gmsh_session(MshFileVersion=version, Binary=binary, MeshSizeMin=0.7) as gmsh:
        gmsh.model.occ.addSphere(0, 0, 0, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3 if shape[0] == "t" else 2)
        gmsh.write(str(tmp_path / "other.msh"))
        count = len(gmsh.model.mesh.getElementsByType({"t": 4, "n": 2}[shape[0]])[0])
    message = f"not planar: .* of its {count} cells" if shape[0] == "n" else f"has {count} {shape}"
    with pytest.raises(cj.FileFormatError, match=message):
        cj.Mesh.read(tmp_path / "other.msh")


def test_the_experimental_format_3_is_named(tmp_path):
    with pytest.raises(cj.FileFormatError, match=r"'3' is not supported: save the mesh as 4\.1 or 2\.2"):
        read_text(tmp_path, SQUARE.replace("2.2 0", "3 0"))
