"""The values of SVG attributes: numbers, lengths, transforms and view boxes.

svgelements makes the most of a malformed value, and takes a millimetre to six digits. Here such a value
is an error, and units are exact.
"""

import math
import re

import numpy as np

from casteljau._core.arguments import Floats
from casteljau.formats.drawing.units import SVG_UNITS, ratio

_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_LENGTH = re.compile(rf"\s*({_NUMBER.pattern})\s*([a-z]*|%)\s*", re.IGNORECASE)
_ARGUMENT = rf"{_NUMBER.pattern}(?:px|deg|grad|rad|turn)?[\s,]*+"
_ARGUMENT_COUNTS = {"matrix": "{6}", "translate|scale": "{1,2}", "rotate": "{1,3}", "(?:translate|scale|skew)[xy]": ""}
_TRANSFORM = re.compile(
    "|".join(rf"(?:{names})\s*\(\s*(?:{_ARGUMENT}){count}\)" for names, count in _ARGUMENT_COUNTS.items())
)
# The size of the font in pixels, where a file gives none.
FONT_SIZE = 16.0
# The units that depend on the font, in ems, as CSS has them when no font is at hand.
FONT_UNITS = {"em": 1.0, "ex": 0.5, "ch": 0.5}
_OTHER_PIXELS = {"rem": FONT_SIZE, "q": ratio("mm", "px") / 4}

_ORIGINS = {"left": "0", "top": "0", "center": "50%", "right": "100%", "bottom": "100%"}

IDENTITY = np.eye(3)


def _excerpt(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:60] + "...")


def number_list(text: str, name: str) -> list[float]:
    if _NUMBER.sub("", text).replace(",", "").strip():
        raise ValueError(f"{name} must be a list of numbers, got {_excerpt(text)}")
    return [float(number) for number in _NUMBER.findall(text)]


def split_length(text: str, name: str) -> tuple[float, str]:
    """The number and the unit of a length."""
    match = _LENGTH.fullmatch(text)
    unit = (match[2].lower() or "px") if match else ""
    if not match or unit not in (*SVG_UNITS, *FONT_UNITS, *_OTHER_PIXELS, "%") or not math.isfinite(float(match[1])):
        raise ValueError(f"{name} must be a length such as 12.5 or 12.5mm, got {_excerpt(text)}")
    return float(match[1]), unit


def length(text: str, name: str, whole: float | None, unit: str = "px", em: float = FONT_SIZE) -> float:
    """A length in `unit`; a percentage is one of `whole`."""
    amount, given = split_length(text, name)
    if given == "%":
        if whole is None:
            raise ValueError(f"{name} is a percentage, but the drawing has neither a size nor a viewBox")
        return amount / 100 * whole
    if given not in SVG_UNITS:
        amount, given = amount * (_OTHER_PIXELS.get(given) or em * FONT_UNITS[given]), "px"
    return amount if given == unit else amount * ratio(given, unit)


def affine(sx: float = 1, sy: float = 1, x: float = 0, y: float = 0) -> Floats:
    """Scale, and then move."""
    return np.array([[sx, 0, x], [0, sy, y], [0, 0, 1]], dtype=float)


def compose(outer: Floats, inner: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return inner if outer is IDENTITY else np.einsum("ij,jk->ik", outer, inner)


def is_singular(matrix: Floats) -> bool:
    (a, b, _), (c, d, _), _ = matrix.tolist()
    size = max(abs(a), abs(b), abs(c), abs(d))
    return bool(not size or a / size * d == b / size * c)


def transform_matrix(text: str) -> Floats:
    from svgelements import Matrix

    if _TRANSFORM.sub("", text).replace(",", "").strip() not in ("", "none"):
        raise ValueError(f"the transform {_excerpt(text)} is malformed")
    m = Matrix(_NUMBER.sub(lambda number: repr(float(number[0])), text).replace("px", ""))
    return np.array([[m.a, m.c, m.e], [m.b, m.d, m.f], [0, 0, 1]], dtype=float)


def view_box(text: str) -> list[float]:
    box = number_list(text, "viewBox")
    if len(box) != 4 or not min(box[2:]) > 0:
        raise ValueError(f"viewBox must be four numbers, the last two positive, got {_excerpt(text)}")
    return box


def fit_view(box: list[float], port: list[float], aspect: str) -> Floats:
    """The map of a view box into a viewport, both (x, y, width, height), as preserveAspectRatio asks."""
    aspect = aspect.lower()
    scales = [port[2] / box[2], port[3] / box[3]]
    if "none" not in aspect:
        scales = [max(scales) if "slice" in aspect else min(scales)] * 2
    offsets = []
    for axis, letter in enumerate("xy"):
        share = 0.0 if f"{letter}min" in aspect else 1.0 if f"{letter}max" in aspect else 0.5
        offsets.append(port[axis] - box[axis] * scales[axis] + share * (port[2 + axis] - box[2 + axis] * scales[axis]))
    return affine(*scales, *offsets)


def origin_of(text: str, width: float | None, height: float | None, em: float) -> tuple[float, float]:
    """The point that transform-origin names in a box of this size."""
    first, second = [*text.replace(",", " ").split(), "center", "center"][:2]
    if first in ("top", "bottom") or second in ("left", "right"):
        first, second = second, first
    x, y = (_ORIGINS.get(word, word) for word in (first, second))
    return length(x, "transform-origin", width, em=em), length(y, "transform-origin", height, em=em)
