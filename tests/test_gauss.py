import numpy as np
import pytest

from casteljau import _kernels


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 12, 33, 100, 501])
def test_rule_integrates_monomials_up_to_its_degree(n):
    points, weights = _kernels.gauss_legendre(n)
    powers = np.arange(2 * n)
    assert np.abs(points ** powers[:, None] @ weights - 1 / (powers + 1)).max() < 1e-15
