"""Sizes past which input is refused at once, all well above real use."""

from baranov import messages as msg
from baranov.errors import Place, refusal

LIMITS = {
    "bytes in a file": 50_000_000,
    "bytes in an unpacked file": 200_000_000,
    "lines": 200_000,
    "columns": 2_000,
    "cells": 2_000_000,
    "objects in an R file": 500_000,
    "years": 1_000,
    "ages": 150,
    "fleets": 100,
    "particles": 1_000_000,
    "draws": 200_000,
    "replicates": 10_000,
    "simulated years": 200,
    "rules to try": 5_000,
    "forecast cells": 100_000_000,
}


def require_within(what: str, count: int, file: Place = None) -> None:
    """Refuse ``count`` if it is above ``LIMITS[what]``."""
    if count > LIMITS[what]:
        raise refusal("over-limit", file, count=count, what=msg.term(what), limit=LIMITS[what])
