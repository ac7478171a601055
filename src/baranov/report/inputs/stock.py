"""The data of a stock at age."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.language import Translator
from baranov.report.age_plots import draw_circles, draw_lines
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.tables import age_table, input_at_age
from baranov.report.words import between, fleet_name

_KINDS = {
    FleetKind.CATCH: "Catch at age",
    FleetKind.SURVEY: "Index at age",
    FleetKind.BIOMASS: "Biomass index",
    FleetKind.SUM: "Sum of catch fleets",
    FleetKind.COMPONENT: "Index of a spawning component",
}


def sections(stock: Stock, t: Translator) -> Iterator[Section]:
    yield Section(Part.DATA, t("Catches and surveys"), list(_observations(stock, t)), order=10)
    yield Section(Part.DATA, t("Biology"), list(_biology(stock, t)), order=20)


def _observations(stock: Stock, t: Translator) -> Iterator[Block]:
    rows = [_describe(fleet, t) for fleet in stock.fleets]
    if tags := stock.tags:
        years = between(tags.recapture_year.min(), tags.recapture_year.max())
        name = fleet_name(tags.name, t)
        rows.append([name, t("Tag recaptures"), years, "", tags.recaptured.size, 0])
    headings = [t("Fleet"), t("Kind"), t("Years"), t("Ages"), t("Values"), t("Missing")]
    note = t(
        "Missing: blank, zero or negative. Units in this report assume numbers in thousands "
        "and weights in kilograms."
    )
    yield Table("fleets", t("The observations."), pd.DataFrame(rows, columns=headings), note=note)
    caption = t("Catch in numbers at age. The area of a circle is proportional to the catch.")
    several = len(stock.catch_fleets) > 1
    catches = [(fleet.name if several else "", fleet.usable) for fleet in stock.catch_fleets]
    yield Chart("catch_at_age", caption, partial(draw_circles, catches, t))
    for number, fleet in enumerate(stock.fleets, 1):
        if fleet.is_index:
            caption = t("{fleet}: index values", fleet=fleet_name(fleet.name, t))
        else:
            caption = t("{fleet}: catch at age (thousands)", fleet=fleet_name(fleet.name, t))
        table = age_table if fleet.is_index else input_at_age
        yield table(f"fleet_{number}", caption, fleet.observations, t)


def _describe(fleet: Fleet, t: Translator) -> list[object]:
    used = int((fleet.observations.values > 0).sum())
    ages = between(fleet.ages[0], fleet.ages[-1]) if fleet.has_ages else ""
    years = between(fleet.years[0], fleet.years[-1])
    missing = fleet.observations.values.size - used
    return [fleet_name(fleet.name, t), t(_KINDS[fleet.kind]), years, ages, used, missing]


def _biology(stock: Stock, t: Translator) -> Iterator[Block]:
    caption = t("Weight, maturity and natural mortality at age, as supplied.")
    tables = {
        t("Weight in the stock (kg)"): stock.stock_weight,
        t("Share mature"): stock.maturity,
        t("M (per year)"): stock.natural_mortality,
    }
    yield Chart("biology", caption, partial(draw_lines, tables, stock.ages, t))
    yield input_at_age("stock_weight", t("Weight in the stock (kg)"), stock.stock_weight, t)
    for number, fleet in enumerate(stock.catch_fleets, 1):
        if fleet.catch_weight:
            caption = t("{fleet}: weight in the catch (kg)", fleet=fleet_name(fleet.name, t))
            yield input_at_age(f"catch_weight_{number}", caption, fleet.catch_weight, t)
    yield input_at_age("maturity", t("Share mature"), stock.maturity, t)
    caption = t("Natural mortality (per year)")
    yield input_at_age("natural_mortality", caption, stock.natural_mortality, t)
