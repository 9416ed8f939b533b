"""Gather the data sections of a Gmsh file into fields."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.lattice import node_count
from casteljau._core.mesh_record import StoredField
from casteljau.errors import FileFormatError
from casteljau.formats.gmsh.sections import DataSection, Sections
from casteljau.formats.mesh.assembly import Assembly
from casteljau.formats.mesh.names import unused_name
from casteljau.formats.mesh.numbering import Numbering
from casteljau.formats.mesh.triangle_kinds import (
    MAX_FILE_DEGREE,
    TriangleKind,
    degree_of,
    monomials,
    resample,
    to_lattice,
)
from casteljau.formats.source import Source

# A scheme whose basis is this close to the usual one is the usual one: its monomials lose ten digits at degree 10.
_SAME_BASIS = 1e-4

_Steps: TypeAlias = dict[tuple[int, float], list[DataSection]]


def gather_fields(
    source: Source, sections: Sections, assembly: Assembly, nodes: Numbering, cells: Numbering
) -> dict[str, StoredField]:
    fields: dict[str, StoredField] = {}
    for name, steps in _views(sections.data):
        keys = sorted(steps)
        first = steps[keys[0]][0]
        continuous = first.kind == "$NodeData"
        numbering = nodes if continuous else cells
        rows = [
            (k, *row) for k, key in enumerate(keys) for data in steps[key]
            for row in _on_lattice(source.path, data, numbering, assembly, sections.schemes)
        ]  # fmt: skip
        degree = max((shape.degree for _, _, shape, _ in rows), default=0)
        size = (numbering.size, node_count(degree), first.components, len(keys))
        source.reserve(8 * int(np.prod(size, dtype=object)), first.place)
        values: Floats = np.full(size, np.nan)
        for k, at, shape, given in rows:
            values[at, :, :, k] = resample(to_lattice(shape, degree), given)
        if continuous:
            values = assembly.at_nodes(values.reshape(nodes.size, -1)).reshape(-1, *size[2:])
        numbers = [step for step, _ in keys]
        numbers = numbers if len(set(numbers)) == len(keys) else list(range(len(keys)))
        times = tuple(time for _, time in keys)
        fields[unused_name(name, fields)] = StoredField(continuous, values, times, tuple(numbers))
    return fields


def _views(data: list[DataSection]) -> list[tuple[str, _Steps]]:
    """The sections of each field by step and time. One step may come in partitions; given twice, it is a new field."""
    views: list[tuple[str, _Steps]] = []
    latest: dict[tuple[str, str, int], _Steps] = {}
    for section in data:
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
    path: str, data: DataSection, numbering: Numbering, assembly: Assembly, schemes: dict[str, tuple[Floats, Floats]]
) -> Iterator[tuple[Array, TriangleKind, Floats]]:
    """The rows of a section that concern us: the indices of their nodes or cells, their shape, and their values."""
    for numbers, values in data.rows:
        at = numbering.find(numbers)
        if at.min() < 0:  # the rest are for lines and points, or for nodes that were not saved
            at, values = at[at >= 0], values[at >= 0]
        if data.kind != "$ElementNodeData":
            yield at, TriangleKind(0), values
            continue
        size = values.shape[1]
        for block in assembly.blocks:
            own = np.isin(at, block.cells) if len(assembly.blocks) > 1 else slice(None)
            if not len(cells := at[own]):
                continue
            degree = degree_of(size)
            shape = block.shape if size == block.shape.size else None if degree is None else TriangleKind(degree)
            if data.scheme in schemes and len(schemes[data.scheme][0]) == size:
                yield cells, *_apply_scheme(path, data, *schemes[data.scheme], shape, values[own])
            elif shape is None:
                cause = f"field {data.name!r} has {size} values on a triangle with {block.shape.size} nodes"
                raise FileFormatError(path, cause, data.place)
            else:
                yield cells, shape, values[own]


def _apply_scheme(
    path: str, data: DataSection, coefficients: Floats, exponents: Floats, usual: TriangleKind | None, values: Floats
) -> tuple[TriangleKind, Floats]:
    """Values in the basis of an $InterpolationScheme, whose functions are sums of monomials, in a basis of ours."""
    exponents = exponents[:, :2]
    if exponents.shape != (coefficients.shape[1], 2) or not (
        np.isin(exponents, range(MAX_FILE_DEGREE + 1)).all()
        and exponents.sum(axis=1).max() <= MAX_FILE_DEGREE
        and np.isfinite(coefficients).all()
    ):
        cause = f"the interpolation scheme {data.scheme!r} is not one of polynomials of degree up to {MAX_FILE_DEGREE}"
        raise FileFormatError(path, cause, data.place)
    shape = TriangleKind(int(exponents.sum(axis=1).max()))
    basis = monomials(exponents, shape.degree) @ coefficients.T
    if usual and usual.degree == shape.degree and np.abs(basis - to_lattice(usual, usual.degree)).max() < _SAME_BASIS:
        return usual, values
    return shape, to_lattice(shape, shape.degree).T @ basis @ values
