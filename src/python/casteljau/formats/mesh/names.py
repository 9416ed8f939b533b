"""Names of fields and groups that every format can hold."""

import re
from collections.abc import Mapping


def printable(name: str) -> str:
    """`name` with blanks for the characters that would break a line of a file, or that XML forbids."""
    return re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", name)


def unused_name(name: str, taken: Mapping[str, object]) -> str:
    """`name` made printable, with a count after it if it is taken."""
    name = printable(name)
    return next(new for k in range(1, len(taken) + 2) if (new := f"{name} ({k})" if k > 1 else name) not in taken)
