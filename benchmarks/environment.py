"""The hardware and software that the figures belong to."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

import casteljau as cj

_PACKAGES = (
    *("numpy", "scipy", "bezier", "kurbopy", "skia-pathops", "shapely", "manifold3d", "medcoupling", "numba_celltree"),
    *("meshio", "mpmath", "python-flint", "distributed"),
)


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"^(.+?)\s*: (.*)$", described.read_text() if described.exists() else "", re.MULTILINE))
    processor = fields.get("model name") or platform.processor() or platform.machine()
    if {"cpu family", "model"} <= fields.keys():
        processor += f" (family {fields['cpu family']}, model {fields['model']})"
    kind = "virtual processors" if "hypervisor" in fields.get("flags", "") else "processors"
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor}, {os.cpu_count()} {kind}, {memory:.0f} GiB, instruction set `{cj.simd_level()}`"


def software() -> str:
    parts = [f"{platform.system()} {platform.machine()}", f"Python {platform.python_version()}"]
    parts.append(f"casteljau {cj.__version__}")
    parts += [f"{name} {found.version}" for name in _PACKAGES for found in [*metadata.distributions(name=name)][:1]]
    return ", ".join(parts)
