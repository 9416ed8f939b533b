"""One good call of every public function and method. All numbers are small integers or halves."""

import numpy as np
from fontTools.pens.recordingPen import RecordingPen
from scipy.interpolate import BSpline

import casteljau as cj


def array(*rows):
    return np.array(rows, dtype=float)


NODES, NET = array([0, 1, 3], [0, 2, 0]), array([0, 4, 8, 0, 5, 0], [0, -1, 0, 4, 5, 8])
S, POINTS, MATRIX = array(0, 0.5, 1), array([1, 2, 9], [1, 3, 9]), array([0, 1], [2, 0])
CARTESIAN, BARYCENTRIC = array([0, 0], [0.5, 0], [0, 1]), array([1, 0, 0], [0, 0.5, 0.5])
P, CURVE, LINE = cj.Bernstein([1, -2, 1, 3]), cj.Curve(NODES, 2), cj.Curve([[0, 3], [0.5, 0.5]], 1)
TRIANGLE = cj.Triangle(NET, 2)
POLYGON = cj.CurvedPolygon(*TRIANGLE.edges)
REGION = cj.Region([POLYGON])
PATH = cj.Path([POLYGON, [CURVE]])
MANY = cj.CurveArray.from_curves([CURVE, LINE])
MESH = cj.Mesh.square(2, 2)
SPACE, OTHER_SPACE = cj.Space(MESH), cj.Space(cj.Mesh.square(3, 2), continuous=True)
LABELS = np.ones(len(MESH.areas), int)
TRANSFER = cj.Transfer(SPACE, OTHER_SPACE)
VALUES, OTHER_VALUES = (np.arange(space.size) % 5.0 for space in (SPACE, OTHER_SPACE))
# The tests write these files first.
MESH_FILE, DRAWING, OPERATOR = "mesh.msh", "drawing.svg", "operator.npz"


class Glyph:
    def draw(self, pen):
        REGION.draw(pen)


def call(function, **arguments):
    return function, arguments


def shape_calls(shape):
    return [
        call(shape.contains, points=POINTS),
        call(shape.integrate, f=np.hypot, degree=2),
        call(shape.moments, order=2, about=array(1, 2)),
        call(shape.quadrature, degree=2),
    ]


CALLS = [
    call(cj.Bernstein, coefficients=array(1, -2, 3), interval=array(0, 2)),
    call(cj.Bernstein.from_bpoly, bpoly=P.to_bpoly(), piece=0),
    call(cj.Bernstein.from_power, coefficients=array(1, -2, 3), interval=array(0, 2)),
    call(cj.Bernstein.from_roots, roots=array(1, 1, 3), interval=array(0, 2)),
    call(cj.bernstein_roots, coefficients=NODES - 1, interval=array(0, 2), workers=1),
    *(call(method, s=S, k=2) for method in (P.evaluate, P.evaluate_derivative, P.error_bound)),
    *(call(method, s=S) for method in (P.condition, P.evaluate_split)),
    call(P.root_condition, s=S[1:]),
    call(P.deflate, root=0.5),
    call(P.elevate, times=2),
    call(P.newton, s0=0.5, method="full", tol=0.5, max_iterations=9),
    call(P.specialize, start=0.5, end=1.0),
    call(P.subdivide, at=0.5),
    call(cj.Curve, nodes=NODES, degree=2, weights=array(1, 2, 1)),
    call(cj.Curve.from_nodes, nodes=NODES, weights=array(1, 2, 1)),
    call(cj.Curve.from_points, rows=NODES.T, weights=array(1, 2, 1)),
    call(cj.Curve.from_bspline, spline=BSpline([0, 0, 0, 1, 1, 1], NODES.T, 2), weights=array(1, 2, 1)),
    call(cj.Curve.fit, points=NODES, degree=2, s=S),
    *(
        call(make, center=array(1, 2), radius=2.0, start=1.0, sweep=2.0, rotation=1.0)
        for make in (cj.Curve.arc, cj.Curve.arcs)
    ),
    *(call(method, s=S) for method in (CURVE.curvature, CURVE.length_at, CURVE.tangent)),
    *(call(method, count=4) for method in (CURVE.even_parameters, CURVE.even_points)),
    call(CURVE.closest, points=POINTS, workers=1),
    call(CURVE.elevate, times=2),
    call(CURVE.evaluate, s=0.5, k=2),
    call(CURVE.evaluate_derivative, s=S, order=2),
    call(CURVE.evaluate_hodograph, s=0.5),
    call(CURVE.evaluate_multi, s_vals=S, k=2),
    call(CURVE.flatten, tol=0.5),
    call(CURVE.intersect, other=LINE, strategy=cj.IntersectionStrategy.ALGEBRAIC),
    call(CURVE.intersections, other=LINE, tol=0.5),
    call(CURVE.locate, point=NODES[:, 2:], tol=0.5),
    call(CURVE.newton, other=LINE, s0=0.0, t0=0.0, tol=0.5, max_iterations=9),
    call(CURVE.parameter_at_length, length=S),
    call(CURVE.reduce, tol=9.0),
    call(CURVE.self_intersections, strategy=cj.IntersectionStrategy.ALGEBRAIC),
    call(CURVE.specialize, start=0.5, end=1.0),
    call(CURVE.split, s=S[1:2]),
    call(CURVE.transform, matrix=MATRIX, offset=array(1, 2)),
    call(cj.intersect_pairs, a=array(NODES, NODES), b=array(NODES[::-1], NODES), tol=0.0, workers=1),
    call(cj.intersect_all, curves=array(NODES, NODES), others=array(NODES[::-1]), tol=0.0, workers=1),
    call(cj.CurveArray, nodes=array(NODES, NODES), weights=array([1, 2, 1], [1, 1, 1])),
    call(cj.CurveArray.from_curves, curves=[CURVE, LINE]),
    call(cj.Path, subpaths=[POLYGON, [CURVE]], closed=[True, False]),
    call(cj.Path.from_points, rows=NODES.T),
    call(
        REGION.boundary.stroke,
        width=0.5,
        cap="butt",
        join="miter",
        miter_limit=2.0,
        dashes=[1.0, 0.5],
        dash_offset=0.5,
        tol=0.5,
    ),
    *(call(verb, tol=0.5) for shape in (REGION, PATH) for verb in (shape.to_arcs, shape.simplify)),
    *(call(shape.fillet, radius=2**-7) for shape in (REGION, REGION.boundary)),
    *(call(shape.offset, distance=0.5, join="miter", miter_limit=2.0, tol=0.5) for shape in (REGION, REGION.boundary)),
    call(cj.Path.from_svg_path, d="M0 0 L1 0 L0 1"),
    call(cj.Path.from_bspline, spline=BSpline([0, 0, 0, 1, 1, 1], NODES.T, 2), weights=array(1, 2, 1)),
    call(cj.Path.from_glyph, glyph=Glyph()),
    call(cj.Path.from_shapely, geometry=REGION.to_shapely(0.5)),
    call(cj.Path.read, path=DRAWING, tol=0.5, unit="mm"),
    call(MANY.closest, points=POINTS[:, :2]),
    call(MANY.evaluate_multi, s=S, k=2),
    call(MANY.flatten, tol=0.5),
    *(call(shape.transform, matrix=MATRIX, offset=array(1, 2)) for shape in (MANY, PATH)),
    call(PATH.closest, points=POINTS, workers=1),
    call(PATH.distance, other=array(NODES + 20)),
    call(PATH.intersections, other=array(NODES + 1), tol=0.5, workers=1),
    call(PATH.point_at_length, length=S),
    call(PATH.draw, pen=RecordingPen(), tol=0.5),
    call(PATH.to_svg_path, tol=0.5),
    call(PATH.write, path="written.svg", tol=0.5, unit="mm"),
    call(REGION.boundary.fill, fill_rule="evenodd"),
    call(cj.Triangle, nodes=NET, degree=2),
    *(call(make, nodes=NET) for make in (cj.Triangle.from_nodes, cj.Triangle.from_standard_nodes)),
    call(cj.Triangle.from_points, rows=NET.T),
    call(TRIANGLE.evaluate_barycentric, lambda1=0.5, lambda2=0.5, lambda3=0.0, k=2),
    call(TRIANGLE.evaluate_barycentric_multi, param_vals=BARYCENTRIC, k=2),
    call(TRIANGLE.evaluate_cartesian, s=0.5, t=0.5, k=2),
    call(TRIANGLE.evaluate_cartesian_multi, param_vals=CARTESIAN, k=2),
    call(TRIANGLE.intersect, other=cj.Triangle(NET + 1, 2), strategy=cj.IntersectionStrategy.ALGEBRAIC),
    call(TRIANGLE.jacobian, param_vals=CARTESIAN),
    call(TRIANGLE.locate, point=POINTS[:, :1], tol=0.5),
    call(TRIANGLE.locate_multi, points=POINTS[:, :2], tol=0.5, workers=1),
    *shape_calls(POLYGON),
    *shape_calls(REGION),
    call(cj.Region, loops=[POLYGON], fill_rule="evenodd"),
    call(cj.Region.from_glyph, glyph=Glyph()),
    call(cj.Region.from_shapely, geometry=REGION.to_shapely(0.5)),
    call(cj.Region.from_svg_path, d="M0 0 L1 0 L0 1", fill_rule="evenodd"),
    call(cj.Region.read, path=DRAWING, tol=0.5, unit="mm"),
    call(cj.Region.union_all, regions=[REGION, REGION], workers=1),
    call(REGION.draw, pen=RecordingPen(), tol=0.5),
    *(call(method, tol=0.5) for method in (REGION.to_shapely, REGION.to_svg_path)),
    call(REGION.transform, matrix=MATRIX, offset=array(1, 2)),
    call(REGION.write, path="written.svg", tol=0.5, unit="mm"),
    call(cj.Mesh, points=array([0, 0], [1, 0], [0, 1], [1, 1]), cells=np.array([[0, 1, 2], [1, 3, 2]])),
    call(cj.Mesh.disc, n=2, degree=2, radius=2.0, center=array(1, 2)),
    call(cj.Mesh.square, n=2, degree=2, width=2.0, center=array(1, 2)),
    call(cj.Mesh.from_meshio, mesh=MESH.to_meshio()),
    call(cj.Mesh.read, path=MESH_FILE),
    call(MESH.advect, velocity=lambda points, time: 0 * points + 1, duration=1.0, start=0.0, steps=2),
    call(MESH.to_meshio, fields={}),
    call(MESH.write, path="written.msh", fields={}, encoding="binary", version="4.1"),
    call(cj.Space, mesh=MESH, degree=1, basis="global"),
    call(cj.Space, mesh=cj.Mesh.square(1), revolve="x"),
    call(SPACE.boundary_dofs, group=None),
    call(cj.Transfer, donor_space=SPACE, target_space=SPACE, materials=[LABELS, LABELS], fixed=[0], tied=[[1, 2]]),
    call(TRANSFER.labels, labels=LABELS),
    call(SPACE.evaluate, values=VALUES, points=CARTESIAN, outside=0.0),
    call(SPACE.integrate, values=VALUES),
    call(SPACE.interpolate, f=np.hypot),
    call(SPACE.l2_error, values=VALUES, f=np.hypot),
    call(cj.Transfer, donor_space=SPACE, target_space=SPACE, uncovered="zero", workers=1, search="front"),
    call(cj.Transfer.load, path=OPERATOR, donor_space=SPACE, target_space=OTHER_SPACE),
    call(TRANSFER.save, path="written.npz"),
    *(call(method, values=VALUES) for method in (TRANSFER.__call__, TRANSFER.report, TRANSFER.matvec)),
    *(call(method, values=OTHER_VALUES) for method in (TRANSFER.adjoint, TRANSFER.rmatvec)),
    call(TRANSFER.matmat, values=np.c_[VALUES, VALUES]),
    call(TRANSFER.rmatmat, values=np.c_[OTHER_VALUES, OTHER_VALUES]),
]
