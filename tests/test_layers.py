"""Each layer uses only those below it, and importing the package loads only NumPy."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import casteljau as cj

SOURCE = Path(__file__).parents[1] / "src"
FORTRAN_LAYERS = [
    "base",
    "simd",
    "bernstein",
    "curve",
    "intersection",
    "triangle",
    "overlay",
    "path",
    "cell",
    "mesh",
    "transfer",
    "api",
    "casteljau.f90",
    "bindings",
]
PYTHON_LAYERS = [
    "errors _kernels",
    "_core",
    "formats",
    "bernstein",
    "curve",
    "curve_array",
    "intersection",
    "_overlay",
    "_path",
    "curved_polygon",
    "triangle",
    "region",
    "path",
    "mesh",
    "transfer",
    "_stable_names __init__",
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


PACKAGE = SOURCE / "python" / "casteljau"
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def module_of(dotted):
    """The file in which a dotted name is found, as the parts of its path."""
    parts = tuple(dotted.split(".")[1:])
    while parts not in MODULES and (*parts, "__init__") not in MODULES and parts != ("_kernels",):
        parts = parts[:-1]
    return (*parts, "__init__") if (*parts, "__init__") in MODULES else parts


def imported_names(node):
    """What a module imports when it runs, in its functions too."""
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported_names(child)


IMPORTS = {
    own: {module_of(name) for name in imported_names(ast.parse(path.read_text())) if name.split(".")[0] == "casteljau"}
    for own, path in MODULES.items()
}


def test_python_modules_import_only_lower_layers():
    level = {name: level for level, names in enumerate(PYTHON_LAYERS) for name in names.split()}
    assert [(own, used) for own in IMPORTS for used in IMPORTS[own] if level[used[0]] > level[own[0]]] == []


def test_python_modules_form_no_cycle():
    assert ("mesh", "space") in IMPORTS["mesh", "field"]
    graphlib.TopologicalSorter(IMPORTS).prepare()


def test_public_classes_have_no_mixins():
    classes = [item for item in map(vars(cj).get, cj.__all__) if isinstance(item, type)]
    for kind in (kind for kind in classes if not issubclass(kind, Exception | tuple)):
        assert [base for base in kind.__mro__ if base.__module__.startswith("casteljau")] == [kind]


def test_importing_loads_only_numpy_and_no_format():
    program = "import sys, numpy; old = set(sys.modules); import casteljau; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names - {"numpy"} == {"casteljau"}
    assert "casteljau.formats" not in loaded
