"""The manual's table of the three languages names every operation of each, and nothing that is not there."""

import inspect
import re
from pathlib import Path

import casteljau as cj

ROOT = Path(__file__).parent.parent
TABLE, PYTHON_ONLY = (ROOT / "docs" / "languages.md").read_text(encoding="utf-8").split("## Only in Python")
ROWS = [[re.findall(r"`(.*?)`", cell) for cell in line.split(" | ")[1:]] for line in TABLE.splitlines() if "`" in line]
SOURCES = ROOT / "src" / "fortran"


def python_names():
    owner = None
    for name in (name for row in ROWS for name in row[0] if re.fullmatch(r"[\w.]+", name)):
        owner = name.partition(".")[0] or owner
        yield owner + name if name.startswith(".") else name


def test_every_python_operation_is_in_the_table_or_said_to_be_only_there():
    public = {name: getattr(cj, name) for name in cj.__all__}
    classes = {
        name: kind
        for name, kind in public.items()
        if inspect.isclass(kind) and not issubclass(kind, tuple | Exception | cj.IntersectionStrategy)
    }
    members = {f"{name}.{member}" for name, kind in classes.items() for member in dir(kind) if member[0] != "_"}
    functions = {name for name, value in public.items() if inspect.isfunction(value)}
    listed, only = set(python_names()), set(re.findall(r"`(\w+)`", PYTHON_ONLY.rpartition("|")[0]))
    assert listed <= members | functions | set(classes)
    assert {name.rpartition(".")[2] for name in (members | functions) - listed} == only


def test_every_fortran_procedure_is_in_the_table():
    text = re.sub(r"&\s*", "", (SOURCES / "casteljau.f90").read_text())
    names = re.findall(r"\w+", " ".join(re.findall(r"use casteljau_api_\w+, only: (.*)", text)))
    procedures = {name for name in names if not name.endswith("_type")} | {"simd_level", "status_message"}
    assert {name for row in ROWS for name in row[1]} == procedures


def test_every_c_function_is_in_the_table_beside_its_fortran_name():
    declared = re.findall(r"\b(casteljau_\w+)\(", (SOURCES / "bindings" / "c" / "casteljau.h").read_text())
    assert {name for row in ROWS for name in row[2]} == {name for name in declared if not name.endswith("_free")}
    for _, fortran, c in ROWS:
        assert c
        assert {name.removeprefix("casteljau_") for name in c} <= set(fortran)
