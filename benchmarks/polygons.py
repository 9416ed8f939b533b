"""Regions of many straight edges, beside GEOS (through Shapely) and manifold."""

import operator
from functools import partial, reduce
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require, require_close
from benchmarks.races import Race, call_each, race
from benchmarks.workloads import Floats, generator


def island(rng: np.random.Generator, n: int, radius: float = 1.0, spread: float = 0.2) -> Floats:
    """The n corners, as rows, of a polygon that has bays at every scale."""
    walk = np.cumsum(rng.normal(size=n)) / np.sqrt(n)
    heights = radius * np.exp(0.3 * (walk - np.linspace(0, walk[-1], n)))
    angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
    return np.asarray(heights[:, None] * np.c_[np.cos(angles), np.sin(angles)] + rng.uniform(-spread, spread, 2))


def _both_kinds(outlines: list[Floats], peer: str) -> tuple[list[cj.Region], list[Any]]:
    ours = [cj.Path.from_points(corners, closed=True).fill() for corners in outlines]
    if peer == "manifold":
        import manifold3d

        return ours, [manifold3d.CrossSection([corners]) for corners in outlines]
    import shapely

    return ours, [shapely.Polygon(corners) for corners in outlines]


def union(quick: bool, edges: int, peer: str) -> Race:
    rng = generator()
    ours, theirs = _both_kinds([island(rng, min(edges, 500) if quick else edges) for _ in range(2)], peer)

    def their_area() -> float:
        # manifold does its work only when it is asked for a result.
        return float((theirs[0] + theirs[1]).area() if peer == "manifold" else (theirs[0] | theirs[1]).area)

    require_close((ours[0] | ours[1]).area, their_area(), 1e-6, "the areas")
    return Race(lambda: (ours[0] | ours[1]).area, their_area, 1)


def subtractions(quick: bool) -> Race:
    rng = generator()
    bites = [island(rng, 12, radius=0.04, spread=1) for _ in range(10 if quick else 100)]
    ours, theirs = (
        partial(reduce, operator.sub, shapes) for shapes in _both_kinds([island(rng, 4000), *bites], "GEOS")
    )
    require_close(ours().area, theirs().area, 1e-12, "the areas")
    return Race(ours, theirs, len(bites))


def containment(quick: bool, at_once: int) -> Race:
    import shapely

    rng = generator()
    (region,), (polygon,) = _both_kinds([island(rng, 10_000)], "GEOS")
    shapely.prepare(polygon)
    batches = rng.uniform(-1, 1, (max(500 // at_once, 1), 2, min(at_once, 500) if quick else at_once))
    for batch in batches:
        require(np.array_equal(region.contains(batch), shapely.contains_xy(polygon, *batch)), "other points are inside")
    ours = partial(call_each, region.contains, [(batch,) for batch in batches])
    return Race(
        ours, partial(call_each, shapely.contains_xy, [(polygon, *batch) for batch in batches]), batches.size // 2
    )


BENCHMARKS = [
    *(
        race(f"unite two polygons of {edges:,} edges", peer, partial(union, edges=edges, peer=peer))
        for edges in (100, 50_000)
        for peer in ("GEOS", "manifold")
    ),
    race("subtract one small polygon after another", "GEOS", subtractions, 2),
    race("is a point in a polygon, call by call", "GEOS", partial(containment, at_once=1), 1),
    race("are points in a polygon, in bulk", "GEOS", partial(containment, at_once=100_000), 2),
]
