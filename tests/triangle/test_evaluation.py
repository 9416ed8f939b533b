import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import casteljau as cj
from exact_triangles import curved_triangle, exact_terms, exponents, lattice, random_parameters

U = Fraction(1, 2**53)


def power_of_line(p):
    """(1 - 2 s - 4 t)**p, which cancels heavily near its line of zeros."""
    return np.array([[(-1.0) ** j * (-3.0) ** k for _, j, k in exponents(p)]])


def near_line(rng, m):
    t = rng.uniform(0, 0.25, m)
    return np.c_[0.5 - 2 * t + 10.0 ** -rng.uniform(1, 17, m), t]


@pytest.mark.parametrize("p", [0, 1, 2, 3, 7, 35])
@pytest.mark.parametrize("d", [1, 3])
def test_plain_error_bound(rng, p, d):
    triangle = cj.Triangle(rng.normal(size=(d, len(exponents(p)))), p)
    rows = random_parameters(rng, 37)[: 37 if p < 10 else 2]
    for b, values in zip(triangle.nodes, triangle.evaluate_cartesian_multi(rows), strict=True):
        for row, value in zip(rows, values, strict=True):
            terms = exact_terms(b, p, row)
            assert abs(Fraction(value) - sum(terms)) <= 7 * p * U * sum(map(abs, terms))


def test_degree_beyond_multinomials(rng):
    rows = random_parameters(rng, 3)
    np.testing.assert_allclose(cj.Triangle(lattice(140), 140).evaluate_cartesian_multi(rows), rows.T, atol=1e-13)


@pytest.mark.parametrize("k", range(2, 9))
@pytest.mark.parametrize("barycentric", [False, True])
def test_k_fold_error_bound(rng, k, barycentric):
    p, rows = 8, near_line(rng, 20)
    triangle = cj.Triangle(power_of_line(p), p)
    if barycentric:
        rows = np.c_[1 - rows.sum(axis=1), rows]
    evaluate = triangle.evaluate_barycentric_multi if barycentric else triangle.evaluate_cartesian_multi
    for row, value in zip(rows, evaluate(rows, k=k)[0], strict=True):
        terms = exact_terms(triangle.nodes[0], p, row)
        assert abs(Fraction(value) - sum(terms)) <= 2 * U * abs(sum(terms)) + (3 * p * U) ** k * sum(map(abs, terms))


@pytest.mark.parametrize(("p", "size"), [(1, 1.0), (5, 1.0), (12, 1.0), (5, 2.0**990), (2, 2.0**-800)])
def test_auto_gives_every_digit(rng, p, size):
    rows = np.r_[near_line(rng, 35), [[1e-20, 0.25], [2.0**-60, 1.0], [0.3, 0.7]]]
    b = size * power_of_line(p)
    for row, value in zip(rows, cj.Triangle(b, p).evaluate_cartesian_multi(rows, k="auto")[0], strict=True):
        exact = sum(exact_terms(b[0], p, row))
        assert abs(Fraction(value) - exact) <= 2 * U * abs(exact)


def test_auto_gives_an_exact_zero(rng):
    p = 9
    table = rng.normal(size=(p + 1, p + 1))
    odd = cj.Triangle([[table[j, k] - table[k, j] for _, j, k in exponents(p)]], p)
    s = rng.uniform(0, 0.5, 5)
    assert not odd.evaluate_cartesian_multi(np.c_[s, s], k="auto").any()


@pytest.mark.parametrize("k", [1, 2, "auto"])
def test_corners_are_exact_and_single_calls_agree(rng, k):
    triangle, rows = curved_triangle(rng, 4), random_parameters(rng, 2100)
    assert np.array_equal(triangle.evaluate_barycentric_multi(np.eye(3), k=k), triangle.nodes[:, [0, 4, 14]])
    assert np.array_equal(triangle.evaluate_barycentric(0, 1, 0, k=k), triangle.nodes[:, [4]])
    many = triangle.evaluate_cartesian_multi(rows, k=k)
    assert all(np.array_equal(triangle.evaluate_cartesian(*rows[i], k=k), many[:, [i]]) for i in (0, 33, 2099))


def test_every_instruction_set_gives_the_same_bits():
    script = """if True:
        import hashlib, numpy as np, casteljau as cj
        rng = np.random.default_rng(1)
        net = np.array([(j, k) for k in range(6) for j in range(6 - k)]).T + rng.uniform(-0.1, 0.1, (2, 21))
        triangle, rows = cj.Triangle(net, 5), rng.random((333, 2)) / 2
        results = [triangle.evaluate_cartesian_multi(rows, k=k) for k in (1, 2, 3, 8, "auto")]
        print(hashlib.sha256(np.vstack([*results, *triangle.locate_multi(results[0])]).tobytes()).hexdigest())
    """
    runs = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"CASTELJAU_SIMD": level})
        for level in ("baseline", "avx2", "avx512")
    )
    assert len(set(runs)) == 1


def test_jacobian_of_a_known_map(rng):
    s, t = lattice(3)
    triangle = cj.Triangle.from_standard_nodes([s * s * t, s + t**3, s * t])
    s, t = (rows := random_parameters(rng, 9)).T
    expected = np.array([[2 * s * t, s * s], [s**0, 3 * t * t], [t, s]]).transpose(2, 0, 1)
    np.testing.assert_allclose(triangle.jacobian(rows), expected, atol=1e-14)
    assert not cj.Triangle([[1], [2]], 0).jacobian(rows).any()


@pytest.mark.parametrize("row", [(-0.1, 0.5), (0.5, -1e-300), (0.6, 0.5), (0.5, 0.6, -0.1), (0.3, 0.3, 0.3)])
def test_outside_parameters_need_verify_false(row):
    identity = cj.Triangle(lattice(1), 1)
    evaluate = identity.evaluate_cartesian if len(row) == 2 else identity.evaluate_barycentric
    with pytest.raises(ValueError, match="verify=False"):
        evaluate(*row)
    assert evaluate(*row, verify=False).ravel().tolist() == list(row[-2:])


@pytest.mark.parametrize("degree", [0, 1, 3, 130])
def test_one_point_has_the_bits_of_many(degree):
    triangle = cj.Triangle(np.random.default_rng(degree).normal(size=(3, (degree + 1) * (degree + 2) // 2)), degree)
    rows = [(0.0, 0.0), (0.0, 1.0), (0.3, 0.7), (0.1, 0.2)]
    points = np.hstack([triangle.evaluate_cartesian(s, t) for s, t in rows])
    assert np.array_equal(points, triangle.evaluate_cartesian_multi(rows))
    with pytest.raises(ValueError, match="s \\+ t <= 1"):
        triangle.evaluate_cartesian(0.6, 0.6)
