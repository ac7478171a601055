"""Sizes past which input is refused at once, all well above real use."""

from os import PathLike

from baranov.errors import InputError

LIMITS = {
    "bytes in a file": 50_000_000,
    "bytes in an unpacked file": 200_000_000,
    "lines": 200_000,
    "columns": 2_000,
    "cells": 2_000_000,
    "years": 1_000,
    "ages": 150,
    "fleets": 100,
    "particles": 1_000_000,
    "draws": 200_000,
    "forecast cells": 100_000_000,
}


def require_within(what: str, count: int, file: str | PathLike[str] | None = None) -> None:
    """Refuse ``count`` if it is above ``LIMITS[what]``."""
    if count > LIMITS[what]:
        raise InputError(f"{count:,} {what} is more than the limit of {LIMITS[what]:,}", file)
