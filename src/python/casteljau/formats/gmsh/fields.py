"""Gather the data sections of a Gmsh file into fields."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import StoredField, by_shape
from casteljau._core.reference_cells import QUAD, ReferenceCell
from casteljau.errors import FileFormatError
from casteljau.formats.gmsh.sections import DataSection, Sections
from casteljau.formats.gmsh.types import TOPOLOGIES, monomials
from casteljau.formats.mesh.assembly import Assembly
from casteljau.formats.mesh.cell_kinds import MAX_FILE_DEGREE, CellKind, lagrange_kind, resample, to_lattice
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.mesh.numbering import Numbering
from casteljau.formats.source import Source

# A scheme whose basis is this close to the usual one is the usual one: its monomials lose ten digits at degree 10.
_SAME_BASIS = 1e-4

_Steps: TypeAlias = dict[tuple[int, float], list[DataSection]]


def gather_fields(
    source: Source, sections: Sections, assembly: Assembly, nodes: Numbering, cells: Numbering | None
) -> dict[str, StoredField]:
    fields: dict[str, StoredField] = {}
    for name, steps in _views(sections.data):
        keys = sorted(steps)
        first = steps[keys[0]][0]
        continuous = first.kind == "$NodeData"
        numbering = nodes if continuous or cells is None else cells
        rows = [
            (k, *row) for k, key in enumerate(keys) for data in steps[key]
            for row in _on_lattice(source.path, data, numbering, assembly)
        ]  # fmt: skip
        degree = max((kind.degree for _, _, kind, _ in rows if kind), default=0)
        size = (nodes.size if continuous else assembly.slots(degree), first.components, len(keys))
        source.reserve(8 * math.prod(size), first.place)
        values: Array = np.full(size, np.nan)
        for k, at, kind, given in rows:
            if kind:
                own = by_shape(assembly.blocks, values, degree)[kind.cell.name]
                own[at, :, :, k] = resample(to_lattice(kind, degree), given)
            else:
                values[at, :, k] = given[:, 0]
        if continuous:
            values = assembly.at_nodes(values.reshape(nodes.size, -1)).reshape(-1, *size[1:])
        elif first.labels and not degree and (values == values.astype(np.int64)).all():
            values = values.astype(np.int64)
        numbers = [step for step, _ in keys]
        numbers = numbers if len(set(numbers)) == len(keys) else list(range(len(keys)))
        times = tuple(time for _, time in keys)
        fields[unused_name(name, fields)] = StoredField(continuous, values, times, tuple(numbers), degree)
    return fields


def _views(data: list[DataSection]) -> list[tuple[str, _Steps]]:
    """The sections of each field by step and time. One step may come in partitions; given twice, it is a new field."""
    views: list[tuple[str, _Steps]] = []
    latest: dict[tuple[str, str, int], _Steps] = {}
    for section in data:
        if section.name.startswith("gmsh:"):  # labels that came by way of meshio
            continue
        key, step = (section.name, section.kind, section.components), (section.step, section.time)
        if key not in latest or any(_contradict(section, other) for other in latest[key].get(step, ())):
            latest[key] = {}
            views.append((section.name, latest[key]))
        latest[key].setdefault(step, []).append(section)
    return views


def _contradict(a: DataSection, b: DataSection) -> bool:
    """Whether two sections are for the same nodes or elements, as partitions are not."""
    first, second = (np.concatenate([np.empty(0, int), *(numbers for numbers, _ in data.rows)]) for data in (a, b))
    return len(first) == len(second) > 0 and np.array_equal(np.sort(first), np.sort(second))


def _on_lattice(
    path: str, data: DataSection, numbering: Numbering, assembly: Assembly
) -> Iterator[tuple[Array, CellKind | None, Floats]]:
    """The rows of a section that concern us: where they belong, their kind if on the nodes of cells, and their values.

    They belong at indices of nodes or cells; with a kind, at rows of the block of that shape.
    """
    for numbers, values in data.rows:
        at = numbering.find(numbers)
        if at.min() < 0:  # the rest are for lines, points and ghosts, or for nodes that were not saved
            at, values = at[at >= 0], values[at >= 0]
        if data.kind != "$ElementNodeData":
            yield at, None, values
            continue
        size = values.shape[1]
        for (native, _, _), cells, rows in zip(assembly.batches, assembly.cells, assembly.rows, strict=True):
            own = np.isin(at, cells) if len(assembly.batches) > 1 else slice(None)
            if not len(found := at[own] - (cells[0] - rows[0])):
                continue
            kind = native if size == native.size else lagrange_kind(native.cell, size)
            scheme = data.scheme.get(TOPOLOGIES[native.cell])
            if scheme and len(scheme[0]) == size:
                yield found, *_apply_scheme(path, data, native.cell, kind, values[own])
            elif kind is None:
                cause = f"field {data.name!r} has {size} values on a {native.cell.noun} with {native.size} nodes"
                raise FileFormatError(path, cause, data.place)
            else:
                yield found, kind, values[own]


def _apply_scheme(
    path: str, data: DataSection, cell: ReferenceCell, usual: CellKind | None, values: Floats
) -> tuple[CellKind, Floats]:
    """Values in the basis of an $InterpolationScheme, whose functions are sums of monomials, in a basis of ours."""
    coefficients, exponents = data.scheme[TOPOLOGIES[cell]]
    exponents = exponents[:, :2]
    degree = (exponents if cell is QUAD else exponents.sum(axis=1)).max()
    if exponents.shape != (coefficients.shape[1], 2) or not (
        np.isin(exponents, range(MAX_FILE_DEGREE + 1)).all()
        and degree <= MAX_FILE_DEGREE
        and np.isfinite(coefficients).all()
    ):
        cause = f"the interpolation scheme of {data.name!r} is not one of polynomials of degree up to {MAX_FILE_DEGREE}"
        raise FileFormatError(path, cause, data.place)
    kind = CellKind(cell, int(degree), order="rows")
    basis = monomials(cell, exponents, kind.degree) @ coefficients.T
    if usual and usual.degree == kind.degree and np.abs(basis - to_lattice(usual, usual.degree)).max() < _SAME_BASIS:
        return usual, values
    return kind, basis @ values
