"""Refuse, before a command's work, the files that it must not write."""

import errno
import os
from collections.abc import Sequence
from itertools import combinations

from casteljau._core.whole_file import refuse_protected
from casteljau.cli._picture_file import picture_format


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second) and os.path.isfile(first)
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def check_outputs(outputs: Sequence[str], picture: str | None = None, inputs: Sequence[str] = ()) -> None:
    """A result may replace an input, but a picture may not."""
    paths = [*outputs, picture] if picture else outputs
    for first, second in combinations(paths, 2):
        if _same_file(first, second):
            raise ValueError(f"{second}: two outputs would be written to this one file")
    for path in paths:
        folder = os.path.dirname(os.path.realpath(path))
        for wrong, code, cause in (
            (not os.path.isdir(folder), errno.ENOENT, "its folder does not exist"),
            (os.path.isdir(path), errno.EISDIR, "this is a folder, and the name of a file is needed"),
            (
                not os.path.exists(path) and not os.access(folder, os.W_OK),
                errno.EACCES,
                "its folder is write-protected",
            ),
        ):
            if wrong:
                raise OSError(code, cause, path)
        refuse_protected(path)
    if picture:
        picture_format(picture)
        if any(_same_file(picture, path) for path in inputs):
            raise ValueError(f"{picture}: the picture would replace an input")
