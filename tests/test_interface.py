"""The public Python and command-line interfaces are those of the snapshot in interface.txt.

Programs keep working, so a line of the snapshot may gain optional arguments but never go.
After adding to the interface, write it anew:  python tests/test_interface.py
"""

import argparse
import enum
import importlib
import inspect
import pkgutil
from pathlib import Path

import casteljau as cj
from casteljau import cli

SNAPSHOT = Path(__file__).with_name("interface.txt")
OPERATORS = [
    "call",
    "add",
    "radd",
    "sub",
    "rsub",
    "mul",
    "rmul",
    "truediv",
    "pow",
    "neg",
    "matmul",
    "or",
    "and",
    "xor",
    "bool",
    "len",
    "iter",
    "getitem",
]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def class_lines(name, kind):
    if issubclass(kind, tuple):
        yield f"{name}: record of {', '.join(kind._fields)}"
    elif issubclass(kind, enum.Enum):
        yield f"{name}: {', '.join(f'{member.name}={member.value}' for member in kind)}"
    elif issubclass(kind, Exception):
        yield f"{name}: a kind of {', '.join(base.__name__ for base in kind.__mro__[1:-2])}"
    else:
        yield f"{name}{signature(kind)}"
    members = {key for base in kind.__mro__ if base.__module__.startswith("casteljau") for key in vars(base)}
    for key in sorted(members - {*getattr(kind, "_fields", ()), *getattr(kind, "__members__", ())}):
        if key[0] != "_" or key in [f"__{operator}__" for operator in OPERATORS]:
            member = getattr(kind, key)
            yield f"{name}.{key}{signature(member) if inspect.isroutine(member) else ''}"


def python_lines():
    for found in pkgutil.walk_packages(cj.__path__, "casteljau."):
        if "._" not in found.name and (names := getattr(importlib.import_module(found.name), "__all__", ())):
            yield f"{found.name} exports {', '.join(sorted(names))}"
    for name in sorted(cj.__all__):
        item = getattr(cj, name)
        yield from class_lines(name, item) if inspect.isclass(item) else [f"{name}{signature(item)}"]


def command_lines(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from command_lines(command)
        elif action.dest != "help":
            facts = {key: getattr(action, key) for key in ("nargs", "choices", "default", "required")}
            told = " ".join(f"{key}={value}" for key, value in facts.items() if value not in (None, False))
            yield f"{parser.prog} {'/'.join(action.option_strings) or action.dest.upper()} {told}".strip()


def interface():
    return [*python_lines(), *command_lines(cli._parser())]


def test_the_interface_is_that_of_the_snapshot():
    assert interface() == SNAPSHOT.read_text().splitlines()


def test_each_module_holds_what_it_exports():
    for line in SNAPSHOT.read_text().splitlines():
        module, _, names = line.partition(" exports ")
        for name in names.split(", ") if names and module != "casteljau.cli" else ():
            assert getattr(importlib.import_module(module), name) is getattr(cj, name)


def test_every_public_name_is_documented():
    for name in cj.__all__:
        item = getattr(cj, name)
        members = inspect.getmembers(item, lambda each: inspect.isroutine(each) or isinstance(each, property))
        for label, each in [(name, item), *members]:
            assert label[0] == "_" or inspect.getdoc(each), f"{name}: {label}"


def test_the_version_is_that_of_the_build():
    build = (Path(__file__).parents[1] / "meson.build").read_text()
    assert f"  version: '{cj.__version__}'," in build


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(interface()) + "\n")
