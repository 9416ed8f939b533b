"""to_arcs: only lines and arcs, within the tolerance both ways, and tangent where the input is."""

import ezdxf
import numpy as np
import pytest

import casteljau as cj
from path_references import AWKWARD, corners, radius_of, random_path, two_way_distance


def check(path, tol):
    arcs = path.to_arcs(tol)
    assert two_way_distance(path, arcs) <= tol
    assert not np.isnan([radius_of(curve) for curve in arcs]).any()
    assert arcs.closed.tolist() == path.closed.tolist()
    return arcs


@pytest.mark.parametrize("seed", range(20))
def test_random_paths_keep_their_corners_and_gain_none(seed):
    rng = np.random.default_rng(seed)
    path = random_path(rng, closed=seed % 2)
    arcs = check(path, 10 ** rng.uniform(-6, -1))
    assert corners(arcs).tolist() == corners(path).tolist()


@pytest.mark.parametrize("tol", [1e3, 1, 1e-2, 1e-5])
@pytest.mark.parametrize("d", AWKWARD)
def test_awkward_paths(d, tol):
    check(cj.Path.from_svg_path(d), tol)


def test_the_count_grows_as_the_cube_root():
    ellipse = cj.Path(cj.Curve.arcs((0, 0), 1)).transform(np.diag([3, 1]))
    t = np.linspace(0, 2 * np.pi, 1000)
    speed = np.hypot(3 * np.sin(t), np.cos(t))
    slope = np.abs(np.gradient(3 / speed**3, t)) / speed
    for tol in 1e-6, 1e-8:  # A short biarc of length h is off by h**3 / 324 times the slope of the curvature.
        assert len(check(ellipse, tol)) <= 1.15 * 2 * np.trapezoid(np.cbrt(slope / (324 * tol)) * speed, t)
    assert 2e-6 < two_way_distance(ellipse, ellipse.to_arcs()) <= 6e-6


def test_lines_and_arcs_stay_exact_in_any_degree():
    slot = cj.Path.from_svg_path("M0 0 H10 A2 2 0 0 1 10 4 H0 Z")
    for path in (slot, cj.Path([curve.elevate().elevate() for curve in slot])):
        assert two_way_distance(slot, check(path, 1)) < 1e-13
    assert len(slot.to_arcs(1)) == len(slot)


@pytest.mark.parametrize(("scale", "shift"), [(1e-150, 0), (1e150, 0), (1, 1e7)])
def test_any_scale(scale, shift):
    path = random_path(np.random.default_rng(1)).transform(scale * np.eye(2), (shift, shift))
    assert two_way_distance(path, path.to_arcs(1e-4 * scale)) <= 1e-4 * scale


@pytest.mark.parametrize("seed", range(6))
def test_regions_become_polylines_of_dxf(seed, tmp_path):
    region = random_path(np.random.default_rng(seed), 4, closed=True).fill()
    arcs = region.to_arcs(1e-3)
    assert two_way_distance(region.boundary, arcs.boundary) <= 1e-3
    assert (arcs ^ region).area <= 1e-3 * region.boundary.length
    arcs.write(tmp_path / "arcs.dxf")
    assert {entity.dxftype() for entity in ezdxf.readfile(tmp_path / "arcs.dxf").modelspace()} == {"LWPOLYLINE"}


def test_nothing_stays_nothing():
    assert not cj.Path().to_arcs(1)
    assert not cj.Region().to_arcs()


@pytest.mark.parametrize(("tol", "cause"), [(-1, "negative"), (0, "finer"), (1e-20, "finer"), (np.nan, "finite")])
def test_bad_tolerances(tol, cause):
    with pytest.raises(ValueError, match=cause):
        cj.Path.from_svg_path(AWKWARD[0]).to_arcs(tol)
