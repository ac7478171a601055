"""The series of a summary: their names, units and panels."""

import pandas as pd

from baranov.data.names import series_label
from baranov.language import Translator
from baranov.report import plots
from baranov.report.plots import Axes

_UNITS = {
    "catch": "Catch ({unit})",
    "recruitment": "Numbers (thousands)",
    "ssb": "Biomass (t)",
    "fbar": "F (per year)",
    "biomass": "Biomass ({unit})",
    "f": "F (per year)",
    "abundance": "In the units of the data",
    "relative_biomass": "Over its own mean",
    "relative_f": "Over its own mean",
    "b_over_bmsy": "Ratio",
    "f_over_fmsy": "Ratio",
}
_SYMBOLS = {"recruitment": "R", "ssb": "SSB", "fbar": "F", "biomass": "B", "f": "F"}


def series_title(name: str, t: Translator) -> str:
    return t.message(series_label(name))


def series_heading(name: str, t: Translator) -> str:
    """With its unit, for the column of a table."""
    headings = {
        "ssb": t("SSB (t)"),
        "fbar": t("Mean F (per year)"),
        "recruitment": t("Recruitment (thousands)"),
        "biomass": t("Biomass ({unit})"),
        "f": t("F (per year)"),
        "abundance": t("Abundance (the input's unit)"),
    }
    return headings[name]


def titled(frame: pd.DataFrame, t: Translator) -> pd.DataFrame:
    """With titles in the column ``series``."""
    return frame.assign(series=[series_title(name, t) for name in frame["series"]])


def rho_headings(frame: pd.DataFrame, t: Translator) -> dict[str, str]:
    """For the columns ``rho_<series>``."""
    names = [str(column).removeprefix("rho_") for column in frame if str(column).startswith("rho_")]
    return {f"rho_{name}": f"ρ ({_SYMBOLS.get(name) or series_title(name, t)})" for name in names}


def by_year(axes: Axes, title: str, unit: str, t: Translator) -> None:
    """Label a panel of years, and start it at zero. Call it after plotting."""
    axes.set(title=title, xlabel=t("Year"), ylabel=unit)
    plots.from_zero(axes)


def by_age(axes: Axes, label: str, t: Translator) -> None:
    """Label a panel of ages."""
    axes.set(xlabel=t("Age (years)"), ylabel=label)
    plots.whole_ticks(axes)


def label_series(axes: Axes, name: str, t: Translator, title: str = "") -> None:
    """`by_year`, with the series' own unit, and its title unless another is given."""
    unit = t(_UNITS.get(name, _UNITS["abundance"]))
    by_year(axes, title or series_title(name, t), unit, t)
