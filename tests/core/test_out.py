"""Bulk evaluation fills the array that it is given, or says why it cannot."""

import numpy as np
import pytest

import casteljau as cj

S = np.linspace(0, 0.5, 6)
CURVE = cj.Curve.from_points([(0, 0, 1), (1, 2, 0), (2, 0, 5)], weights=[1, 2, 1])
TRIANGLE = cj.Triangle.from_points([(0, 0), (4, -1), (8, 0), (0, 4), (5, 5), (0, 8)])
CALLS = pytest.mark.parametrize(
    ("evaluate", "parameters"),
    [
        (cj.Bernstein([1, -2, 4]).evaluate, S.reshape(2, 3)),
        (CURVE.evaluate_multi, S),
        (TRIANGLE.evaluate_cartesian_multi, np.column_stack([S, S / 2])),
        (TRIANGLE.evaluate_barycentric_multi, np.column_stack([1 - 2 * S, S, S])),
    ],
)


@CALLS
@pytest.mark.parametrize("k", [1, 2, "auto"])
@pytest.mark.parametrize("rows", [slice(None), slice(1), slice(0)])
def test_out_is_filled_and_returned(evaluate, parameters, k, rows):
    want = evaluate(parameters[rows], k=k)
    out = np.full_like(want, np.nan)
    assert evaluate(parameters[rows], k=k, out=out) is out
    np.testing.assert_array_equal(out, want)


@CALLS
def test_an_unfit_out_is_refused(evaluate, parameters):
    good = evaluate(parameters)
    locked = good.copy("K")
    locked.flags.writeable = False
    order = "F" if good.flags.f_contiguous else "C"
    unaligned = np.ndarray(good.shape, float, bytearray(good.nbytes + 1), 1, order=order)
    for out, error, words in [
        (good.tolist(), TypeError, "array of float64, got list"),
        (good.astype(np.float32), TypeError, "got an array of float32"),
        (good.astype(good.dtype.newbyteorder()), TypeError, "array of float64"),
        (good.T, ValueError, "must have shape.*transposed"),
        (good[:, 1:], ValueError, "must have shape"),
        (locked, ValueError, "writable"),
        (good.T.copy(order).T, ValueError, f"contiguous.*order='{order}'"),
        (good.repeat(2, axis=1)[:, ::2], ValueError, "contiguous"),
        (unaligned, ValueError, "aligned"),
    ]:
        with pytest.raises(error, match=words):
            evaluate(parameters, out=out)


@CALLS
def test_out_may_adjoin_the_parameters_but_not_overlap_them(evaluate, parameters):
    want, count = evaluate(parameters), parameters.size
    memory = np.concatenate([parameters.ravel(), np.zeros(want.size)])
    given, order = memory[:count].reshape(parameters.shape), "F" if want.flags.f_contiguous else "C"
    with pytest.raises(ValueError, match="must not share memory"):
        evaluate(given, out=memory[count - 1 : -1].reshape(want.shape, order=order))
    np.testing.assert_array_equal(evaluate(given, out=memory[count:].reshape(want.shape, order=order)), want)


def test_out_may_not_be_the_nodes():
    nodes = np.eye(2, order="F")
    with pytest.raises(ValueError, match="must not share memory"):
        cj.Curve(nodes, 1, copy=False).evaluate_multi([0.25, 0.5], out=nodes)


def test_a_polynomial_fills_out_across_chunks_and_for_one_number():
    s, out = np.linspace(0, 1, 50), np.empty(50)
    cj.Bernstein(np.linspace(0, 1, 1001))(s, out=out)
    np.testing.assert_allclose(out, s, atol=1e-12)
    assert cj.Bernstein([0, 4])(0.25, out=(one := np.empty(()))) is one
    assert one == 1
