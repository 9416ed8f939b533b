"""Write a module file where the build can install it: write_module.py OUTPUT INPUT... -- COMPILER... -- [OPTION...]

Meson has no way to install the module files that it makes. So the compiler reads the interfaces once more, and makes no
code. The inputs are the library's sources, in any order, and the module files that were made beforehand. The options
are for this one module.
"""

import re
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

first, second = (i for i, word in enumerate(sys.argv) if word == "--")
output, *inputs = map(Path, sys.argv[1:first])
compiler, options = sys.argv[first + 1 : second], sys.argv[second + 1 :]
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
    compiler += ["-fsyntax-only", f"-J{folder}", *{f"-I{path.parent}" for path in inputs if path.suffix == ".mod"}]
    *earlier, last = TopologicalSorter(needs).static_order()
    # In few files, because for each file flang reads again all the modules below it. The suffix says to preprocess.
    joined = []
    for suffix, paths in groupby(earlier, key=lambda path: path.suffix):
        joined.append(Path(folder, f"{len(joined)}{suffix}"))
        joined[-1].write_bytes(b"\n".join(path.read_bytes() for path in paths))
    if status := subprocess.call([*compiler, *joined]) or subprocess.call([*compiler, *options, last]):
        sys.exit(status)
    shutil.copyfile(Path(folder, output.name), output)
