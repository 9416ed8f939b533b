"""The exceptions of the package. A bad argument raises a plain ValueError or TypeError."""

import os

__all__ = ["CasteljauError", "DrawingWarning", "FileFormatError", "UnsupportedDegree"]


class CasteljauError(Exception):
    """The base of errors in files and of computations that could not finish."""


class FileFormatError(CasteljauError, ValueError):
    """A file cannot be read or written in the format asked for.

    Attributes
    ----------
    path : str
        The file.
    cause : str
        What is wrong with it.
    place : str or None
        Where in the file, such as ``"line 12"``.
    """

    def __init__(self, path: str | os.PathLike[str], cause: str, place: str | None = None) -> None:
        self.path, self.cause, self.place = os.fspath(path), cause, place
        super().__init__(self.path, cause, place)

    def __str__(self) -> str:
        return f"{self.path}, {self.place}: {self.cause}" if self.place else f"{self.path}: {self.cause}"


class DrawingWarning(UserWarning):
    """Part of a drawing was skipped in reading, or approximated in writing."""


class UnsupportedDegree(NotImplementedError):
    """The error of the ``bezier`` package for its degree caps, so that programs that catch it run.

    Casteljau never raises it.
    """

    def __init__(self, degree: int, supported: tuple[int, ...] = ()) -> None:
        self.degree, self.supported = degree, supported
        super().__init__(degree, supported)
