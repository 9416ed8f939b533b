"""Colours, as CSS spells them."""

from functools import lru_cache


@lru_cache(maxsize=1024)
def parse_color(text: str) -> tuple[str, float] | None:
    """A colour as "#rrggbb" and its opacity, or None if the text names none."""
    from tinycss2 import color3

    found = color3.parse_color(text)
    if not isinstance(found, tuple):
        return None
    return "#" + "".join(f"{round(255 * min(max(part, 0), 1)):02x}" for part in found[:3]), found[3]


def hex_color(color: str) -> str:
    """A user's colour as "#rrggbb"."""
    if not isinstance(color, str):
        raise TypeError(f"a colour must be a string such as 'red' or '#ff0000', got {color!r}")
    if (found := parse_color(color)) is None:
        raise ValueError(f"a colour must be a name, '#rrggbb' or 'rgb(r, g, b)', got {color!r}")
    return found[0]
