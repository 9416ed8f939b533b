"""The dofs on the groups and periodic sides of Gmsh's files are those that the geometry says."""

import re

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import casteljau as cj
from sample_meshes import gmsh_session, mesh_sector, mesh_two_squares, written_by_gmsh

FILES = [(2.2, 0, 1, False), (2.2, 1, 3, True), (4.1, 0, 2, True), (4.1, 1, 3, False)]
each_file = pytest.mark.parametrize(("version", "binary", "order", "quads"), FILES)


def at(values, *places):
    return np.isclose(values[:, None], places).any(axis=1)


def assert_ties(space, images):
    """Dofs are tied, directly or not, just if their images are the same."""
    pairs = space.periodic_dofs
    classes = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (space.size,) * 2))[1]
    same = np.abs(images[:, None] - images).max(axis=2) < 1e-9
    assert same.sum() > space.size
    np.testing.assert_array_equal(classes[:, None] == classes, same)


def on_the_torus(points):
    return np.exp(2j * np.pi * points / [2, 1])


def on_the_cone(points):
    return (points @ [[1], [1j]]) * np.exp(3j * np.arctan2(points[:, 1:], points[:, :1]))


@each_file
@pytest.mark.parametrize("degree", [1, 2, 4])
def test_the_dofs_of_lines_points_and_surfaces(tmp_path, version, binary, order, quads, degree):
    mesh = written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, version, binary, order=order, quads=quads)
    x, y = (space := cj.Space(mesh, degree, continuous=True)).points.T
    expected = {
        None: at(x, 0, 2) | at(y, 0, 1),
        "left": at(x, 0),
        "joint": at(x, 1),
        "floor": at(y, 0),
        3: at(x, 0),
        "pin": at(x, 2) & at(y, 1),
        "air": at(x, 0, 1) | (at(y, 0, 1) & (x < 1)),
    }
    for group, inside in expected.items():
        np.testing.assert_array_equal(space.boundary_dofs(group), np.flatnonzero(inside))
    on_joint, apart = len(cj.Space(mesh, 1, continuous=True).boundary_dofs("joint")) - 1, cj.Space(mesh, degree)
    assert at(apart.points[apart.boundary_dofs("joint"), 0], 1).sum() == 2 * on_joint * (degree + 1)
    assert len(cj.Space(mesh, 0).boundary_dofs("joint")) == 2 * on_joint
    with pytest.raises(ValueError, match="no group 'roof'; it has 'air', 'floor'"):
        space.boundary_dofs("roof")


@each_file
@pytest.mark.parametrize(("degree", "size"), [(1, 0.3), (2, 2), (3, 0.5), (4, 0.3)])
def test_doubly_periodic(tmp_path, version, binary, order, quads, degree, size):
    mesh = written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, version, binary, order=order, quads=quads, size=size)
    assert_ties(space := cj.Space(mesh, degree, continuous=True), on_the_torus(space.points))
    assert cj.Space(mesh, degree).periodic_dofs.shape == (0, 2)


@each_file
@pytest.mark.parametrize("degree", [1, 3])
def test_turned_about_a_corner(tmp_path, version, binary, order, quads, degree):
    mesh = written_by_gmsh(tmp_path / "a.msh", mesh_sector, version, binary, order=order)
    assert_ties(space := cj.Space(mesh, degree, continuous=True), on_the_cone(space.points))


@pytest.mark.parametrize(
    ("build", "size", "images"),
    [(mesh_two_squares, 0.3, on_the_torus), (mesh_two_squares, 0.5, on_the_torus), (mesh_sector, 0.3, on_the_cone)],
)
def test_old_files_give_no_map_and_leave_the_ends_of_curves_to_the_points(tmp_path, build, size, images):
    last_point = 6 if build is mesh_two_squares else 3
    with gmsh_session(MshFileVersion=2.2, SaveAll=1) as gmsh:
        build(gmsh, size=size)
        gmsh.write(str(path := tmp_path / "a.msh"))

    def shortened(link):
        pairs = [pair for pair in link[2].splitlines() if int(pair.split()[0]) > last_point]
        return "\n".join([link[1], str(len(pairs)), *pairs, ""])

    text, count = re.subn(r"^(1 \d+ \d+)\nAffine.*\n\d+\n((?:\d+ \d+\n)*)", shortened, path.read_text(), flags=re.M)
    assert count
    path.write_text(re.sub("Affine.*\n", "", text))
    assert_ties(space := cj.Space(cj.Mesh.read(path), 3, continuous=True), images(space.points))


def test_materials_are_the_groups_of_one_name_in_any_format(tmp_path):
    donor = written_by_gmsh(tmp_path / "a.msh", mesh_two_squares, 2.2, order=2, quads=True)
    written_by_gmsh(tmp_path / "b.msh", mesh_two_squares, size=0.22).write(tmp_path / "b.vtu")
    target = cj.Mesh.read(tmp_path / "b.vtu")
    target = cj.Mesh._with_record(
        target.points + [0.004, 0] * at(target.points[:, 0], 1)[:, None], target.blocks, target._record
    )
    density = np.where(np.isin(np.arange(len(donor.areas)), donor.groups["air"]), 1.2, 7850)
    report = cj.Transfer(cj.Space(donor, 0), cj.Space(target, 0), materials="groups").report(density)
    np.testing.assert_allclose(report.values[target.groups["air"]], 1.2, rtol=1e-13)
    assert report.materials["steel"].donor_mass == pytest.approx(7850)
