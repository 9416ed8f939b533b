"""Every allocation in the machine code is that of an allocate statement with `stat=`.

    check_allocations.py OBJDUMP FILE...

The objects or archives must be optimised, and have line numbers. This finds what reading does not: automatic arrays,
temporaries, assignments that allocate, copies of derived types, and the intrinsics of the run-time library.
"""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

ALLOCATORS = re.compile(r"malloc|calloc|realloc|_gfortran_\w+")
# These only report faults in the program, touch the floating-point state or compute on their arguments.
HARMLESS = re.compile(r"_gfortran_(runtime_error\w*|ieee_\w+|is_contiguous0|string_len_trim|compare_string|pow_\w+)")
# A source other than a literal could hide a temporary or a deep copy.
CHECKED = re.compile(r"\ballocate \((?!.*source=(?![-\d.])).*\bstat=|= malloc\(")


@cache
def lines_of(path):
    return Path(path).read_text().splitlines()


def statement(path, number):
    """The whole statement that a line is part of."""
    lines, first, last = lines_of(path), number - 1, number - 1
    while lines[first - 1].endswith("&"):
        first -= 1
    while lines[last].endswith("&"):
        last += 1
    return " ".join(line.strip(" &") for line in lines[first : last + 1])


def allocations(objdump, files):
    """The file, the line and the routine of each call that may allocate."""
    command = [objdump, "--disassemble", "--reloc", "--line-numbers", "--no-show-raw-insn", *files]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    # The compiler writes these routines for every derived type, but only polymorphic variables call them.
    listing = re.sub(r"^\w+ <\w+_MOD___(copy|final)_\w+>:\n(.+\n)*", "", listing, flags=re.MULTILINE)
    for path, number, callee in re.findall(r"^(/.*):(\d+)\b|\sR_\w+\s+(\w+)", listing, re.MULTILINE):
        if path:
            place = str(Path(path).resolve()), int(number)
        elif ALLOCATORS.fullmatch(callee) and not HARMLESS.fullmatch(callee):
            yield *place, callee


found = sorted(set(allocations(sys.argv[1], sys.argv[2:])))
faults = [
    f"{path}:{number}: {callee}: {statement(path, number)}"
    for path, number, callee in found
    if callee not in ("malloc", "calloc") or not CHECKED.search(statement(path, number))
]
sys.exit("\n".join(faults) or None if found else "no allocation was found at all")
