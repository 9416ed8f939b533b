"""The results as text: lines for the terminal, and the manual's page."""

import shlex
import textwrap
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from benchmarks.environment import hardware, software
from benchmarks.races import PEERS
from benchmarks.records import Results, Row, Table
from benchmarks.units import rounded

_CHART = "images/performance.png"
_METHOD = (
    "Everything runs on one thread unless it says otherwise, on seeded input. Answers are first checked against the "
    "peer's or a known result, and a wrong one keeps this page from being written. The two sides of a ratio are then "
    "timed in turns, and each counts with its best time."
)
_OPTIONS = (
    '`make bench BENCH="--only transfer"` runs a part and `BENCH=--quick` tries everything at small size; '
    "neither changes this page. `BENCH=--list` names the parts."
)


def _figure(table: Table, row: Row) -> str:
    return "" if row.figure is None else rounded(row.figure) + table.unit


def _verdict(table: Table, row: Row) -> str:
    if row.target is None:
        return ""
    bound = f"{'≥' if table.higher_is_better else '≤'} {row.target:g}{table.unit}"
    return f"{bound}: **missed**" if row.misses(table) else f"{bound}: met"


def row_line(table: Table, row: Row) -> str:
    """A row for the terminal."""
    if row.skipped:
        return f"skipped: {row.skipped}"
    cells = zip((*table.columns, "Target"), (*row.cells, _figure(table, row), _verdict(table, row)), strict=True)
    return " | ".join(f"{column} {cell}" for column, cell in cells if cell)


def _table_line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _section(table: Table, rows: list[tuple[str, Row]]) -> list[str]:
    columns = ["Work", *table.columns]
    if any(row.target is not None for _, row in rows):
        columns.append("Target")
    lines, previous = [_table_line(columns), _table_line("---" for _ in columns)], None
    for name, row in rows:
        cells = [f"skipped: {row.skipped}"] if row.skipped else [*row.cells, _figure(table, row), _verdict(table, row)]
        padded = ["" if name == previous else name, *cells, *[""] * len(columns)]
        lines.append(_table_line(padded[: len(columns)]))
        previous = name
    return [f"## {table.title}", textwrap.fill(table.method, 120), "\n".join(lines)]


def _summary(results: Results) -> str:
    rows = [(table, row) for table, named in results.items() for _, row in named]
    targets = sum(row.target is not None for _, row in rows)
    missed, skipped = sum(row.misses(table) for table, row in rows), sum(bool(row.skipped) for _, row in rows)
    return f"Targets met: {targets - missed} of {targets}." + (f" Benchmarks skipped: {skipped}." if skipped else "")


def write_page(results: Results, folder: Path, only: list[str], quick: bool) -> Path:
    """Write performance.md into a folder, and its chart below that."""
    arguments = shlex.join(["--quick"] * quick + [word for text in only for word in ("--only", text)])
    command = f'make bench BENCH="{arguments}"' if arguments else "make bench"
    blocks = ["# Performance", f"`{command}` measured these figures and wrote this page. {_summary(results)}"]
    if quick:
        blocks.append("**This was a quick run: the sizes are smaller than stated, and the figures only a trial.**")
    (folder / _CHART).parent.mkdir(parents=True, exist_ok=True)
    if any(row.figure for _, row in results.get(PEERS, [])) and find_spec("matplotlib"):
        from benchmarks.chart import draw_chart

        draw_chart(results[PEERS], folder / _CHART)
        blocks.append(f"![Casteljau's speed-up over each peer, with the targets]({_CHART})")
    blocks += [
        textwrap.fill(_METHOD, 120),
        f"- Hardware: {hardware()}.\n- Software: {software()}.",
        textwrap.fill(_OPTIONS, 120),
    ]
    for table, rows in results.items():
        blocks += _section(table, rows)
    path = folder / "performance.md"
    path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    return path
