from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy

import casteljau as cj
from casteljau.curve import plotting
from casteljau.triangle import symbolic

ARCH = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
RING = [cj.Curve.arcs((0, 0), 2), cj.Curve.arcs((0, 0), 1, sweep=-2 * np.pi)]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_plot_in_the_plane_and_in_space():
    ax = ARCH.plot(3, with_nodes=True)
    assert [line.get_xydata().tolist() for line in ax.lines] == [[[0, 0], [1, 1], [2, 0]], [[0, 0], [1, 2], [2, 0]]]
    lifted = ARCH.transform(np.eye(3, 2)[::-1])
    assert np.array_equal(lifted.plot(3).lines[0].get_data_3d(), [[0, 0, 0], [0, 1, 0], [0, 1, 2]])
    with pytest.raises(ValueError, match="projection"):
        lifted.plot(ax=ax)
    with pytest.raises(NotImplementedError, match="dimension 1"):
        ARCH.transform([[1, 0]]).plot()


def test_a_hole_is_left_unfilled():
    ax = plotting.plot_loops(RING, 20, "black", None, 1.0)
    ax.figure.canvas.draw()
    image = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    columns, rows = ax.transData.transform([(0, 0), (1.5, 0)]).astype(int).T
    assert image[rows, columns, 0].tolist() == [255, 0]


@pytest.mark.parametrize("scale", [1, 0, 1e-300, 8e307])
def test_notebook_pictures_stay_on_their_page(scale):
    curves = [ARCH.transform(scale * np.eye(rows, 2)) for rows in (2, 3)]
    loops = [[edge.transform(scale * np.eye(2)) for edge in loop] for loop in RING]
    for picture in [curve._repr_svg_() for curve in curves] + [plotting.loops_svg(loops)]:
        root = ElementTree.fromstring(picture)
        words = root[-1].get("d").replace("M", " ").replace("Z", " ").split()
        points = np.array([word.split(",") for word in words], float)
        assert np.all((points > 0) & (points < [int(root.get("width")), int(root.get("height"))]))


def test_an_empty_picture():
    assert ElementTree.fromstring(plotting.loops_svg([]))[0].get("d") == ""


@pytest.mark.parametrize(
    "curve",
    [
        cj.Curve([[0, 0.1, 3, 1], [1, 2, -1, 0.5]], 3),
        cj.Curve([[0, 1, 3], [1, 2, -1]], 2, [1, 0.3, 2]),
        cj.Curve([[1, 1, 1], [1, 2, -1]], 2, [1, 3, 2]),
        cj.Curve([[0, 1, 2], [0, 1, 2]], 2, [1, 2, 3]).elevate(),
        cj.Curve([[1], [2]], 0),
    ],
)
def test_symbolic_forms_agree_with_the_curve(curve):
    s, x, y = sympy.symbols("s x y")
    point, equation = curve.to_symbolic().subs(s, sympy.Rational(3, 8)), curve.implicitize()
    assert np.allclose(np.array(point, float), curve.evaluate(0.375), 1e-15, 0)
    assert equation.subs({x: point[0], y: point[1]}) == 0
    assert equation.subs({x: 17, y: 5}) != 0


def test_the_equation_of_a_triangle_has_no_foreign_factor():
    x, y, z = sympy.symbols("x y z")
    plane = np.array([[0, 1, 0], [0, 0, 1], [1, 2, 4.0]])
    assert symbolic.triangle_equation(plane, 1) == x + 3 * y - z + 1
    saddle = np.array([[0, 1, 2, 0, 1, 0], [0, 0, 0, 1, 1, 2], [0, 0, 0, 0, 2, 0.0]])
    assert sympy.cancel(symbolic.triangle_equation(saddle, 2) / (x * y - z)).is_nonzero
