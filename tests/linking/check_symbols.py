"""Read the promises of the library off its symbols: check_symbols.py NM STATIC."""

import re
import subprocess
import sys

nm, static = sys.argv[1:]

NEVER_WRITTEN = re.compile(
    r".*_MOD___(vtab|def_init)_.*|(jumptable|A)\.[\d.]+"  # the compiler's tables
    r"|.*_MOD_([ijk]_|row|column)"  # the indices of implied loops in constants
    r"|\$d"  # ARM's mark for where data begins
    r"|strings\.\d+|chosen"  # the messages and the instruction set, which are set before any call
)
STOPS_OR_PRINTS = re.compile(r"_gfortran_(st_\w+|\w*stop\w*|exit\w*|abort)|exit|abort|f?printf|puts|GOMP_\w+")


def symbols(*arguments):
    listing = subprocess.run([nm, "-P", *arguments], check=True, capture_output=True, text=True).stdout
    return re.findall(r"^(\S+) (\w)\b", listing, re.MULTILINE)


faults = []
for name, kind in symbols(static):
    if kind in "bBdDCgGsS" and not NEVER_WRITTEN.fullmatch(name):
        faults.append(f"writable static data, which threads would share: {name}")
    if kind == "U" and STOPS_OR_PRINTS.fullmatch(name):
        faults.append(f"a call that stops or prints: {name}")
    if kind == "U" and name == "fma":
        faults.append("a call of the C library's fma, which may round wrongly")
sys.exit("\n".join(sorted(set(faults))) or None)
