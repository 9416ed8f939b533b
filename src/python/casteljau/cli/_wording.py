"""The phrases that the commands share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from casteljau._core.reference_cells import SHAPES
from casteljau.mesh import Mesh, Space

_KEYWORD = re.compile(r"""(?<!\S)(basis|revolve|take|tol|uncovered)=(['"]?)([a-z]+|[-+.e\d]+)\2(?![^\s,;])""")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def position(point: Iterable[float], digits: int = 15) -> str:
    return "(" + ", ".join(f"{value:.{digits}g}" for value in point) + ")"


def describe_box(bounds: Iterable[float]) -> str:
    """From the least x and y, and then the largest."""
    return "[{0:.6g}, {2:.6g}] x [{1:.6g}, {3:.6g}]".format(*bounds)


def in_options(message: str) -> str:
    """The library's advice, such as ``try take="fills"``, as it is typed on the command line."""
    return _KEYWORD.sub(r"--\1 \3", message)


@contextmanager
def tolerance_called(option: str) -> Iterator[None]:
    """Let an error about a method's ``tol`` name the option that gave it, since ``--tol`` is another."""
    try:
        yield
    except ValueError as error:
        raise ValueError(re.sub(r"\btol\b", option, str(error))) from None


def field_kind(space: Space) -> str:
    return "node" if space.continuous else "element node" if space.degree else "element"


def describe_cells(counts: Mapping[str, int]) -> str:
    """Such as "2 triangles and 1 quadrilateral", from a count for each name of a shape."""
    return " and ".join(counted(count, SHAPES[name].noun if name in SHAPES else name) for name, count in counts.items())


def describe_mesh(mesh: Mesh) -> str:
    return f"{describe_cells({name: len(cells) for name, cells in mesh.blocks.items()})} of degree {mesh.degree}"


def describe_field(field: Mapping[str, Any]) -> str:
    """The name and kind of a field in a report."""
    sizes = ((field["components"], "component"), (len(field["times"]), "time step"))
    kind = f"{'labels ' * field['labels']}per {field['kind']}"
    return ", ".join([f"{field['name']!r}: {kind}", *(counted(*size) for size in sizes if size[0] > 1)])


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    print("\n".join(f"{label:<{width}}  {text}" for label, text in rows))
