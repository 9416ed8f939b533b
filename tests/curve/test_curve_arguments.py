"""Whatever is passed, each operation gives a finite answer or a clear error."""

import numpy as np
import pytest
from scipy.interpolate import BSpline

import casteljau as cj

NODES = np.array([[0, 1, 1.5, -1], [0, 1.7, -1, 0.5]])
SCALES = [1, 1e-300, 1e300]
CURVES = [cj.Curve(NODES * scale, 3, weights) for scale in SCALES for weights in (None, [1, 2, 0.5, 1])]
EXTREME_CURVES = [
    *(cj.Curve(NODES * scale, 3, weights) for scale in (0, 1e-320, 1e308) for weights in (None, [1, 1e12, 1, 2])),
    cj.Curve([[1], [2]], 0, [3]),
    cj.Curve([[1e300] * 3, [0, 3e-300, 1e-300]], 2),
    cj.Curve(NODES, 3, [1e-320, 2e-320, 3e-320, 1e-320]),
    cj.Curve(NODES, 3, [1e308, 1.7e308, 1e300, 1e308]),
]
NEVER_VALID = [np.nan, np.inf, [0.5, np.nan], [[np.nan], [0]], "half", 1j, np.zeros((2, 2, 2)), [[1], [1, 2]], {}]
SOMETIMES_VALID = [
    *(0, 1, 3, -1, 0.5, 1e300, -1e300, 1e-300, 10**30, None, True, [], [0.25, 0.5], [[1], [2]], [[1, 2]]),
    *(np.float32(0.5), np.zeros((2, 0)), np.zeros((0, 2)), np.eye(2) * 1e308, np.arange(12).reshape(2, 6)[:, ::-1]),
]
METHODS = (
    *("evaluate", "evaluate_multi", "evaluate_hodograph", "evaluate_derivative", "tangent", "curvature", "length_at"),
    *("parameter_at_length", "even_parameters", "even_points", "closest", "locate", "flatten", "split", "elevate"),
    *("reduce", "transform"),
)
CALLS = {name: getattr(cj.Curve, name) for name in METHODS} | {
    "k": lambda c, x: c.evaluate(0.5, x),
    "order": lambda c, x: c.evaluate_derivative(0.5, order=x),
    "workers": lambda c, x: c.closest(c.nodes, x),
    "tol": lambda c, x: c.locate(c.nodes[:, 0], x),
    "specialize": lambda c, x: c.specialize(0.25, x),
    "offset": lambda c, x: c.transform(offset=x),
    "center": lambda c, x: c.arc(x, 1),
    "radius": lambda c, x: c.arcs((0, 0), x),
    "start": lambda c, x: c.arc((0, 0), 1, x),
    "sweep": lambda c, x: c.arcs((0, 0), 1, 0, x),
    "fit points": lambda c, x: c.fit(x, 1),
    "fit degree": lambda c, x: c.fit(c.nodes, x),
    "fit s": lambda c, x: c.fit(c.nodes, 0, x),
    "spline": lambda c, x: c.from_bspline(x),
    "spline weights": lambda c, x: c.from_bspline(BSpline([0, 0, 1, 1], c.nodes.T[[0, -1]], 1), x),
}
NO_ARGUMENT = {name: getattr(cj.Curve, name) for name in ("subdivide", "reverse", "reduce_", "derivative")} | {
    "length": lambda c: c.length,
    "bounds": lambda c: c.bounds,
}


def numbers(result):
    if isinstance(result, cj.Curve):
        return numbers((result.nodes, result.weights, result.evaluate(0.5)))
    if isinstance(result, tuple):
        return np.concatenate([numbers(part) for part in result])
    return np.ravel([] if result is None else result)


def answers_or_refuses(call, *arguments, infinity=False):
    try:
        result = call(*arguments)
    except (ValueError, TypeError) as error:
        message = str(error)
    else:
        return np.all(np.isfinite(numbers(result)) | (infinity & np.isinf(numbers(result))))
    return any(words in message for words in ("must", "needs", "beyond the range", "curve"))


@pytest.mark.parametrize("name", CALLS)
def test_nonsense_is_refused(name):
    for curve in CURVES[:2]:
        for value in NEVER_VALID:
            with pytest.raises((ValueError, TypeError), match="must"):
                CALLS[name](curve, value)


@pytest.mark.parametrize("name", CALLS)
def test_odd_arguments(name):
    for curve in CURVES + EXTREME_CURVES:
        for value in SOMETIMES_VALID:
            assert answers_or_refuses(CALLS[name], curve, value, infinity=name == "curvature"), (curve.nodes, value)


@pytest.mark.parametrize("name", NO_ARGUMENT)
def test_extreme_curves(name):
    for curve in EXTREME_CURVES:
        assert answers_or_refuses(NO_ARGUMENT[name], curve), curve.nodes


@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1000])
@pytest.mark.parametrize("curve", CURVES[:2])
def test_scaling_by_a_power_of_two_changes_no_digit(curve, scale):
    def measures(c, unit):
        near = c.closest([[0.3 * unit], [0.4 * unit]])
        lengths = c.length, c.bounds, c.flatten(0.01 * unit), c.evaluate_derivative(0.3), near.distance
        return np.r_[numbers(lengths) / unit, near.s, c.curvature(0.3) * unit, c.even_parameters(5)]

    assert np.array_equal(measures(curve.transform(scale * np.eye(2)), scale), measures(curve, 1.0))


@pytest.mark.parametrize("curve", CURVES[:2])
def test_empty_input_gives_empty_output(curve):
    assert {method([]).shape for method in (curve.evaluate_multi, curve.evaluate_derivative, curve.tangent)} == {(2, 0)}
    assert {method([]).shape for method in (curve.curvature, curve.length_at, curve.parameter_at_length)} == {(0,)}
    assert {curve.closest(np.zeros((2, 0)), workers).s.shape for workers in (None, 2)} == {(0,)}
    assert len(curve.split([])) == 1


def test_transposed_points_get_a_hint():
    with pytest.raises(ValueError, match="transposed"):
        CURVES[0].closest(np.zeros((5, 2)))
