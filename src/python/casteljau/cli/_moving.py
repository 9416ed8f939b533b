"""Move the fields of a file as the options of ``casteljau transfer`` say, and account for each."""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from casteljau._core.arguments import Array, Floats
from casteljau._core.mesh_record import name_elements
from casteljau.cli._wording import field_kind
from casteljau.errors import FileFormatError
from casteljau.mesh import CellError, Field, Mesh, Space
from casteljau.mesh.periodicity import turns
from casteljau.transfer.transfer import Transfer

MASSES = ("donor_mass", "target_mass", "moved", "left_outside", "added")

_Moved: TypeAlias = Iterator[tuple[str, Array, dict[str, Any]]]


class Fix(NamedTuple):
    """A group of the target, and its value: one for all components, or one for each."""

    group: str
    values: tuple[float, ...]


class _Pass(NamedTuple):
    """Fields that go through the meshes together, and what holds for them on the target."""

    fields: dict[str, Field]
    labels: bool
    donor: Space
    target: Space
    tied: Array
    fixed: Array
    fixed_values: Floats


def move_fields(
    fields: dict[str, Field], labels: set[str], target: Mesh, arguments: argparse.Namespace, executor: Any
) -> tuple[dict[str, Field], list[dict[str, Any]]]:
    """The fields on the target, and a report on each."""
    results, reports = {}, {}
    for one in _passes(fields, labels, target, arguments):
        several = one.labels and sum(np.size(field.time) for field in one.fields.values()) > 1
        with _naming_elements(arguments, one), _progress_bar(f"per {field_kind(one.donor)}") as progress:
            transfer = Transfer(
                one.donor,
                one.target,
                arguments.uncovered,
                arguments.workers,
                executor,
                keep_operator=several,
                progress=progress,
                materials="groups" if arguments.by_group else None,
                fixed=one.fixed,
                tied=one.tied,
            )
            for name, values, account in _labels(transfer, one) if one.labels else _values(transfer, one, arguments):
                field = fields[name]
                results[name] = field._replace(space=one.target, values=values)
                reports[name] = {
                    "name": name,
                    "kind": field_kind(one.donor),
                    "labels": one.labels,
                    "components": _components(field),
                    "times": np.ravel(field.time).tolist(),
                    **account,
                }
    return {name: results[name] for name in fields}, [reports[name] for name in fields]


def _passes(fields: dict[str, Field], labels: set[str], target: Mesh, arguments: argparse.Namespace) -> list[_Pass]:
    """All that can be refused in the options is refused here, before the long work."""
    donor = next(iter(fields.values())).space.mesh
    for path, mesh in ((arguments.donor, donor), (arguments.target, target)):
        if arguments.by_group and not mesh.groups:
            raise FileFormatError(path, "--by-group needs groups of elements, and the mesh has none")
    if arguments.fix and not any(field.space.degree for field in fields.values()):
        raise ValueError("--fix needs a field with values at nodes, but all are per element")
    together: dict[tuple[Space, bool, bool], dict[str, Field]] = {}
    for name, field in fields.items():
        periodic = field.space.continuous and not arguments.ignore_periodic
        if periodic and _components(field) > 1 and turns(target):
            periodic = False
            cause = "the target's periodic sides are turned against each other, so a vector's components differ there"
            warnings.warn(f"field {name!r} is not made periodic: {cause}", stacklevel=1)
        together.setdefault((field.space, name in labels, periodic), {})[name] = field
    passes = []
    for (space, as_labels, periodic), own in together.items():
        settings = space.continuous, space.basis, arguments.revolve
        with _naming_file(arguments.donor):
            start = Space._unrestricted(donor, space.degree, *settings) if arguments.revolve else space
        with _naming_file(arguments.target):
            onto = Space._unrestricted(
                target, target.degree if space.degree == donor.degree else space.degree, *settings
            )
            tied = onto.periodic_dofs if periodic else np.empty((0, 2), np.intp)
            fixed = _fixed(onto, own, arguments.fix if space.degree else [], tied)
        passes.append(_Pass(own, as_labels, start, onto, tied, *fixed))
    return passes


def _fixed(space: Space, fields: dict[str, Field], fixes: list[Fix], tied: Array) -> tuple[Array, Floats]:
    """The dofs on the groups, and for each a row of the fields' components and steps."""
    width = sum(field.values[0].size for field in fields.values())
    owners, rows = np.full(space.size * bool(fixes), -1), np.empty((len(fixes), width))
    for k, (group, values) in enumerate(fixes):
        for name, field in fields.items():
            if len(values) not in (1, _components(field)):
                counts = f"gives {len(values)} components on {group!r}, but field {name!r} has {_components(field)}"
                raise ValueError(f"--fix {counts}; choose fields with --field")
        shapes = [(_components(field), np.size(field.time)) for field in fields.values()]
        rows[k] = np.concatenate([np.broadcast_to(np.c_[list(values)], shape).ravel() for shape in shapes])
        dofs = _dofs_on(space, group)
        for other in np.unique(owners[np.concatenate([dofs, tied[np.isin(tied, dofs).any(axis=1)].ravel()])]):
            if other >= 0 and not np.array_equal(rows[other], rows[k]):
                groups = f"{fixes[other].group!r} and {group!r}"
                raise ValueError(f"--fix gives two values where the groups {groups} meet, or are periodic")
        owners[dofs] = k
    return (fixed := np.flatnonzero(owners >= 0)), rows[owners[fixed]]


def _dofs_on(space: Space, group: str) -> Array:
    numbered = group.removeprefix("-").isdecimal() and group not in space.mesh._extras().group_names.values()
    if not len(dofs := space.boundary_dofs(int(group) if numbered else group)):
        raise ValueError(f"the group {group!r} lies on no side or corner of an element")
    return dofs


def _values(transfer: Transfer, one: _Pass, arguments: argparse.Namespace) -> _Moved:
    columns = [field.values.reshape(one.donor.size, -1) for field in one.fields.values()]
    report = transfer.report(
        columns[0] if len(columns) == 1 else np.hstack(columns), arguments.bounded, one.fixed_values
    )
    stop = 0
    for (name, field), column in zip(one.fields.items(), columns, strict=True):
        own, shape = slice(stop, stop := stop + column.shape[1]), field.values.shape[1:]
        total, *each = (
            {mass: getattr(row, mass)[own].reshape(shape).tolist() for mass in MASSES}
            for row in (report, *report.materials.values())
        )
        account = {
            "materials": dict(zip(report.materials, each, strict=True)),
            "fixed": len(one.fixed),
            "periodic_pairs": len(one.tied),
            "widened": bool(report.widened),
        }
        yield name, report.values[:, own].reshape(-1, *shape), total | account


def _labels(transfer: Transfer, one: _Pass) -> _Moved:
    """The components of a label, as of a colour, stay together."""
    for name, field in one.fields.items():
        stored = one.donor.mesh._extras().fields[name].values
        if (stored == np.rint(stored)).all() and np.abs(stored).max() < 2**63:
            stored = stored.astype(np.int64)
        steps = []
        for step in np.moveaxis(stored, 2, 0):
            distinct, places = np.unique(step, axis=0, return_inverse=True)
            steps.append(np.insert(distinct, 0, 0, axis=0)[transfer.labels(places.ravel() + 1)])
        yield name, np.stack(steps, axis=2).reshape(-1, *field.values.shape[1:]), {}


def _components(field: Field) -> int:
    return int(field.values[0].size // np.size(field.time))


@contextmanager
def _naming_file(path: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FileFormatError(path, str(error)) from None


@contextmanager
def _naming_elements(arguments: argparse.Namespace, one: _Pass) -> Iterator[None]:
    try:
        yield
    except CellError as error:
        path, space = (arguments.donor, one.donor) if error.role == "donor" else (arguments.target, one.target)
        raise FileFormatError(path, error.cause, name_elements(space.mesh.element_numbers[error.cells])) from None


@contextmanager
def _progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc=label, unit=" elements", unit_scale=True, leave=False) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield progress
