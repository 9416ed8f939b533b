"""Convert between the fields of files and values in a Space."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from casteljau._core.arguments import Array, Floats, check_shape, finite_array, frozen
from casteljau._core.mesh_record import Contents, StoredField
from casteljau._core.reference_cells import SHAPES, TRIANGLE
from casteljau.formats.mesh.cell_kinds import CellKind, resample, to_lattice
from casteljau.formats.mesh.names import printable
from casteljau.formats.mesh_files import check_degree
from casteljau.mesh.field import Field, FieldsByName
from casteljau.mesh.space import Space

if TYPE_CHECKING:
    from casteljau.mesh.mesh import Mesh


def contents_of(mesh: Mesh, fields: FieldsByName | None) -> Contents:
    """What to write: `fields`, or the mesh's own if that is None."""
    check_degree(mesh.degree)
    record = mesh._extras()
    if fields is not None:
        if not isinstance(fields, Mapping):
            raise TypeError(f"fields must map names to (space, values), got {type(fields).__name__}")
        record = record._replace(fields={name: store_field(mesh, name, field) for name, field in fields.items()})
    return Contents(mesh.points, mesh.blocks, record)


def load_fields(mesh: Mesh, stored: Mapping[str, StoredField], basis: str = "reference") -> dict[str, Field]:
    """Fields of one kind share their space."""
    spaces: dict[tuple[bool, int], Space] = {}
    fields = {}
    for name, field in stored.items():
        if (kind := (field.continuous, field.degree)) not in spaces:
            spaces[kind] = Space._unrestricted(mesh, None if field.continuous else field.degree, kind[0], basis)
        space, values = spaces[kind], field.values
        if field.continuous and space.size < len(values):
            values = values[_used_points(mesh)]
        shape = [length for length in values.shape[-2:] if length > 1]
        values = frozen(values.reshape(space.size, *shape).astype(np.float64, copy=False))
        if len(field.steps) == 1:
            fields[name] = Field(space, values, field.times[0], field.steps[0])
        else:
            fields[name] = Field(space, values, np.array(field.times), np.array(field.steps))
    return fields


def store_field(mesh: Mesh, name: str, given: Any) -> StoredField:
    """Check a field and lay it out for a file, where data on nodes have the degree of the mesh."""
    space, values, times, steps = _checked(mesh, name, given)
    flat, p, q = values.reshape(space.size, -1), mesh.degree, space.degree
    if space.basis == "global" and 0 < q < p:
        # Viewers take the nodal values for a polynomial in the parameters, which is closest at the mesh's degree.
        flat = space._samples(flat, TRIANGLE.parameters(p), slice(0, len(mesh.areas)))[0].reshape(-1, flat.shape[1])
        space, q = Space(mesh), p
    if q == 0 and _are_labels(mesh, name, labels := np.asarray(given[1])):
        return StoredField(False, labels.astype(np.int64).reshape(space.size, -1, len(times)), times, steps)
    if not space.continuous or q > p:
        if space.continuous:
            flat = flat[np.concatenate([dofs.ravel() for dofs in space.block_dofs.values()])]
        return StoredField(False, flat.reshape(len(flat), -1, len(times)), times, steps, q)
    used, on_points = _used_points(mesh), np.empty((len(mesh.points), flat.shape[1]))
    if q == p:
        on_points[used] = flat
    else:
        for shape, dofs in space.block_dofs.items():
            raising = to_lattice(CellKind(SHAPES[shape], q, order="rows"), p)
            on_points[mesh.blocks[shape]] = resample(raising, flat[dofs])
    if not used.all():
        on_points[~used] = _off_the_cells(space, flat, mesh.points[~used])
    return StoredField(True, on_points.reshape(len(on_points), -1, len(times)), times, steps)


def _are_labels(mesh: Mesh, name: str, values: Array) -> bool:
    """Whether values on cells are integers, or are the mesh's own labels as `Mesh.fields` gives them."""
    own = mesh._extras().fields.get(name)
    if own and own.holds_labels and np.array_equal(own.values.ravel(), values.ravel()):
        return True
    return values.dtype.kind in "iu" and int(values.max()) < 2**63


def _checked(mesh: Mesh, name: str, given: Any) -> tuple[Space, Floats, tuple[float, ...], tuple[int, ...]]:
    if not isinstance(name, str):
        raise TypeError(f"the name of a field must be a string, got {type(name).__name__}")
    if not name or name.startswith("gmsh:") or name != printable(name):
        raise ValueError(f"the name of a field must be printable, not empty and not begin with 'gmsh:', got {name!r}")
    if not (isinstance(given, tuple | list) and 2 <= len(given) <= 4 and isinstance(given[0], Space)):
        raise TypeError(f"field {name!r} must be a Field or a pair (space, values), got {type(given).__name__}")
    space, values, time, step = Field(*given)
    other = space.mesh
    if other is not mesh and not (
        np.array_equal(other.points, mesh.points)
        and other.blocks.keys() == mesh.blocks.keys()
        and all(map(np.array_equal, other.blocks.values(), mesh.blocks.values()))
    ):
        raise ValueError(f"the space of field {name!r} is on another mesh")
    check_degree(space.degree)
    values, times = finite_array(values, f"field {name!r}"), finite_array(time, f"the time of field {name!r}")
    if times.ndim > 1 or not values.size:
        raise ValueError(f"field {name!r} must have values, and one time or a row of them")
    components = ["..."] * (values.ndim - 1 - times.ndim)
    check_shape(values, f"field {name!r}", space.size, *components, *times.shape)
    steps = np.arange(times.size) if step is None else np.ravel(step)
    valid = steps.dtype.kind in "iu" and np.all((steps >= 0) & (steps < 2**31))
    if not valid or not len(steps) == len(np.unique(steps)) == times.size:
        raise ValueError(f"the steps of field {name!r} must be {times.size} distinct integers from 0, got {step!r}")
    return space, values, tuple(times.ravel().tolist()), tuple(steps.tolist())


def _used_points(mesh: Mesh) -> np.typing.NDArray[np.bool_]:
    used = np.zeros(len(mesh.points), bool)
    for cells in mesh.blocks.values():
        used[cells] = True
    return used


def _off_the_cells(space: Space, values: Floats, points: Floats) -> Floats:
    """Values for points that no cell uses, such as the centre of an arc: the field there, or at the nearest node."""
    found = space.evaluate(values, points, outside=np.nan)
    if (outside := np.isnan(found[:, 0])).any():
        from scipy.spatial import KDTree

        tree = KDTree(space.points, balanced_tree=False, compact_nodes=False, leafsize=256)
        found[outside] = values[tree.query(points[outside])[1]]
    return found
