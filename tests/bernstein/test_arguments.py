import pickle

import numpy as np
import pytest

import casteljau as cj

P = cj.Bernstein([1, -2, 3, -1])
POINTWISE = [
    P.evaluate,
    P.evaluate_derivative,
    P.condition,
    P.root_condition,
    P.error_bound,
    lambda s: P.evaluate(s, k=3),
    lambda s: P.evaluate(s, k="auto"),
    lambda s: P.evaluate_split(s).correction,
    lambda s: P.newton(s).s,
]
CONSTRUCTORS = [cj.Bernstein, cj.Bernstein.from_power, cj.Bernstein.from_roots]


def disguises(array):
    """The same small whole numbers in other types and layouts."""
    strided = np.repeat(array, 2, axis=-1)[..., ::2]
    strided.setflags(write=False)
    return [array.tolist(), array.astype(int), array.astype(np.float32), array.astype(">f8"), array.T.copy().T, strided]


@pytest.mark.parametrize("method", POINTWISE)
def test_parameters_may_have_any_shape_type_and_layout(method):
    s = np.arange(-2.0, 4).reshape(2, 3)
    wanted = np.array([[method(x) for x in row] for row in s.tolist()])
    for disguised in disguises(s):
        assert np.array_equal(method(disguised), wanted)
    assert isinstance(method(0.5), float)
    assert method(np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize("method", POINTWISE)
def test_bad_and_extreme_parameters(method):
    for bad in (np.nan, [0.5, -np.inf]):
        with pytest.raises(ValueError, match="must be finite"):
            method(bad)
    for bad in ("0.5", None, 1j):
        with pytest.raises(TypeError, match="real numbers"):
            method(bad)
    assert np.isfinite(method(1e-300))
    if method is not POINTWISE[-1]:
        with pytest.raises(ValueError, match="beyond the range"):
            method(1e300)


@pytest.mark.parametrize("make", CONSTRUCTORS)
def test_constructors_check_and_copy_their_arguments(make):
    numbers = np.array([1.0, -2, 3])
    p = make(numbers)
    for disguised in disguises(numbers):
        assert np.array_equal(make(disguised, np.array([0, 1])).coefficients, p.coefficients)
    assert numbers.flags.writeable
    assert not np.shares_memory(numbers, p.coefficients)
    for bad, message in [(2.0, "shape"), ([[1, 2]], "shape"), ([1, np.nan], "finite"), (np.ones(10**4 + 2), "at most")]:
        with pytest.raises(ValueError, match=message):
            make(bad)
    for bad in [(1, 1), (2, 1), (0, np.inf), (0, 1, 2), 1, (-1e308, 1e308), (0, 1e-320)]:
        with pytest.raises(ValueError, match="interval"):
            make(numbers, bad)


def test_many_polynomials_in_any_layout():
    rows = np.array([[1.0, -2, 1], [3, 0, -1]])
    for disguised in disguises(rows):
        assert np.array_equal(cj.bernstein_roots(disguised), cj.bernstein_roots(rows))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cj.Bernstein([]), ValueError, "shape"),
        (lambda: P.evaluate(0.5, k=0), ValueError, "from 1 to 8"),
        (lambda: P.evaluate([], k=9), ValueError, "from 1 to 8"),
        (lambda: P.evaluate(0.5, k="best"), ValueError, "'auto'"),
        (lambda: P.evaluate(0.5, k=2.0), TypeError, "integer"),
        (lambda: P.specialize(0, 2).evaluate_split(0.5), ValueError, "interval"),
        (lambda: P.newton(0.5, method="secant"), ValueError, "one of"),
        (lambda: P.newton(0.5, tol=-1), ValueError, "negative"),
        (lambda: P + P.specialize(0, 2), ValueError, "differ"),
        (lambda: P + "1", TypeError, "unsupported"),
        (lambda: P * np.nan, ValueError, "finite"),
        (lambda: P * 1e308, ValueError, "beyond the range"),
        (lambda: P / 0, ZeroDivisionError, "zero"),
        (lambda: P**-1, ValueError, "exponent"),
        (lambda: P**10**6, ValueError, "at most"),
        (lambda: P.elevate(10**9), ValueError, "at most"),
        (lambda: P.subdivide(1), ValueError, "inside"),
        (lambda: P.specialize(0, 1e300), ValueError, "beyond the range"),
        (lambda: cj.Bernstein([1]).deflate(0.5), ValueError, "constant"),
        (lambda: cj.Bernstein([1, 2, 4], (0, 1e-300)).to_power(), ValueError, "beyond the range"),
        (lambda: cj.Bernstein.from_bpoly([1, 2]), TypeError, "BPoly"),
        (lambda: cj.bernstein_roots([1, 2]), ValueError, "shape"),
        (lambda: cj.bernstein_roots([[1, np.nan]]), ValueError, "finite"),
    ],
)
def test_errors_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_polynomials_are_immutable_also_after_pickling():
    p = pickle.loads(pickle.dumps(cj.Bernstein([1, 2], (3, 4))))
    assert (p.coefficients.tolist(), p.interval, p.degree) == ([1, 2], (3, 4), 1)
    with pytest.raises(ValueError, match="WRITEABLE"):
        p.coefficients.setflags(write=True)
    with pytest.raises(AttributeError):
        p.interval = (0, 1)
