"""Exact arcs of circles and ellipses, as nodes and weights; see path/ellipses.f90."""

from numpy.typing import ArrayLike

from casteljau import _kernels
from casteljau._core.arguments import Floats, check_shape, finite_array, finite_number
from casteljau._core.constants import STATUS_BAD_ARGUMENT


def arc_nodes(
    center: ArrayLike, radius: ArrayLike, start: float, sweep: float, rotation: float, *, quadratics: bool
) -> tuple[Floats, Floats]:
    """One curve, or quadratics of at most a quarter turn each, of which neighbours share a column."""
    sweep, start = finite_number(sweep, "sweep"), finite_number(start, "start")
    origin, radii = finite_array(center, "center"), finite_array(radius, "radius")
    if origin.shape != (2, 1):
        check_shape(origin, "center", 2)
    if radii.ndim:
        check_shape(radii, "radius", 2)
    if radii.min() <= 0:
        raise ValueError(f"radius must be positive, got {radii.tolist()}")
    ellipse = origin.ravel(), radii.repeat(2 - radii.ndim), start, sweep, finite_number(rotation, "rotation")
    nodes, weights, last, status = _kernels.ellipse_arc(*ellipse, quadratics)
    if status == STATUS_BAD_ARGUMENT:
        raise ValueError(f"sweep is in radians and must be from -2 pi to 2 pi, got {sweep}")
    return finite_array(nodes[:, : last + 1], "the arc's nodes"), weights[: last + 1]
