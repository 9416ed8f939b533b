"""Every example in a docstring runs, with `np` and `cj` imported, in an empty folder."""

import doctest
import importlib
import inspect
import pkgutil

import numpy as np
import pytest

import casteljau as cj


class Finder(doctest.DocTestFinder):
    def _from_module(self, module, item):
        """A public class gives the package as its module, but its methods give their file."""
        return super()._from_module(module, item) or (module is cj and inspect.isroutine(item))


NAMES = ["casteljau", *(found.name for found in pkgutil.walk_packages(cj.__path__, "casteljau."))]
EXAMPLES = [
    test
    for name in NAMES
    if not name.endswith(("__main__", "_kernels"))
    for test in Finder().find(importlib.import_module(name), extraglobs={"np": np, "cj": cj})
    if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_example(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(example).failed == 0
