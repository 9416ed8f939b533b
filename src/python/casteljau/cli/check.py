"""Describe a mesh or a drawing, and say whether its elements are valid, or its outlines closed."""

import argparse
import json
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from casteljau import _kernels
from casteljau._core.arguments import Floats
from casteljau._core.chunks import ranges
from casteljau._core.mesh_record import Contents, name_numbers
from casteljau._core.reference_cells import SHAPES, ReferenceCell
from casteljau._core.status import raise_for
from casteljau.cli._argument_types import file_name
from casteljau.cli._drawing_inputs import add_drawing_options
from casteljau.cli._wording import counted, describe_box, describe_cells, describe_field, field_kind, print_rows
from casteljau.errors import FileFormatError
from casteljau.mesh import Mesh

__all__: list[str] = []

# A cell counts as curved if a node is this far from its place on the straight cell, relative to the cell's size.
# Mesh generators leave about 1e-12 on straight cells.
_CURVED = 1e-9
_SEAMS = {"hanging": "within a side of another element", "unmerged": "at the place of another"}
_FOR_DRAWINGS = ("take", "tol", "unit", "layer", "color", "flip_svg", "plot")
_NODE_PAIRS_AT_ONCE = 2**18  # keeps Ctrl-C prompt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "mesh",
        type=file_name,
        metavar="FILE",
        help="a Gmsh or VTK file, one that meshio reads, or an SVG or DXF drawing",
    )
    add_drawing_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from casteljau.formats.drawing_files import is_drawing

    if is_drawing(arguments.mesh):
        from casteljau.cli._drawing_check import check_drawing

        check_drawing(arguments.mesh, arguments)
    else:
        _check_mesh(arguments)


def _check_mesh(arguments: argparse.Namespace) -> None:
    from casteljau.formats.mesh_files import read_contents

    contents = read_contents(arguments.mesh)
    for name in _FOR_DRAWINGS:
        if (value := getattr(arguments, name)) is not None and value is not False:
            arguments.usage_error(f"--{name.replace('_', '-')} is for drawings, and {arguments.mesh} is not one")
    mesh, fault = None, None
    try:
        mesh = Mesh._from_contents(arguments.mesh, contents)
    except FileFormatError as error:
        fault = error
    report = {
        "path": arguments.mesh,
        "valid": fault is None,
        **_geometry(contents),
        **_seams(mesh),
        **_extras(contents, mesh),
    }
    if arguments.json:
        print(json.dumps(report, indent=2))
    else:
        print_rows(_rows(report))
    if fault:
        raise fault


def _geometry(contents: Contents) -> dict[str, Any]:
    points, blocks, record = contents
    with np.errstate(all="ignore"):
        surveys = [
            _survey(SHAPES[name], points[cells[start:stop]], contents.degree)
            for name, cells in blocks.items()
            for start, stop in ranges(len(cells), max(1, _NODE_PAIRS_AT_ONCE // cells.shape[1] ** 2))
        ]
        areas, qualities, curved = np.nan_to_num(np.concatenate(surveys, axis=1))
        area = np.nan_to_num(np.abs(areas).sum())
    return {
        "elements": len(areas),
        "shapes": {name: len(cells) for name, cells in blocks.items()},
        "degree": contents.degree,
        "curved": int(np.count_nonzero(curved)),
        "clockwise": int(np.count_nonzero(areas < 0)),
        "inverted": record.cell_numbers[areas == 0].tolist(),
        "nodes": len(points),
        "bounds": [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()],
        "area": float(area),
        "quality": round(float(qualities.min()), 3),
        "worst_element": int(record.cell_numbers[qualities.round(3).argmin()]),
    }


def _survey(cell: ReferenceCell, nodes: Floats, degree: int) -> Floats:
    """For each cell, its signed area (0 if it is inverted), its quality, and whether it is curved."""
    from casteljau.formats.mesh.cell_kinds import CellKind, to_lattice

    local = nodes - nodes[:, :1]
    corners = local[:, cell.sides(degree)[:, 0]]
    bend = np.abs(local - to_lattice(CellKind(cell, 1), degree) @ corners).max(axis=(1, 2))
    curved = bend > _CURVED * np.abs(corners).max(axis=(1, 2)) + 4 * np.spacing(np.abs(nodes[:, 0]).max(axis=1))
    areas, qualities, status = _kernels.survey_cells(cell.code, degree, nodes.T)
    raise_for(status, "checking the cells")
    return np.array([areas, qualities, curved])


def _seams(mesh: Mesh | None) -> dict[str, list[int] | None]:
    """The numbers of the nodes at which neighbours do not conform; unknown if the mesh is not valid."""
    from casteljau.mesh.seams import find_seams

    found = [mesh.node_numbers[points].tolist() for points in find_seams(mesh)] if mesh else [None, None]
    return dict(zip(_SEAMS, found, strict=True))


def _extras(contents: Contents, mesh: Mesh | None) -> dict[str, Any]:
    """The groups and fields, with the integral of each field that has all its values."""
    from casteljau.mesh.stored_fields import load_fields

    record = contents.record
    members = [(name, record.cell_parts[span]) for name, span in contents.spans.items()]
    members += [("line" if elements.nodes.shape[1] > 1 else "point", elements.parts) for elements in record.boundary]
    sizes: defaultdict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for shape, labels in members:
        for part, size in zip(record.parts, np.bincount(labels).tolist(), strict=False):
            for group in part.groups if size else ():
                sizes[part.dimension, group][shape] += size
    groups = [
        {
            "name": record.group_names.get(key),
            "dimension": key[0],
            "number": key[1],
            "elements": own.total(),
            "shapes": own,
        }
        for key, own in sorted(sizes.items())
    ]
    fields = []
    for name, (space, values, time, _) in load_fields(mesh, record.fields).items() if mesh else ():
        missing = int(values.size - np.count_nonzero(np.isfinite(values)))
        fields.append({
            "name": name,
            "kind": field_kind(space),
            "labels": record.fields[name].holds_labels,
            "degree": space.degree,
            "components": record.fields[name].values.shape[-2],
            "times": np.ravel(time).tolist(),
            "missing": missing,
            "range": None if missing else [float(values.min()), float(values.max())],
            "integral": None if missing else np.asarray(space.integrate(values)).tolist(),
        })  # fmt: skip
    return {"groups": groups, "fields": fields}


def _rows(report: dict[str, Any]) -> list[tuple[str, str]]:
    traits = f"{report['curved']} curved, {report['clockwise']} clockwise, {len(report['inverted'])} inverted"
    rows = [
        ("elements", f"{describe_cells(report['shapes'])} of degree {report['degree']} ({traits})"),
        ("nodes", f"{report['nodes']} in {describe_box(report['bounds'])}"),
        ("area", f"{report['area']:.15g}"),
        ("quality", f"{report['quality']:g} at worst, in element {report['worst_element']} (least/largest Jacobian)"),
    ]
    for key, place in _SEAMS.items():
        if nodes := report[key]:
            rows.append((key, f"{counted(len(nodes), 'node')} {place}, where a field can jump: {name_numbers(nodes)}"))
    for group in report["groups"]:
        members = describe_cells(group["shapes"])
        rows.append(("group", f"{group['number']}{' ' + repr(group['name']) if group['name'] else ''}: {members}"))
    for field in report["fields"]:
        if field["missing"]:
            values = f"{counted(field['missing'], 'value')} missing or not finite"
        else:
            values = "from {:.6g} to {:.6g}".format(*field["range"])
            values += (
                f", integral {field['integral']:.15g}"
                if isinstance(field["integral"], float) and not field["labels"]
                else ""
            )
        rows.append(("field", f"{describe_field(field)}, {values}"))
    return [*rows, ("valid", "yes" if report["valid"] else "no")]
