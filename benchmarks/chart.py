"""The chart of speed-ups over the peers."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from benchmarks.races import PEERS
from benchmarks.records import Row

_COLOURS = {"target met": "#2a6fb0", "target missed": "#d95f02", "no target": "#a9c4dd"}


def _outcome(row: Row) -> str:
    return "no target" if row.target is None else "target missed" if row.misses(PEERS) else "target met"


def draw_chart(rows: list[tuple[str, Row]], path: Path) -> None:
    """A bar for each race, from 1x, where both sides are equally fast."""
    measured = [(name, row, row.figure) for name, row in rows if row.figure is not None]
    figure = Figure(figsize=(9, 1.2 + 0.28 * len(measured)), layout="constrained")
    axes = figure.subplots()
    for place, (_, row, speed_up) in enumerate(measured):
        axes.barh(place, speed_up - 1, left=1, height=0.62, color=_COLOURS[_outcome(row)])
        if row.target is not None:
            axes.vlines(row.target, place - 0.42, place + 0.42, color="black", linewidth=2)
    axes.set_yticks(range(len(measured)), [f"{name} ({row.cells[0]})" for name, row, _ in measured], fontsize=9)
    axes.set(xscale="log", xlabel="times as fast as the peer", ylim=(len(measured) - 0.4, -0.6), axisbelow=True)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.axvline(1, color="0.3", linewidth=0.8)
    axes.grid(axis="x", color="0.88")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    shown = {_outcome(row) for _, row, _ in measured}
    bars = [Patch(color=colour, label=outcome) for outcome, colour in _COLOURS.items() if outcome in shown]
    mark = Line2D([], [], color="black", marker="|", markersize=12, markeredgewidth=2, linestyle="", label="target")
    figure.legend(handles=[*bars, mark], loc="outside upper right", ncols=4, frameon=False, fontsize=9)
    figure.savefig(path, dpi=130)
