"""Figures as text."""


def rounded(value: float) -> str:
    """Three significant digits, with no exponent."""
    value = float(f"{value:.3g}")
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds / 1e-9)} ns"


def mebibytes(size: float) -> str:
    return f"{rounded(size / 2**20)} MiB"


def power_of_ten(value: float) -> str:
    return f"{value:.0e}".replace("e-0", "e-") if value else "0"
