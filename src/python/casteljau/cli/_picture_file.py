"""Save a command's picture, whole or not at all."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from casteljau._core.extras import require
from casteljau._core.whole_file import whole_file
from casteljau.errors import FileFormatError


def picture_format(path: str) -> str:
    """The format for a picture of this name, if it can be drawn."""
    require("matplotlib")
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".pdf", ".svg"):
        raise FileFormatError(path, "the name of a picture must end in .png, .pdf or .svg")
    return suffix[1:]


@contextmanager
def saved_picture(path: str | None, draw: Callable[[], Any]) -> Iterator[None]:
    """If there is a path, render the figure at once, and put it in its place when the block ends without an error."""
    if path is None:
        yield
        return
    with whole_file(path) as stream:
        draw().savefig(stream, format=picture_format(path), dpi=140)
        yield
