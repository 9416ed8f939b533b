"""Small drawing files for tests, and measures of loops that need no Region."""

from itertools import pairwise

import ezdxf
import numpy as np

import casteljau as cj
from casteljau.curve.packing import unpack_curves
from casteljau.formats.drawing.chains import as_loops
from casteljau.formats.drawing_files import drawing_fills, read_drawing
from casteljau.formats.svg.path import parse_path

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def svg_file(folder, body, attributes="", name="drawing.svg", prolog=""):
    path = folder / name
    namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    path.write_text(f"{prolog}<svg {namespaces} {attributes}>\n{body}\n</svg>\n", encoding="utf-8")
    return path


def new_dxf(version="R2010"):
    document = ezdxf.new(version)
    document.units = 4
    return document, document.modelspace()


def saved(document, folder, name="drawing.dxf", fmt="asc"):
    document.saveas(folder / name, fmt=fmt)
    return folder / name


def curves_of(chains):
    """Flat chains as lists of Curves."""
    curves = unpack_curves(chains.curves)
    return [list(curves[first:last]) for first, last in pairwise(chains.chain_starts)]


def flat_loops(*chains):
    """Lists of Curves, closed and made flat."""
    return as_loops(cj.Path(chains)._subpaths.chains)


def path_loops(d):
    return parse_path(d, filling=True).chains


def loops_in(path, tol=None, layers=None):
    return [loop for fill in drawing_fills(read_drawing(path, layers), tol) for loop in curves_of(fill.loops)]


def signed_area(loop):
    """By Green's theorem; the loop must be closed to the bit."""
    total, s, origin = 0.0, (_POINTS + 1) / 2, loop[0].nodes[0, 0]
    for before, curve in zip([loop[-1], *loop], loop, strict=False):
        assert np.array_equal(before.nodes[:, -1], curve.nodes[:, 0])
        rises = [curve.evaluate_hodograph(value)[1, 0] for value in s]
        total += (curve.evaluate_multi(s)[0] - origin) * rises @ _WEIGHTS / 2
    return total


def areas(loops):
    return sorted(abs(signed_area(loop)) for loop in loops)


def box_of(loops):
    """(x low, y low, x high, y high)"""
    corners = np.hstack([curve.bounds for loop in loops for curve in loop])
    return (*corners.min(axis=1), *corners.max(axis=1))


def distance_between(first, second):
    """The Hausdorff distance of two loops, from samples."""

    def one_way(a, b):
        points = np.hstack([curve.evaluate_multi(np.linspace(0, 1, 17)) for curve in a])
        return np.min([curve.closest(points).distance for curve in b], axis=0).max()

    return max(one_way(first, second), one_way(second, first))
