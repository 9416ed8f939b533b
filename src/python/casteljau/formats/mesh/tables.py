"""Write arrays as text or binary, a piece at a time."""

from typing import BinaryIO

import numpy as np

from casteljau._core.arguments import Array

_NUMBERS_AT_ONCE = 2**16


def write_table(stream: BinaryIO, byte_order: str, *columns: tuple[Array, str]) -> None:
    """Write rows made of the rows of these arrays, each with its binary type; as text if `byte_order` is empty.

    Text has the fewest digits that give back the same doubles.
    """
    count = len(columns[0][0])
    if not count:
        return
    tables = [(array.reshape(count, -1), kind) for array, kind in columns]
    row = np.dtype([(f"c{k}", byte_order + kind, table.shape[1:]) for k, (table, kind) in enumerate(tables)])
    words = ["%r" if kind.startswith("f") else "%d" for table, kind in tables for _ in range(table.shape[1])]
    step = max(1, _NUMBERS_AT_ONCE // len(words))
    for start in range(0, count, step):
        parts = [table[start : start + step] for table, _ in tables]
        if byte_order:
            rows = np.empty(len(parts[0]), row)
            for k, part in enumerate(parts):
                rows[f"c{k}"] = part
            stream.write(rows.tobytes())
        else:
            numbers = np.hstack([part.astype(object) for part in parts]).ravel().tolist()
            stream.write((((" ".join(words) + "\n") * len(parts[0])) % tuple(numbers)).encode())
