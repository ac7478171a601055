"""The data that a result rests on, of any kind, and what the reader had to assume."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from baranov.data.catch_history import CatchHistory
from baranov.data.cohorts import CohortData
from baranov.data.inland import InlandStock
from baranov.data.lengths import LengthFrequencies
from baranov.data.result import Result
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.understood import role_of, source_of, unit_of
from baranov.language import Translator
from baranov.report import plots
from baranov.report.age_plots import draw_circles
from baranov.report.blocks import Block, Bullets, Chart, Part, Section, Table
from baranov.report.data_limited import history_blocks, length_blocks
from baranov.report.plots import Figure
from baranov.report.sections import _stock_inputs
from baranov.report.series import by_year
from baranov.report.tables import age_table

MOST_INDICES_DRAWN = 12


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield from data_sections(result.data, t)
    if notices := [t.message(notice) for notice in result.data.origin.notices]:
        yield Section(Part.DATA, t("Notes on reading the input"), [Bullets(notices)], order=90)


def data_sections(data: Any, t: Translator) -> Iterator[Section]:
    if isinstance(data, Stock):
        observations = list(_stock_inputs.observations(data, t))
        yield Section(Part.DATA, t("Catches and surveys"), observations, order=10)
        yield Section(Part.DATA, t("Biology"), list(_stock_inputs.biology(data, t)), order=20)
    elif isinstance(data, CatchSeries):
        yield Section(Part.DATA, "", list(_series(data, t)), order=10)
    elif isinstance(data, CohortData):
        yield Section(Part.DATA, "", list(_cohorts(data, t)), order=10)
    elif isinstance(data, LengthFrequencies):
        yield Section(Part.DATA, "", list(length_blocks(data, t)), order=10)
    elif isinstance(data, CatchHistory):
        yield Section(Part.DATA, "", list(history_blocks(data, t)), order=10)
    elif isinstance(data, InlandStock):
        yield Section(Part.DATA, "", [_inland(data, t)], order=10)
    if data.origin.readings:
        yield Section(Part.DATA, t("What was read"), [_readings(data, t)], order=80)


def _readings(data: Any, t: Translator) -> Table:
    rows = [
        [*map(t.message, (source_of(own), role_of(own), unit_of(own))), own.years, own.ages]
        for own in data.origin.readings
    ]
    headings = [t("Source"), t("Used as"), t("Unit"), t("Years"), t("Ages")]
    caption = t("Each table of the input, and how it was understood.")
    return Table("input_tables", caption, pd.DataFrame(rows, columns=headings), folded=True)


def _series(data: CatchSeries, t: Translator) -> Iterator[Block]:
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
    by_year(left, t("Catch"), t("Catch units"), t)
    for number, (name, values) in enumerate(list(data.indices.items())[:MOST_INDICES_DRAWN]):
        if (used := values > 0).any():
            scaled = np.where(used, values, np.nan) / values[used].mean()
            right.plot(data.years, scaled, marker=".", label=name, **plots.line_style(number))
    by_year(right, t("Indices"), t("Over its own mean"), t)
    return figure


def _cohorts(data: CohortData, t: Translator) -> Iterator[Block]:
    caption = t("Abundance and catch at age, as the areas of circles. Each has its own scale.")
    tables = [(t("Abundance"), data.abundance), (t("Catch"), data.catch)]
    yield Chart("data", caption, partial(draw_circles, tables, t, one_scale=False))
    yield age_table("abundance", t("Abundance (the input's unit)"), data.abundance, t)
    yield age_table("catch", t("Catch (the input's unit)"), data.catch, t)


def _inland(data: InlandStock, t: Translator) -> Table:
    columns = {
        t("Age"): data.ages,
        t("N, thousands"): data.numbers,
        t("W, g"): data.weights,
        "φZ": data.total_mortality,
        "φM": data.natural_mortality,
    }
    frame = pd.DataFrame({heading: values for heading, values in columns.items() if values})
    caption = t("Numbers, mean weight and the annual share dying (φZ), as read.")
    return Table("data", caption, frame, {"φZ": 3, "φM": 3})
