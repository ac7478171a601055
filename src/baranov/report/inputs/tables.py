"""Yearly and other plain tables, cohorts and an inland stock."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.series import CatchSeries
from baranov.language import Translator
from baranov.report import plots
from baranov.report.age_plots import draw_circles
from baranov.report.blocks import Block, Chart, Table
from baranov.report.plots import Figure
from baranov.report.series import by_year
from baranov.report.tables import input_at_age

MOST_INDICES_DRAWN = 12


def series(data: CatchSeries, t: Translator) -> Iterator[Block]:
    years = data.index_observations().groupby("fleet", sort=False)["year"]
    headings = [t("Abundance index"), t("First year"), t("Last year"), t("Values")]
    frame = years.agg(["min", "max", "size"]).reset_index().set_axis(headings, axis=1)
    yield Table("indices", t("The indices used."), frame)
    caption = t("Catch and indices, as read.")
    yield Chart("data", caption, partial(_draw_series, data, t))
    frame = pd.DataFrame(dict(enumerate([data.years, data.catch, *data.indices.values()])))
    frame = frame.set_axis([t("Year"), t("Catch"), *data.index_names], axis=1)
    yield Table("data", caption, frame, folded=True)


def _draw_series(data: CatchSeries, t: Translator) -> Figure:
    figure, (left, right) = plots.canvas(2)
    left.bar(data.years, data.catch, color=plots.GREY)
    by_year(left, t("Catch"), t.unit, t)
    for number, (name, values) in enumerate(list(data.indices.items())[:MOST_INDICES_DRAWN]):
        if (used := values > 0).any():
            scaled = np.where(used, values, np.nan) / values[used].mean()
            right.plot(data.years, scaled, marker=".", label=name, **plots.line_style(number))
    by_year(right, t("Indices"), t("Over its own mean"), t)
    return figure


def cohorts(data: CohortData, t: Translator) -> Iterator[Block]:
    caption = t("Abundance and catch at age, as the areas of circles. Each has its own scale.")
    tables = [(t("Abundance"), data.abundance), (t("Catch"), data.catch)]
    yield Chart("data", caption, partial(draw_circles, tables, t, one_scale=False))
    yield input_at_age("abundance", t("Abundance (the input's unit)"), data.abundance, t)
    yield input_at_age("catch", t("Catch (the input's unit)"), data.catch, t)


def inland(data: InlandStock, t: Translator) -> Iterator[Block]:
    columns = {
        t("Age"): data.ages,
        t("N, thousands"): data.numbers,
        t("W, g"): data.weights,
        "φZ": data.total_mortality,
        "φM": data.natural_mortality,
    }
    frame = pd.DataFrame({heading: values for heading, values in columns.items() if values})
    caption = t("Numbers, mean weight and the annual share dying (φZ), as read.")
    yield Table("data", caption, frame, {"φZ": 3, "φM": 3})


def as_read(data: Any, t: Translator) -> Iterator[Block]:
    """For any data with a ``to_frame`` by year."""
    headings = {"year": t("Year"), "catch": t("Catch ({unit})")}
    headings |= {"period": t("Period of the season"), "effort": t("Fishing effort")}
    frame = data.to_frame().dropna(axis=1, how="all").reset_index(allow_duplicates=True)
    yield Table("data", t("The table, as read."), frame.rename(columns=headings), folded=True)
