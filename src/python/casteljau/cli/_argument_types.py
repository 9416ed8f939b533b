"""The kinds of value that options take. Each turns a word into its value, or says what was expected."""

import argparse
import math
from collections.abc import Callable


def _number(expected: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected a number such as 0.5, with no unit, got {text!r}") from None
        if not (math.isfinite(value) and allowed(value)):
            raise argparse.ArgumentTypeError(f"expected {expected}, got {text!r}")
        return value

    return parse


signed_distance = _number("a finite distance", lambda _: True)
distance = _number("a distance of 0 or more", lambda value: value >= 0)
positive_distance = _number("a positive distance", lambda value: value > 0)
ratio = _number("a finite ratio of at least 1", lambda value: value >= 1)


def file_name(text: str) -> str:
    if not text:  # as an unset variable of the shell gives
        raise argparse.ArgumentTypeError("the name is empty")
    return text


def positive_integer(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a positive integer, got {text!r}")
    return int(text)
