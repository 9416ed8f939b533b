"""Run the demo from an installed wheel, and check that its Fortran runtime came with it."""

import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from casteljau.cli import main


def check() -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        if main(["demo", "--output", folder]):
            return "the demo failed"
    if missing := [name for name in ("py.typed", "_kernels.pyi") if not (files("casteljau") / name).is_file()]:
        return f"the wheel lacks {missing}"
    if sys.platform == "linux":
        mapped = {line.split(maxsplit=5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
        runtimes = sorted(Path(path) for path in mapped if "libgfortran" in path)
        print("Fortran runtimes in use:", *(f"{path.parent.name}/{path.name}" for path in runtimes))
        if foreign := [path for path in runtimes if not path.is_relative_to(Path(sys.prefix).resolve())]:
            return f"the system's {foreign[0]} is in use"
    return None


if __name__ == "__main__":
    sys.exit(check())
