"""Compare the Fortran and C interfaces with their snapshot, tests/linking/interface.txt.

python tools/library_interface.py            show what differs, and fail if anything does
python tools/library_interface.py --write    accept the present interfaces; a line that goes is a break
"""

import difflib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ROOT / "src" / "fortran"
SNAPSHOT = ROOT / "tests" / "linking" / "interface.txt"


def fortran_text(path: Path) -> str:
    """A source file with one statement a line, without comments and indentation."""
    text = re.sub(r"&\s*\n\s*", "", re.sub(r" *!.*", "", path.read_text(encoding="utf-8")))
    return re.sub(r"^ +", "", text, flags=re.MULTILINE)


def declarations(block: str) -> Iterator[tuple[str, str]]:
    """Each name that a block declares, with its declaration."""
    for attributes, entities in re.findall(r"^(.*) :: (.*)$", block, re.MULTILINE):
        for name, extents in re.findall(r"(\w+)(\([^)]*\))?", entities):
            yield name, f"{attributes} :: {name}{extents}"


def describe(name: str, module: str, specific: bool = False) -> Iterator[str]:
    """The lines for one public name, or one `specific` procedure. Arguments and components keep their order."""
    if constant := re.search(rf"^(\S+), parameter, public :: .*\b{name} = ([-\w.]+)", module, re.MULTILINE):
        yield f"{constant[1]}, parameter :: {name} = {constant[2]}"
    elif kind := re.search(rf"^(type,[^\n]* :: {name})\n(.*?)^end type", module, re.MULTILINE | re.DOTALL):
        yield kind[1]
        yield from ["    private"] if kind[2].startswith("private") else (f"    {d}" for _, d in declarations(kind[2]))
    elif not specific and (generic := re.search(rf"^interface {name}\nmodule procedure (.*)", module, re.MULTILINE)):
        for each in generic[1].split(", "):
            yield f"interface {name}"
            yield from describe(each, module, specific=True)
    elif procedure := re.search(rf"^(?!end).*(?:subroutine|function) {name}\((.*?)\).*\n((?:.+\n)*)", module, re.M):
        header = procedure[0].partition("\n")[0]
        declared = dict(declarations(procedure[2]))
        names = [*filter(None, procedure[1].split(", ")), *re.findall(r"result\((\w+)\)", header)]
        yield header
        yield from (f"    {declared[each]}" for each in names)
    else:
        raise LookupError(f"cannot describe {name}")


def public_names() -> list[tuple[str, str]]:
    """What `use casteljau` gives, and the module that each name comes from."""
    imports = re.findall(r"^use (\w+), only: (.*)", fortran_text(SOURCES / "casteljau.f90"), re.MULTILINE)
    return sorted((name, module) for module, names in imports for name in re.findall(r"\w+", names))


def undocumented_names() -> list[str]:
    words = set(re.findall(r"\w+", (ROOT / "docs" / "fortran.md").read_text(encoding="utf-8")))
    return [name for name, _ in public_names() if name not in words]


def fortran_interface() -> Iterator[str]:
    texts = map(fortran_text, SOURCES.glob("**/*.f90"))
    modules = {found[1]: text for text in texts if (found := re.search(r"^module (\w+)", text, re.MULTILINE))}
    for name, module in public_names():
        yield from describe(name, modules[module])


def c_interface() -> Iterator[str]:
    text = re.sub(r"/\*.*?\*/", "", (SOURCES / "bindings" / "c" / "casteljau.h").read_text(), flags=re.DOTALL)
    lines = re.findall(r"^#define CASTELJAU_\w+ .+", text, re.MULTILINE) + re.findall(r"CASTELJAU_\w+ = \d+", text)
    statements = re.findall(r"^(?:typedef|const|int|void)\b(?:[^;{]|\{[^}]*\})*;", text, re.MULTILINE)
    yield from sorted(" ".join(line.split()) for line in lines + statements)


def unequal_constants(interface: str) -> list[str]:
    """The integer constants that one language lacks, or has with another value."""
    fortran = set(re.findall(r"integer, parameter :: (\w+ = \d+)", interface))
    return sorted(fortran ^ {line.lower() for line in re.findall(r"^CASTELJAU_(\w+ = \d+)", interface, re.MULTILINE)})


def main() -> int:
    interface = "\n".join(["# Fortran", *fortran_interface(), "", "# C", *c_interface(), ""])
    if sys.argv[1:] == ["--write"]:
        SNAPSHOT.write_text(interface)
    faults = list(difflib.unified_diff(SNAPSHOT.read_text().split("\n"), interface.split("\n"), lineterm=""))
    faults += [f"not in both languages: {constant}" for constant in unequal_constants(interface)]
    faults += [f"not in docs/fortran.md: {name}" for name in undocumented_names()]
    print("\n".join([*faults, __doc__]) if faults else "The interfaces match their snapshot.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
