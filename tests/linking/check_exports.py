"""The shared library exports the C functions and what `use casteljau` needs: check_exports.py TOOL SHARED HEADER.

The tool is objdump for a DLL, and otherwise nm.
"""

import re
import subprocess
import sys
from pathlib import Path

tool, shared, header = sys.argv[1:]

FORTRAN = re.compile(r"(__|_QM)casteljau_(api_|status)")

if shared.endswith(".dll"):
    options, entry = ["--private-headers"], r"^\t\[ *\d+\] (?:\+base\[ *\d+\] +\w+ )?(\S+)$"
else:
    options, entry = ["-P", "-D", "--defined-only"], r"^(\S+) "
listing = subprocess.run([tool, *options, shared], check=True, capture_output=True, text=True).stdout

exported = {name for name in re.findall(entry, listing, re.MULTILINE) if not FORTRAN.match(name)}
declared = set(re.findall(r"\b(casteljau_\w+)\(", Path(header).read_text()))
sys.exit(
    "\n".join(f"either declared or exported, but not both: {name}" for name in sorted(declared ^ exported)) or None
)
