"""What importing Casteljau adds to importing NumPy."""

import subprocess
import sys

from benchmarks.records import Benchmark, Row, Table
from benchmarks.units import duration

IMPORT = Table(
    "Import",
    "In a new interpreter, NumPy first and then Casteljau.",
    ("NumPy", "Added"),
    unit=" ms",
    higher_is_better=False,
)

_PROGRAM = """
from time import perf_counter
start = perf_counter()
import numpy
middle = perf_counter()
import casteljau
print(middle - start, perf_counter() - middle)
"""


def importing(quick: bool) -> list[Row]:
    runs = [subprocess.check_output([sys.executable, "-c", _PROGRAM]).split() for _ in range(2 if quick else 10)]
    numpy_time, added = (min(map(float, column)) for column in zip(*runs, strict=True))
    return [Row((duration(numpy_time),), 1000 * added, 50)]


BENCHMARKS = [Benchmark(IMPORT, "import casteljau", importing)]
