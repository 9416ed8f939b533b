"""Meshes of quadrilaterals for the tests, and each as the triangles of twice its degree that it is exactly."""

import numpy as np

import casteljau as cj
from awkward_meshes import lattice


def tensor_basis(degree, parameters):
    ticks = np.arange(degree + 1)
    along = [
        np.array([np.prod([(degree * u - m) / (j - m) for m in ticks if m != j] or [u**0], axis=0) for j in ticks])
        for u in parameters.T
    ]
    return (along[1][:, None] * along[0]).reshape(-1, len(parameters)).T


def quad_square(n, degree, seed=0, jitter=0.2, bend=0.04, triangles=0.0):
    """The unit square, with shaken corners and bent by a smooth map. A share of the cells is cut into triangles."""
    rng, mesh = np.random.default_rng(seed), cj.Mesh.square(n, degree, shape="quad")
    corners = cj.Mesh.square(n, shape="quad")
    moved = corners.points + rng.uniform(-jitter, jitter, corners.points.shape) / n * (corners.points % 1 != 0)
    points = np.empty_like(mesh.points)
    points[mesh.cells] = tensor_basis(1, cj.Mesh.square(1, degree, shape="quad").points) @ moved[corners.cells]
    points += bend * np.sin(2 * np.pi * points) * np.sin(3 * points[:, ::-1] + seed) * (points % 1 != 0)
    cut = rng.random(n * n) < triangles
    halves = mesh.cells[cut][:, cj.Mesh.square(1, degree).cells].reshape(-1, (degree + 1) * (degree + 2) // 2)
    return cj.Mesh(points, {"quad": mesh.cells[~cut], "triangle": halves})


def as_triangles(space, values):
    """A discontinuous space of triangles, and the same field in it."""
    mesh, halves = space.mesh, lambda degree: np.r_[lattice(degree), 1 - lattice(degree)]
    nodes = tensor_basis(mesh.degree, halves(2 * mesh.degree)) @ mesh.points[mesh.cells]
    triangles = cj.Mesh(nodes.reshape(-1, 2), np.arange(nodes.size // 2).reshape(2 * len(nodes), -1))
    moved = values[space.cell_dofs] @ tensor_basis(space.degree, halves(2 * space.degree)).T
    return cj.Space(triangles, 2 * space.degree), moved.ravel()
