"""Write a module file where the build can install it: write_module.py OUTPUT INPUT... -- COMPILER...

Meson has no way to install the module files that it makes. So the compiler reads the interfaces once more, and makes no
code. The inputs are the library's sources, in any order, and the module files that were made beforehand.
"""

import re
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory

divide = sys.argv.index("--")
output, *inputs = map(Path, sys.argv[1:divide])
texts = {path: path.read_text(encoding="utf-8").lower() for path in inputs if path.suffix.lower() == ".f90"}
homes = {name: path for path, text in texts.items() for name in re.findall(r"^module (\w+)", text, re.MULTILINE)}

needs = {}
waiting = [homes[output.stem]]
while waiting:
    path = waiting.pop()
    if path not in needs:
        used = re.findall(r"^ *use[ :]+(\w+)", texts[path], re.MULTILINE)
        needs[path] = [homes[name] for name in used if homes.get(name, path) != path]
        waiting += needs[path]

with TemporaryDirectory() as folder:
    includes = {f"-I{path.parent}" for path in inputs if path.suffix == ".mod"}
    sources = TopologicalSorter(needs).static_order()
    if status := subprocess.call([*sys.argv[divide + 1 :], "-fsyntax-only", f"-J{folder}", *includes, *sources]):
        sys.exit(status)
    shutil.copyfile(Path(folder, output.name), output)
