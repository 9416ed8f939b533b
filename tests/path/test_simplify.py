"""simplify: few curves within the tolerance both ways, with true corners kept and no others made."""

import numpy as np
import pytest

import casteljau as cj
from path_references import AWKWARD, corners, radius_of, random_path, two_way_distance

ROUNDED = "M2 0 H8 A2 2 0 0 1 10 2 V6 A2 2 0 0 1 8 8 H2 A2 2 0 0 1 0 6 V2 A2 2 0 0 1 2 0 Z"


def check(path, tol):
    simple = path.simplify(tol)
    assert two_way_distance(path, simple) <= tol
    assert all(curve.degree == 3 and curve.weights is None for curve in simple if np.isnan(radius_of(curve)))
    assert simple.closed.tolist() == path.closed.tolist()
    return simple


def traced(d, rng, noise, each=200):
    """A polygon along the curves of path data, with noise of at most that length."""
    path = cj.Path.from_svg_path(d)
    points = np.hstack(path.curves.evaluate_multi(np.linspace(0, 1, each, endpoint=False))).T
    return cj.Path.from_points(points + rng.uniform(-1, 1, points.shape) * noise / np.sqrt(2), bool(path.closed[0]))


@pytest.mark.parametrize("noise", [0, 0.01, 0.04])
@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_wave_becomes_a_handful_of_smooth_curves(seed, noise):
    x = np.linspace(0, 100, 1001)
    y = 10 * np.sin(x / 8) + np.random.default_rng(seed).uniform(-noise, noise, len(x))
    simple = check(cj.Path.from_points(np.column_stack([x, y])), 0.1)
    assert len(simple) <= 8
    assert not corners(simple).size
    assert simple[0].nodes[:, 0].tolist() == [0, y[0]]
    assert simple[-1].nodes[:, -1].tolist() == [100, y[-1]]


@pytest.mark.parametrize("noise", [0, 0.003, 0.01])
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("d", "most"),
    [
        ("M0 0 H10 V8 H0 Z", 4),
        ("M0 0 L10 0 L20 3 L12 4 L15 9 Z", 5),
        ("M0 0 H10 C14 3 14 7 10 10 Q5 5 0 10 Z", 5),
        ("M0 0 C-9 -6 -4 -14 0 -9 C4 -14 9 -6 0 0 Z", 6),
    ],
)
def test_corners_are_found_in_noise(d, most, seed, noise):
    simple = check(traced(d, np.random.default_rng(seed), noise), 0.03)
    found, true = corners(simple), corners(cj.Path.from_svg_path(d))
    assert len(found) == len(true)
    assert np.abs(found - true[:, None]).min(axis=1).max() <= 0.12
    assert len(simple) <= most


@pytest.mark.parametrize("seed", range(20))
def test_random_curves(seed):
    rng = np.random.default_rng(seed)
    check(random_path(rng, closed=seed % 2), 10 ** rng.uniform(-7, 0))


@pytest.mark.parametrize("seed", range(20))
def test_random_walks_and_cubics_gain_no_curves(seed):
    rng = np.random.default_rng(seed)
    walk = cj.Path.from_points(np.cumsum(rng.normal(size=(300, 2)), axis=0), closed=bool(seed % 2))
    cubics = cj.Path.from_svg_path("M0 0 C" + " ".join(map(str, 100 * rng.random(30))))
    for path in walk, cubics:
        assert len(check(path, 10 ** rng.uniform(-2, 1.5))) <= len(path)


@pytest.mark.parametrize("tol", [1e3, 1, 1e-2, 1e-7])
@pytest.mark.parametrize("d", AWKWARD)
def test_awkward_paths(d, tol):
    check(cj.Path.from_svg_path(d), tol)


@pytest.mark.parametrize("tol", [1e-9, 1e-3, 0.3])
@pytest.mark.parametrize("d", [ROUNDED, "M0 0 H10 V8 H0 Z", "M0 0 H10 A3 3 0 0 1 13 3 L0 9"])
def test_parts_of_lines_and_arcs_are_put_together_exactly(d, tol):
    path = cj.Path.from_svg_path(d)
    parts = [part for curve in path for half in curve.subdivide() for part in half.elevate().subdivide()]
    shift = 2 * int(path.closed[0])
    simple = check(cj.Path(parts[shift:] + parts[:shift]), tol)
    assert len(simple) == len(path)
    assert two_way_distance(simple, path) < 1e-13


def test_parts_of_a_cubic_are_put_together():
    whole = cj.Curve.from_points([(0, 0), (3, 4), (6, -2), (10, 1)])
    assert len(check(cj.Path([whole.specialize(k / 8, (k + 1) / 8) for k in range(8)]), 1e-5)) == 1


def test_polygons_on_circles_become_arcs():
    z = 5 * np.exp(2j * np.pi * np.arange(100) / 100)
    for count, most in (100, 4), (70, 4), (20, 1):
        simple = check(cj.Path.from_points(np.column_stack([z.real, z.imag])[:count], count == 100), 0.01)
        assert len(simple) <= most
        assert [radius_of(curve) for curve in simple] == pytest.approx([5] * len(simple), abs=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_regions_keep_their_outlines(seed):
    rng = np.random.default_rng(seed)
    region, tol = random_path(rng, 5, closed=True).fill("evenodd"), 10 ** rng.uniform(-4, -1)
    simple = region.simplify(tol)
    assert two_way_distance(region.boundary, simple.boundary) <= tol
    assert simple.boundary.fill().area == pytest.approx(simple.area)


def test_specks_and_slivers_are_not_lost():
    region = cj.Region.from_svg_path("M0 0 H10 V8 H0 Z M2 2 V2.01 H2.01 Z M1 5 Q5 5.01 9 5 Z")
    assert len(region.simplify(0.5).loops) == 3


def test_nothing_stays_nothing_and_bad_tolerances_are_refused():
    assert not cj.Path().simplify(1)
    assert not cj.Region().simplify(1)
    with pytest.raises(ValueError, match="finer"):
        cj.Path.from_svg_path(ROUNDED).simplify(0)


@pytest.mark.parametrize("verb", ["simplify", "to_arcs"])
def test_a_wall_thinner_than_the_tolerance_stays_whole(verb):
    outline = traced("M0 0 C9 -4 14 5 8 8 S-9 4 0 0 Z", np.random.default_rng(0), 0).fill().simplify(1e-3)
    wall = outline - outline.offset(-0.04)
    fitted = getattr(wall, verb)(0.2)
    assert len(fitted.loops) == 2
    assert two_way_distance(wall.boundary, fitted.boundary) <= 0.2


def test_neighbours_do_not_cancel_along_one_line():
    halves = cj.Region.from_svg_path("M0 0 L5 0.05 L10 0 L5 5 Z M0 0 L5 -5 L10 0 L5 -0.05 Z")
    assert two_way_distance(halves.boundary, halves.simplify(0.1).boundary) <= 0.1
