"""The short-term forecast of any stock."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice, Assumptions, Forecast, ForecastAtAge, Withheld
from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Facts, Paragraph, Part, Section, Table
from baranov.report.pages import pages_of
from baranov.report.plots import Figure
from baranov.report.sections._assumptions import assumed, uncertainty
from baranov.report.sections._points import levels
from baranov.report.series import label_series, series_heading
from baranov.report.tables import headed, named, with_limits
from baranov.report.words import age_labels, weight

_YEARS_SHOWN = 20
_TARGETS = {
    "f": "F = {value:g}",
    "f_multiplier": "F × {value:g}",
    "catch": "Catch = {weight}",
    "landings": "Landings = {weight}",
    "next_ssb": "Next biomass = {weight}",
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    forecast, advice = Forecast.find(result), Advice.find(result)
    if forecast is None or pages_of(result).shows_forecast:
        return
    caption = t("The last years of the assessment, and the forecast's medians with 95% limits.")
    chart = Chart("forecast", caption, partial(_draw, result, forecast, t))
    blocks: list[Block] = [_table(result, forecast, t), chart]
    assumptions = Assumptions.find(result)
    if assumptions and not (advice and advice.assumptions == assumptions):
        blocks += [Facts(list(assumed(assumptions, t))), uncertainty(assumptions, t)]
    if at_age := ForecastAtAge.find(result):
        if at_age.fleets is not None:
            headings = {"year": t("Year"), "fleet": t("Fleet"), "fbar": t("Mean F (per year)")}
            frame = headed(named(at_age.fleets, "fleet", t), headings | {"catch": t("Catch (t)")})
            blocks.append(Table("forecast_fleets", t("The forecast by fleet."), frame, folded=True))
        ages = age_labels(result, at_age.inputs["age"])
        blocks.append(_inputs(at_age.inputs.assign(age=ages), t))
    if advice or Withheld.find(result):
        yield Section(Part.SCENARIOS, t("Forecast"), blocks, order=20)
    else:
        lead = Paragraph(t("This is a forecast under the targets given, not a recommended TAC."))
        yield Section(Part.ADVICE, t("Forecast"), [lead, *blocks], order=20)


def _biomass(result: Result) -> str:
    return "ssb" if has_ages(result.model) else "biomass"


def _table(result: Result, forecast: Forecast, t: Translator) -> Table:
    series, draws, biomass = forecast.series, forecast.draws, _biomass(result)
    columns = {name: series_heading(name, t) for name in ("fbar", "f", "recruitment")}
    catch = t("Catch ({unit})")
    for name, heading in ((biomass, series_heading(biomass, t)), ("catch", catch)):
        columns |= with_limits(name, heading, t) if draws else {name: heading}
        if name == biomass:
            columns[f"{name}_backtest_low"] = t("Back-tested low")
            columns[f"{name}_backtest_high"] = t("Back-tested high")
    columns |= {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}
    if "discards" in series and series["discards"].any():
        columns |= {"landings": t("Landings (t)"), "discards": t("Discards (t)")}
    frame = headed(series, columns)
    targets = [
        t(_TARGETS[target], value=float(value), weight=weight(result, value, t))
        + ("" if reached else f" ({t('out of reach')})")
        for _, target, value, _, reached in forecast.targets.itertuples(index=False)
    ]
    frame.insert(0, t("Target"), targets)
    frame.insert(0, t("Year"), series["year"])
    note = t("A multiplier applies to the F of the year before; the first, to the model's last F.")
    if draws:
        note += " " + t(
            "Low and high are 95% limits. Medians of the draws differ a little from the "
            "assessment's estimates, and from scenarios, which hold F or the catch fixed."
        )
    return Table("forecast", t("The forecast's medians by year."), frame, note=note)


def _inputs(inputs: pd.DataFrame, t: Translator) -> Table:
    headings = {
        "year": t("Year"),
        "age": t("Age"),
        "numbers": t("Numbers (thousands)"),
        "f": t("F (per year)"),
        "natural_mortality": t("M (per year)"),
        "maturity": t("Share mature"),
        "stock_weight": t("Weight in the stock (kg)"),
        "catch_weight": t("Weight in the catch (kg)"),
    }
    frame = headed(inputs, headings)
    decimals = dict.fromkeys(frame.columns[3:], 3)
    caption = t("The forecast's medians at age.")
    return Table("forecast_inputs", caption, frame, decimals, folded=True)


def _draw(result: Result, forecast: Forecast, t: Translator) -> Figure:
    past = central_series(result.summary).iloc[-_YEARS_SHOWN:]
    future = forecast.series.set_index("year")
    figure, panels = plots.canvas(2)
    for axes, name in zip(panels, ("catch", _biomass(result)), strict=True):
        plots.band(axes, past, name, label=t("Estimate"), color=plots.BLACK)
        plots.band(axes, future, name, label=t("Forecast"), linestyle="--")
        for column in future.filter(like=f"{name}_backtest_"):
            axes.plot(future[column], ":", color=plots.VERMILION, label=t("Back-tested limits"))
        plots.reference_lines(axes, levels(result, name))
        label_series(axes, name, t)
    return figure
