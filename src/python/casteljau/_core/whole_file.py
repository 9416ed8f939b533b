"""Write a file whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary stream whose contents replace `path` only if the block ends without an error."""
    final = os.path.realpath(path)
    if os.path.exists(final) and not os.path.isfile(final):
        # A device or a pipe cannot be replaced, and a folder gives the usual error.
        with open(path, "wb") as device:
            yield device
        return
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
