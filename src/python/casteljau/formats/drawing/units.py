"""Units of length."""

from fractions import Fraction

_INCH = Fraction("25.4")
MILLIMETRES = {
    "nm": Fraction(1, 10**6),
    "um": Fraction(1, 1000),
    "mm": Fraction(1),
    "cm": Fraction(10),
    "dm": Fraction(100),
    "m": Fraction(1000),
    "km": Fraction(10**6),
    "mil": _INCH / 1000,
    "in": _INCH,
    "ft": 12 * _INCH,
    "yd": 36 * _INCH,
    "mi": 63360 * _INCH,
    "px": _INCH / 96,
    "pt": _INCH / 72,
    "pc": _INCH / 6,
}
SVG_UNITS = ("px", "mm", "cm", "in", "pt", "pc")
# The values of the header variable $INSUNITS.
DXF_CODES = {
    "in": 1,
    "ft": 2,
    "mi": 3,
    "mm": 4,
    "cm": 5,
    "m": 6,
    "km": 7,
    "mil": 9,
    "yd": 10,
    "nm": 12,
    "um": 13,
    "dm": 14,
}


def ratio(unit: str, other: str) -> float:
    """How many of `other` make one `unit`."""
    return float(MILLIMETRES[unit] / MILLIMETRES[other])
