"""The file of a saved transfer, version 2: an uncompressed NumPy ``.npz`` archive with no pickles.

With e target cells and r overlapping pairs, and all indices from 0, it holds

================ ============ ==================================================================================
header           bytes        JSON: format, version, uncovered, the materials' names, and for each space its
                              settings and a digest of its mesh
masses           (any,) <f8   each target cell's mass matrix: over its covered part, and its gap if that is filled
covered          (e,) <f8     the area of that covered part
runs             (any,) <i8   the number of pairs in each run. Its target cells ascend and have one shape, and its
                              donor cells have one shape
targets, donors  (r,) <i4     the two cells of each pair
blocks           (any,) <f8   the integrals of donor times target shape functions over each pair's overlap
donor_materials  (any,) <i4   the place of each cell's material among the names, if there are any
target_materials (any,) <i4
fixed            (any,) <i4   the target's fixed values
tied             (any, 2) <i4 and its tied ones
================ ============ ==================================================================================

Version 1 has triangles only, lacks the last four arrays, and gives masses and blocks the shapes (e, m, m) and
(r, n, m), for m and n dofs in a target and a donor cell.
"""

import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Indices
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError
from casteljau.mesh.mesh import Mesh
from casteljau.mesh.space import Space
from casteljau.transfer.blocks import Run, list_pairs
from casteljau.transfer.constraints import Constraints
from casteljau.transfer.operator import Operator
from casteljau.transfer.system import UNCOVERED

if TYPE_CHECKING:
    from zipfile import ZipFile

_FORMAT, _VERSION = "casteljau-transfer", 2
# What a space of version 1 has without saying so.
_UNSAID = {"quadrilaterals": 0, "revolve": None}


def save_operator(path: str | os.PathLike[str], operator: Operator) -> None:
    import json
    from zipfile import ZipFile

    runs, (masses, covered), constraints = list(operator.all_runs()), operator.system.stored(), operator.constraints
    header = {"format": _FORMAT, "version": _VERSION, "uncovered": operator.uncovered, "materials": constraints.names}
    text = json.dumps(header | {"donor": _describe(operator.donor), "target": _describe(operator.target)}).encode()
    donors, targets, _ = list_pairs(runs, operator.donor.mesh, operator.target.mesh)
    arrays: dict[str, tuple[str, NDArray[Any]]] = {
        "header": ("|u1", np.frombuffer(text, np.uint8)),
        "masses": ("<f8", masses),
        "covered": ("<f8", covered),
        "runs": ("<i8", np.array([len(run.donors) for run in runs])),
        "targets": ("<i4", targets),
        "donors": ("<i4", donors),
        **{name: ("<i4", getattr(constraints, name) - 1) for name in Constraints._fields[1:]},
    }
    with whole_file(path) as stream, ZipFile(stream, "w") as archive:
        for name, (kind, array) in arrays.items():
            _write(archive, name, kind, array.shape, [array])
        _write(archive, "blocks", "<f8", (sum(run.entries.size for run in runs),), (run.entries for run in runs))


def load_operator(
    path: str | os.PathLike[str], donor: Space, target: Space
) -> tuple[str, Constraints, tuple[Any, ...]]:
    """The choice of `uncovered`, the constraints and what is kept, if the file is sound and for these spaces."""
    from tokenize import TokenError
    from zipfile import BadZipFile, ZipFile

    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        try:
            with ZipFile(stream) as archive:
                header = _checked_header(_read(archive, size, "header", "|u1", None).tobytes(), donor, target)
                version = header["version"]
                constraints = (
                    Constraints()
                    if version == 1
                    else _read_constraints(archive, size, header["materials"], donor, target)
                )
                return header["uncovered"], constraints, _read_kept(archive, size, version, donor, target)
        except (BadZipFile, EOFError, KeyError, OSError, RuntimeError, SyntaxError, TokenError) as error:
            raise FileFormatError(path, f"not a saved transfer, or a damaged one ({error})") from error
        except ValueError as error:
            raise FileFormatError(path, str(error)) from error


def _describe(space: Space) -> dict[str, Any]:
    import hashlib

    digest = hashlib.sha256((space.mesh.points + 0.0).astype("<f8").data)  # The sum turns -0.0 into 0.0.
    for cells in space.mesh.blocks.values():
        digest.update(cells.astype("<i4").data)
    settings = {"degree": space.degree, "continuous": space.continuous, "basis": space.basis, "revolve": space.revolve}
    counts = {"cells": len(space.mesh.areas), "quadrilaterals": len(space.mesh.blocks.get("quad", ()))}
    return {**counts, "mesh degree": space.mesh.degree, **settings, "sha256": digest.hexdigest()}


def _checked_header(text: bytes, donor: Space, target: Space) -> dict[str, Any]:
    import json

    header = json.loads(text)
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ValueError("not a saved transfer")
    if header["version"] not in (1, _VERSION):
        raise ValueError(f"the file has version {header['version']}, and this Casteljau reads versions 1 to {_VERSION}")
    described = all(isinstance(header[role], dict) for role in ("donor", "target"))
    if header["uncovered"] not in list(UNCOVERED) or not described:
        raise ValueError("the header is damaged")
    for role, space in (("donor", donor), ("target", target)):
        for name, given in _describe(space).items():
            if (saved := (_UNSAID | header[role])[name]) != given:
                detail = "its points or cells differ" if name == "sha256" else f"{name} was {saved!r}, and is {given!r}"
                raise ValueError(f"the {role} space does not match the one that was saved: {detail}")
    return header


def _read_constraints(archive: "ZipFile", size: int, names: Any, donor: Space, target: Space) -> Constraints:
    if not (isinstance(names, list) and all(isinstance(name, str | int | float) for name in names)):
        raise ValueError("the header is damaged")
    arrays = []
    for name, limit, *shape in (
        ("donor_materials", len(names), len(donor.mesh.areas) * bool(names)),
        ("target_materials", len(names), len(target.mesh.areas) * bool(names)),
        ("fixed", target.size, None),
        ("tied", target.size, None, 2),
    ):
        indices = _read(archive, size, name, "<i4", *shape)
        if ((indices < 0) | (indices >= limit)).any():
            raise ValueError(f"the array {name!r} holds an index that is out of range")
        arrays.append(indices + 1)
    return Constraints(tuple(names), *arrays)


def _read_kept(archive: "ZipFile", size: int, version: int, donor: Space, target: Space) -> tuple[Any, ...]:
    """The runs, the mass matrices and the covered areas."""
    rank = (None,) * (3 if version == 1 else 1)
    masses, entries = (_read(archive, size, name, "<f8", *rank).ravel() for name in ("masses", "blocks"))
    covered = _read(archive, size, "covered", "<f8", len(target.mesh.areas))
    counts = _read(archive, size, "runs", "<i8", None)
    targets = _read(archive, size, "targets", "<i4", None)
    donors = _read(archive, size, "donors", "<i4", len(targets))
    if masses.size != sum(dofs.size * dofs.shape[1] for dofs in target.block_dofs.values()):
        raise ValueError(f"the array 'masses' cannot have {masses.size} entries")
    if (counts < 1).any() or sum(counts.tolist()) != len(targets):
        raise ValueError("the runs do not add up to the pairs")
    runs, start = [], 0
    for stop, count in zip(np.cumsum(counts).tolist(), counts.tolist(), strict=True):
        donor_shape, own_donors = _within_shape(donor.mesh, donors[stop - count : stop])
        target_shape, own_targets = _within_shape(target.mesh, targets[stop - count : stop])
        if (np.diff(own_targets) < 0).any():
            raise ValueError("the target cells of a run do not ascend")
        distinct, first = np.unique(own_targets, return_index=True)
        shape = count, donor.block_dofs[donor_shape].shape[1], target.block_dofs[target_shape].shape[1]
        own, start = entries[start : start + math.prod(shape)], start + math.prod(shape)
        if start <= len(entries):
            bounds = np.append(first, count).astype(np.int32) + 1
            runs.append(Run(donor_shape, target_shape, distinct, bounds, own_donors, own.reshape(shape)))
    if start != len(entries):
        raise ValueError(f"the array 'blocks' cannot have {len(entries)} entries")
    return runs, masses, covered


def _within_shape(mesh: Mesh, cells: Indices) -> tuple[str, Indices]:
    for shape, span in mesh._spans.items():
        if span.start <= cells.min() and cells.max() < span.stop:
            return shape, cells + (1 - span.start)
    raise ValueError("a pair names a cell that is not in its mesh, or not of the shape of its run")


def _write(archive: "ZipFile", name: str, kind: str, shape: tuple[int, ...], parts: Iterable[NDArray[Any]]) -> None:
    """One array, from its consecutive parts, which are never joined in memory."""
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(member, {"descr": kind, "fortran_order": False, "shape": shape})
        for part in parts:
            member.write(np.ascontiguousarray(part, kind).data)


def _read(archive: "ZipFile", size: int, name: str, kind: str, *expected: int | None) -> NDArray[Any]:
    """One array of a known type and shape, in which None is any length that a file of this size could hold."""
    if archive.getinfo(f"{name}.npy").compress_type:
        raise ValueError(f"the array {name!r} is compressed, which a saved transfer never is")
    with archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        shape, _, found = np.lib.format.read_array_header_1_0(member)
        fits = len(shape) == len(expected) and all(
            want in (None, got) for want, got in zip(expected, shape, strict=True)
        )
        if found != np.dtype(kind) or not fits or not 0 <= math.prod(shape) * found.itemsize <= size:
            raise ValueError(f"the array {name!r} cannot have type {found} and shape {shape}")
        member.seek(0)
        array = np.lib.format.read_array(member, allow_pickle=False)
    if not np.isfinite(array).all():
        raise ValueError(f"the array {name!r} holds NaN or infinity")
    return np.ascontiguousarray(array, found.newbyteorder("="))
