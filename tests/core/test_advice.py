"""A newcomer's mistakes get an error that says what to do instead."""

import math

import numpy as np
import pytest

import casteljau as cj

SPACE = cj.Space(cj.Mesh.square(2))
CIRCLE = cj.Curve.arcs((0, 0), 1)


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: cj.Region(CIRCLE), r"Region\(\[curves\]\)"),
        (lambda: cj.Region([(0, 0), (1, 0), (0, 1)]), "from_points"),
        (lambda: cj.Path(np.eye(2)), "from_points"),
        (lambda: cj.Transfer(SPACE, SPACE)(cj.Field(SPACE, np.ones(SPACE.size))), r"its \.values"),
        (lambda: SPACE.interpolate(lambda x, y: math.sin(x)), "arrays of all the points"),
        (lambda: cj.Region([CIRCLE]).integrate(lambda x, y: 1 if x > 0 else 0, 2), "arrays of all the points"),
    ],
)
def test_the_error_gives_advice(mistake, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        mistake()
