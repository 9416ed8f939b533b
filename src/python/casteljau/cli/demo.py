"""Transfer a field between two curved meshes that come with the package."""

import argparse
import os
import time

import numpy as np

from casteljau._core.arguments import Floats
from casteljau._core.simd import simd_level
from casteljau.cli._argument_types import file_name
from casteljau.cli._output_files import check_outputs
from casteljau.cli._picture_file import saved_picture
from casteljau.cli._transfer_picture import draw_transfer
from casteljau.cli._wording import describe_mesh, print_rows
from casteljau.mesh import Field, Mesh, Space
from casteljau.transfer.transfer import Transfer

__all__: list[str] = []

_NAME = "temperature"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=file_name,
        metavar="DIR",
        default="demo-output",
        help="the folder for the files (default: demo-output)",
    )


def run(arguments: argparse.Namespace) -> None:
    from importlib import resources

    def packaged(name: str) -> Space:
        with resources.as_file(resources.files("casteljau") / "data" / name) as path:
            return Space(Mesh.read(path))

    if os.path.isfile(arguments.output):
        raise ValueError(f"{arguments.output}: this is a file, and the name of a folder is needed")
    os.makedirs(arguments.output, exist_ok=True)
    donor, target = packaged("donor.msh"), packaged("target.msh")
    before = Field(donor, donor.interpolate(_temperature))
    started = time.perf_counter()
    report = Transfer(donor, target, uncovered="conserve").report(before.values)
    seconds = time.perf_counter() - started
    after = Field(target, report.values)

    paths = [os.path.join(arguments.output, name) for name in ("donor.msh", "target.msh", "result.vtu", "demo.png")]
    check_outputs(paths)
    donor.mesh.write(paths[0], {_NAME: before})
    target.mesh.write(paths[1])
    target.mesh.write(paths[2], {_NAME: after})
    try:
        with saved_picture(paths[3], lambda: draw_transfer(_NAME, before, after)):
            notes = []
    except ImportError:
        paths.pop()
        notes = [("picture", "none, as matplotlib is missing: pip install matplotlib")]

    mass_before, mass_after = (field.space.integrate(field.values) for field in (before, after))
    error_before, error_after = (field.space.l2_error(field.values, _temperature) for field in (before, after))
    print_rows([
        ("donor", describe_mesh(donor.mesh)),
        ("target", describe_mesh(target.mesh)),
        ("mass before", f"{mass_before:.15f}"),
        ("mass after", f"{mass_after:.15f} (relative change {abs(mass_after / mass_before - 1):.1e})"),
        ("L2 error", f"{error_after:.2e} ({error_before:.2e} on the donor)"),
        ("time", f"{1000 * seconds:.1f} ms"),
        ("instruction set", simd_level()),
        ("wrote", ", ".join(paths)),
        *notes,
    ])  # fmt: skip


def _temperature(x: Floats, y: Floats) -> Floats:
    """A hot and a cold arm that wind about the hole."""
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    return np.asarray(2 + np.cos(2 * angle - 5 * radius) * np.exp(-2 * (radius - 0.7) ** 2) + 0.3 * x)
