"""The short-term forecast of an age-structured stock."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from baranov.data.result import Result
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Check, Facts, Paragraph, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._assumptions import assumed, uncertainty
from baranov.report.sections._points import levels
from baranov.report.sections._series import label_series
from baranov.report.tables import headed, named, with_limits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEARS_SHOWN = 20
_TARGETS = {
    "f": "F = {value:g}",
    "f_multiplier": "F × {value:g}",
    "catch": "Catch = {value} t",
    "landings": "Landings = {value} t",
    "next_ssb": "Next SSB = {value} t",
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "forecast_targets" not in result.tables:
        return
    record = result.values["forecast"]
    caption = t("The last years of the assessment, and the forecast's medians with 95% limits.")
    blocks: list[Block] = [_table(result, t), Chart("forecast", caption, partial(_draw, result, t))]
    told_above = result.values.get("advice", {}).get("assumptions")
    if not (told_above and told_above.items() <= record.items()):
        blocks += [Facts(list(assumed(record, t))), uncertainty(record, t)]
    if "forecast_fleets" in result.tables:
        fleets = named(result.tables["forecast_fleets"], "fleet", t)
        headings = {"year": t("Year"), "fleet": t("Fleet"), "fbar": t("Mean F (per year)")}
        frame = headed(fleets, headings | {"catch": t("Catch (t)")})
        blocks.append(Table("forecast_fleets", t("The forecast by fleet."), frame, folded=True))
    blocks.append(_inputs(result, t))
    if not result.tables["forecast_targets"]["reached"].all():
        blocks.append(Check(t("Every target of the forecast is reached"), False))
    if "advice" in result.values or "advice_withheld" in result.values:
        yield Section(Part.SCENARIOS, t("Forecast"), blocks, order=20)
    else:
        lead = Paragraph(t("This is a forecast under the targets given, not a recommended TAC."))
        yield Section(Part.ADVICE, t("Forecast"), [lead, *blocks], order=20)


def _table(result: Result, t: Translator) -> Table:
    forecast = result.tables["forecast"]
    draws = result.values["forecast"]["draws"]
    columns = {"fbar": t("Mean F (per year)"), "recruitment": t("Recruitment (thousands)")}
    for name, heading in (("ssb", t("SSB (t)")), ("catch", t("Catch (t)"))):
        columns |= with_limits(name, heading, t) if draws else {name: heading}
    if forecast["discards"].any():
        columns |= {"landings": t("Landings (t)"), "discards": t("Discards (t)")}
    frame = headed(forecast, columns)
    targets = [
        t(_TARGETS[row["target"]], value=float(row["requested"]))
        + ("" if row["reached"] else f" ({t('out of reach')})")
        for row in result.tables["forecast_targets"].to_dict("records")
    ]
    frame.insert(0, t("Target"), targets)
    frame.insert(0, t("Year"), forecast["year"])
    note = t("A multiplier applies to the F of the year before; the first, to the model's last F.")
    if draws:
        note += " " + t(
            "Low and high are 95% limits. Medians of the draws differ a little from the "
            "assessment's estimates, and from scenarios, which hold F or the catch fixed."
        )
    return Table("forecast", t("The forecast's medians by year."), frame, note=note)


def _inputs(result: Result, t: Translator) -> Table:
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
    frame = headed(result.tables["forecast_inputs"], headings)
    decimals = dict.fromkeys(frame.columns[3:], 3)
    return Table(
        "forecast_inputs", t("The forecast's medians at age."), frame, decimals, folded=True
    )


def _draw(result: Result, t: Translator) -> Figure:
    past, future = result.summary.iloc[-_YEARS_SHOWN:], result.tables["forecast"].set_index("year")
    figure, panels = plots.canvas(2)
    for axes, name in zip(panels, ("catch", "ssb"), strict=True):
        plots.band(axes, past, name, label=t("Estimate"), color=plots.BLACK)
        plots.band(axes, future, name, label=t("Forecast"), linestyle="--")
        plots.reference_lines(axes, levels(result, name))
        label_series(axes, name, t)
    return figure
