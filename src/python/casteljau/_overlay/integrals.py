"""Integrals over what closed loops of edges enclose."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, whole_number
from casteljau._core.buffers import fetch
from casteljau._core.constants import MAX_RULE_DEGREE, STATUS_OVERFLOW, STATUS_SINGULAR
from casteljau._core.curve_set import CurveSet
from casteljau._core.functions import call_at
from casteljau._core.nodes import point_array
from casteljau._core.status import in_range, raise_for


class QuadratureRule(NamedTuple):
    """Points of shape (2, m) and weights of shape (m,), for the sum of ``weights * f(*points)``."""

    points: Floats
    weights: Floats


def quadrature(edges: CurveSet, degree: int) -> QuadratureRule:
    degree = whole_number(degree, "degree", 0, MAX_RULE_DEGREE)
    handle, status = _kernels.loop_quadrature(*edges, degree)
    raise_for(status, f"making a quadrature rule of degree {degree}")
    columns = fetch(handle)[0].reshape(-1, 3).T
    return QuadratureRule(columns[:2].copy(), in_range(columns[2].copy(), "the area"))


def centroid(edges: CurveSet) -> Floats:
    found, status = _kernels.loop_centroid(*edges)
    if status == STATUS_SINGULAR:
        raise ValueError("a shape with no area has no centroid")
    raise_for(status, "finding the centroid")
    return found


def moments(edges: CurveSet, order: int, about: ArrayLike) -> Floats:
    order = whole_number(order, "order", 0, MAX_RULE_DEGREE // 2)
    origin = point_array(about, 2, "about")
    check_shape(origin, "about", 2, 1)
    found, status = _kernels.loop_moments(*edges, origin.ravel(), order + 1)
    if status == STATUS_OVERFLOW:
        raise ValueError("a moment is beyond the range of double precision")
    raise_for(status, "finding the moments")
    return np.ascontiguousarray(found)


def integrate(edges: CurveSet, f: Callable[..., ArrayLike], degree: int) -> Any:
    points, weights = quadrature(edges, degree)
    values = finite_array(call_at(f, points, points), "the values of f")
    if values.ndim:
        check_shape(values, "the values of f", *["..."] * (values.ndim - 1), len(weights))
    with np.errstate(over="ignore", invalid="ignore"):
        total = in_range((values * weights).sum(axis=-1), "the integral")
    return total if total.ndim else float(total)
