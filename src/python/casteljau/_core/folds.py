"""The argument k of evaluation: how many times the working precision."""

from typing import Literal, TypeAlias

from casteljau._core.arguments import whole_number
from casteljau._core.constants import K_AUTO, MAX_K

Folds: TypeAlias = int | Literal["auto"]


def fold_count(k: Folds) -> int:
    """`k` as the kernels take it."""
    if type(k) is int and 1 <= k <= MAX_K:
        return k
    if not isinstance(k, str):
        return whole_number(k, "k", 1, MAX_K)
    if k != "auto":
        raise ValueError(f"k must be from 1 to {MAX_K} or 'auto', got {k!r}")
    return K_AUTO
