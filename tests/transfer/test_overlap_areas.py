"""The overlaps of curved cells, which a transfer clips or cuts into slabs, against the Booleans of regions."""

import numpy as np
import pytest

import casteljau as cj


def bent_cell(rng, shape, degree):
    """A mesh of one cell that is turned, moved and bent at random, and its outline."""
    square = cj.Mesh.square(1, degree, shape=shape, center=(0, 0))
    cells = square.cells[:1]
    while True:
        noise = rng.normal(size=square.points.shape) * rng.choice([0.002, 0.05, 0.15]) / degree
        z = ((square.points + noise) @ [1, 1j]) * np.exp(7j * rng.random()) * rng.uniform(0.3, 1) + rng.uniform(0, 0.4)
        try:
            mesh = cj.Mesh(np.c_[z.real, z.imag], {shape: cells})
        except cj.CellError:
            continue
        x, y = square.points[cells[0]].T
        rim = np.flatnonzero((np.maximum(abs(x), abs(y)) > 0.499) | ((shape == "triangle") & (abs(x + y) < 1e-9)))
        loop = cells[0, rim[np.argsort(np.angle((x[rim] + 0.2 + 1j * (y[rim] + 0.2)) / (-1 - 0.999j)) % (2 * np.pi))]]
        basis = np.array([cj.Bernstein(row)(np.linspace(0, 1, degree + 1)) for row in np.eye(degree + 1)]).T
        nodes = mesh.points[np.r_[loop, loop[0]]]
        sides = [np.linalg.solve(basis, nodes[k : k + degree + 1]) for k in range(0, len(loop), degree)]
        return mesh, cj.Region([[cj.Curve.from_nodes(side.T) for side in sides]])


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("shapes", [("triangle", "triangle"), ("quad", "triangle"), ("quad", "quad")], ids="-".join)
def test_cells_share_the_area_that_their_outlines_do(shapes, degree, rng):
    for _ in range(25):
        (donor, a), (target, b) = (bent_cell(rng, shape, degree) for shape in shapes)
        transfer = cj.Transfer(cj.Space(donor, 0), cj.Space(target, 0), "zero")
        assert transfer.mixed_mass.sum() == pytest.approx((a & b).area, rel=0, abs=1e-14)


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("turn", [1, 1j, np.exp(0.7j)], ids=["level", "upright", "slanted"])
@pytest.mark.parametrize("shapes", [("triangle", "triangle"), ("quad", "triangle"), ("quad", "quad")], ids="-".join)
def test_cells_along_a_common_straight_boundary_are_covered_once(shapes, turn, degree, rng):
    """Sides and corners of one mesh lie on the sides of the other, and the sides beside them lean and bend."""

    def bent(n, shape):
        square, phases = cj.Mesh.square(n, degree, shape=shape), rng.uniform(0, 6, 2)
        x = square.points
        z = (x + 0.5 * x * (1 - x) * np.sin(4 * x[:, ::-1] + phases)) @ [1, 1j] * turn
        return cj.Mesh(np.c_[z.real, z.imag], square.blocks)

    for sizes in (5, 3), (2, 7), (4, 4):
        donor, target = map(bent, sizes, shapes)
        shared = cj.Transfer(cj.Space(donor, 0), cj.Space(target, 0), "error").mixed_mass
        np.testing.assert_allclose(shared.sum(axis=0), donor.areas, rtol=1e-13)
        np.testing.assert_allclose(shared.sum(axis=1), target.areas, rtol=1e-13)


@pytest.mark.parametrize("flatness", [0.3, 1e-4, 1e-8, 1e-11])
@pytest.mark.parametrize("first", range(4))
def test_a_quadrilateral_with_an_almost_flat_corner_is_covered_once(first, flatness):
    points = np.roll([[0.5 - flatness, 0.5 - flatness], [1, 0], [1, 1], [0, 1]], first, axis=0)
    target = cj.Mesh(points, {"quad": [[0, 1, 3, 2]]})
    for shape in "triangle", "quad":
        donor = cj.Mesh.square(7, shape=shape)
        shared = cj.Transfer(cj.Space(donor, 0), cj.Space(target, 0), "error").mixed_mass
        assert shared.sum() == pytest.approx(0.5 + flatness, rel=0, abs=2e-15)
