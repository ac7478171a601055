"""The data of a stock at age."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.data.fleet import Fleet, FleetKind
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._at_age import age_bubbles, age_lines, age_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = {
    FleetKind.CATCH: "Catch at age",
    FleetKind.SURVEY: "Index at age",
    FleetKind.BIOMASS: "Biomass index",
    FleetKind.SUM: "Sum of catch fleets",
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    stock = result.data
    if not isinstance(stock, Stock):
        return
    yield Section(Part.DATA, t("Catches and surveys"), list(_observations(stock, t)), order=10)
    yield Section(Part.DATA, t("Biology"), list(_biology(stock, t)), order=20)


def _observations(stock: Stock, t: Translator) -> Iterator[Block]:
    rows = [_describe(fleet, t) for fleet in stock.fleets]
    if tags := stock.tags:
        years = _span(tags.recapture_year.min(), tags.recapture_year.max())
        rows.append([tags.name, t("Tag recaptures"), years, "", tags.recaptured.size, 0])
    headings = [t("Fleet"), t("Kind"), t("Years"), t("Ages"), t("Values"), t("Missing")]
    note = t(
        "Missing: blank, zero or negative. Units in this report assume numbers in thousands "
        "and weights in kilograms."
    )
    yield Table("fleets", t("The observations."), pd.DataFrame(rows, columns=headings), note=note)
    caption = t("Catch in numbers at age. The area of a circle is proportional to the catch.")
    yield Chart("catch_at_age", caption, partial(_draw_catch, stock, t))
    for number, fleet in enumerate(stock.fleets, 1):
        if fleet.is_index:
            caption = t("{fleet}: index values", fleet=fleet.name)
        else:
            caption = t("{fleet}: catch at age (thousands)", fleet=fleet.name)
        yield age_table(f"fleet_{number}", caption, fleet.observations, t)


def _describe(fleet: Fleet, t: Translator) -> list[object]:
    used = int((fleet.observations.values > 0).sum())
    ages = "" if fleet.kind is FleetKind.BIOMASS else _span(fleet.ages[0], fleet.ages[-1])
    years = _span(fleet.years[0], fleet.years[-1])
    missing = fleet.observations.values.size - used
    return [fleet.name, t(_KINDS[fleet.kind]), years, ages, used, missing]


def _span(first: float, last: float) -> str:
    return spans(range(int(first), int(last) + 1)).replace("-", "–")


def _draw_catch(stock: Stock, t: Translator) -> Figure:
    fleets = stock.catch_fleets
    figure, panels = plots.canvas(len(fleets), height=2.2)
    largest = max(np.nanmax(fleet.usable.values, initial=0) for fleet in fleets)
    for axes, fleet in zip(panels, fleets, strict=True):
        age_bubbles(axes, fleet.usable, largest, t)
        axes.set_title(fleet.name if len(fleets) > 1 else "")
    return figure


def _biology(stock: Stock, t: Translator) -> Iterator[Block]:
    caption = t("Weight, maturity and natural mortality at age, as supplied.")
    yield Chart("biology", caption, partial(_draw_biology, stock, t))
    yield age_table("stock_weight", t("Weight in the stock (kg)"), stock.stock_weight, t)
    for number, fleet in enumerate(stock.catch_fleets, 1):
        if fleet.catch_weight:
            caption = t("{fleet}: weight in the catch (kg)", fleet=fleet.name)
            yield age_table(f"catch_weight_{number}", caption, fleet.catch_weight, t)
    yield age_table("maturity", t("Share mature"), stock.maturity, t)
    caption = t("Natural mortality (per year)")
    yield age_table("natural_mortality", caption, stock.natural_mortality, t)


def _draw_biology(stock: Stock, t: Translator) -> Figure:
    figure, panels = plots.canvas(3, columns=3, height=1.7)
    tables = {
        t("Weight in the stock (kg)"): stock.stock_weight,
        t("Share mature"): stock.maturity,
        t("M (per year)"): stock.natural_mortality,
    }
    for axes, (label, table) in zip(panels, tables.items(), strict=True):
        age_lines(axes, table, stock.ages, t)
        axes.set_ylabel(label)
        axes.set_ylim(0, 1.05 * np.nanmax(table.values, initial=0) or 1)
    return figure
