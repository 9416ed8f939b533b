"""Units of length."""

from fractions import Fraction

_INCH = Fraction("25.4")
_SURVEY_FOOT = Fraction(1_200_000, 3937)
COMMON_UNITS = {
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
# The length of every unit, with the rare ones that DXF can name.
MILLIMETRES = COMMON_UNITS | {
    "uin": _INCH / 10**6,
    "us-in": _SURVEY_FOOT / 12,
    "us-ft": _SURVEY_FOOT,
    "us-yd": 3 * _SURVEY_FOOT,
    "us-mi": 5280 * _SURVEY_FOOT,
    "angstrom": Fraction(1, 10**7),
    "dam": Fraction(10**4),
    "hm": Fraction(10**5),
    "Gm": Fraction(10**12),
    "au": Fraction(149_597_870_700_000),
    "ly": Fraction(9_460_730_472_580_800_000),
    "parsec": Fraction(30_856_775_814_913_673_000),
}
SVG_UNITS = ("px", "mm", "cm", "in", "pt", "pc")
# The values 1, 2, ... of the header variable $INSUNITS.
_DXF_UNITS = (
    *("in", "ft", "mi", "mm", "cm", "m", "km", "uin", "mil", "yd", "angstrom", "nm", "um", "dm", "dam", "hm", "Gm"),
    *("au", "ly", "parsec", "us-ft", "us-in", "us-yd", "us-mi"),
)
DXF_CODES = {name: code for code, name in enumerate(_DXF_UNITS, 1)}


def ratio(unit: str, other: str) -> float:
    """How many of `other` make one `unit`."""
    return float(MILLIMETRES[unit] / MILLIMETRES[other])
