"""The fit of an age-structured model: F and N at age, fits to the data, parameters."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Facts, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._at_age import age_lines, age_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANELS_IN_A_FIGURE = 6


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if not isinstance(result.data, Stock):
        return
    if "nll" in result.values:
        yield Section(Part.FIT, "", [_likelihood(result, t)], order=0)
    if "numbers" in result.tables and "fishing_mortality" in result.tables:
        yield Section(Part.FIT, t("The stock at age"), list(_at_age(result, t)), order=30)
    if "fitted" in result.tables:
        yield Section(Part.FIT, t("Fit to the data"), list(_fits(result, t)), order=40)
    if "parameters" in result.tables:
        yield Section(Part.FIT, t("Parameters"), [_parameters(result, t)], order=80)


def _likelihood(result: Result, t: Translator) -> Facts:
    facts = (
        (t("Negative log-likelihood"), "nll", 3),
        (t("Number of parameters"), "n_parameters", 0),
        ("AIC", "aic", 2),
    )
    known = [(label, result.values.get(key), places) for label, key, places in facts]
    return Facts([(label, t.number(v, places)) for label, v, places in known if v is not None])


def _at_age(result: Result, t: Translator) -> Iterator[Block]:
    caption = t("Fishing mortality and stock numbers at age.")
    yield Chart("at_age", caption, partial(_draw_at_age, result, t))
    caption = t("Fishing mortality at age (per year)")
    yield age_table("fishing_mortality", caption, result.by_age("fishing_mortality"), t)
    caption = t("Stock numbers at age at the start of the year (thousands)")
    yield age_table("numbers", caption, result.by_age("numbers"), t)


def _draw_at_age(result: Result, t: Translator) -> Figure:
    figure, (left, right) = plots.canvas(2, height=2.2)
    numbers = result.by_age("numbers")
    age_lines(left, result.by_age("fishing_mortality"), numbers.ages, t)
    left.set(title=t("Fishing mortality"), ylabel=t("F (per year)"))
    plots.from_zero(left)
    age_lines(right, numbers, numbers.ages, t)
    right.set_yscale("log", nonpositive="mask")
    right.set(title=t("Stock numbers"), ylabel=t("Numbers (thousands)"))
    return figure


def _fits(result: Result, t: Translator) -> Iterator[Chart]:
    fitted = result.tables["fitted"]
    fleets = [
        (str(name), rows)
        for name, rows in fitted.groupby("fleet", sort=False)
        if (rows["observed"] > 0).any() and name in {f.name for f in result.data.fleets}
    ]
    caption = t(
        "Observed and fitted values. Each age has its own row, on a log scale that is the same "
        "for all the ages of a panel."
    )
    for start in range(0, len(fleets), PANELS_IN_A_FIGURE):
        page = fleets[start : start + PANELS_IN_A_FIGURE]
        yield Chart("fit_to_data", caption, partial(_draw_fits, page, t))


def _draw_fits(fleets: list[tuple[str, pd.DataFrame]], t: Translator) -> Figure:
    ages = max(rows["age"].nunique() for _, rows in fleets)
    figure, panels = plots.canvas(len(fleets), 2, height=float(np.clip(0.25 * ages, 1.6, 2.4)))
    for axes, (name, rows) in zip(panels, fleets, strict=True):
        axes.set(title=name, xlabel=t("Year"))
        rows = rows.sort_values(["age", "year"])
        values = rows[["observed", "predicted"]].where(rows[["observed", "predicted"]] > 0)
        if rows["age"].nunique() > 1:
            values = _stacked(axes, rows["age"], values, t)
        else:
            axes.set_yscale("log")
            axes.set_ylabel(t("Value (the fleet's own units)"))
        # A gap between ages lets one line draw them all.
        gaps = np.flatnonzero(np.diff(rows["age"])) + 1
        years = np.insert(rows["year"].to_numpy(float), gaps, np.nan)
        line = np.insert(values["predicted"].to_numpy(), gaps, np.nan)
        axes.plot(
            rows["year"], values["observed"], "o", color=plots.BLACK, ms=1.8, label=t("Observed")
        )
        axes.plot(years, line, color=plots.BLUE, linewidth=1, label=t("Fitted"))
    return figure


def _stacked(axes: Axes, ages: pd.Series, values: pd.DataFrame, t: Translator) -> pd.DataFrame:
    """Heights at which each age's log values vary about that age's tick."""
    logs = values.apply(np.log)
    deviations = logs.sub(logs["predicted"].groupby(ages).transform("mean"), axis=0)
    spread = np.nanquantile(deviations.abs().to_numpy(), 0.95) or 1.0
    axes.set_ylabel(t("Age (years)"))
    axes.set_yticks(ages.unique()[:: 1 + ages.nunique() // 16])
    return (0.55 * deviations / spread).add(ages, axis=0)


def _parameters(result: Result, t: Translator) -> Table:
    headings = {
        "name": t("Parameter"),
        "index": t("Number"),
        "applies_to": t("Fleet and ages"),
        "estimate": t("Estimate"),
        "sd": t("Standard error"),
        "status": t("Remark"),
    }
    table = result.tables["parameters"]
    if "status" in table:
        remarks = ["" if status == "estimated" else t(status) for status in table["status"]]
        table = table.assign(status=remarks) if any(remarks) else table.drop(columns="status")
    if "applies_to" in table:
        table = table.assign(applies_to=table["applies_to"].astype("string").fillna(""))
    frame = table[[name for name in headings if name in table]].rename(columns=headings)
    caption = t("Parameters, on the scale on which they are estimated.")
    return Table("parameters", caption, frame, {t("Estimate"): 3, t("Standard error"): 3})
