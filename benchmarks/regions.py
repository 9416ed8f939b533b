"""Boolean operations, beside Skia."""

import operator
from functools import partial
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.races import LEAST_ANSWERED, Race, call_each, race
from benchmarks.workloads import blob, generator

# Skia's tolerances are absolute, and made for the coordinates of fonts and screens.
_SIZE = 100.0
# What single precision may cost in area.
_SLACK = 1e-4 * _SIZE**2


def unions(quick: bool) -> Race:
    import pathops

    def as_path(region: cj.Region) -> Any:
        path = pathops.Path()
        region.draw(path.getPen())
        return path

    rng = generator()
    shapes = [blob(rng, rng.uniform(-0.4, 0.4, 2)) for _ in range(20 if quick else 200)]
    shapes = [shape.transform([[_SIZE, 0], [0, _SIZE]]) for shape in shapes]
    ours = list(zip(shapes[::2], shapes[1::2], strict=True))
    theirs = [(as_path(a), as_path(b), pathops.PathOp.UNION) for a, b in ours]
    their_areas = np.array([pathops.op(*call).area for call in theirs])
    areas = np.array([(a | b).area for a, b in ours])
    # Now and then Skia loses a piece, so GEOS judges, on fine polygons.
    judged = [(a.to_shapely(1e-6 * _SIZE) | b.to_shapely(1e-6 * _SIZE)).area for a, b in ours]
    require_close(areas, judged, _SLACK, "the areas")
    require(np.mean(abs(their_areas - areas) <= _SLACK) >= LEAST_ANSWERED, "too many of Skia's unions are wrong")
    return Race(partial(call_each, operator.or_, ours), partial(call_each, pathops.op, theirs), len(ours))


BENCHMARKS = [race("unite two outlines of six cubics", "skia-pathops", unions, 5)]
