"""The series of a summary: their names, units and panels."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd

from baranov.report import plots
from baranov.report.language import Translator
from baranov.report.words import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "catch": ("Catch", "Catch (t)"),
    "recruitment": ("Recruitment", "Numbers (thousands)"),
    "ssb": ("Spawning biomass", "Biomass (t)"),
    "fbar": ("Fishing mortality", "F (per year)"),
    "biomass": ("Biomass", "Catch units"),
    "f": ("Harvest rate", "F (per year)"),
    "abundance": ("Abundance", "In the units of the data"),
    "relative_biomass": ("Biomass", "Over its own mean"),
    "relative_f": ("Fishing mortality", "Over its own mean"),
    "b_over_bmsy": ("B/Bmsy", "Ratio"),
    "f_over_fmsy": ("F/Fmsy", "Ratio"),
}
_SYMBOLS = {"recruitment": "R", "ssb": "SSB", "fbar": "F", "biomass": "B", "f": "C/B"}


def series_title(name: str, t: Translator) -> str:
    return t(_LABELS[name][0]) if name in _LABELS else name


def series_heading(name: str, t: Translator) -> str:
    """With its unit, for the column of a table."""
    headings = {
        "ssb": t("SSB (t)"),
        "fbar": t("Mean F (per year)"),
        "recruitment": t("Recruitment (thousands)"),
        "biomass": t("Biomass (catch units)"),
        "f": t("Catch / biomass (per year)"),
        "abundance": t("Abundance (the input's unit)"),
    }
    return headings[name]


def titled(frame: pd.DataFrame, t: Translator) -> pd.DataFrame:
    """With titles in the column ``series``."""
    return frame.assign(series=[series_title(name, t) for name in frame["series"]])


def percentages(shares: Iterable[tuple[str, float]], t: Translator) -> str:
    """For the middle of a sentence: 'recruitment +2.0%; spawning biomass −1.5%'."""
    titles = ((series_title(name, t), share) for name, share in shares)
    return "; ".join(f"{n if '/' in n else n.lower()} {percent(share, t)}" for n, share in titles)


def rho_headings(frame: pd.DataFrame, t: Translator) -> dict[str, str]:
    """For the columns ``rho_<series>``."""
    names = [str(column).removeprefix("rho_") for column in frame if str(column).startswith("rho_")]
    return {f"rho_{name}": f"ρ ({_SYMBOLS.get(name) or series_title(name, t)})" for name in names}


def by_year(axes: Axes, title: str, unit: str, t: Translator) -> None:
    """Label a panel of years, and start it at zero. Call it after plotting."""
    axes.set(title=title, xlabel=t("Year"), ylabel=unit)
    plots.from_zero(axes)


def label_series(axes: Axes, name: str, t: Translator, title: str = "") -> None:
    """`by_year`, with the series' own unit, and its title unless another is given."""
    unit = t(_LABELS.get(name, _LABELS["abundance"])[1])
    by_year(axes, title or series_title(name, t), unit, t)
