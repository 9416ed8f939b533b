"""Colours, as CSS spells them."""

import re
from functools import lru_cache

# What stands for paint that has no one colour, such as a pattern.
SOME_COLOR = "#808080"


@lru_cache(maxsize=1024)
def parse_color(text: str) -> tuple[str, float] | None:
    """A colour as "#rrggbb" and its opacity, or None if the text names none."""
    if re.fullmatch("#[0-9a-fA-F]{6}", text):
        return text.lower(), 1.0
    from tinycss2 import color4

    try:
        found = color4.parse_color(text)
        if not isinstance(found, color4.Color):
            return None
        parts = [round(255 * min(max(part or 0, 0), 1)) for part in found.to("srgb").coordinates]
    except NotImplementedError:  # a colour space that tinycss2 cannot convert
        return SOME_COLOR, found.alpha
    except (ValueError, ArithmeticError, RecursionError):
        return None
    return "#{:02x}{:02x}{:02x}".format(*parts), found.alpha


def hex_color(color: str) -> str:
    """A user's colour as "#rrggbb"."""
    if not isinstance(color, str):
        raise TypeError(f"a colour must be a string such as 'red' or '#ff0000', got {color!r}")
    if (found := parse_color(color)) is None:
        raise ValueError(f"a colour must be a name, '#rrggbb' or 'rgb(r, g, b)', got {color!r}")
    return found[0]
