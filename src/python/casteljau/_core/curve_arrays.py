"""The work on one curve, given as its nodes and weights: what `Curve` and the drawing formats both need."""

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, parameter_list, real_array, result_array
from casteljau._core.buffers import fetch
from casteljau._core.folds import Folds, fold_count
from casteljau._core.nodes import point_array
from casteljau._core.status import raise_for

_NO_MATRIX = _NO_OFFSET = np.empty(0)


def evaluate(nodes: Floats, weights: Floats, s_vals: ArrayLike, k: Folds = 1, out: Floats | None = None) -> Floats:
    s = parameter_list(real_array(s_vals, "s_vals", growth=len(nodes)), "s_vals")
    folds, points = fold_count(k), result_array(out, (len(nodes), len(s)), "F", s, nodes)
    # f2py refuses an empty array to fill.
    if len(s) and (status := _kernels.curve_evaluate(nodes, weights, s, folds, points)):
        finite_array(s, "s_vals")
        raise_for(status, "evaluating a curve")
    return points


def derivatives(nodes: Floats, weights: Floats, s: ArrayLike, order: int) -> Floats:
    values, status = _kernels.curve_differentiate(nodes, weights, s, order)
    raise_for(status, "differentiating a curve")
    return values


def bend(nodes: Floats, weights: Floats, s: Floats) -> tuple[Floats, Floats]:
    """Unit tangents and curvatures."""
    if np.all(nodes == nodes[:, :1]):
        raise ValueError("a curve that is one point has no tangent or curvature")
    tangents, curvatures, status = _kernels.curve_bend(nodes, weights, parameter_list(s))
    raise_for(status, "finding the tangents of a curve")
    return tangents, curvatures


def cut(nodes: Floats, weights: Floats, cuts: ArrayLike) -> tuple[Floats, Floats]:
    """The nodes and weights of the parts between neighbouring parameters, with the part as the last index."""
    parts, part_weights, status = _kernels.curve_cut(nodes, weights, cuts)
    raise_for(status, "cutting a part from a curve")
    return parts, part_weights


def closest(nodes: Floats, weights: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Parameters and distances."""
    s, distances, status = _kernels.curve_closest(nodes, weights, points)
    raise_for(status, "finding the distance to a curve")
    return s, distances


def flatten(nodes: Floats, weights: Floats, tol: float) -> Floats:
    handle, status = _kernels.curve_flatten(nodes, weights, tol)
    s = fetch(handle)[0]
    if status and tol < (finest := _kernels.curve_finest_flatness(nodes)):
        raise ValueError(f"tol must be at least {finest:.2g} for this curve, got {tol}")
    raise_for(status, "flattening a curve")
    return evaluate(nodes, weights, s)


def affine_image(nodes: Floats, matrix: ArrayLike | None, offset: ArrayLike | None) -> Floats:
    linear, shift = _NO_MATRIX, _NO_OFFSET
    if matrix is not None:
        linear = finite_array(matrix, "matrix", growth=max(nodes.shape[1] / len(nodes), 1))
        check_shape(linear, "matrix", "e", len(nodes))
        if not linear.size:
            raise ValueError("matrix must have at least one row")
    dimension = len(linear) or len(nodes)
    if offset is not None:
        shift = point_array(offset, dimension, "offset")
        check_shape(shift, "offset", dimension, 1)
    nodes = (
        _kernels.affine_map(nodes, linear.ravel("F"), shift.ravel(), dimension)
        if nodes.size
        else np.empty((dimension, 0))
    )
    return finite_array(nodes, "the transformed nodes", order="F")
