"""The transfer as an object: its adjoint, its input, and the route that Fortran callers take."""

import pickle

import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator, lsqr

import casteljau as cj
from awkward_meshes import mapped, reversed_cells, wavy_square

KINDS = [{}, {"basis": "global"}, {"continuous": True}]
CHOICES = ["extend", "conserve", "zero"]


def shifted_pair(**kind):
    return cj.Space(wavy_square(3, 2), **kind), cj.Space(mapped(wavy_square(2, 2, 1), lambda z: z + 0.03), **kind)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("choice", CHOICES)
def test_the_adjoint_is_the_transpose(kind, choice):
    transfer = cj.Transfer(*shifted_pair(**kind), choice)
    rows, columns = transfer.shape
    np.testing.assert_allclose(transfer.adjoint(np.eye(rows)), transfer(np.eye(columns)).T, atol=1e-13)


def test_scipy_takes_it_as_a_linear_operator(rng):
    transfer = cj.Transfer(cj.Space(cj.Mesh.square(2), continuous=True), cj.Space(wavy_square(3, 2)))
    values = rng.random(9)
    np.testing.assert_allclose(lsqr(transfer, transfer @ values, atol=1e-14, btol=1e-14)[0], values, atol=1e-10)
    operator = aslinearoperator(transfer)
    np.testing.assert_allclose(operator.T @ np.eye(108), (operator @ np.eye(9)).T, atol=1e-14)


@pytest.mark.parametrize("kind", KINDS)
def test_any_values_are_taken_and_left_unchanged(kind, rng):
    transfer = cj.Transfer(*shifted_pair(**kind))
    tensor = rng.integers(9, size=(3, 2, transfer.shape[1])).T
    tensor.setflags(write=False)
    expected = transfer(tensor[:, 1, 2].tolist())
    np.testing.assert_array_equal(transfer(tensor)[:, 1, 2], expected)
    np.testing.assert_array_equal(transfer(tensor.astype(np.float32))[:, 1, 2], expected)
    for size in (2.0**-1000, 2.0**1000):
        np.testing.assert_array_equal(transfer(size * tensor[:, 1, 2]), size * expected)
    assert transfer.report(tensor).moved.shape == (2, 3)


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize("choice", CHOICES)
def test_pickles_and_unkept_operators_give_the_same_bits(keep, choice, rng):
    spaces = shifted_pair()
    kept = cj.Transfer(*spaces, choice)
    other = pickle.loads(pickle.dumps(cj.Transfer(*spaces, choice, keep_operator=keep, progress=lambda *_: None)))
    values, loads = rng.random(kept.shape[1]), rng.random(kept.shape[0])
    np.testing.assert_array_equal(other.adjoint(loads), kept.adjoint(loads))
    np.testing.assert_array_equal(other(values, bounded=True), kept(values, bounded=True))
    np.testing.assert_array_equal(other.coverage, kept.coverage)
    assert not other.coverage.flags.writeable


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a, b: cj.Transfer(a.mesh, b), "donor_space must be a Space"),
        (lambda a, b: cj.Transfer(a, b, "ignore"), "one of"),
        (lambda a, b: cj.Transfer(a, b, search="grid"), "one of"),
        (lambda a, b: cj.Transfer(a, b, workers=0), "workers"),
        (lambda a, b: cj.Transfer(a, b, executor=4), "executor"),
        (lambda a, b: cj.Transfer(a, b, progress=True), "progress"),
        (lambda a, b: cj.Transfer(a, b)(np.ones(b.size)), "shape"),
        (lambda a, b: cj.Transfer(a, b)(np.ones((2, a.size))), "transposed"),
        (lambda a, b: cj.Transfer(a, b)(np.ones((a.size, 0))), "shape"),
        (lambda a, b: cj.Transfer(a, b)(np.ones(a.size) * 1j), "real"),
        (lambda a, b: cj.Transfer(a, b)(np.full(a.size, np.nan)), "finite"),
        (lambda a, b: cj.Transfer(a, b)(1.7e308 * (a.points < 0.5)), "too large"),
        (lambda a, b: cj.Transfer(a, b).adjoint(np.ones(a.size)), "shape"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(*shifted_pair())


@pytest.mark.parametrize("degrees", [(1, 1), (2, 3)])
def test_the_common_refinement_tiles_both_meshes(degrees):
    meshes = reversed_cells(wavy_square(4, degrees[0]), slice(None, None, 2)), wavy_square(3, degrees[1], 2)
    transfer = cj.Transfer(*(cj.Space(mesh, 0) for mesh in meshes))
    polygons, donors, targets = transfer.common_refinement()
    areas = np.zeros(transfer.shape)
    np.add.at(areas, (targets, donors), [polygon.area for polygon in polygons])
    np.testing.assert_allclose(areas, transfer.mixed_mass.toarray(), atol=1e-14)
    np.testing.assert_allclose(areas.sum(axis=0), meshes[0].areas, atol=1e-14)


def test_large_matrices_are_assembled_by_halves(monkeypatch, rng):
    spaces = shifted_pair(continuous=True)
    whole, values = cj.Transfer(*spaces), rng.random(spaces[0].size)
    matrix, expected = whole.mixed_mass, whole(values)
    monkeypatch.setattr("casteljau.transfer.blocks._MOST_ENTRIES", 50)
    halved = cj.Transfer(*spaces)
    assert abs(halved.mixed_mass - matrix).max() < 1e-16
    np.testing.assert_allclose(halved(values), expected, atol=1e-13)


@pytest.mark.parametrize(("degree", "shift", "accuracy"), [(12, 0.0, 1e-10), (6, 0.06, 1e-7)])
def test_systems_too_hard_for_iteration_are_solved_directly(degree, shift, accuracy):
    """A high degree, or cells that are little more than half covered. A polynomial must come through."""
    donor = cj.Space(cj.Mesh.square(3), degree, continuous=True)
    target = cj.Space(cj.Mesh.square(4, center=(0.5 + shift, 0.5)), degree, continuous=True)
    moved = cj.Transfer(donor, target)(donor.points**degree)
    np.testing.assert_allclose(moved, target.points**degree, atol=accuracy)
