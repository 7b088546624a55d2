"""The words and numbers that every kind of report shares."""

from collections.abc import Mapping
from typing import Any


def printable(text: object) -> str:
    """Text with control characters spelled out, so that a terminal cannot obey them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def number(value: float | None) -> str:
    return "unknown" if value is None else f"{float(value):.9g}"


def slack(value: float | None, tightness: float | None = None) -> str:
    """A claim's slack in three figures. A slack near 1 is written as 1 minus the tightness."""
    if value is None or value == 0:
        return "" if value is None else "0"
    return f"1 − {tightness:.3g}" if tightness and 0 < tightness < 0.01 else f"{value:+.3g}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 step" or "2,000 steps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(where: Mapping[str, Any]) -> str:
    """Where in a run a claim was tightest, such as "step 4, coordinate 0"."""
    parts = (
        f"steps {value[0]} to {value[1]}" if name == "interval" else f"{name} {value}"
        for name, value in where.items()
    )
    return ", ".join(parts)
