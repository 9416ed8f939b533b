"""Spell curves in the segments that a format has: exactly where it can, and else within a tolerance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from casteljau import _kernels
from casteljau._core.arguments import Floats, non_negative
from casteljau._core.buffers import fetch
from casteljau._core.constants import FORMAT_DXF, FORMAT_PEN, FORMAT_SVG
from casteljau._core.curve_set import Chains, Subpaths
from casteljau._core.status import raise_for
from casteljau.formats.drawing.chains import tolerance_for
from casteljau.formats.drawing.reports import warn

_NAMES = {FORMAT_PEN: "A pen", FORMAT_SVG: "SVG", FORMAT_DXF: "DXF"}
_NO_ARCS = np.empty(0, np.intp), np.empty((0, 4))


class Spelling(NamedTuple):
    chains: Chains
    arcs: NDArray[np.intp]  # the curves that are written as arcs
    numbers: Floats  # a row for each: SVG's radii, angle and sweep flag, or first DXF's bulge


def spell(chains: Chains, form: int, tol: float | None) -> Spelling:
    """Unless a tolerance was given, a warning tells of any approximation."""
    if tol is not None:
        non_negative(tol, "tol")
    if not chains.weights.size and not chains.curves.above_degree(3):
        return Spelling(chains, *_NO_ARCS)  # every format has lines, quadratics and cubics
    distance = tolerance_for([chains.nodes], tol)
    handle, count, approximated, status = _kernels.spelled_chains(*chains, form, distance)
    raise_for(status, "writing curves")
    reals, integers = fetch(handle)
    if approximated and tol is None:
        warn(
            f"{_NAMES[form]} cannot hold some of these curves, so they were replaced by cubics within "
            f"{distance:.3g}; give tol to choose that distance"
        )
    reals, arcs = np.split(reals, [len(reals) - 5 * count])
    return Spelling(Subpaths.unpack(reals, integers).chains, arcs[::5].astype(np.intp), arcs.reshape(-1, 5)[:, 1:])
