"""Look up the numbers that a file gives its nodes and elements, and find the elements that it repeats."""

from collections.abc import Mapping

import numpy as np

from casteljau._core.arguments import Array
from casteljau._core.mesh_record import Part, indices_by_label

# A table indexed by number is faster than a search, and is used while it is at most this many times as long.
_SPARSEST_TABLE = 8


class Numbering:
    """A map from numbers to `indices`, by default their places. Of equal numbers the first counts."""

    def __init__(self, numbers: Array, indices: Array | None = None) -> None:
        self.size = len(numbers) if indices is None else int(indices.max(initial=-1)) + 1
        self.counts_from_one = indices is None and ascending(numbers) and numbers[[0, -1]].tolist() == [1, len(numbers)]
        self._numbers: Array | None = None
        if self.counts_from_one:
            return
        indices = np.arange(len(numbers)) if indices is None else indices
        if numbers.min(initial=1) > 0 and numbers.max(initial=0) <= _SPARSEST_TABLE * len(numbers):
            self._indices = np.full(numbers.max(initial=0) + 2, -1, np.int32)
            self._indices[numbers[::-1]] = indices[::-1]
        else:
            self._numbers, first = np.unique(numbers, return_index=True)
            self._indices = indices[first].astype(np.int32)

    def find(self, numbers: Array) -> Array:
        """The index for each number, or -1."""
        if self.counts_from_one:
            found = numbers.clip(0, self.size + 1, out=np.empty(numbers.shape, np.int32), casting="unsafe")
            if found.max(initial=0) > self.size:
                found[found > self.size] = 0
            found -= 1
            return np.asarray(found)
        if self._numbers is None:
            return self._indices.take(numbers, mode="clip")
        at = np.minimum(np.searchsorted(self._numbers, numbers), len(self._numbers) - 1)
        return np.where(self._numbers[at] == numbers, self._indices[at], -1)


def ascending(numbers: Array) -> bool:
    """Whether there are numbers, each above the one before."""
    return bool(len(numbers) and (numbers[1:] > numbers[:-1]).all())


def all_distinct(numbers: Array) -> bool:
    return ascending(numbers) or ascending(np.sort(numbers)) or not len(numbers)


def rows_may_repeat(nodes: Array) -> bool:
    """A quick test for cells: of those that fit together, few have the same first three nodes."""
    keys = nodes[:, 0].astype(np.int64)
    for column in nodes.T[1:3]:
        keys *= 2**21 + 1
        keys += column
    keys.sort()
    return not ascending(keys)


def first_equal_rows(table: Array) -> Array:
    """For each row of a table of integers, the index of the first that equals it."""
    keys = np.zeros(len(table), np.uint64)
    for column in table.T:
        keys = _scramble(keys + column.astype(np.uint64))
    own = np.arange(len(table))
    if all_distinct(keys):
        return own
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return np.where((table[first[inverse]] == table).all(axis=1), first[inverse], own)


def sort_into_parts(
    dimension: int,
    entities: Array,
    members: Array,
    groups: Array,
    entity_groups: Mapping[tuple[int, int], tuple[int, ...]],
    parts: dict[Part, int],
) -> Array:
    """For each element, the index of its part in `parts`, to which new ones are added.

    Element `members[k]` is in group `groups[k]`, and each is in those of its entity.
    """
    if not len(members):
        # The entity says all, and changes seldom.
        starts = np.flatnonzero(np.concatenate([[True], entities[1:] != entities[:-1]]))
        if len(starts) < len(entities):
            labels = sort_into_parts(dimension, entities[starts], members, groups, entity_groups, parts)
            return labels.repeat(np.diff(starts, append=len(entities)))
    pairs = np.column_stack([members, groups])
    pairs = pairs[first_equal_rows(pairs) == np.arange(len(pairs))]
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    signatures = _scramble(_scramble(entities.astype(np.uint64)))
    np.add.at(signatures, pairs[:, 0], _scramble(pairs[:, 1].astype(np.uint64)))
    bounds = np.concatenate([[0], np.cumsum(np.bincount(pairs[:, 0], minlength=len(entities)))])
    labels = np.empty(len(entities), np.int32)
    for _, which in sorted(indices_by_label(signatures), key=lambda found: int(found[1][0])):
        entity, own = int(entities[which[0]]), pairs[bounds[which[0]] : bounds[which[0] + 1], 1].tolist()
        part = Part(dimension, entity, tuple(dict.fromkeys([*own, *entity_groups.get((dimension, entity), ())])))
        labels[which] = parts.setdefault(part, len(parts))
    return labels


def _scramble(keys: Array) -> Array:
    """A bijection of 64-bit words that looks random: the SplitMix64 finaliser."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> 27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(keys ^ (keys >> 31))
