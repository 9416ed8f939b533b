"""The kinds of value that options take. Each turns a word into its value, or says what was expected."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress


def _number(expected: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if math.isfinite(value := float(text)) and allowed(value):
                return value
        raise argparse.ArgumentTypeError(f"expected {expected}, got {text!r}")

    return parse


signed_distance = _number("a finite distance", lambda _: True)
distance = _number("a distance of 0 or more", lambda value: value >= 0)
positive_distance = _number("a positive distance", lambda value: value > 0)
ratio = _number("a finite ratio of at least 1", lambda value: value >= 1)


def positive_integer(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a positive integer, got {text!r}")
    return int(text)
