"""Evaluation against what the memory and the arithmetic units can do, as measured by machine_limits.c."""

import ctypes
import os
import platform
import shlex
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

import casteljau as cj
from benchmarks.agreement import require_close
from benchmarks.records import Benchmark, Row, Skipped, Table
from benchmarks.timing import in_turns
from benchmarks.units import rounded
from benchmarks.workloads import Floats, generator

LIMITS = Table(
    "Against the machine's limit",
    "The limits are those of two C loops, timed in the same turns with the same instruction set. For `k=1` the loop "
    "reads one double and writes two for each point of a plane cubic. In the cache both sides reuse their result, "
    "Casteljau through `out=`; beyond it both write to new memory. "
    "For higher `k` it runs independent additions and multiply-adds in registers. Casteljau is credited only with the "
    "operations of the algorithm's steps, and a multiply-add counts as one.",
    ("Casteljau", "Limit", "Share"),
    unit="%",
)

_LEVELS = {"baseline": (2, "x86-64"), "avx2": (4, "x86-64-v3"), "avx512": (8, "x86-64-v4")}
_TWO_SUM, _TWO_PRODUCT = 6, 2


@cache
def _loops() -> ctypes.CDLL:
    lanes, architecture = _LEVELS[cj.simd_level()]
    command = [*shlex.split(os.environ.get("CC", "cc")), "-O3", "-ffp-contract=fast", "-shared", "-fPIC"]
    if platform.machine() == "x86_64":
        command.append(f"-march={architecture}")
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "machine_limits.so"), Path(__file__).with_suffix(".c")
        try:
            subprocess.run([*command, f"-DLANES={lanes}", source, "-o", library], check=True)
        except FileNotFoundError:
            raise Skipped("there is no C compiler") from None
        loops = ctypes.CDLL(str(library))
    loops.stream.argtypes, loops.stream.restype = [ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p], None
    loops.arithmetic.argtypes = [ctypes.c_size_t, ctypes.c_double, ctypes.POINTER(ctypes.c_double)]
    loops.arithmetic.restype = ctypes.c_double
    return loops


def step_operations(k: int) -> int:
    """The operations that make one new coefficient in Hermes (2018), Algorithms 5.1 and 5.3."""
    operations, errors = 2 * _TWO_PRODUCT + _TWO_SUM, 3
    for _ in range(k - 2):
        operations += (errors - 1) * _TWO_SUM + 3 * (_TWO_PRODUCT + _TWO_SUM)
        errors += 5
    # The last fold adds up its errors and three products in plain arithmetic.
    return operations + (errors - 1) + 6


def _checked_curve(dimension: int, degree: int, s: Floats, k: int) -> cj.Curve:
    from scipy.interpolate import BPoly

    curve = cj.Curve(generator().uniform(-1, 1, (dimension, degree + 1)), degree)
    expected = BPoly(curve.nodes.T[:, None], (0.0, 1.0))(s[:1000]).T
    require_close(curve.evaluate_multi(s, k)[:, :1000], expected, 1e-14, "our points and SciPy's")
    return curve


def _row(ours: float, limit: float, unit: str) -> list[Row]:
    return [Row((f"{rounded(ours / 1e9)} {unit}", f"{rounded(limit / 1e9)} {unit}"), 100 * ours / limit)]


def traffic(quick: bool, in_cache: bool) -> list[Row]:
    count = 2**16 if in_cache else 2**19 if quick else 2**24
    s, reused, loops = generator().random(count), np.empty(2 * count), _loops()

    def stream() -> None:
        points = reused if in_cache else np.empty(2 * count)
        loops.stream(count, s.ctypes.data, points.ctypes.data)

    out = reused.reshape(count, 2).T if in_cache else None
    ours, limit = in_turns(partial(_checked_curve(2, 3, s, 1).evaluate_multi, s, out=out), stream, quick=quick)
    return _row(3 * s.nbytes / ours, 3 * s.nbytes / limit, "GB/s")


def arithmetic(quick: bool, degree: int, k: int) -> list[Row]:
    s = generator().random(2048 if quick else 65_536)
    peak = partial(_loops().arithmetic, 200_000, 0.5, ctypes.c_double())
    ours, limit = in_turns(partial(_checked_curve(1, degree, s, k).evaluate_multi, s, k), peak, quick=quick)
    operations = len(s) * degree * (degree + 1) // 2 * step_operations(k)
    return _row(operations / ours, peak() / limit, "Gop/s")


BENCHMARKS = [
    Benchmark(LIMITS, "k=1, 65,536 points, in the cache", partial(traffic, in_cache=True)),
    Benchmark(LIMITS, "k=1, 16.8 million points", partial(traffic, in_cache=False)),
    *(
        Benchmark(LIMITS, f"k={k}, degree {degree}", partial(arithmetic, degree=degree, k=k))
        for degree, k in ((3, 2), (10, 2), (10, 3), (10, 4))
    ),
]
