"""The names of the reference points, and which of them a series is judged by."""

import math

from baranov.data.result import Result

NAMES = {
    **{name: name.capitalize() for name in ("blim", "bpa", "btrigger", "bmsy", "btr", "fmsy")},
    **{name: name.capitalize() for name in ("fp05", "fpa", "flim", "ftr", "fmax", "fspr")},
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "fmsy_equilibrium": "Equilibrium Fmsy",
    "msy": "MSY",
    "f01": "F0.1",
}
_OF_SERIES = {"ssb": ("blim", "bpa", "btrigger", "btr"), "fbar": ("flim", "fpa", "fmsy", "ftr")}


def levels(result: Result, series: str) -> dict[str, float]:
    """The points that the result has for a series, by the names that a reader knows."""
    points = result.values.get("reference_points", {})
    found = {NAMES[key]: points.get(key) for key in _OF_SERIES.get(series, ())}
    return {name: level for name, level in found.items() if level and math.isfinite(level)}


def estimated_points(result: Result) -> set[str]:
    """Those that were not given, by the names that a reader knows."""
    if (points := result.tables.get("reference_points")) is None:
        return set()
    return {NAMES[name] for name in points["name"][points["source"] == "estimated"]}
