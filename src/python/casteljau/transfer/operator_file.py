"""The file of a saved transfer, version 1: an uncompressed NumPy ``.npz`` archive with no pickles.

With e target cells, m and n dofs in a target and a donor cell, and r overlapping pairs, it holds

======== ================ ====================================================================================
header   bytes            JSON: format, version, uncovered, and for each space its settings and a mesh digest
masses   (e, m, m) <f8    each target cell's mass matrix: over its covered part, or for "zero" over all of it
covered  (e,) <f8         the area of that covered part
runs     (any,) <i8       the number of pairs in each run; target cells ascend within a run
targets  (r,) <i4         the target cell of each pair, from 0
donors   (r,) <i4         its donor cell, from 0
blocks   (r, n, m) <f8    the integrals of donor times target shape functions over the pair's overlap
======== ================ ====================================================================================
"""

import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from casteljau._core.arguments import Floats
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError
from casteljau.mesh.space import Space
from casteljau.transfer.blocks import Blocks
from casteljau.transfer.system import UNCOVERED

if TYPE_CHECKING:
    from zipfile import ZipFile

_FORMAT, _VERSION = "casteljau-transfer", 1

Operator = tuple[list[Blocks], Floats, Floats]  # the blocks, the mass matrices and the covered areas


def save_operator(
    path: str | os.PathLike[str], donor: Space, target: Space, uncovered: str, operator: Operator
) -> None:
    import json
    from zipfile import ZipFile

    runs, masses, covered = operator
    header = {"format": _FORMAT, "version": _VERSION, "uncovered": uncovered}
    text = json.dumps(header | {"donor": _describe(donor), "target": _describe(target)}).encode()
    counts = np.array([len(blocks.donors) for blocks in runs], np.int64)
    pairs = int(counts.sum())
    with whole_file(path) as stream, ZipFile(stream, "w") as archive:
        _write(archive, "header", "|u1", (len(text),), [np.frombuffer(text, np.uint8)])
        _write(archive, "masses", "<f8", masses.shape, [masses])
        _write(archive, "covered", "<f8", covered.shape, [covered])
        _write(archive, "runs", "<i8", counts.shape, [counts])
        _write(archive, "targets", "<i4", (pairs,), (blocks.pairs()[1] for blocks in runs))
        _write(archive, "donors", "<i4", (pairs,), (blocks.pairs()[0] for blocks in runs))
        shape = pairs, donor.cell_dofs.shape[1], target.cell_dofs.shape[1]
        _write(archive, "blocks", "<f8", shape, (blocks.entries for blocks in runs))


def load_operator(path: str | os.PathLike[str], donor: Space, target: Space) -> tuple[str, Operator]:
    """The choice of `uncovered` and the operator, if the file is sound and was saved for these spaces."""
    from tokenize import TokenError
    from zipfile import BadZipFile, ZipFile

    with open(path, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        try:
            with ZipFile(stream) as archive:
                uncovered = _check_header(_read(archive, size, "header", "|u1", None).tobytes(), donor, target)
                return uncovered, _read_operator(archive, size, donor, target)
        except (BadZipFile, EOFError, KeyError, OSError, RuntimeError, SyntaxError, TokenError) as error:
            raise FileFormatError(path, f"not a saved transfer, or a damaged one ({error})") from error
        except ValueError as error:
            raise FileFormatError(path, str(error)) from error


def _describe(space: Space) -> dict[str, Any]:
    import hashlib

    digest = hashlib.sha256((space.mesh.points + 0.0).astype("<f8").data)  # The sum turns -0.0 into 0.0.
    digest.update(space.mesh.cells.astype("<i4").data)
    settings = {"degree": space.degree, "continuous": space.continuous, "basis": space.basis}
    return {"cells": len(space.mesh.cells), "mesh degree": space.mesh.degree, **settings, "sha256": digest.hexdigest()}


def _check_header(text: bytes, donor: Space, target: Space) -> str:
    import json

    header = json.loads(text)
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ValueError("not a saved transfer")
    if header["version"] != _VERSION:
        raise ValueError(f"the file has version {header['version']}, and this Casteljau reads version {_VERSION}")
    described = all(isinstance(header[role], dict) for role in ("donor", "target"))
    if header["uncovered"] not in list(UNCOVERED) or not described:
        raise ValueError("the header is damaged")
    for role, space in (("donor", donor), ("target", target)):
        for name, given in _describe(space).items():
            if (saved := header[role][name]) != given:
                detail = "its points or cells differ" if name == "sha256" else f"{name} was {saved!r}, and is {given!r}"
                raise ValueError(f"the {role} space does not match the one that was saved: {detail}")
    return str(header["uncovered"])


def _read_operator(archive: "ZipFile", size: int, donor: Space, target: Space) -> Operator:
    (cells, rows), (donor_cells, columns) = target.cell_dofs.shape, donor.cell_dofs.shape
    masses = _read(archive, size, "masses", "<f8", cells, rows, rows)
    covered = _read(archive, size, "covered", "<f8", cells)
    counts = _read(archive, size, "runs", "<i8", None)
    targets = _read(archive, size, "targets", "<i4", None)
    donors = _read(archive, size, "donors", "<i4", len(targets))
    entries = _read(archive, size, "blocks", "<f8", len(targets), columns, rows)
    if (counts < 1).any() or sum(counts.tolist()) != len(targets):
        raise ValueError("the runs do not add up to the pairs")
    if ((targets < 0) | (targets >= cells) | (donors < 0) | (donors >= donor_cells)).any():
        raise ValueError("a pair names a cell that is not in its mesh")
    runs = []
    for stop, count in zip(np.cumsum(counts), counts, strict=True):
        run = slice(stop - count, stop)
        if (np.diff(targets[run]) < 0).any():
            raise ValueError("the target cells of a run do not ascend")
        distinct, first = np.unique(targets[run], return_index=True)
        runs.append(Blocks(distinct + 1, np.append(first, count).astype(np.int32) + 1, donors[run] + 1, entries[run]))
    return runs, masses, covered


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
