"""The ``casteljau`` command.

Each command is a module with ``add_arguments(parser)`` and ``run(arguments)``; the first line of its docstring is
its help. ``run`` raises an exception for bad input, and may call ``arguments.usage_error(message)`` for bad usage.
"""

import argparse
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import casteljau
from casteljau.cli._wording import in_options

__all__ = ["main"]

_COMMANDS = ("demo", "transfer", "check", "intersect", "boolean", "offset", "convert")
_BAD_INPUT = 1
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line with these arguments, by default the program's own.

    Returns
    -------
    int
        The exit status: 0 when done, 1 for bad input, 2 for bad usage, 130 after Ctrl-C.

    Examples
    --------
    >>> from casteljau.cli import main
    >>> main(["--version"])
    casteljau ...
    0
    """
    try:
        status = _run(argv)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        _tell("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _BROKEN_PIPE
    except (casteljau.CasteljauError, ValueError, OSError, ImportError, MemoryError) as error:
        _tell(f"error: {_describe(error)}")
        _flush_or_discard()
        return _BAD_INPUT
    return status


def _run(argv: Sequence[str] | None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a file may not fit the output's encoding. ASCII only means that no locale is set.
        sys.stdout.reconfigure(encoding="utf-8" if sys.stdout.encoding == "ascii" else None, errors="backslashreplace")
    try:
        arguments = _parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {in_options(str(message))}")
            arguments.run(arguments)
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    return 0


class _CommandParser(argparse.ArgumentParser):
    """Takes options between the names of files, and every negative number as a value."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # the usual one takes -1e-3 for an option
        self._parsing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        if self._parsing or "--" in args:  # parse_intermixed_args comes back here, and it drops a "--"
            return super().parse_known_args(args, namespace)
        self._parsing = True
        try:
            return self.parse_intermixed_args(args, namespace), []
        finally:
            self._parsing = False


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="casteljau", description=casteljau.__doc__)
    parser.add_argument("--version", action="version", version=f"casteljau {casteljau.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, parser_class=_CommandParser)
    for name in _COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=module.run, usage_error=command.error)
        module.add_arguments(command)
    return parser


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return "there is not enough memory" if isinstance(error, MemoryError) else in_options(str(error))


def _tell(message: str) -> None:
    with suppress(OSError):
        print(f"casteljau: {message}", file=sys.stderr)


def _flush_or_discard() -> None:
    try:
        print(end="", flush=True)
    except OSError:
        _discard_output()


def _discard_output() -> None:
    """Keep Python from trying the failed output again at exit, and complaining."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
