"""Read lines and arrays of numbers from a stream that mixes text and binary data, and know the place.

Arrays are parsed by NumPy a window at a time. Nothing is allocated on the word of a header,
so a false count costs no more than the data that are really there.
"""

import re
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import DTypeLike

from casteljau._core.arguments import Array
from casteljau.errors import FileFormatError
from casteljau.formats.source import PIECE_BYTES, Source

_LONGEST_LINE = 2**16
_LONGEST_NUMBER = 32  # in characters, with its separator; only a guess at the window to look at
_LINE = re.compile(rb"([^\r\n]*)(\r\r?\n|\n|\r|)")
_SPACE = re.compile(rb"[\0- ]*")
_TO_BLANKS = bytes.maketrans(b"\t\n\v\f\r", b"     ")
_INTEGERS = re.compile(rb"(?: *+[+-]?\d{1,18}(?= |$))*+")
_REALS = re.compile(rb"(?: *+[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d++)?|nan|inf(?:inity)?)(?= |$))*+", re.I)


class Cursor:
    """A place in a file. While `byte_order` is "<" or ">" arrays are binary; while it is empty they are text."""

    def __init__(self, path: str, pieces: Iterator[bytes], first_line: int = 1, source: Source | None = None) -> None:
        self._source = source  # of the pieces, from which long binary arrays are taken whole
        self.path, self.section, self.byte_order = path, "", ""
        self._pieces, self._buffer = pieces, b""
        self._position = self._mark = 0  # of the next byte, and of the thing last read
        self._lines_before, self._bytes_before = first_line, 0

    def place(self) -> str:
        """Where the thing last read begins."""
        if self.byte_order:
            where = f"byte {self._bytes_before + self._mark}"
        else:
            where = f"line {self._lines_before + self._line_ends(self._mark)}"
        return f"{where} ({self.section})" if self.section else where

    def error(self, cause: str) -> FileFormatError:
        return FileFormatError(self.path, cause, self.place())

    def unexpected(self, expected: str, *, in_text: bool = False) -> FileFormatError:
        """The error for what comes next, which is not what was `expected`."""
        binary = self.byte_order and not in_text
        if not binary:
            self._skip_space()
        self._mark = self._position
        ahead = self._look(_LONGEST_NUMBER)
        if len(ahead) < (_LONGEST_NUMBER if binary else 1):
            return self.error(f"expected {expected}, but the file ends: it is truncated, or a count is too large")
        return self.error(f"expected {expected}" + ("" if binary else f", found {shown(ahead.split()[0])}"))

    def raw_line(self) -> bytes:
        """The rest of the current line, stripped."""
        self._fill(_LONGEST_LINE)
        match = _LINE.match(self._buffer, self._position, self._position + _LONGEST_LINE)
        assert match is not None
        self._mark, self._position = match.span()
        if len(match[1]) == _LONGEST_LINE:
            raise self.error(f"the line is over {_LONGEST_LINE} bytes long")
        return match[1].strip(b" \t\v\f\x1a")

    def line(self) -> bytes:
        """The next line that is not blank, stripped; empty at the end of the file."""
        self._skip_space()
        return self.raw_line()

    def next_is(self, word: bytes) -> bool:
        """Whether the next line that is not blank begins with `word`, in either case. Nothing is consumed."""
        return self._look(256).lstrip()[: len(word)].lower() == word.lower()

    def exhausted(self) -> bool:
        return not self._fill(1)

    def at_end(self) -> bool:
        """Whether only blank space is left, which is passed over."""
        self._skip_space()
        return self.exhausted()

    def skip_past(self, word: bytes) -> None:
        """Move to the end of the next `word`."""
        while (found := self._buffer.find(word, self._position)) < 0:
            self._position = max(self._position, len(self._buffer) - len(word))
            if not self._fill(len(word) + 1):
                raise self.error(f"the file ends before {shown(word)}: it is truncated")
        self._position = found + len(word)

    def name(self, text: bytes) -> str:
        """A name in the file. No mesh format declares its encoding."""
        try:
            return text.decode()
        except UnicodeDecodeError:
            name = text.decode("cp1252", "replace")
            warnings.warn(str(self.error(f"a name is not UTF-8, and is read as {name!r}")), stacklevel=1)
            return name

    def count(self, word: bytes) -> int:
        """A word of the line last read, as a count."""
        if not word.isdigit() or len(word) > 18:
            raise self.error(f"expected a count, found {shown(word)}")
        return int(word)

    def numbers(self, count: int, dtype: DTypeLike, *, in_text: bool = False) -> Array:
        """`count` numbers, stored as `dtype` if binary; as int64 or float64."""
        if count < 0:
            raise self.error(f"expected a count, found {count}")
        wide = np.float64 if np.dtype(dtype).kind == "f" else np.int64
        if self.byte_order and not in_text and (data := self._take(count * np.dtype(dtype).itemsize)) is not None:
            return data.view(self.byte_order + np.dtype(dtype).str[1:]).astype(wide, copy=False)
        parts, missing = [np.empty(0, wide)], count
        while missing:
            items, ends = self._peek(missing, dtype, in_text)
            if not len(items):
                noun = "number" if wide is np.float64 else "integer"
                expected = f"{noun} {count - missing + 1} of {count}" if count > 1 else f"one {noun}"
                raise self.unexpected(expected, in_text=in_text)
            parts.append(items.astype(wide, copy=False))
            self._advance(int(ends[-1]))
            missing -= len(items)
        return np.concatenate(parts)

    def integer(self, dtype: DTypeLike = "i4", *, in_text: bool = False) -> int:
        return int(self.numbers(1, dtype, in_text=in_text)[0])

    def records(
        self, limit: int, dtype: DTypeLike, head: int, lengths: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """Some of the next `limit` records of varying length: their items, and where each begins.

        `lengths` maps rows of the first `head` items of records to their lengths, or to 0 if they make no sense.
        No record is returned if the next makes no sense or does not fit a window. Binary items keep their byte order.
        """
        items, ends = self._peek(min(PIECE_BYTES, 64 * limit + 2**14), dtype, False)
        starts, stop = _chain(items, head, lengths, limit)
        if stop:
            self._advance(int(ends[stop - 1]))
        elif not self.byte_order and len(items) and (len(items) < head or lengths(items[None, :head])[0] > len(items)):
            self._advance(int(ends[-1]))  # to the word that cuts the record short, for the caller's error
        return items[:stop], starts

    def _peek(self, limit: int, dtype: DTypeLike, in_text: bool) -> tuple[Array, Array | range]:
        """Up to `limit` of the numbers ahead, and the offset at which each ends."""
        kind = np.dtype(dtype)
        if self.byte_order and not in_text:
            data = self._look(min(PIECE_BYTES, limit * kind.itemsize))
            items = np.frombuffer(data, self.byte_order + kind.str[1:], len(data) // kind.itemsize)
            return items, range(kind.itemsize, len(data) + 1, kind.itemsize)
        self._skip_space()
        size = min(PIECE_BYTES, _LONGEST_NUMBER * (limit + 16))
        text = self._look(size)
        text = (text if len(text) == size else text + b" ").partition(b"$")[0].translate(_TO_BLANKS)
        blank = np.frombuffer(text, np.uint8) == ord(" ")
        ends = np.flatnonzero(blank[1:] > blank[:-1])[:limit] + 1
        items = _parse(text[: ends[-1]] if len(ends) else b"", kind.kind == "f")
        return items, ends[: len(items)]

    def _take(self, size: int) -> Array | None:
        """Many bytes at once, past the buffer, if the source can give them."""
        if not self._source or size < max(PIECE_BYTES, len(self._buffer) - self._position):
            return None
        if (data := self._source.take(self._buffer[self._position :], size)) is not None:
            self._bytes_before += self._position + size
            self._buffer, self._position, self._mark = b"", 0, 0
        return data

    def _advance(self, size: int) -> None:
        self._mark = self._position
        self._position += size

    def _skip_space(self) -> None:
        while self._fill(1):
            match = _SPACE.match(self._buffer, self._position)
            assert match is not None
            self._position = match.end()
            if self._position < len(self._buffer):
                return

    def _look(self, size: int) -> bytes:
        self._fill(size)
        return self._buffer[self._position : self._position + size]

    def _fill(self, size: int) -> bool:
        """Have `size` bytes ahead in the buffer, if the file has that many."""
        ahead, parts = len(self._buffer) - self._position, []
        while ahead < size and (piece := next(self._pieces, None)) is not None:
            parts.append(piece)
            ahead += len(piece)
        if parts:
            spent = max(self._mark, self._position - PIECE_BYTES)
            self._lines_before += 0 if self.byte_order else self._line_ends(spent)
            self._bytes_before += spent
            self._buffer = b"".join([self._buffer[spent:], *parts])
            self._position, self._mark = self._position - spent, 0
        return ahead >= size

    def _line_ends(self, stop: int) -> int:
        return self._buffer.count(b"\n" if b"\n" in self._buffer else b"\r", 0, stop)


def shown(word: bytes) -> str:
    """Text from a file, fit to stand in a message."""
    return repr(word[:40].decode(errors="replace"))


def _parse(text: bytes, real: bool) -> Array:
    """The numbers of a line of words, up to the first word that is none."""
    dtype = np.float64 if real else np.int64
    if not text:
        return np.empty(0, dtype)
    # Some versions of NumPy would round a real to an integer, or take a control character for a blank.
    if not text.translate(None, b" +-0123456789.eE" if real else b" +-0123456789"):
        try:
            return np.loadtxt([text.decode()], dtype, comments=None, ndmin=1)
        except ValueError:
            pass
    if real:
        text = text.replace(b"D", b"e").replace(b"d", b"e")  # Fortran's exponent
    match = (_REALS if real else _INTEGERS).match(text)
    assert match is not None
    return np.array(match[0].split(), dtype)


def _chain(items: Array, head: int, lengths: Callable[[Array], Array], limit: int) -> tuple[Array, int]:
    """The starts of the whole records at the front of `items`, at most `limit` of them, and where the last ends.

    Records of one length are the rule. Otherwise every item is taken as a start, and the true
    ones are those reached from the first, found by pointer doubling in O(n log n).
    """
    size = len(items)
    if size < head:
        return np.empty(0, np.intp), 0
    heads = np.lib.stride_tricks.sliding_window_view(items, head)
    first = int(lengths(heads[:1])[0])
    if not 0 < first <= size:
        return np.empty(0, np.intp), 0
    starts = np.arange(0, size - max(first, head) + 1, first)[:limit]
    if np.all(lengths(heads[starts]) == first):
        return starts, int(starts[-1]) + first
    every = np.arange(len(heads))
    ends = every + lengths(heads)
    whole = np.zeros(size + 1, bool)
    whole[every] = (every < ends) & (ends <= size)
    jump = np.full(size + 1, size)
    jump[whole] = ends[whole[every]]
    starts = np.zeros(1, np.intp)
    while whole[starts[-1]] and len(starts) < limit:
        starts, jump = np.concatenate([starts, jump[starts]]), jump[jump]
    starts = starts[whole[starts]][:limit]
    return starts, int(ends[starts[-1]])
