"""The bytes of a file, a piece at a time, with gzip and byte-order marks undone."""

import codecs
import os
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from casteljau._core.arguments import Array
from casteljau.errors import FileFormatError

# Small enough to stay in the cache and to keep Ctrl-C prompt, large enough to hide Python's overhead.
PIECE_BYTES = 2**19
_BYTES_IN_PLACE = 2**25

# What a file may grow to when unpacked. Real meshes shrink by 3 to 50 times, a run of one byte by 1000.
_FREE_BYTES = 2**25
_MAX_EXPANSION = 250

_WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source:
    """An open file. `pieces` yields its contents, of which `head` is the beginning."""

    def __init__(self, path: str | os.PathLike[str], stream: BinaryIO) -> None:
        self.path = os.fspath(path)
        self.recoded = False
        self._bytes_read = self._bytes_unpacked = 0
        head, pieces = plain = _look_ahead(self._read(stream))
        if head.startswith(b"\x1f\x8b"):
            head, pieces = _look_ahead(self._gunzip(pieces))
        if encoding := _wide_encoding(head):
            self.recoded = True
            head, pieces = _look_ahead(self._recode(pieces, encoding))
        self._plain = stream if pieces is plain[1] and stream.seekable() else None
        self.as_stored = bool(self._plain) and not head.startswith(codecs.BOM_UTF8)
        self.head = head.removeprefix(codecs.BOM_UTF8)
        next(pieces)
        self.pieces = chain([self.head], pieces)

    def reserve(self, size: int, place: str) -> None:
        """Account for `size` bytes that are about to be made out of fewer, or refuse a bomb."""
        self._bytes_unpacked += size
        if self._bytes_unpacked > _FREE_BYTES + _MAX_EXPANSION * self._bytes_read:
            cause = f"the data would unpack to over {_MAX_EXPANSION} times the size of the file"
            raise FileFormatError(self.path, cause, place)

    def take(self, begun: bytes, size: int) -> Array | None:
        """`size` bytes, of which the pieces have given those that are `begun`, read in place if they are there."""
        if not self._plain or size - len(begun) > os.fstat(self._plain.fileno()).st_size - self._plain.tell():
            return None
        data = np.empty(size, np.uint8)
        data[: len(begun)] = np.frombuffer(begun, np.uint8)
        for start in range(len(begun), size, _BYTES_IN_PLACE):
            part = data[start : start + _BYTES_IN_PLACE]
            if self._plain.readinto(part) != len(part):  # type: ignore[attr-defined]
                raise FileFormatError(self.path, "the file was cut short while it was read")
            self._bytes_read += len(part)
        return data

    def _read(self, stream: BinaryIO) -> Iterator[bytes]:
        # Short reads let a bomb be judged by its beginning.
        while piece := stream.read(PIECE_BYTES // 8):
            self._bytes_read += len(piece)
            yield piece

    def _gunzip(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        inflater = zlib.decompressobj(wbits=31)
        for packed in pieces:
            place = f"before byte {self._bytes_read}"
            while packed := (packed.lstrip(b"\0") if inflater.eof else packed):
                if inflater.eof:
                    inflater = zlib.decompressobj(wbits=31)
                try:
                    piece = inflater.decompress(packed, PIECE_BYTES)
                except zlib.error as error:
                    raise FileFormatError(self.path, f"the gzip data are corrupt ({error})", place) from None
                self.reserve(len(piece), place)
                yield piece
                packed = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        if not inflater.eof:
            raise FileFormatError(self.path, "the gzip data are truncated", f"byte {self._bytes_read}")

    def _recode(self, pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
        try:
            yield from (text.encode() for text in codecs.iterdecode(pieces, encoding))
        except UnicodeError:
            cause = f"the file begins as {encoding.upper()} text but does not go on so"
            raise FileFormatError(self.path, cause, f"before byte {self._bytes_read}") from None


def _look_ahead(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the beginning to tell the format, and all the pieces again, of which that is the first."""
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= 4096:
            break
    return head, chain([head], pieces)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_ENCODINGS.items():
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero in every other byte.
    even, odd = head[0:8:2], head[1:8:2]
    if odd == bytes(4) and 0 not in even:
        return "utf-16-le"
    return "utf-16-be" if even == bytes(4) and 0 not in odd else None
