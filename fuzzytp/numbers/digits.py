"""Floats as text."""


def exact(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")


def brief(value: float) -> str:
    """A figure for people: six significant digits, and never fewer than four decimals' worth."""
    if 100 <= abs(value) < 1e15:
        return exact(float(f"{round(value, 4):.15g}"))
    return exact(float(f"{value:.6g}"))
