"""A region parts a path into what is in it, its boundary included, and the rest."""

import numpy as np
import pytest

import casteljau as cj

svg = cj.Path.from_svg_path
BOX = cj.Region.from_svg_path("M0 0 H4 V4 H0 Z")


@pytest.mark.parametrize(
    ("d", "inside", "outside"),
    [
        ("M-4 1 L12 1", "M0 1 L4 1", "M-4 1 L0 1 M4 1 L12 1"),
        ("M-4 0 L12 0", "M0 0 L4 0", "M-4 0 L0 0 M4 0 L12 0"),
        ("M-1 1 L1 -1", "", "M-1 1 L1 -1"),
        ("M1 1 L2 0 L3 1", "M1 1 L2 0 L3 1", ""),
        ("M0 -1 Q2 1 4 -1", "", "M0 -1 Q2 1 4 -1"),
        ("M0 0 L0 4 L4 4 L4 0 Z", "M0 0 L0 4 L4 4 L4 0 Z", ""),
        ("M2 1 L6 1 L6 2 L2 2 Z", "M4 2 L2 2 L2 1 L4 1", "M4 1 L6 1 L6 2 L4 2"),
        ("M1 1 Z M4 4 Z M5 5 Z", "M1 1 Z M4 4 Z", "M5 5 Z"),
        ("", "", ""),
    ],
)
def test_parts_that_are_known(d, inside, outside):
    assert [(svg(d) & BOX).to_svg_path(), (svg(d) - BOX).to_svg_path()] == [inside, outside]
    turn = [[0.6, -0.8], [0.8, 0.6]], (100.1, 0.7)
    path, box = svg(d).transform(*turn), BOX.transform(*turn)
    for got, want in (box & path, svg(inside)), (path - box, svg(outside)):
        assert (len(got), got.closed.tolist()) == (len(want), want.closed.tolist())
        assert got.length == pytest.approx(want.length, abs=1e-12)


def test_an_empty_region():
    assert not svg("M0 0 H1") & cj.Region()
    assert (svg("M0 0 H1") - cj.Region()).length == 1


def test_a_circle_on_its_own_disc_and_tangent_ones():
    disc = cj.Region([cj.Curve.arcs((0, 0), 1)])
    for circle in cj.Curve.arcs((0, 0), 1, 0.3), cj.Curve.arc((0, 0), 1), cj.Curve.arcs((0.3, 0.4), 0.5):
        assert (cj.Path(circle) & disc).closed.tolist() == [True]
        assert not cj.Path(circle) - disc
    assert (cj.Path(cj.Curve.arcs((1.2, 1.6), 1)) - disc).closed.tolist() == [True]
    half = cj.Path(cj.Curve.arc((0, 0), 1)) & cj.Region.from_svg_path("M0 -2 H2 V2 H0 Z")
    assert (half.closed.tolist(), half.length) == ([False], pytest.approx(np.pi, rel=1e-14))


def outline(rng, on_grid):
    points = rng.integers(5, size=(12, 2)) if on_grid else 4 * rng.random((12, 2))
    return svg("M{} {} L{} {} Q{} {} {} {} C{} {} {} {} {} {} A3 2 0 0 1 {} {} L{} {} {} {} Z".format(*points.ravel()))


@pytest.mark.parametrize("on_grid", [False, True])
def test_random_paths_and_the_outlines_of_combinations(rng, on_grid):
    for _ in range(40):
        path, region = outline(rng, on_grid), outline(rng, on_grid).fill()
        inside, outside = path & region, path - region
        assert inside.length + outside.length == pytest.approx(path.length, rel=1e-12)
        for part, want in (inside, True), (outside, False):
            assert (region.contains(part.curves.evaluate_multi(0.41)[:, :, 0].T) == want).all()
            assert len(cj.Path(part, part.closed)) == len(part)
        assert not region.boundary - region
        assert (region.boundary - (region | path.fill())).length < 1e-9
        assert ((region & path.fill()).boundary - region).length < 1e-9
