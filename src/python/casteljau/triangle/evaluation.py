"""The points and derivatives of a triangle."""

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, real_array, result_array
from casteljau._core.folds import Folds, fold_count
from casteljau._core.status import raise_for

# How far barycentric weights may be from adding up to 1: what programs written for bezier rely on.
_SUM_SLACK = 1.001e-5
_UNCHECKED = -1.0


def parameter_rows(param_vals: ArrayLike, width: int, results: int) -> Floats:
    """Rows of `width` parameters, each of which will give so many results."""
    rows = real_array(param_vals, "param_vals", order="C", growth=results / width if results > width else 1)
    check_shape(rows, "param_vals", "m", width)
    return rows


def evaluate(nodes: Floats, degree: int, rows: Floats, verify: bool, k: Folds, out: Floats | None = None) -> Floats:
    folds = fold_count(k)
    values = result_array(out, (len(nodes), len(rows)), "F", rows, nodes)
    if not len(rows):
        return values
    if not degree:
        finite_array(rows, "param_vals")
    outside, status = _kernels.triangle_evaluate(
        degree, nodes, rows.T, folds, _SUM_SLACK if verify else _UNCHECKED, values
    )
    if status:
        finite_array(rows, "param_vals")
        if outside:
            rule = "s >= 0, t >= 0 and s + t <= 1" if rows.shape[1] == 2 else "no negative weight and a sum of 1"
            where = f" in row {outside - 1}" if len(rows) > 1 else ""
            raise ValueError(
                f"parameters must have {rule}, got {tuple(rows[outside - 1].tolist())}{where}; "
                "verify=False evaluates outside the triangle"
            )
        raise_for(status, "evaluating a triangle")
    return values


def jacobians(nodes: Floats, degree: int, param_vals: ArrayLike, verify: bool) -> Floats:
    rows = parameter_rows(param_vals, 2, 2 * len(nodes))
    partials = _kernels.triangle_partials(degree, nodes) if degree else np.zeros((2 * len(nodes), 1))
    values = evaluate(partials, max(degree - 1, 0), rows, verify, 1)
    return values.T.reshape(len(rows), 2, len(nodes)).transpose(0, 2, 1)
