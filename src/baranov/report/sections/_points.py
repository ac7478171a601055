"""The names of the reference points, and which of them a series is judged by."""

from baranov.advice.records import Advice
from baranov.data.result import Result

NAMES = {
    **{name: name.capitalize() for name in ("blim", "bpa", "btrigger", "bmsy", "btr", "fmsy")},
    **{name: name.capitalize() for name in ("fp05", "fpa", "flim", "ftr", "fmax", "fspr")},
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "fmsy_equilibrium": "Equilibrium Fmsy",
    "bescapement": "Bescapement",
    "fcap": "Fcap",
    "msy": "MSY",
    "f01": "F0.1",
}
CHOICES = {
    "blim": "the basis of Blim",
    "sigma": "the σ behind Bpa",
    "btrigger": "the basis of Btrigger",
    "curves": "the stock-recruit model",
    "period": "the recruitment period",
    "proxy": "a per-recruit proxy for Fmsy",
    "fpa": "the basis of Fpa",
}
"""What a benchmark workshop chooses, as it stands within a sentence."""


def levels(result: Result, series: str) -> dict[str, float]:
    """The points that the result has for a series, by the names that a reader knows."""
    advice = Advice.find(result)
    return {NAMES[key]: level for key, level in advice.levels(series).items()} if advice else {}
