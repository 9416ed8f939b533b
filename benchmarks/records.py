"""What a benchmark is, and what it gives."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias


class Skipped(Exception):
    """A benchmark cannot run on this machine, for the reason given."""


class Table(NamedTuple):
    """A section of the page. `columns` head a row's cells and then its figure."""

    title: str
    method: str
    columns: tuple[str, ...]
    unit: str = "x"
    higher_is_better: bool = True


class Row(NamedTuple):
    """One measurement: cells of text, and the figure that is held against the target."""

    cells: tuple[str, ...] = ()
    figure: float | None = None
    target: float | None = None
    skipped: str = ""

    def misses(self, table: Table) -> bool:
        if self.figure is None or self.target is None:
            return False
        return self.figure < self.target if table.higher_is_better else self.figure > self.target


class Benchmark(NamedTuple):
    """`measure` is told whether the run is a quick one. It is called only if the module `needs` is installed."""

    table: Table
    name: str
    measure: Callable[[bool], list[Row]]
    needs: str = ""

    @property
    def label(self) -> str:
        return f"{self.table.title}: {self.name}"


# For each table, its rows with the names of their benchmarks.
Results: TypeAlias = dict[Table, list[tuple[str, Row]]]
