"""Residuals of any model: bubbles, spread by age, tests, Q-Q and correlations between ages."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.diagnostics.residuals import within
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Check, Paragraph, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._refits import headed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVEL = 0.05
PANELS_IN_A_FIGURE = 9

Panels = list[tuple[str, pd.DataFrame]]


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "residual_tests" in result.tables:
        yield Section(Part.DIAGNOSTICS, t("Residuals"), list(_blocks(result, t)), order=10)


def sd_table(name: str, caption: str, cells: pd.DataFrame, t: Translator) -> Table:
    """Standard deviations with a row for each fleet and a column for each age."""
    grid = cells.pivot(index=["fleet", "fleet_name"], columns="age", values="sd")
    grid = grid.rename(columns=lambda age: t("No age") if age == NO_AGE else str(age))
    frame = grid.droplevel("fleet").rename_axis(t("Fleet")).reset_index()
    return Table(name, caption, frame, 2)


def _blocks(result: Result, t: Translator) -> Iterator[Block]:
    first, last = result.values["residual_years"]
    everything = within(result.tables["residuals"], (None, None)).sort_values(["fleet", "year"])
    chosen = within(everything, (first, last))
    if result.model.name == "sam":
        yield Paragraph(
            t(
                "Each one-step-ahead residual compares an observation with its prediction from "
                "the earlier ones. If the model is right they are independent and standard normal."
            )
        )
    yield from _checks(result.tables["residual_tests"], t)
    caption = t(
        "Residuals. Filled circles are observations above the model, open ones below it; the area "
        "is the size, on one scale for all panels. The largest is {largest:.2f}.",
        largest=(largest := everything["residual"].abs().max()),
    )
    for page in _pages(everything, "fleet_name"):
        yield Chart("residuals", caption, partial(_draw_bubbles, page, largest, t))
    years = {"first": first, "last": last}
    if (chosen["age"] != NO_AGE).any():
        caption = t("Standard deviation of the residuals by age, {first}–{last}.", **years)
        yield sd_table("residual_sd", caption, result.tables["residual_sd"], t)
    yield _tests(result.tables["residual_tests"], t("Tests, {first}–{last}.", **years), t)
    caption = t("Residuals against normal quantiles, {first}–{last}.", **years)
    for page in _pages(chosen, "fleet_name"):
        yield Chart("residual_qq", caption, partial(_draw_quantiles, page, t))
    caption = t(
        "Correlation of the residuals between ages, {first}–{last}. Filled circles are positive; "
        "those on the diagonal show the size of 1.",
        **years,
    )
    for page in _pages(result.tables["residual_correlations"], "fleet_name"):
        yield Chart("residual_correlations", caption, partial(_draw_correlations, page, t))
    if "tag_residuals" in result.tables:
        tags = [(result.data.tags.name, result.tables["tag_residuals"])]
        caption = t("Randomised quantile residuals of the recaptures against normal quantiles.")
        yield Chart("tag_residuals", caption, partial(_draw_quantiles, tags, t))
    if "process_residuals" in result.tables:
        yield from _process(result.tables["process_residuals"], t)


def _pages(rows: pd.DataFrame, column: str) -> list[Panels]:
    panels = [(str(name), own) for name, own in rows.groupby(column, sort=False)]
    return [panels[i : i + PANELS_IN_A_FIGURE] for i in range(0, len(panels), PANELS_IN_A_FIGURE)]


def _checks(tests: pd.DataFrame, t: Translator) -> Iterator[Check]:
    labels = {
        "bias_p": t("Residuals are unbiased"),
        "autocorrelation_p": t("Residuals are independent between years"),
        "normality_p": t("Residuals are normal"),
    }
    for column, label in labels.items():
        tested = tests.dropna(subset=column)
        if len(tested):
            level = LEVEL / len(tested)
            rejected = ", ".join(map(str, tested["fleet_name"][tested[column] < level]))
            detail = (
                t("p is below {level:.2g} for: {fleets}", level=level, fleets=rejected)
                if rejected
                else t("No p is below {level:.2g}.", level=level)
            )
            yield Check(label, not rejected, detail)


def _tests(tests: pd.DataFrame, caption: str, t: Translator) -> Table:
    headings = {
        "fleet_name": t("Fleet"),
        "n": t("Residuals"),
        "mean": t("Mean"),
        "sd": t("Standard deviation"),
        "autocorrelation": t("Autocorrelation"),
        "bias_p": t("p: bias"),
        "autocorrelation_p": t("p: autocorrelation"),
        "normality_p": t("p: normality"),
    }
    decimals = {v: 3 if k.endswith("_p") else 2 for k, v in list(headings.items())[2:]}
    note = t("The checklist divides the 5% level by the number of fleets tested.")
    return Table("residual_tests", caption, headed(tests, headings), decimals, note=note)


def _process(rows: pd.DataFrame, t: Translator) -> Iterator[Chart]:
    rows = rows[np.isfinite(rows["residual"])]
    fleets = rows["fleet_name"].fillna("") if "fleet_name" in rows else [""] * len(rows)
    names = {"n": t("Stock numbers"), "f": t("Fishing mortality")}
    title = [
        ": ".join(filter(None, (names.get(quantity, quantity), fleet)))
        for quantity, fleet in zip(rows["quantity"], fleets, strict=True)
    ]
    largest = rows["residual"].abs().max()
    caption = t("Process residuals. The largest is {largest:.2f}.", largest=largest)
    for page in _pages(rows.assign(title=title), "title"):
        yield Chart("process_residuals", caption, partial(_draw_bubbles, page, largest, t))


def _draw_bubbles(page: Panels, largest: float, t: Translator) -> Figure:
    ages = max(rows["age"].nunique() for _, rows in page)
    crowded = len(page) <= 3 and any(rows["year"].nunique() > 45 for _, rows in page)
    height = float(np.clip(0.15 * ages, 1.3, 2.4))
    figure, panels = plots.canvas(len(page), 1 if crowded else 2, height)
    for axes, (name, rows) in zip(panels, page, strict=True):
        axes.set(title=name, xlabel=t("Year"))
        if rows["age"].nunique() > 1:
            plots.bubbles(axes, rows["year"], rows["age"], rows["residual"], largest)
            axes.set_ylabel(t("Age (years)"))
        else:
            plots.bubbles(axes, rows["year"], rows["residual"], rows["residual"], largest)
            axes.axhline(0, color=plots.GREY, linewidth=0.6)
            axes.set_ylim(-1.2 * largest or -1, 1.2 * largest or 1)
            axes.locator_params(axis="y", integer=False)
            axes.set_ylabel(t("Residual"))
    return figure


def _draw_quantiles(page: Panels, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(page), 3, height=1.4)
    for axes, (name, rows) in zip(panels, page, strict=True):
        values = np.sort(rows["residual"])
        normal = np.array(
            [NormalDist().inv_cdf((k + 0.5) / len(values)) for k in range(len(values))]
        )
        axes.plot(normal, values.mean() + values.std() * normal, color=plots.BLUE, linewidth=1)
        plots.points(axes, normal, values)
        axes.set_title(name)
    plots.label_all(figure, t("Normal quantile"), t("Residual"))
    return figure


def _draw_correlations(page: Panels, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(page), 3, height=1.7)
    for axes, (name, rows) in zip(panels, page, strict=True):
        ages = np.union1d(rows["age"], rows["other_age"])
        x = np.concatenate([rows["age"], rows["other_age"]])
        y = np.concatenate([rows["other_age"], rows["age"]])
        one = max(1.0, (np.ptp(ages) / 9) ** 2)
        plots.bubbles(axes, x, y, np.tile(rows["correlation"], 2), one)
        axes.scatter(ages, ages, 120 / one, color="#CCCCCC", linewidths=0)
        axes.set(title=name, xlim=axes.get_ylim())
        plots.whole_ticks(axes)
    plots.label_all(figure, t("Age (years)"), t("Age (years)"))
    return figure
