"""A result buffer is freed also when NumPy has no room for its copy."""

import numpy as np
import pytest

import casteljau as cj
from casteljau import _kernels


def test_a_buffer_that_cannot_be_copied_is_freed(monkeypatch):
    copy, free, freed = _kernels.copy_buffer, _kernels.free_buffer, []
    monkeypatch.setattr(_kernels, "copy_buffer", lambda address, _, integers: copy(address, 2**58, integers))
    monkeypatch.setattr(_kernels, "free_buffer", lambda address: freed.append(address) or free(address))
    with pytest.raises(MemoryError):
        cj.Region([cj.Curve.arcs((0, 0), 1)])
    assert np.count_nonzero(freed) == 1
