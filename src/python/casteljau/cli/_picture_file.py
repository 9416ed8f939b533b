"""Save a command's picture, whole or not at all."""

import os
from collections.abc import Iterator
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
def saved_figure(figure: Any, path: str) -> Iterator[None]:
    """Render at once, and put the picture in its place when the block ends without an error."""
    with whole_file(path) as stream:
        figure.savefig(stream, format=picture_format(path), dpi=140)
        yield
