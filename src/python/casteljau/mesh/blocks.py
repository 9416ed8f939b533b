"""Check the cells that a mesh is given, and put them in blocks of one shape."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core.arguments import Indices, check_items, check_shape, frozen, one_of
from casteljau._core.constants import MAX_CELL_DEGREE
from casteljau._core.reference_cells import QUAD, SHAPES, TRIANGLE, ReferenceCell
from casteljau.mesh.cell_error import CellError

Cells: TypeAlias = ArrayLike | Mapping[str, ArrayLike]


def checked_blocks(given: Cells, point_count: int, *, copy: bool = True) -> tuple[dict[str, Indices], int]:
    """The blocks that have cells, triangles first, and their degree."""
    named = given if isinstance(given, Mapping) else {TRIANGLE.name: given}
    for name in named:
        one_of(name, "the shape of cells", tuple(SHAPES))
    blocks, degrees, before = {}, {}, 0
    for name, cell in SHAPES.items():
        if name in named and (cells := _integers(named[name])).size:
            degrees[name] = _degree(cells, cell, named is given)
            if cells.min() < 0 or cells.max() >= point_count:
                wrong = np.flatnonzero(((cells < 0) | (cells >= point_count)).any(axis=1))
                cause = f"point numbers must be from 0 to {point_count - 1}, got {cells[wrong[0]].tolist()}"
                raise CellError(before + wrong, cause)
            blocks[name], before = frozen(cells.astype(np.int32, order="C", copy=copy)), before + len(cells)
    if not blocks:
        raise ValueError("a mesh must have at least one cell")
    if len(set(degrees.values())) > 1:
        found = " and ".join(f"{degree} for the {SHAPES[name].noun}s" for name, degree in degrees.items())
        raise ValueError(f"all cells must have the same degree, got {found}")
    check_items(sum(cells.size for cells in blocks.values()), "cells")
    return blocks, max(degrees.values())


def in_rows(blocks: Mapping[str, Indices], degree: int, order: str) -> dict[str, Indices]:
    """The blocks, whose nodes are in the given order, with their nodes in rows."""
    if order == "rows":
        return dict(blocks)
    return {
        name: frozen(cells.take(np.argsort(SHAPES[name].file_order(degree, order)), axis=1))
        for name, cells in blocks.items()
    }


def only_block(blocks: Mapping[str, Indices], name: str, instead: str) -> Indices:
    """The one block of a mesh of one shape."""
    if len(blocks) > 1:
        raise ValueError(f"{name} needs a mesh of one shape; use {' and '.join(f'{instead}[{n!r}]' for n in blocks)}")
    return next(iter(blocks.values()))


def _integers(given: ArrayLike) -> np.typing.NDArray[np.integer]:
    try:
        cells = np.asarray(given)
    except ValueError as error:
        advice = "all cells have the same degree, and two shapes go in as {'triangle': ..., 'quad': ...}"
        raise ValueError(f"cells must be a rectangular array: {advice}") from error
    if cells.size and cells.dtype.kind not in "iu":
        raise TypeError(f"cells must hold integers, got {cells.dtype}")
    check_items(cells.size, "cells")
    return cells


def _degree(cells: np.typing.NDArray[np.integer], cell: ReferenceCell, named: bool) -> int:
    name = f"cells[{cell.name!r}]" if named else "cells"
    check_shape(cells, name, "e", "(p + 1)²" if cell is QUAD else "(p + 1)(p + 2)/2")
    degree = cell.degree_of(cells.shape[1])
    if degree and degree <= MAX_CELL_DEGREE:
        return degree
    hint = "; it looks transposed" if cell.degree_of(len(cells)) else ""
    if cell is TRIANGLE and QUAD.degree_of(cells.shape[1]):
        hint += "; for quadrilaterals, pass {'quad': cells}"
    expected = f"{cell.columns} columns, for a degree from 1 to {MAX_CELL_DEGREE}"
    raise ValueError(f"{name} must have {expected}, got shape {cells.shape}{hint}")
