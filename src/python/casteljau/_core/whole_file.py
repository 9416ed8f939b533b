"""Write a file whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def refuse_protected(path: str | os.PathLike[str]) -> None:
    """Renaming a draft over a file would not need the right to write it. An administrator is refused too."""
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & _WRITABLE):
        raise PermissionError(errno.EACCES, "the file is write-protected", os.fspath(path))


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary stream whose contents replace `path` only if the block ends without an error."""
    final = os.path.realpath(path)
    if os.path.exists(final) and not os.path.isfile(final):
        # A device or a pipe cannot be replaced, and a folder gives the usual error.
        with open(path, "wb") as device:
            yield device
        return
    refuse_protected(path)
    draft = os.path.join(os.path.dirname(final), f".casteljau-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(final).st_mode))
        os.replace(draft, final)
    except OSError as error:
        if error.filename == draft:
            error.filename = os.fspath(path)
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)
