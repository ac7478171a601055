"""Residuals of any model: bubbles, spread by age, tests, Q-Q and correlations between ages."""

from collections.abc import Iterator
from functools import cache, partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from baranov.data.fits import Residuals
from baranov.data.fleet import FleetKind
from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.diagnostics.abilities import OneStepResiduals
from baranov.diagnostics.records import ResidualStatistics
from baranov.diagnostics.residuals import within
from baranov.language import Translator
from baranov.report import plots
from baranov.report.age_plots import residual_charts
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section, Table
from baranov.report.plots import Figure
from baranov.report.tables import headed, named, sd_table
from baranov.report.words import fleet_name

PANELS_IN_A_FIGURE = 9


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if ResidualStatistics.find(result):
        yield Section(Part.DIAGNOSTICS, t("Residuals"), list(_blocks(result, t)), order=10)


def _blocks(result: Result, t: Translator) -> Iterator[Block]:
    residuals, statistics = Residuals.of(result), ResidualStatistics.of(result)
    first, last = statistics.years
    everything = within(residuals.observations, (None, None)).sort_values(["fleet", "year"])
    everything = named(everything, "fleet_name", t)
    tests = named(statistics.tests, "fleet_name", t)
    chosen = within(everything, (first, last))
    if result.model.ability(OneStepResiduals):
        yield Paragraph(
            t(
                "Each one-step-ahead residual compares an observation with its prediction from "
                "the earlier ones. If the model is right they are independent and standard normal."
            )
        )
    if any(fleet.kind is FleetKind.COMPONENT for fleet in getattr(result.data, "fleets", ())):
        text = t("For a component survey, the survey's period stands in place of the age.")
        yield Paragraph(text)
    yield from residual_charts("residuals", t("Residuals."), everything, t)
    years = {"first": first, "last": last}
    if (chosen["age"] != NO_AGE).any():
        caption = t("Standard deviation of the residuals by age, {first}–{last}.", **years)
        yield sd_table("residual_sd", caption, statistics.sd, t)
    yield _tests(tests, t("Tests, {first}–{last}.", **years), t)
    caption = t("Residuals against normal quantiles, {first}–{last}.", **years)
    for page in plots.pages(chosen, "fleet_name", PANELS_IN_A_FIGURE):
        yield Chart("residual_qq", caption, partial(_draw_quantiles, page, t))
    caption = t(
        "Correlation of the residuals between ages, {first}–{last}. Filled circles are positive; "
        "those on the diagonal show the size of 1.",
        **years,
    )
    correlations = named(statistics.correlations, "fleet_name", t)
    for page in plots.pages(correlations, "fleet_name", PANELS_IN_A_FIGURE):
        yield Chart("residual_correlations", caption, partial(_draw_correlations, page, t))
    if residuals.tags is not None:
        tags = [(fleet_name(result.data.tags.name, t), residuals.tags)]
        caption = t("Randomised quantile residuals of the recaptures against normal quantiles.")
        yield Chart("tag_residuals", caption, partial(_draw_quantiles, tags, t))
    if residuals.process is not None:
        yield from _process(residuals.process, t)


def _tests(tests: pd.DataFrame, caption: str, t: Translator) -> Table:
    headings = {
        "fleet_name": t("Fleet"),
        "n": t("Values"),
        "mean": t("Mean"),
        "sd": t("Standard deviation"),
        "autocorrelation": t("Autocorrelation"),
        "bias_p": t("p: bias"),
        "autocorrelation_p": t("p: autocorrelation"),
        "normality_p": t("p: normality"),
    }
    decimals = {v: 4 if k.endswith("_p") else 2 for k, v in list(headings.items())[2:]}
    note = t("The checklist divides the 5% level by the number of fleets tested.")
    return Table("residual_tests", caption, headed(tests, headings), decimals, note=note)


def _process(rows: pd.DataFrame, t: Translator) -> Iterator[Chart]:
    rows = rows[np.isfinite(rows["residual"])]
    fleets = rows["fleet_name"].fillna("") if "fleet_name" in rows else [""] * len(rows)
    names = {"n": t("Stock numbers"), "f": t("Fishing mortality")}

    @cache
    def title(quantity: str, fleet: str) -> str:
        return ": ".join(filter(None, (names.get(quantity, quantity), fleet_name(fleet, t))))

    rows = rows.assign(fleet_name=list(map(title, rows["quantity"], fleets)))
    return residual_charts("process_residuals", t("Process residuals."), rows, t)


def _draw_quantiles(page: plots.Panels, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(page), 3, height=1.4)
    for axes, (name, rows) in zip(panels, page, strict=True):
        values = np.sort(rows["residual"])
        normal = np.vectorize(NormalDist().inv_cdf)((np.arange(values.size) + 0.5) / values.size)
        axes.plot(normal, values.mean() + values.std() * normal, color=plots.BLUE, linewidth=1)
        plots.points(axes, normal, values)
        axes.set_title(name)
    plots.label_all(figure, t("Normal quantile"), t("Residual (no unit)"))
    return figure


def _draw_correlations(page: plots.Panels, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(page), 3, height=1.5)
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
