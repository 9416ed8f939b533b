"""The same programs give the same results through `bezier` and through Casteljau."""

import inspect

import matplotlib.pyplot as plt
import numpy as np
import pytest

import casteljau

bezier = pytest.importorskip("bezier")

SHAPES = {
    "line": [[0, 2], [1, 5]],
    "arch": [[0, 0.625, 1], [0, 0.5, 0.5]],
    "loop": [[0, 3, -1, 2], [0, 2, 2, 0.5]],
    "quartic": [[0, 1, 2, 3, 4], [0, 2, -1, 3, 0]],
    "space": [[0, 1, 2, 3], [0, 1, 0, 1], [1, 0, 4, 2]],
}


def sorted_columns(pairs):
    return pairs[:, np.argsort(pairs[0])]


def plotted(ax):
    (line,) = ax.lines
    plt.close(ax.figure)
    return line.get_xydata(), line.get_color(), line.get_alpha()


def across(library, curve):
    return library.Curve.from_nodes(np.array([[-1.0, 5.0], [0.1, 2.1]]))


PROGRAMS = {
    "properties": lambda _, c: (c.degree, c.dimension, c.nodes, repr(c), c.nodes.flags.f_contiguous),
    "copy": lambda _, c: c.copy(),
    "length": lambda _, c: c.length,
    "evaluate": lambda _, c: (c.evaluate(0.3), c.evaluate(s=1.5), c.evaluate(1.0)),
    "evaluate_multi": lambda _, c: c.evaluate_multi(s_vals=np.linspace(-1, 2, 7)),
    "evaluate_hodograph": lambda _, c: c.evaluate_hodograph(s=0.7),
    "subdivide": lambda _, c: c.subdivide(),
    "elevate": lambda _, c: c.elevate(),
    "reduce_": lambda _, c: c.reduce_(),
    "specialize": lambda _, c: (c.specialize(start=-0.25, end=0.6), c.specialize(1.0, 0.5)),
    "locate": lambda _, c: (c.locate(point=c.evaluate(0.4)), c.locate(c.evaluate(0.4) + 9)),
    "locate a row": lambda _, c: c.locate(c.evaluate(0.4).T),
    "to_symbolic": lambda _, c: str(c.to_symbolic()),
    "implicitize": lambda _, c: str(c.implicitize()),
    "plot": lambda _, c: c.dimension == 2 and plotted(c.plot(num_pts=5, color="red", alpha=0.5, ax=None)),
    "intersect": lambda library, c: sorted_columns(c.intersect(other=across(library, c), verify=True)),
    "intersect nodes": lambda _, c: c.dimension == 2 and c.intersect(c.nodes),
    "strategy": lambda library, c: sorted_columns(
        c.intersect(across(library, c), strategy=library.curve.IntersectionStrategy.ALGEBRAIC)
    ),
    "unknown strategy": lambda library, c: c.dimension == 2 and c.intersect(across(library, c), strategy="fast"),
    "self_intersections": lambda _, c: c.self_intersections(),
    "wrong degree": lambda library, c: library.Curve(c.nodes, degree=c.degree + 1),
    "flat nodes": lambda library, c: library.Curve.from_nodes(c.nodes[0]),
    "no copy": lambda library, c: library.Curve.from_nodes(nodes=c.nodes, copy=False),
}


def outcome(library, program, nodes):
    try:
        return program(library, library.Curve(nodes, degree=len(nodes[0]) - 1, copy=True, verify=True))
    except (ValueError, TypeError, NotImplementedError) as error:
        return error


def assert_same(ours, theirs):
    if isinstance(theirs, bezier.Curve):
        assert_same((ours.degree, ours.nodes), (theirs.degree, theirs.nodes))
        return
    assert isinstance(ours, type(theirs))
    if isinstance(theirs, tuple):
        for mine, other in zip(ours, theirs, strict=True):
            assert_same(mine, other)
    elif isinstance(theirs, np.ndarray):
        np.testing.assert_allclose(ours, theirs, rtol=1e-13, atol=1e-13, strict=True)
    elif isinstance(theirs, float):
        assert ours == pytest.approx(theirs, rel=2**-26)  # the accuracy of their length
    elif not isinstance(theirs, Exception):
        assert ours == theirs


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", PROGRAMS)
def test_same_outcome(name, shape):
    assert_same(*(outcome(library, PROGRAMS[name], SHAPES[shape]) for library in (casteljau, bezier)))


@pytest.mark.parametrize("name", ["__init__", *(name for name in dir(bezier.Curve) if not name.startswith("_"))])
def test_their_arguments_are_ours(name):
    ours, theirs = getattr(casteljau.Curve, name), getattr(bezier.Curve, name)
    if isinstance(theirs, property):
        assert isinstance(ours, property)
        return
    mine = inspect.signature(ours).parameters
    for place, parameter in enumerate(inspect.signature(theirs).parameters.values()):
        assert parameter.name in mine
        assert parameter.kind is parameter.KEYWORD_ONLY or list(mine).index(parameter.name) == place
