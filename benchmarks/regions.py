"""Boolean operations, beside Skia."""

import operator
from functools import partial
from typing import Any

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.races import Race, call_each, race
from benchmarks.workloads import blob, generator

# Skia's tolerances are absolute, and made for the coordinates of fonts and screens.
_SIZE = 100.0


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
    require_close(
        [(a | b).area for a, b in ours], [pathops.op(*call).area for call in theirs], 1e-4 * _SIZE**2, "the areas"
    )
    return Race(partial(call_each, operator.or_, ours), partial(call_each, pathops.op, theirs), len(ours))


BENCHMARKS = [race("unite two outlines of six cubics", "skia-pathops", unions, 2)]
