"""Move the fields of one mesh file onto another mesh, keeping their integrals."""

import argparse
import errno
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from casteljau._core.extras import require
from casteljau._core.mesh_record import name_elements
from casteljau.cli._picture_file import picture_format, saved_figure
from casteljau.cli._transfer_picture import draw_transfer
from casteljau.cli._wording import describe_field, describe_mesh, field_kind, print_rows
from casteljau.errors import CasteljauError, FileFormatError
from casteljau.mesh import CellError, Field, Mesh, Space
from casteljau.transfer.transfer import Transfer

__all__: list[str] = []

_MASSES = ("donor_mass", "target_mass", "moved", "left_outside", "added")
_SECONDS_TO_CONNECT = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("donor", metavar="DONOR", help="the mesh file with the fields: Gmsh, VTU or legacy VTK")
    add("target", metavar="TARGET", help="the mesh file to move them to")
    add("-o", "--output", required=True, help="the file to write: .msh, .vtu or .vtk, with or without .gz")
    add("--field", action="append", metavar="NAME", help="move only this field; may be repeated")
    add(
        "--uncovered",
        choices=("extend", "conserve", "zero", "error"),
        default="extend",
        help="what to do where the donor does not cover the target (default: extend)",
    )
    add(
        "--basis",
        choices=("reference", "global"),
        default="reference",
        help="whether fields are polynomials on the reference triangle (the default) or in x and y",
    )
    add("--bounded", action="store_true", help="keep the result within the donor's local range")
    add("--plot", metavar="PNG", help="draw the first field before and after")
    add("--json", action="store_true", help="print the report as JSON")
    add("--workers", type=_positive, metavar="N", help="the number of threads (default: one for each processor)")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster with this scheduler, or scheduler file")
    add("--encoding", choices=("text", "binary", "base64"), help="of the output (default: text; base64 for .vtu)")
    add("--gmsh-version", choices=("2.2", "4.1"), help="of a .msh output (default: the target's, or 4.1)")
    add("--compress", action="store_true", help="compress the arrays of a .vtu output")


def run(arguments: argparse.Namespace) -> None:
    from casteljau.formats.mesh_files import choose_output
    from casteljau.mesh.stored_fields import contents_of

    # Whatever can be refused is refused before the long work.
    started = time.perf_counter()
    try:
        output = choose_output(arguments.output, arguments.encoding, arguments.gmsh_version, arguments.compress)
    except FileFormatError:
        raise
    except ValueError as error:
        arguments.usage_error(str(error))
    for path in filter(None, (arguments.output, arguments.plot)):
        _check_writable(path)
    if arguments.plot:
        picture_format(arguments.plot)
    donor = Mesh.read(arguments.donor)
    fields = _chosen_fields(donor, arguments)
    target = Mesh.read(arguments.target)

    with _executor(arguments.scheduler) as executor:
        results, reports = _move(fields, target, arguments, executor)
    with ExitStack() as pending:
        if arguments.plot:
            name = next(iter(fields))
            pending.enter_context(saved_figure(draw_transfer(name, fields[name], results[name]), arguments.plot))
        output.write(contents_of(target, results))

    report = {
        "donor": {"path": arguments.donor, "elements": len(donor.cells), "degree": donor.degree},
        "target": {"path": arguments.target, "elements": len(target.cells), "degree": target.degree},
        **{option: getattr(arguments, option) for option in ("output", "basis", "uncovered", "bounded")},
        "fields": reports,
        "seconds": round(time.perf_counter() - started, 3),
    }
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        meshes = [("donor", describe_mesh(donor)), ("target", describe_mesh(target))]
        print_rows([*meshes, *(row for field in reports for row in _rows(field)), ("wrote", arguments.output)])


def _positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a positive integer, got {text!r}")
    return int(text)


def _check_writable(path: str) -> None:
    folder = os.path.dirname(os.path.realpath(path))
    for wrong, code in (
        (not os.path.isdir(folder), errno.ENOENT),
        (os.path.isdir(path), errno.EISDIR),
        (not os.path.exists(path) and not os.access(folder, os.W_OK), errno.EACCES),
    ):
        if wrong:
            raise OSError(code, os.strerror(code), path)


def _chosen_fields(donor: Mesh, arguments: argparse.Namespace) -> dict[str, Field]:
    from casteljau.mesh.stored_fields import load_fields

    path, present = arguments.donor, load_fields(donor, donor._extras().fields, arguments.basis)
    fields = {}
    for name in arguments.field or present:
        if name not in present:
            raise FileFormatError(path, f"there is no field {name!r}; it has {', '.join(map(repr, present)) or 'none'}")
        values = present[name].values
        if not arguments.field and np.isnan(values).all():
            warnings.warn(f"{path}: field {name!r} has no values on triangles, and is left out", stacklevel=1)
        elif missing := values.size - np.count_nonzero(np.isfinite(values)):
            cause = f"{missing} of its {values.size} values are missing or not finite; choose others with --field"
            raise FileFormatError(path, cause, f"field {name!r}")
        else:
            fields[name] = present[name]
    if not fields:
        raise FileFormatError(path, "there is no field to transfer (the first file is the donor, which holds them)")
    return fields


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        yield None
        return
    where = {"scheduler_file" if os.path.isfile(scheduler) else "address": scheduler}
    dask = require("distributed")
    with dask.Client(**where, timeout=_SECONDS_TO_CONNECT, set_as_default=False) as client:
        try:
            yield client
        except (dask.KilledWorker, dask.CancelledError) as error:
            raise CasteljauError(f"the Dask cluster gave up: {error}") from error


def _move(
    fields: dict[str, Field], target: Mesh, arguments: argparse.Namespace, executor: Any
) -> tuple[dict[str, Field], list[dict[str, Any]]]:
    """The fields on the target, and a report on each. All fields of one kind go in one pass over the meshes."""

    results, reports = {}, {}
    for space in dict.fromkeys(field.space for field in fields.values()):
        group = {name: field for name, field in fields.items() if field.space is space}
        degree = target.degree if space.degree == space.mesh.degree else space.degree
        onto = Space._unrestricted(target, degree, space.continuous, space.basis)
        columns = [field.values.reshape(space.size, -1) for field in group.values()]
        try:
            with _progress_bar(f"per {field_kind(space)}") as progress:
                transfer = Transfer(
                    space,
                    onto,
                    arguments.uncovered,
                    arguments.workers,
                    executor,
                    keep_operator=False,
                    progress=progress,
                )
                report = transfer.report(columns[0] if len(group) == 1 else np.hstack(columns), arguments.bounded)
        except CellError as error:
            path, mesh = (arguments.donor, space.mesh) if error.role == "donor" else (arguments.target, target)
            raise FileFormatError(path, error.cause, name_elements(mesh.element_numbers[error.cells])) from None
        stop = 0
        for (name, field), column in zip(group.items(), columns, strict=True):
            own, shape = slice(stop, stop := stop + column.shape[1]), field.values.shape[1:]
            results[name] = field._replace(space=onto, values=report.values[:, own].reshape(-1, *shape))
            reports[name] = {
                "name": name,
                "kind": field_kind(space),
                "components": column.shape[1] // np.size(field.time),
                "times": np.ravel(field.time).tolist(),
                **{mass: getattr(report, mass)[own].reshape(shape).tolist() for mass in _MASSES},
            }
    return {name: results[name] for name in fields}, [reports[name] for name in fields]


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


def _rows(field: dict[str, Any]) -> list[tuple[str, str]]:
    """The masses of a field; of several components and steps, those of the one with the largest."""
    largest = np.abs(field["donor_mass"]).argmax()
    before, after, _, outside, added = (np.ravel(field[mass])[largest] for mass in _MASSES)
    which = " (the largest)" if np.size(field["donor_mass"]) > 1 else ""
    return [
        ("field", describe_field(field)),
        ("", f"mass{which} {before:.15g} -> {after:.15g}; left outside {outside:.2g}, added {added:.2g}"),
    ]
