"""The instruction set of the vector path."""

import os
import warnings

from casteljau import _kernels
from casteljau._core.constants import SIMD_AVX2, SIMD_AVX512, SIMD_BASELINE

_LEVELS = {SIMD_BASELINE: "baseline", SIMD_AVX2: "avx2", SIMD_AVX512: "avx512"}

if (_wanted := os.environ.get("CASTELJAU_SIMD")) and _wanted not in _LEVELS.values():
    _names = ", ".join(_LEVELS.values())
    warnings.warn(f"CASTELJAU_SIMD={_wanted!r} is ignored: expected one of {_names}", stacklevel=1)


def simd_level() -> str:
    """The instruction set in use: ``"baseline"``, ``"avx2"`` or ``"avx512"``.

    It is the best that the processor has, unless the environment variable ``CASTELJAU_SIMD``
    named a lower one when the package was imported. Every level gives the same bits.

    Examples
    --------
    >>> cj.simd_level() in ("baseline", "avx2", "avx512")
    True
    """
    return _LEVELS[_kernels.chosen_simd_level()]
