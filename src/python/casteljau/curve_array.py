"""Many curves in a few arrays, to be worked on at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, Self, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from casteljau._core import bulk
from casteljau._core.arguments import Array, Floats, Indices, non_negative
from casteljau._core.curve_arrays import affine_image
from casteljau._core.curve_set import CurveSet
from casteljau._core.folds import Folds
from casteljau.curve import ClosestPoints, Curve, plotting
from casteljau.curve.packing import pack_any_curves, pack_stacked, unpack_curve

__all__ = ["CurveArray"]


class CurveArray:
    """Many curves of one dimension, which need not meet. Its methods treat them all in one call.

    It serves wherever a list of curves does. ``many[i]`` is a `Curve`; a slice, a mask or an array of
    indices gives a `CurveArray`.

    Parameters
    ----------
    nodes : array_like, shape (m, d, n + 1)
        The control points of m curves of degree n, a column each.
    weights : array_like, shape (m, n + 1), optional
        Positive weights, which make the curves rational.

    Examples
    --------
    >>> arches = cj.CurveArray([[[0, 1, 2], [0, h, 0]] for h in (1, 2, 4)])
    >>> arches[1:]
    <CurveArray (curves=2, dimension=2)>
    """

    __slots__ = ("_curve_set",)

    _curve_set: CurveSet

    def __init__(self, nodes: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._curve_set = pack_stacked(nodes, weights, "nodes")

    @classmethod
    def _wrap(cls, nodes: Floats, weights: Floats, starts: Indices) -> Self:
        many = object.__new__(cls)
        many._curve_set = CurveSet(nodes, weights, starts)
        return many

    @classmethod
    def from_curves(cls, curves: Iterable[Curve]) -> Self:
        """The array of some curves, which may differ in degree but not in dimension.

        Examples
        --------
        >>> len(cj.CurveArray.from_curves([cj.Curve.arc((0, 0), 1), cj.Curve.from_points([(0, 0), (1, 1)])]))
        2
        """
        return cls._wrap(*pack_any_curves(curves, "curves"))

    def evaluate_multi(self, s: ArrayLike, k: Folds = 1) -> Floats:
        """The points of every curve at the same parameters, of shape (m, d, len(s)); see `Curve.evaluate_multi`.

        Examples
        --------
        >>> cj.CurveArray([[[0, 1, 2], [0, h, 0]] for h in (1, 2, 4)]).evaluate_multi([0, 0.5])[:, 1]
        array([[0. , 0.5],
               [0. , 1. ],
               [0. , 2. ]])
        """
        return bulk.evaluate(self._curve_set, s, k)

    @property
    def length(self) -> Floats:
        """The length of each curve, of shape (m,), as accurate as `Curve.length`."""
        return bulk.lengths(self._curve_set)

    @property
    def bounds(self) -> Floats:
        """The smallest box around each curve, of shape (m, d, 2): the lowest and the highest of each coordinate."""
        return bulk.boxes(self._curve_set)

    def closest(self, points: ArrayLike) -> ClosestPoints:
        """Where curve i is nearest to column i of `points`, which has shape (d, m).

        Examples
        --------
        >>> cj.CurveArray([[[0, 4], [y, y]] for y in (0, 1)]).closest([[1, 2], [3, 3]])
        ClosestPoints(s=array([0.25, 0.5 ]), distance=array([3., 2.]))
        """
        return ClosestPoints(*bulk.closest(self._curve_set, points))

    def transform(self, matrix: ArrayLike | None = None, offset: ArrayLike | None = None) -> Self:
        """The images under ``matrix @ point + offset``; see `Curve.transform`."""
        nodes, weights, starts = self._curve_set
        return self._wrap(affine_image(nodes, matrix, offset), weights, starts)

    def flatten(self, tol: float) -> tuple[Floats, ...]:
        """For each curve, the corners of a polyline within `tol` of it, a column each; see `Curve.flatten`."""
        corners, starts = self._curve_set.flatten(non_negative(tol, "tol"))
        return tuple(corners[:, low:high] for low, high in pairwise(starts.tolist()))

    def plot(self, pts_per_edge: int = 64, color: Any = None, ax: Any = None, alpha: float | None = None) -> Any:
        """Draw the curves with matplotlib, on `ax` or a new figure, and return the axes."""
        return plotting.plot_set(self._curve_set, pts_per_edge, color, ax, alpha)

    def _repr_svg_(self) -> str | None:
        return plotting.set_svg(self._curve_set)

    def __len__(self) -> int:
        return self._curve_set.size

    def __iter__(self) -> Iterator[Curve]:
        return (unpack_curve(self._curve_set, index) for index in range(len(self)))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Curve: ...
    @overload
    def __getitem__(self, index: slice | Array | list[int]) -> Self: ...
    def __getitem__(self, index: Any) -> Curve | Self:
        if isinstance(index, slice):
            return self._wrap(*self._curve_set.take(np.arange(*index.indices(len(self)))))
        chosen = np.asarray(index)
        if isinstance(index, SupportsIndex) and not chosen.ndim and chosen.dtype != bool:
            if not -len(self) <= (number := index.__index__()) < len(self):
                raise IndexError(f"there is no curve {number} among {len(self)}")
            return unpack_curve(self._curve_set, number % len(self))
        if isinstance(index, tuple) or chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iub"):
            raise TypeError(f"curves are chosen by an integer, a slice, a mask or a list of indices, got {index!r:.60}")
        return self._wrap(*self._curve_set.take(chosen if chosen.size else chosen.astype(int)))

    def __reduce__(self) -> tuple[Any, ...]:
        return CurveArray._wrap, tuple(self._curve_set)

    def __repr__(self) -> str:
        return f"<CurveArray (curves={len(self)}, dimension={len(self._curve_set.nodes)})>"
