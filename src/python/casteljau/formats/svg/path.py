"""SVG path data, to and from subpaths."""

import re

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import check_items
from casteljau._core.constants import FORMAT_SVG
from casteljau._core.curve_set import Subpaths
from casteljau._core.status import raise_for
from casteljau.formats.drawing.chains import finite
from casteljau.formats.drawing.spelling import spell

# The command for a curve, by its degree; and then those for arcs, by their sweep flag.
_COMMANDS = ["", "L%r %r ", "Q%r %r %r %r ", "C%r %r %r %r %r %r ", "A%r %r %r 0 0 %r %r ", "A%r %r %r 0 1 %r %r "]
_ARC = 4
# By whether a curve begins its subpath, whether it closes it, and its command.
_PHRASES = np.array(
    [[[move + command + close for command in _COMMANDS] for close in ("", "Z ")] for move in ("", "M%r %r ")], object
)


def parse_path(d: str, *, filling: bool = False) -> Subpaths:
    """The subpaths as drawn, or closed as `filling` closes them.

    A fault is an error, where a browser would draw what came before it.
    """
    if not isinstance(d, str):
        raise TypeError(f"path data must be a string, got {type(d).__name__}")
    check_items(len(d) + 2, "the path data")
    text = (d if d.isascii() else re.sub(r"\s", " ", d)).replace("\0", "?").encode("ascii", "replace")
    handle, at, cause, status = _kernels.chains_of_path_data(text or b" ", filling)
    raise_for(status, "reading path data")
    subpaths = Subpaths.fetch(handle)
    if at:
        near = d[max(at - 25, 0) : at + 11]
        raise ValueError(f"bad path data near {near!r}, at character {at - 1}: {cause.decode().strip()}")
    finite(subpaths.chains)
    return subpaths


def numbers(*values: float) -> str:
    """The shortest decimals that read back to the same doubles."""
    return " ".join(repr(value + 0.0).removesuffix(".0") for value in values)


def format_path(subpaths: Subpaths, tol: float | None = None) -> str:
    (nodes, _, starts, chain_starts), arcs, arc_numbers = spell(subpaths.chains, FORMAT_SVG, tol)
    commands = np.diff(starts) - 1
    commands[arcs] = _ARC + arc_numbers[:, 3]
    begins, closes = np.zeros((2, len(commands)), np.intp)
    begins[chain_starts[:-1]], closes[chain_starts[1:] - 1] = 1, subpaths.closed
    commands[(commands == 1) & (closes == 1)] = 0  # Z draws the last line
    written = np.ones(nodes.shape[1], bool)
    written[starts[:-1]] = begins
    written[starts[:-1][(commands == 0) | (commands >= _ARC)] + 1] = False
    places = 2 * np.cumsum(written)[starts[arcs]]
    values = np.insert(nodes.T[written].ravel(), places.repeat(3), arc_numbers[:, :3].ravel()) + 0.0
    text: str = "".join(_PHRASES[begins, closes, commands]) % tuple(values.tolist())
    return text.replace(".0 ", " ").rstrip()
