"""Turn the contents of a file into a Mesh, and back."""

import os
from collections.abc import Mapping
from typing import Any

from casteljau.errors import FileFormatError
from casteljau.io._cursor import Array
from casteljau.io._from_grid import from_grid
from casteljau.io._mesh_fields import store_field
from casteljau.io._mesh_formats import check_degree, read_contents
from casteljau.io._meshio import grid_from_meshio, grid_to_meshio
from casteljau.io._record import Contents
from casteljau.io._to_grid import to_grid
from casteljau.mesh import CellError, Mesh
from casteljau.mesh._files import FieldsByName

_ELEMENTS_NAMED = 5


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    return checked_mesh(path, read_contents(path))


def checked_mesh(path: str | os.PathLike[str], contents: Contents) -> Mesh:
    """The mesh, or an error that speaks of the file and its numbers."""
    try:
        return Mesh._with_record(*contents)
    except CellError as error:
        raise FileFormatError(path, error.cause, name_elements(contents.record.cell_numbers[error.cells])) from None
    except ValueError as error:
        raise FileFormatError(path, str(error)) from None


def name_elements(numbers: Array) -> str:
    rest = f" and {len(numbers) - _ELEMENTS_NAMED} more" if len(numbers) > _ELEMENTS_NAMED else ""
    return f"element{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ELEMENTS_NAMED]))}{rest}"


def contents_of(mesh: Mesh, fields: FieldsByName | None) -> Contents:
    """What to write: `fields`, or the mesh's own if that is None."""
    check_degree(mesh.degree)
    record = mesh._extras()
    if fields is not None:
        if not isinstance(fields, Mapping):
            raise TypeError(f"fields must map names to (space, values), got {type(fields).__name__}")
        record = record._replace(fields={name: store_field(mesh, name, field) for name, field in fields.items()})
    return Contents(mesh.points, mesh.cells, record)


def mesh_from_meshio(mesh: Any) -> Mesh:
    return Mesh._with_record(*from_grid("meshio.Mesh", grid_from_meshio(mesh)))


def mesh_to_meshio(mesh: Mesh, fields: FieldsByName | None) -> Any:
    return grid_to_meshio(to_grid(contents_of(mesh, fields), None))
