"""The fit of an age-structured model: F and N at age, and fits to the data."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.ability import has_ages
from baranov.data.fits import AtAge, Fitted
from baranov.data.fleet import FleetKind
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.age_plots import age_lines
from baranov.report.blocks import Block, Chart, Part, Section
from baranov.report.plots import Axes, Figure
from baranov.report.tables import age_table, named

PANELS_IN_A_FIGURE = 6


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if not has_ages(result.model):
        return
    if fit := AtAge.find(result):
        yield Section(Part.FIT, t("The stock at age"), list(_at_age(fit, t)), order=30)
    if Fitted.find(result):
        yield Section(Part.FIT, t("Fit to the data"), list(_fits(result, t)), order=40)


def _at_age(fit: AtAge, t: Translator) -> Iterator[Block]:
    caption = t("Fishing mortality and stock numbers at age.")
    yield Chart("at_age", caption, partial(_draw_at_age, fit, t))
    caption = t("Fishing mortality at age (per year)")
    yield age_table("fishing_mortality", caption, fit.fishing_mortality, t, fit.plus_group)
    caption = t("Stock numbers at age at the start of the year (thousands)")
    yield age_table("numbers", caption, fit.numbers, t, fit.plus_group)


def _draw_at_age(fit: AtAge, t: Translator) -> Figure:
    figure, (left, right) = plots.canvas(2, height=2.2)
    numbers = fit.numbers
    age_lines(left, fit.fishing_mortality, numbers.ages, t)
    left.set(title=t("Fishing mortality"), ylabel=t("F (per year)"))
    plots.from_zero(left)
    age_lines(right, numbers, numbers.ages, t)
    right.set_yscale("log", nonpositive="mask")
    right.set(title=t("Stock numbers"), ylabel=t("Numbers (thousands)"))
    return figure


def _fits(result: Result, t: Translator) -> Iterator[Chart]:
    fitted = Fitted.of(result).cells
    observed = fitted["fleet"][fitted["observed"] > 0]
    shown = set(observed) & {fleet.name for fleet in result.data.fleets}
    caption = t(
        "Observed and fitted values. Each age has its own row, on a log scale that is the same "
        "for all the ages of a panel."
    )
    components = [f.name for f in result.data.fleets if f.kind is FleetKind.COMPONENT]
    rows = fitted.assign(by_period=fitted["fleet"].isin(components))
    rows = named(rows[rows["fleet"].isin(shown)], "fleet", t)
    for page in plots.pages(rows, "fleet", PANELS_IN_A_FIGURE):
        yield Chart("fit_to_data", caption, partial(_draw_fits, page, t))


def _draw_fits(fleets: plots.Panels, t: Translator) -> Figure:
    ages = max(rows["age"].nunique() for _, rows in fleets)
    height = float(np.clip(0.25 * ages, 1.6, 2.4 if len(fleets) <= 4 else 1.8))
    figure, panels = plots.canvas(len(fleets), 2, height)
    for axes, (name, rows) in zip(panels, fleets, strict=True):
        axes.set(title=name, xlabel=t("Year"))
        rows = rows.sort_values(["age", "year"])
        values = rows[["observed", "predicted"]].where(rows[["observed", "predicted"]] > 0)
        if rows["age"].nunique() > 1:
            values = _stacked(axes, rows["age"], values)
            axes.set_ylabel(t("Survey period" if rows["by_period"].any() else "Age (years)"))
        else:
            axes.set_yscale("log")
            axes.set_ylabel(t("Value (the fleet's own units)"))
        # A gap between ages lets one line draw them all.
        gaps = np.flatnonzero(np.diff(rows["age"])) + 1
        years = np.insert(rows["year"].to_numpy(float), gaps, np.nan)
        line = np.insert(values["predicted"].to_numpy(), gaps, np.nan)
        observed = values["observed"]
        axes.plot(rows["year"], observed, "o", color=plots.BLACK, ms=1.8, label=t("Observed"))
        axes.plot(years, line, color=plots.BLUE, linewidth=1, label=t("Fitted"))
    return figure


def _stacked(axes: Axes, ages: pd.Series, values: pd.DataFrame) -> pd.DataFrame:
    """Heights at which each age's log values vary about that age's tick."""
    logs = values.apply(np.log)
    deviations = logs.sub(logs["predicted"].groupby(ages).transform("mean"), axis=0)
    spread = np.nanquantile(deviations.abs().to_numpy(), 0.95) or 1.0
    plots.ticks_at(axes.yaxis, ages.unique()[:: 1 + ages.nunique() // 16].tolist())
    return (0.55 * deviations / spread).add(ages, axis=0)
