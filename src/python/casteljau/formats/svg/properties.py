"""The properties that decide what an SVG element paints: their values, and how they are inherited."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from casteljau.formats.svg.colors import parse_color
from casteljau.formats.svg.values import FONT_SIZE, FONT_UNITS, length, number_list, split_length

INHERIT = "inherit"
_URL = re.compile(r"""url\(\s*+(?:"([^"]*)"|'([^']*)'|([^)\s]*+))\s*\)\s*(.*)""", re.IGNORECASE | re.DOTALL)
_PAINT_WORDS = ("none", "currentcolor", "context-fill", "context-stroke")
_FONT_SIZES = {"larger": "1.2em", "smaller": f"{1 / 1.2}em"} | {
    name: f"{FONT_SIZE * factor}"
    for name, factor in zip(
        ("xx-small", "x-small", "small", "medium", "large", "x-large", "xx-large"),
        (3 / 5, 3 / 4, 8 / 9, 1, 6 / 5, 3 / 2, 2),
        strict=True,
    )
}


class Paint(NamedTuple):
    color: str  # or one of _PAINT_WORDS; it serves if the link does not
    opacity: float = 1.0
    link: str | None = None  # to a gradient or a pattern


class Style(NamedTuple):
    """The inherited properties. Lengths are kept as text, since a percentage waits for its viewport."""

    color: Paint = Paint("#000000")
    fill: Paint = Paint("#000000")
    fill_opacity: float = 1.0
    fill_rule: str = "nonzero"
    clip_rule: str = "nonzero"
    stroke: Paint = Paint("none")
    stroke_opacity: float = 1.0
    stroke_width: tuple[str, ...] = ("1",)
    stroke_linecap: str = "butt"
    stroke_linejoin: str = "miter"
    stroke_miterlimit: float = 4.0
    stroke_dasharray: tuple[str, ...] = ()
    stroke_dashoffset: tuple[str, ...] = ("0",)
    paint_order: bool = False  # whether the stroke comes before the fill
    marker_start: str = "none"
    marker_mid: str = "none"
    marker_end: str = "none"
    visibility: str = "visible"
    font_size: float = FONT_SIZE


NO_PAINT = Paint("none", 0.0)


def plain(paint: Paint, style: Style) -> Paint:
    """The colour of a paint, apart from its link."""
    if paint.color == "currentcolor":
        paint = style.color
    return Paint(paint.color, paint.opacity) if paint.color.startswith("#") else NO_PAINT


def _word(*allowed: str, **aliases: str) -> Callable[[str], str]:
    meanings = dict(zip(allowed, allowed, strict=True)) | aliases
    return lambda text: meanings[text.lower()]


def _color(text: str) -> Paint:
    if text.lower() in _PAINT_WORDS:
        return Paint(text.lower())
    if (found := parse_color(text.partition("icc-color")[0])) is None:
        raise ValueError(text)
    return Paint(*found)


def _paint(text: str) -> Paint:
    if url := _URL.fullmatch(text):
        return _color(url[4] or "none")._replace(link=url[1] or url[2] or url[3] or "")
    return _color(text)


def _link(text: str) -> str:
    """The URL, or the text if it is not one."""
    url = _URL.fullmatch(text)
    return (url[1] or url[2] or url[3] or "none") if url else text.lower()


def _opacity(text: str) -> float:
    (value,) = number_list(text.removesuffix("%"), "opacity")
    return min(max(value / 100 if text.endswith("%") else value, 0.0), 1.0)


def _miter_limit(text: str) -> float:
    return max(split_length(text, "stroke-miterlimit")[0], 1.0)


def _offset(text: str) -> tuple[str, ...]:
    split_length(text, "length")
    return (text,)


def _width(text: str) -> tuple[str, ...]:
    if split_length(text, "length")[0] < 0:
        raise ValueError(text)
    return (text,)


def _dashes(text: str) -> tuple[str, ...]:
    return () if text.lower() == "none" else tuple(_width(part)[0] for part in text.replace(",", " ").split())


def _stroke_first(text: str) -> bool:
    order = [*map(_word("normal", "fill", "stroke", "markers"), text.split()), "fill", "stroke"]
    return order.index("stroke") < order.index("fill")


def _font_size(text: str) -> str:
    return _FONT_SIZES.get(text.lower()) or _width(text)[0]


_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("color", "stop-color"), _color),
    **dict.fromkeys(("fill", "stroke"), _paint),
    **dict.fromkeys(("opacity", "fill-opacity", "stroke-opacity", "stop-opacity"), _opacity),
    **dict.fromkeys(("clip-path", "mask", "filter", "marker-start", "marker-mid", "marker-end"), _link),
    **dict.fromkeys(("display", "overflow", "vector-effect", "fill-rule"), str.lower),
    **dict.fromkeys(("transform", "transform-origin", "transform-box"), str.lower),
    "clip-rule": _word("nonzero", "evenodd"),
    "visibility": _word("visible", "hidden", collapse="hidden"),
    "stroke-width": _width,
    "stroke-linecap": _word("butt", "round", "square"),
    "stroke-linejoin": _word("miter", "round", "bevel", **{"arcs": "miter", "miter-clip": "miter"}),
    "stroke-miterlimit": _miter_limit,
    "stroke-dasharray": _dashes,
    "stroke-dashoffset": _offset,
    "paint-order": _stroke_first,
    "font-size": _font_size,
}
PROPERTIES = frozenset(_PARSERS)
_FIELDS = {name.replace("_", "-"): name for name in Style._fields}
_INITIAL = {name: getattr(Style(), field) for name, field in _FIELDS.items()} | {
    "font-size": str(FONT_SIZE),
    **dict.fromkeys(("opacity", "stop-opacity"), 1.0),
    "stop-color": Paint("#000000"),
    "display": "inline",
    "overflow": "visible",
}


@lru_cache(maxsize=4096)
def parse_value(name: str, text: str) -> Any:
    """The value of a property, INHERIT, or None if it is malformed."""
    word = text.strip().lower()
    if word in ("unset", "revert"):
        word = INHERIT if name in _FIELDS else "initial"
    if word == INHERIT or (name, word) == ("color", "currentcolor"):
        return INHERIT
    if word == "initial":
        return _INITIAL.get(name, "none")
    try:
        return _PARSERS[name](text.strip())
    except (ValueError, KeyError):
        return None


# SVG 2 lets CSS set these in place of the attributes. Few programs write or read that, so it is only reported.
GEOMETRY = frozenset(["d", "r", "rx", "ry", "cx", "cy", "x", "y", "width", "height"])


def longhands(name: str, text: str) -> list[tuple[str, str]]:
    """What a CSS declaration says of our properties."""
    if name == "marker":
        return [(f"marker-{place}", text) for place in ("start", "mid", "end")]
    if name == "font":
        words = text.replace("/", " ").split()
        return [("font-size", word) for word in words if not word.isdigit() and parse_value("font-size", word)][:1]
    return [(name, text)] if name in PROPERTIES or name in GEOMETRY else []


def inherit(outer: Style, own: dict[str, Any]) -> Style:
    """The style of an element that sets some properties itself."""
    changes = {_FIELDS[name]: value for name, value in own.items() if name in _FIELDS and value != INHERIT}
    if not changes:
        return outer
    em = outer.font_size
    if "font_size" in changes:
        changes["font_size"] = em = length(changes["font_size"], "font-size", em, em=em)
    for name in changes.keys() & ("stroke_width", "stroke_dasharray", "stroke_dashoffset"):
        changes[name] = tuple(
            repr(length(text, name, None, em=em)) if text[-2:].lower() in FONT_UNITS else text for text in changes[name]
        )
    return outer._replace(**changes)
