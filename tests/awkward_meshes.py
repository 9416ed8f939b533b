"""Awkward meshes for the tests, and integrals over them by a quadrature that shares no code with the kernels."""

import numpy as np

import casteljau as cj


def lattice(degree):
    if degree == 0:
        return np.full((1, 2), 1 / 3)
    return np.array([(j, k) for k in range(degree + 1) for j in range(degree + 1 - k)]) / degree


def lagrange(degree, parameters):
    """The Lagrange polynomials of the lattice, as products of linear factors; it takes complex points too."""
    scaled = degree * np.column_stack([1 - parameters.sum(axis=1), parameters])
    factors = np.cumprod([np.ones_like(scaled)] + [(scaled - i) / (i + 1) for i in range(degree)], axis=0)
    nodes = [(degree - j - k, j, k) for k in range(degree + 1) for j in range(degree + 1 - k)]
    return np.column_stack([factors[i, :, 0] * factors[j, :, 1] * factors[k, :, 2] for i, j, k in nodes])


def sample(space, values, parameters):
    """A scalar field at the same parameters in every cell."""
    mesh, local = space.mesh, values[space.cell_dofs]
    if space.basis == "reference":
        return local @ lagrange(space.degree, parameters).T
    nodes = mesh.points[mesh.cells] - mesh.points[mesh.cells[:, :1]]
    nodes = nodes @ np.linalg.inv(nodes[:, [mesh.degree, -1]])
    at_dofs, wanted = (
        np.array([lagrange(space.degree, points) for points in lagrange(mesh.degree, z) @ nodes])
        for z in (lattice(space.degree), parameters)
    )
    return (wanted @ np.linalg.solve(at_dofs, local[..., None]))[..., 0]


def integral(space, values, power=1, order=24):
    """The integral of a power of a scalar field, with the Jacobian by complex steps."""
    u, w = np.polynomial.legendre.leggauss(order)
    u, w = (u + 1) / 2, w / 2
    z, weights = np.column_stack([np.repeat(u, order), np.outer(1 - u, u).ravel()]), np.outer(w * (1 - u), w).ravel()
    mesh = space.mesh
    nodes = mesh.points[mesh.cells] - mesh.points[mesh.cells[:, :1]]
    a, b = (lagrange(mesh.degree, z + 1e-30j * step).imag * 1e30 @ nodes for step in np.eye(2))
    jacobians = abs(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])
    return np.sum(sample(space, values, z) ** power * jacobians * weights)


def mapped(mesh, move):
    return cj.Mesh(move(mesh.points), mesh.cells)


def wavy_square(n, degree, phase=0.0, bend=0.04):
    """The unit square, curved inside and straight on its boundary."""
    phases = [phase, 2 * phase + 1]
    return mapped(
        cj.Mesh.square(n, degree), lambda z: z + bend * np.sin(2 * np.pi * z) * np.sin(3 * z[:, ::-1] + phases)
    )


def reversed_cells(mesh, which=slice(None)):
    """The mesh with some cells running the other way round."""
    nodes = np.rint(lattice(mesh.degree) * mesh.degree).tolist()
    cells = mesh.cells.copy()
    cells[which] = cells[which][:, [nodes.index([k, j]) for j, k in nodes]]
    return cj.Mesh(mesh.points, cells)


def without(mesh, unwanted):
    """The mesh less the cells whose centres (x, y) satisfy a condition."""
    return cj.Mesh(mesh.points, mesh.cells[~unwanted(*mesh.points[mesh.cells].mean(axis=1).T)])


def slit(mesh, part):
    """The mesh cut open between the cells whose centres satisfy a condition and the rest."""
    moved = part(*mesh.points[mesh.cells].mean(axis=1).T)
    return cj.Mesh(np.tile(mesh.points, (2, 1)), mesh.cells + len(mesh.points) * moved[:, None])
