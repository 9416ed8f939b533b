"""Move the fields of one mesh file onto another mesh, keeping their integrals."""

import argparse
import json
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from casteljau._core.extras import require
from casteljau.cli._argument_types import file_name, positive_integer
from casteljau.cli._moving import MASSES, Fix, move_fields
from casteljau.cli._output_files import check_outputs
from casteljau.cli._picture_file import saved_picture
from casteljau.cli._transfer_picture import draw_transfer
from casteljau.cli._wording import counted, describe_box, describe_field, describe_mesh, field_kind, print_rows
from casteljau.errors import CasteljauError, FileFormatError
from casteljau.mesh import Field, Mesh

__all__: list[str] = []

_OPTIONS_REPORTED = ("output", "basis", "uncovered", "bounded", "by_group", "revolve")
_SECONDS_TO_CONNECT = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "donor",
        type=file_name,
        metavar="DONOR",
        help="the mesh file with the fields: Gmsh, VTK, or one that meshio reads",
    )
    add("target", type=file_name, metavar="TARGET", help="the mesh file to move them to")
    add(
        "-o",
        "--output",
        type=file_name,
        required=True,
        help="the file to write: .msh, .vtu or .vtk, with or without .gz",
    )
    add("--field", action="append", metavar="NAME", help="move only this field; may be repeated")
    add(
        "--uncovered",
        choices=("extend", "conserve", "nearest", "zero", "error"),
        default="extend",
        help="what to do where the donor does not cover the target (default: extend)",
    )
    add(
        "--basis",
        choices=("reference", "global"),
        default="reference",
        help="whether fields are polynomials on the reference cell (the default) or in x and y",
    )
    add("--bounded", action="store_true", help="keep the result within the donor's local range")
    add("--by-group", action="store_true", help="let each group of elements take only from the donor's of its name")
    add(
        "--fix",
        action="append",
        type=_fix,
        default=[],
        metavar="GROUP=VALUE",
        help="hold the fields at this value, or at X,Y,... by component, on a group of the target; may be repeated",
    )
    add("--revolve", choices=("x", "y"), help="the meshes are sections of a body that is turned about this axis")
    add("--labels", action="append", default=[], metavar="NAME", help="move this field per element as labels")
    add("--ignore-periodic", action="store_true", help="let the values at the target's periodic pairs differ")
    add(
        "--plot", type=file_name, metavar="PICTURE", help="draw the first field before and after, as .png, .pdf or .svg"
    )
    add("--json", action="store_true", help="print the report as JSON")
    add("--workers", type=positive_integer, metavar="N", help="the number of threads (default: one for each processor)")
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
    check_outputs([arguments.output], arguments.plot, [arguments.donor, arguments.target])
    donor = Mesh.read(arguments.donor)
    fields = _chosen_fields(donor, arguments)
    labels = _label_names(donor, fields, arguments)
    target = Mesh.read(arguments.target)
    _warn_if_apart(donor, target)

    with _executor(arguments.scheduler) as executor:
        results, reports = move_fields(fields, labels, target, arguments, executor)
    first = next(iter(fields))
    with saved_picture(arguments.plot, lambda: draw_transfer(first, fields[first], results[first])):
        output.write(contents_of(target, results))

    report = {
        "donor": {"path": arguments.donor, "elements": len(donor.areas), "degree": donor.degree},
        "target": {"path": arguments.target, "elements": len(target.areas), "degree": target.degree},
        **{option: getattr(arguments, option) for option in _OPTIONS_REPORTED},
        "fields": reports,
        "seconds": round(time.perf_counter() - started, 3),
    }
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        meshes = [("donor", describe_mesh(donor)), ("target", describe_mesh(target))]
        print_rows(
            [
                *meshes,
                *(row for field in reports for row in _rows(field)),
                *_widening(reports),
                ("wrote", arguments.output),
            ]
        )


def _fix(text: str) -> Fix:
    group, _, words = text.rpartition("=")
    with suppress(ValueError):
        if group and np.isfinite(values := tuple(map(float, words.split(",")))).all():
            return Fix(group, values)
    raise argparse.ArgumentTypeError(f"expected a group and a finite value, such as wall=0 or lid=1,0; got {text!r}")


def _chosen_fields(donor: Mesh, arguments: argparse.Namespace) -> dict[str, Field]:
    from casteljau.mesh.stored_fields import load_fields

    path, present = arguments.donor, load_fields(donor, donor._extras().fields, arguments.basis)
    fields = {}
    for name in arguments.field or present:
        if name not in present:
            raise FileFormatError(path, f"there is no field {name!r}; it has {', '.join(map(repr, present)) or 'none'}")
        values = present[name].values
        if not arguments.field and np.isnan(values).all():
            warnings.warn(f"{path}: field {name!r} has no values on cells, and is left out", stacklevel=1)
        elif missing := values.size - np.count_nonzero(np.isfinite(values)):
            cause = f"{missing} of its {values.size} values are missing or not finite; choose others with --field"
            raise FileFormatError(path, cause, f"field {name!r}")
        else:
            fields[name] = present[name]
    if not fields:
        raise FileFormatError(path, "there is no field to transfer (the first file is the donor, which holds them)")
    return fields


def _label_names(donor: Mesh, fields: dict[str, Field], arguments: argparse.Namespace) -> set[str]:
    for name in arguments.labels:
        if name not in fields or fields[name].space.degree:
            fault = f"per {field_kind(fields[name].space)}" if name in fields else "not among the fields to move"
            raise FileFormatError(arguments.donor, f"--labels needs a field per element, but {name!r} is {fault}")
    return {name for name in fields if donor._extras().fields[name].holds_labels} | set(arguments.labels)


def _warn_if_apart(donor: Mesh, target: Mesh) -> None:
    """The usual cause is another unit or origin, which the boxes show."""
    first, second = (np.array([mesh.points.min(axis=0), mesh.points.max(axis=0)]) for mesh in (donor, target))
    if (first[0] >= second[1]).any() or (second[0] >= first[1]).any():
        boxes = f"the donor's nodes are in {describe_box(first.flat)}, and the target's in {describe_box(second.flat)}"
        warnings.warn(f"the meshes lie apart: {boxes}", stacklevel=1)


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


def _rows(field: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [("field", describe_field(field))]
    if field["labels"]:
        return [*rows, ("", "each element has the label that covers most of it")]
    rows.append(("", _masses(field)))
    rows += [("", f"in {name!r}: {_masses(masses)}") for name, masses in field["materials"].items()]
    if field["fixed"]:
        rows.append(("", f"{counted(field['fixed'], 'value')} fixed"))
    if field["periodic_pairs"]:
        rows.append(("", f"equal at {counted(field['periodic_pairs'], 'periodic pair')}"))
    return rows


def _masses(masses: dict[str, Any]) -> str:
    """Of several components and steps, those of the one with the largest."""
    largest = np.abs(masses["donor_mass"]).argmax()
    before, after, _, outside, added = (np.ravel(masses[mass])[largest] for mass in MASSES)
    which = " (the largest)" if np.size(masses["donor_mass"]) > 1 else ""
    return f"mass{which} {before:.15g} -> {after:.15g}; left outside {outside:.2g}, added {added:.2g}"


def _widening(fields: list[dict[str, Any]]) -> list[tuple[str, str]]:
    names = " or ".join(repr(field["name"]) for field in fields if field.get("widened"))
    return [("limiter", f"widened its range beyond the donor's local one, to keep the mass of {names}")] * bool(names)
