"""Measure Casteljau's speed. A run of everything at full size writes the manual's performance page."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from benchmarks import (
    cluster,
    curves,
    hard_cases,
    import_time,
    machine_limits,
    mesh_files,
    multiprecision,
    paths,
    polygons,
    polynomials,
    regions,
    scaling,
    transfer,
    triangles,
)
from benchmarks.agreement import Disagreement
from benchmarks.page import row_line, write_page
from benchmarks.records import Benchmark, Results, Row, Skipped

MANUAL = Path(__file__).parent.parent / "docs"
RACES = (polynomials, curves, paths, triangles, regions, polygons, transfer, mesh_files, multiprecision)
COSTS = (machine_limits, hard_cases, scaling, cluster, import_time)
BENCHMARKS: list[Benchmark] = [each for subject in (*RACES, *COSTS) for each in subject.BENCHMARKS]


def measure(benchmark: Benchmark, quick: bool) -> list[Row]:
    """The rows of a benchmark, or one that says why it was skipped."""
    if benchmark.needs and find_spec(benchmark.needs) is None:
        return [Row(skipped=f"{benchmark.needs} is not installed")]
    try:
        return benchmark.measure(quick)
    except Skipped as reason:
        return [Row(skipped=str(reason))]


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--only", metavar="TEXT", action="append", help="run those with TEXT in their name or table; may be repeated"
    )
    parser.add_argument("--quick", action="store_true", help="use small sizes: a trial, not a measurement")
    parser.add_argument("--output", metavar="DIR", type=Path, help="write the page and its chart here")
    parser.add_argument("--list", action="store_true", help="name the benchmarks and stop")
    options = parser.parse_args(arguments)

    texts = [text.lower() for text in options.only or [""]]
    chosen = [each for each in BENCHMARKS if any(text in each.label.lower() for text in texts)]
    if not chosen:
        parser.error("--only matches no benchmark; --list names them")
    if options.list:
        print(*(each.label for each in chosen), sep="\n")
        return 0
    folder = options.output
    if not (options.only or options.quick):
        folder = folder or MANUAL
    elif folder and folder.resolve() == MANUAL.resolve():
        parser.error("only a full run writes the manual")

    results: Results = {}
    agreed = True
    for benchmark in chosen:
        try:
            rows = measure(benchmark, options.quick)
        except Disagreement as error:
            print(f"{benchmark.name}: WRONG ANSWER: {error}", file=sys.stderr)
            agreed = False
            continue
        results.setdefault(benchmark.table, []).extend((benchmark.name, row) for row in rows)
        print(benchmark.name, *(row_line(benchmark.table, row) for row in rows), sep="\n    ", flush=True)
    if agreed and folder:
        print(f"Wrote {write_page(results, folder, options.only or [], options.quick)}")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
