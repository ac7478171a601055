"""Values on the command line. A comma parts a list, so a decimal comma must not pass for one."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from baranov.errors import refusal


def value_of(text: Any, kind: Any, option: str) -> Any:
    """What was typed for a flag, as its kind: one of a `Flag`, or a function like `by_year`."""
    if isinstance(text, list):
        return [value_of(item, kind, option) for item in text]
    if kind == list[str]:
        return [name.strip() for name in text.split(",") if name.strip()]
    if kind == list[float]:
        if None in (listed := by_year(text, option)):
            raise refusal("empty-place", option=option, text=text)
        return tuple(listed)
    try:
        if kind is float:
            return _number(text)
        return kind(text) if kind in (str, int, bool, Path) else kind(text, option)
    except ValueError:
        if kind not in (int, float):
            raise
        code = "option-not-whole" if kind is int else "option-not-a-number"
        raise refusal(code, option=option, text=text) from None


def by_year(text: str, option: str, *, ambiguous_from: int | None = None) -> list[float | None]:
    """Numbers with empty places, as in ``--f ,0.4,0.4``.

    ``ambiguous_from`` is for values that are mostly below 1: a bare 0 before a whole number of
    this size or more is more likely a decimal comma than a closed year.
    """
    pieces = [piece.strip() for piece in text.split(",")]
    try:
        values = [None if p.lower() in ("", "-", "na") else _number(p) for p in pieces]
    except ValueError:
        raise refusal("option-not-a-list", option=option, text=text) from None
    for one, other in pairwise(pieces):
        padded = one.isdigit() and re.fullmatch(r"0\d+(\.\d*)?", other)
        large = ambiguous_from and other.isdigit() and int(other) >= ambiguous_from
        if padded or (one == "0" and large):
            apart = f"{one}.0,{float(other)}"
            raise refusal("option-two-values", option=option, text=f"{one},{other}", apart=apart)
    return values


def _number(text: str) -> Any:
    """One with a unit stays text, since its setting knows whether it is a weight."""
    return text if re.fullmatch(r"\d[\d .]* *[^\W\d]\D*", text) else float(text)
