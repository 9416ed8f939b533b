"""What a transfer on a Dask cluster costs its client and its scheduler."""

import time
from functools import partial
from typing import Any

import numpy as np

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.records import Benchmark, Row, Table
from benchmarks.transfer import ramp
from benchmarks.units import duration
from benchmarks.workloads import generator, irregular_mesh

CLUSTER = Table(
    "On a cluster",
    "One quadratic transfer of a million cells on a Dask cluster of two worker processes, from the two spaces to the "
    "values. The client and the scheduler share a process, and all times are processor times. That process can keep "
    "about as many workers busy as its time goes into theirs.",
    ("Client and scheduler", "Workers", "Workers fed", "Share"),
    unit="%",
    higher_is_better=False,
)


def _times(client: Any) -> tuple[float, float]:
    return time.process_time(), sum(client.run(time.process_time).values())


def overhead(quick: bool, keep_operator: bool) -> list[Row]:
    from dask.distributed import Client

    rng, n = generator(), 40 if quick else 707
    donor, target = cj.Space(irregular_mesh(rng, n + 9, 2, width=1.02)), cj.Space(irregular_mesh(rng, n, 2))
    values = donor.interpolate(ramp)
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        before = _times(client)
        moved = cj.Transfer(donor, target, executor=client, keep_operator=keep_operator)(values)
        own, workers = np.subtract(_times(client), before)
    require_close(moved, target.interpolate(ramp), 1e-9, "the moved and the exact values")
    return [Row((duration(own), duration(workers), f"{workers / own:.0f}"), 100 * own / (own + workers), 10)]


BENCHMARKS = [
    Benchmark(CLUSTER, "bring back the loads", partial(overhead, keep_operator=False), "distributed"),
    Benchmark(CLUSTER, "bring back the operator", partial(overhead, keep_operator=True), "distributed"),
]
