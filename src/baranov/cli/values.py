"""Numbers on the command line. A comma parts a list, so a decimal comma must not pass for one."""

import re
from itertools import pairwise

import typer

from baranov.errors import InputError


def number(text: str) -> float:
    """The parser of an option that takes one number."""
    try:
        return float(text)
    except ValueError:
        cause = f"'{text}' is not a number; write a decimal point and no thousands mark, as 1200.5"
        raise typer.BadParameter(cause) from None


def numbers(text: str | None, option: str) -> tuple[float, ...] | None:
    """The numbers in an option such as ``--catches 800,1000``."""
    listed = by_year(text, option)
    if listed is None:
        return None
    if None in listed:
        raise InputError(f"{option} has an empty place in '{text}'")
    return tuple(value for value in listed if value is not None)


def by_year(
    text: str | None, option: str, *, doubt_from: int | None = None
) -> list[float | None] | None:
    """The same with empty places, as in ``--f ,0.4,0.4``.

    ``doubt_from`` is for values that are mostly below 1: a bare 0 before a whole number of this
    size or more is more likely a decimal comma than a closed year.
    """
    if text is None:
        return None
    pieces = [piece.strip() for piece in text.split(",")]
    try:
        values = [None if p.lower() in ("", "-", "na") else float(p) for p in pieces]
    except ValueError:
        cause = f"{option} takes numbers with commas between them, such as 1,0.8; not '{text}'"
        raise InputError(cause) from None
    for one, following in pairwise(pieces):
        padded = one.isdigit() and re.fullmatch(r"0\d+(\.\d*)?", following)
        doubtful = (
            doubt_from and one == "0" and following.isdigit() and int(following) >= doubt_from
        )
        if padded or doubtful:
            raise InputError(
                f"{option}: '{one},{following}' would be read as two values. Write one number "
                f"with a decimal point and no thousands mark, or two as {one}.0,{float(following)}"
            )
    return values
