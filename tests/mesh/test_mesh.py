import pickle

import numpy as np
import pytest

import casteljau as cj
from awkward_meshes import integral, lagrange, lattice, mapped, reversed_cells, wavy_square

POINTS, CELLS = [[0, 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [3, 2, 1]]


@pytest.mark.parametrize("degree", [1, 2, 3, 6, 10])
def test_areas_are_positive_either_way_round(degree):
    mesh = wavy_square(3, degree)
    mixed = reversed_cells(mesh, slice(None, None, 2))
    assert mesh.areas.sum() == pytest.approx(1, abs=1e-13)
    np.testing.assert_allclose(mixed.areas, mesh.areas, rtol=1e-12)
    assert mesh.areas[4] == pytest.approx(integral(cj.Space(mesh, 0), np.eye(18)[4]), rel=1e-12)


def test_an_inverted_cell_is_named():
    mesh = cj.Mesh.square(2, degree=2)
    points = mesh.points.copy()
    points[mesh.cells[2, 1]] += [0, 0.4]
    with pytest.raises(cj.CellError, match="cell 2: inverted") as caught:
        cj.Mesh(points, mesh.cells)
    assert pickle.loads(pickle.dumps(caught.value)).cells.tolist() == [2]


@pytest.mark.parametrize(("points", "cells"), [([*POINTS[:3], [0.2, 0.2]], CELLS), (POINTS, [CELLS[0]] * 2)])
def test_straight_cells_that_fold_or_repeat_are_named(points, cells):
    with pytest.raises(cj.CellError, match="cells 0, 1: one is inverted or repeated"):
        cj.Mesh(points, cells)


@pytest.mark.parametrize(("height", "named"), [(2, "0, 2"), (-2, "1, 2")])
def test_a_third_cell_on_an_edge_is_named_with_the_one_on_its_side(height, named):
    with pytest.raises(cj.CellError, match=f"cells {named}: one is inverted or repeated"):
        cj.Mesh([[0, 0], [1, 0], [0, 1], [0, -1], [0, height]], [[0, 1, 2], [0, 1, 3], [0, 1, 4]])


@pytest.mark.parametrize(
    ("points", "cells", "message"),
    [
        (np.transpose(POINTS), CELLS, "transposed"),
        (POINTS, np.transpose(CELLS), "transposed"),
        (np.zeros((4, 3)), CELLS, "shape"),
        (POINTS, [0, 1, 2], "shape"),
        (POINTS, [[0, 1, 2, 3]], "columns"),
        (POINTS, [[0]], "columns"),
        (POINTS, [[0, 1, 2], [0, 1]], "rectangular"),
        (POINTS, [], "at least one cell"),
        (POINTS, [[0, 1, 4]], "from 0 to 3"),
        (POINTS, [[0, 1, -1]], "from 0 to 3"),
        (POINTS, [[0, 1, 2**32 + 2]], "from 0 to 3"),
        (POINTS, [[0, 1, 1]], "flat"),
        (POINTS, [[0.0, 1.5, 2.0]], "integers"),
        (np.multiply(POINTS, np.nan), CELLS, "finite"),
        (np.multiply(POINTS, 1e300), CELLS, "at most 1e"),
        (np.multiply(POINTS, 1e-300), CELLS, "too small"),
    ],
)
def test_bad_input_is_refused(points, cells, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cj.Mesh(points, cells)


def test_any_layout_is_taken_and_copied():
    points = np.asfortranarray(POINTS, np.float32)
    mesh = cj.Mesh(points, np.repeat(CELLS, 2, axis=1).astype(np.uint8)[:, ::2])
    points[:] = 0
    for copy in (mesh, pickle.loads(pickle.dumps(mesh))):
        assert (copy.points.tolist(), copy.cells.tolist()) == (POINTS, CELLS)
        assert not any(array.flags.writeable for array in (copy.points, copy.cells, copy.areas))


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
def test_refinement_keeps_the_map_and_shares_its_nodes(degree):
    mesh = reversed_cells(wavy_square(2, degree), slice(None, None, 3))
    fine = mesh.refine()
    assert len(fine.points) == (4 * degree + 1) ** 2
    z = lattice(degree) / 2
    for child, parameters in enumerate([z, z + np.array([0.5, 0]), z + np.array([0, 0.5]), 0.5 - z]):
        expected = lagrange(degree, parameters) @ mesh.points[mesh.cells]
        np.testing.assert_allclose(fine.points[fine.cells[child::4]], expected, atol=1e-14)


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_the_disc_converges_to_the_circle(degree):
    meshes = [cj.Mesh.disc(n, degree, radius=2, center=(1, -3)) for n in (1, 4, 8)]
    assert [len(mesh.cells) for mesh in meshes] == [6, 96, 384]
    radii = np.hypot(*(meshes[1].points - [1, -3]).T)
    assert np.count_nonzero(abs(radii - 2) < 1e-14) == 24 * degree
    errors = [abs(mesh.areas.sum() - 4 * np.pi) for mesh in meshes]
    assert np.log2(errors[1] / errors[2]) > degree + 0.9


def test_advection_follows_the_characteristics():
    mesh = cj.Mesh.square(2, degree=3)
    moved = mesh.advect(lambda z, time: np.column_stack([z[:, 1] ** 2, np.ones(len(z))]), 1.0, steps=2)
    x, y = mesh.points.T
    np.testing.assert_allclose(moved.points, np.column_stack([x + ((y + 1) ** 3 - y**3) / 3, y + 1]), atol=1e-14)


def test_advection_has_order_four_in_an_unsteady_flow():
    mesh = cj.Mesh.square(1)
    exact = mapped(mesh, lambda z: z * np.exp(1.5))
    moved = [mesh.advect(lambda z, time: z * time, 1, start=1, steps=steps) for steps in (8, 16)]
    coarse, fine = (abs(mesh.points - exact.points).max() for mesh in moved)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: cj.Mesh.square(0),
        lambda: cj.Mesh.square(10**6),
        lambda: cj.Mesh.disc(10**6),
        lambda: cj.Mesh.square(2, width=-1),
        lambda: cj.Mesh.disc(2, degree=21),
        lambda: cj.Mesh.disc(2, center=[0, 0, 0]),
        lambda: cj.Mesh.square(2).advect(lambda z, time: z.T, 1),
        lambda: cj.Mesh.square(2).advect(lambda z, time: z * np.nan, 1),
        lambda: cj.Mesh.square(2).advect(lambda z, time: z * 1e300, 1e300),
    ],
)
def test_bad_settings_are_refused(call):
    with pytest.raises(ValueError, match=r"must|more than"):
        call()
