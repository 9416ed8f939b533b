"""Each layer uses only those below it, and importing the package loads only NumPy."""

import ast
import re
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
FORTRAN_LAYERS = [
    "base",
    "simd",
    "bernstein",
    "curve",
    "intersection",
    "triangle",
    "overlay",
    "cell",
    "mesh",
    "transfer",
    "api",
    "casteljau.f90",
    "bindings",
]
PYTHON_LAYERS = [
    "errors _kernels _arguments _chunks _extras _functions _parcel _recycling _simd _status _whole_file",
    "_folds _bernstein bernstein",
    "_nodes _symbolic _plotting _curve _crossings curve",
    "_curve_set intersection",
    "_outlines _shape curved_polygon",
    "_triangle triangle",
    "io/_source io/_drawings _region_drawings region",
    "io mesh",
    "__init__",
    "cli __main__",
]


def test_fortran_modules_use_only_lower_layers():
    texts = {path.relative_to(SOURCE / "fortran"): path.read_text() for path in SOURCE.glob("fortran/**/*.[fF]90")}
    level = {path: FORTRAN_LAYERS.index(path.parts[0]) for path in texts}
    homes = {name: path for path, text in texts.items() for name in re.findall(r"^module (\w+)", text, re.M)}
    uses = [(path, name) for path, text in texts.items() for name in re.findall(r"^ *use (casteljau\w*)", text, re.M)]
    assert uses
    for path, name in uses:
        assert level[homes[re.sub("_(baseline|avx2|avx512)$", "", name)]] <= level[path], f"{path} uses {name}"


def python_level(parts):
    for name in ("/".join(parts[:2]), parts[0]):
        for level, names in enumerate(PYTHON_LAYERS):
            if name in names.split():
                return level
    raise AssertionError(f"{parts} is in no layer")


def imports(node):
    """What a module imports from the package when it runs, as lists of the parts of each name."""
    if isinstance(node, ast.ImportFrom) and (node.module or "").partition(".")[0] == "casteljau":
        yield from ([*node.module.split(".")[1:], alias.name] for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_python_modules_import_only_lower_layers():
    package, upward = SOURCE / "python" / "casteljau", []
    for path in package.rglob("*.py"):
        own = path.relative_to(package).with_suffix("").parts
        upward += [
            (own, used) for used in imports(ast.parse(path.read_text())) if python_level(used) > python_level(own)
        ]
    assert not upward


def test_importing_loads_only_numpy():
    program = "import sys, numpy; old = set(sys.modules); import casteljau; print(*set(sys.modules) - old)"
    loaded = {
        name.partition(".")[0] for name in subprocess.check_output([sys.executable, "-c", program], text=True).split()
    }
    assert loaded - sys.stdlib_module_names - {"numpy"} == {"casteljau"}
