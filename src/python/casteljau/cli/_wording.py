"""The phrases that the commands share."""

from collections.abc import Iterable, Mapping
from typing import Any

from casteljau.mesh import Mesh, Space


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def field_kind(space: Space) -> str:
    return "node" if space.continuous else "element node" if space.degree else "element"


def describe_mesh(mesh: Mesh) -> str:
    return f"{counted(len(mesh.cells), 'triangle')} of degree {mesh.degree}"


def describe_field(field: Mapping[str, Any]) -> str:
    """The name and kind of a field in a report."""
    sizes = ((field["components"], "component"), (len(field["times"]), "time step"))
    return ", ".join([f"{field['name']!r}: per {field['kind']}", *(counted(*size) for size in sizes if size[0] > 1)])


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    print("\n".join(f"{label:<{width}}  {text}" for label, text in rows))
