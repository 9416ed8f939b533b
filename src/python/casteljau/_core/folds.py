"""The argument k of evaluation: how many times the working precision."""

from typing import Literal, TypeAlias

from casteljau._core.arguments import whole_number

Folds: TypeAlias = int | Literal["auto"]

# k_auto and max_k of bernstein/evaluation.f90.
_AUTO, _MOST = 0, 8


def fold_count(k: Folds) -> int:
    """`k` as the kernels take it."""
    if type(k) is int and 1 <= k <= _MOST:
        return k
    if not isinstance(k, str):
        return whole_number(k, "k", 1, _MOST)
    if k != "auto":
        raise ValueError(f"k must be from 1 to {_MOST} or 'auto', got {k!r}")
    return _AUTO
