"""Pickles that an earlier release stored open, whole.

`objects_v1.pickle` holds what `objects` gave when it was stored, and `objects_v2.pickle` that and `later_objects`.
Neither is ever written again.
"""

import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import casteljau as cj
from quad_meshes import quad_square


def objects(folder):
    triangle = cj.Triangle.from_points([(0, 0), (4, -1), (8, 0), (0, 4), (5, 5), (0, 8)])
    polynomial, curve = cj.Bernstein([1, -2, 0.5], (1, 3)), cj.Curve([[0, 1, 2], [0, 2, 0]], 2, [1, 3, 2])
    donor, target = cj.Space(cj.Mesh.square(2, 2), continuous=True), cj.Space(cj.Mesh.square(1), basis="global")
    donor.mesh.write(folder / "mesh.msh", {"f": cj.Field(donor, donor.interpolate(np.hypot), 0.5)})
    return {
        "polynomial": polynomial,
        "roots": polynomial.roots(),
        "curve": curve,
        "intersections": curve.intersections(curve.transform(offset=(0.5, 0))),
        "triangle": triangle,
        "polygon": triangle.intersect(cj.Triangle.from_points([(1, 1), (19, 1), (1, 19)]))[0],
        "region": cj.Region.from_svg_path("M0 0 H4 A2 2 0 0 1 4 4 H0 Z M1 1 V3 Q3 2 1 1"),
        "mesh": cj.Mesh.read(folder / "mesh.msh"),
        "space": donor,
        "transfer": cj.Transfer(donor, target),
    }


def later_objects(folder):
    mixed = cj.Space(quad_square(3, 2, triangles=0.5), continuous=True)
    mixed.mesh.write(folder / "mixed.msh", {"f": cj.Field(mixed, mixed.interpolate(np.hypot), 0.5)})
    donor, target = (cj.Space(cj.Mesh.square(n, shape="quad"), 2, True, revolve="y") for n in (4, 2))
    halves = [np.where(space.mesh.points[space.mesh.cells[:, 0], 0] < 0.4, "air", "steel") for space in (donor, target)]
    transfer = cj.Transfer(donor, target, "nearest", materials=halves, fixed=[0, 1], tied=[(2, 3)])
    return {
        "path": cj.Path.from_svg_path("M0 0 H4 A2 2 0 0 1 4 4 Z M1 1 Q3 2 1 3"),
        "curve array": cj.CurveArray.from_curves([cj.Curve([[0, 1], [0, 2]], 1), *cj.Curve.arcs((0, 0), 1)]),
        "mixed mesh": cj.Mesh.read(folder / "mixed.msh"),
        "constrained transfer": transfer,
        "report": transfer.report(donor.interpolate(np.hypot)),
    }


FACTS = {
    "polynomial": lambda p: [p.coefficients, p.interval],
    "roots": list,
    "curve": lambda c: [c.nodes, c.weights],
    "intersections": list,
    "triangle": lambda t: [t.nodes],
    "polygon": lambda p: [p.moments(), sorted(p.sources)],
    "region": lambda r: [r.area, r.moments(), (r - r.transform(offset=(1, 0))).area],
    "mesh": lambda m: [m.points, m.cells, m.node_numbers, m.fields["f"].values, m.fields["f"].time],
    "space": lambda s: [s.points, s.cell_dofs, s.continuous],
    "transfer": lambda t: [t(t.donor_space.interpolate(np.hypot)), t.coverage],
}
LATER_FACTS = {
    "path": lambda p: [p.length, p.closed, p.bounds],
    "curve array": lambda a: [a.evaluate_multi([0.3]), a.length],
    "mixed mesh": lambda m: [m.points, *m.blocks.values(), m.element_numbers, m.fields["f"].values],
    "constrained transfer": lambda t: [t(t.donor_space.interpolate(np.hypot), fixed_values=2), t.coverage],
    "report": lambda r: [*r, r.materials["air"], r.widened],
}


@pytest.mark.parametrize(("version", "name"), [*((1, n) for n in FACTS), *((2, n) for n in FACTS | LATER_FACTS)])
def test_a_stored_object_is_the_one_that_was_stored(version, name, tmp_path):
    stored = pickle.loads(Path(__file__).with_name(f"objects_v{version}.pickle").read_bytes())[name]
    fresh, facts = (objects if name in FACTS else later_objects)(tmp_path)[name], (FACTS | LATER_FACTS)[name]
    assert type(stored) is type(fresh)
    for got, want in zip(facts(stored), facts(fresh), strict=True):
        np.testing.assert_allclose(got, want, rtol=1e-12, atol=1e-14)


# The module and name of every class and function that a pickle of version 0.1 can hold.
OLD_NAMES = """
    _bernstein.evaluation:SplitValue _bernstein.solving:ManyRoots _bernstein.solving:NewtonResult
    _bernstein.solving:Roots _bernstein.solving:bernstein_roots _crossings:CurveNewtonResult _crossings:Intersections
    _curve.measures:ClosestPoints _nodes:DimensionError _shape:QuadratureRule _simd:simd_level _triangle.plane:Locations
    bernstein:Bernstein curve:Curve curve:IntersectionStrategy curved_polygon:CurvedPolygon curved_polygon:SideSource
    errors:CasteljauError errors:DrawingWarning errors:FileFormatError errors:UnsupportedDegree
    intersection:PairIntersections intersection:intersect_all intersection:intersect_pairs io._record:Boundary
    io._record:Part io._record:Periodic io._record:Record io._record:StoredField mesh._cell_error:CellError
    mesh._common_refinement:CommonRefinement mesh._field:Field mesh._mesh:Mesh mesh._space:Space
    mesh._transfer:Transfer mesh._transfer:TransferReport region:Component region:Region triangle:Triangle
""".split()  # noqa: SIM905


def reference_to(old_name):
    return "ccasteljau.{}\n{}\n.".format(*old_name.split(":")).encode()


@pytest.mark.parametrize("old_name", OLD_NAMES)
def test_an_old_name_opens_and_is_stored_under_the_package(old_name):
    item = pickle.loads(reference_to(old_name))
    assert item.__name__ == old_name.partition(":")[2]
    assert pickle.dumps(item, 0).startswith(b"ccasteljau\n")
    assert pickle.loads(pickle.dumps(item)) is item


@pytest.mark.parametrize("old_name", ["_curve.measures:ClosestPoints", "io._record:Record", "mesh._mesh:Mesh"])
def test_an_old_name_opens_before_the_package_is_imported(old_name):
    program = f"import pickle; print(pickle.loads({reference_to(old_name)!r}).__name__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == old_name.split(":")[1:]


def test_new_pickles_name_only_the_package(tmp_path):
    data = pickle.dumps(objects(tmp_path) | later_objects(tmp_path), 2)
    modules = {name.split()[0] for code, name, _ in pickletools.genops(data) if code.name == "GLOBAL"}
    assert {module for module in modules if module.startswith("casteljau")} == {"casteljau"}
    assert pickle.loads(data)["mesh"].fields["f"].time == 0.5
