"""Write subpaths as DXF: lines and circular arcs in polylines with bulges, and other curves as exact splines."""

import io
from itertools import pairwise
from typing import Any

import numpy as np

from casteljau._core.constants import FORMAT_DXF
from casteljau._core.curve_set import CurveSet, Subpaths
from casteljau._core.extras import require
from casteljau.formats.drawing.spelling import spell
from casteljau.formats.drawing.units import DXF_CODES


def _add_spline(model: Any, curve: CurveSet) -> None:
    points, degree = curve.nodes.T.tolist(), curve.nodes.shape[1] - 1
    knots = [0.0] * (degree + 1) + [1.0] * (degree + 1)
    if len(set(weights := curve.weights.tolist())) > 1:
        model.add_rational_spline(points, weights, degree, knots)
    else:
        model.add_open_spline(points, degree, knots)


def dxf_document(subpaths: Subpaths, unit: str | None, tol: float | None) -> bytes:
    document = require("ezdxf").new("R2010", units=DXF_CODES[unit] if unit else 0)
    model, (chains, arcs, numbers) = document.modelspace(), spell(subpaths.chains, FORMAT_DXF, tol)
    nodes, _, starts, chain_starts = chains
    is_spline = np.diff(starts) > 2
    is_spline[arcs] = False
    vertices = np.zeros((len(is_spline), 5))  # x, y, two widths and the bulge
    vertices[:, :2], vertices[arcs, 4] = nodes.T[starts[:-1]], numbers[:, 0]
    splines = np.flatnonzero(is_spline)
    loops = set(
        zip(chain_starts[:-1][subpaths.closed].tolist(), chain_starts[1:][subpaths.closed].tolist(), strict=True)
    )
    for first, last in pairwise(np.unique(np.concatenate([chain_starts, splines, splines + 1])).tolist()):
        if is_spline[first]:
            _add_spline(model, chains.curves.between(first, last))
            continue
        closed = (first, last) in loops and last - first > 1
        end = np.empty((0, 5)) if closed else [[*nodes[:, starts[last] - 1], 0, 0, 0]]
        # Adding the vertices one by one would copy them all each time.
        model.add_lwpolyline([], close=closed).lwpoints.extend(np.vstack([vertices[first:last], end]))
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()
