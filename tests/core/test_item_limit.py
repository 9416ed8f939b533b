"""An argument or a result too large for 32-bit indices is refused before it is copied."""

import tracemalloc

import numpy as np
import pytest

import casteljau as cj

POLYNOMIAL = cj.Bernstein([1, -2, 4])
CURVE = cj.Curve.from_points([(0, 0), (1, 2), (2, 0)])
TRIANGLE = cj.Triangle.from_points([(0, 0), (1, 0), (0, 1)])
WIDE = cj.Triangle.from_nodes(np.eye(32, 3))
POLYGON = cj.CurvedPolygon(*TRIANGLE.edges)
FLAT, COLUMNS = (2**31,), (2, 2**30)

CALLS = [
    *[(call, FLAT) for call in (POLYNOMIAL.evaluate, POLYNOMIAL.evaluate_derivative, POLYNOMIAL.evaluate_split)],
    *[(call, FLAT) for call in (POLYNOMIAL.condition, POLYNOMIAL.root_condition, POLYNOMIAL.error_bound)],
    *[(call, FLAT) for call in (POLYNOMIAL.newton, cj.Bernstein, cj.Bernstein.from_roots, cj.Bernstein.from_power)],
    *[(call, FLAT) for call in (CURVE.length_at, CURVE.parameter_at_length)],
    *[(call, COLUMNS) for call in (CURVE.closest, cj.Curve.from_nodes, cj.Curve.from_points, cj.Triangle.from_nodes)],
    *[(call, COLUMNS) for call in (TRIANGLE.locate_multi, POLYGON.contains, cj.Region([POLYGON]).contains)],
    (lambda row: CURVE.closest([row, row]), (2**30,)),
    (cj.bernstein_roots, (2**29, 4)),
    (lambda points: cj.Curve.fit(points, 3), COLUMNS),
    (cj.intersect_all, (2**28, 2, 4)),
    (lambda nodes: cj.intersect_pairs(nodes, nodes), (2**28, 2, 4)),
    (TRIANGLE.evaluate_cartesian_multi, (2**30, 2)),
    (TRIANGLE.evaluate_barycentric_multi, (2**30, 3)),
    # Here the argument is within the limit, and the result is not.
    *[(call, (2**30,)) for call in (CURVE.evaluate_multi, CURVE.evaluate_derivative, CURVE.tangent, CURVE.curvature)],
    (CURVE.split, (2**29,)),
    (CURVE.transform, (3 * 2**28, 2)),
    (WIDE.evaluate_cartesian_multi, (2**26, 2)),
    (WIDE.evaluate_barycentric_multi, (2**26, 3)),
    (WIDE.jacobian, (2**25, 2)),
    (lambda _: WIDE.edges[0].even_points(2**26), ()),
]


@pytest.mark.parametrize("value", [0.25, 1, np.float32(0.25)])
@pytest.mark.parametrize(("call", "shape"), CALLS)
def test_too_many_items(call, shape, value):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"limit is 2\*\*31 - 1 = 2147483647"):
            call(np.broadcast_to(value, shape))
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_the_limit_itself_is_allowed():
    with pytest.raises(ValueError, match="must be one number or have shape"):
        cj.Curve.from_nodes([[0, 1]]).evaluate_multi(np.broadcast_to(0.5, (1, 2**31 - 1)))
