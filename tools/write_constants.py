"""Copy the constants of src/fortran/base to Python and to the C header.

python tools/write_constants.py
"""

import re
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
PYTHON = SOURCE / "python" / "casteljau" / "_core" / "constants.py"
HEADER = SOURCE / "fortran" / "bindings" / "c" / "casteljau.h"


def constants() -> dict[str, str]:
    """Each public scalar constant, with its value as Python spells it."""
    found = {}
    for name in ("kinds", "constants", "status", "interrupts"):
        text = (SOURCE / "fortran" / "base" / f"{name}.f90").read_text()
        for kind, entities in re.findall(r"^ *(integer|real)\S*, parameter, public :: (.*)", text, re.MULTILINE):
            for key, value in (entity.split(" = ") for entity in entities.split(", ")):
                if re.fullmatch(r"[-\d.e*()]+", value := value.replace("_dp", "")):
                    found[key.upper()] = re.sub(r"\((.*)\)", r"\1", value)
                    found[key.upper()] += ".0" * (kind == "real" and value.lstrip("-").isdigit())
    return found


def python_text() -> str:
    lines = "".join(f"{name} = {value}\n" for name, value in constants().items())
    return (
        f'"""Written by tools/write_constants.py from src/fortran/base, which explains each. Do not edit."""\n\n{lines}'
    )


def header_text() -> str:
    """The header, with each enumeration filled in from the constants that share the prefix of its first member."""

    def enumeration(old: re.Match[str]) -> str:
        members = [f"CASTELJAU_{name} = {value}" for name, value in constants().items() if name.startswith(old[1])]
        line = f"enum {{ {', '.join(members)} }};"
        return line if len(line) <= 120 else "enum {\n    " + ",\n    ".join(members) + "\n};"

    text = re.sub(r"enum \{\s*CASTELJAU_([A-Z]+_)[^}]*\};", enumeration, HEADER.read_text())
    return re.sub(r"(#define CASTELJAU_(\w+)) \(.*\)", lambda old: f"{old[1]} ({constants()[old[2]]})", text)


if __name__ == "__main__":
    PYTHON.write_text(python_text())
    HEADER.write_text(header_text())
