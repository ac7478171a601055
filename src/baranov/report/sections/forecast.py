"""The short-term forecast of an age-structured stock."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from baranov.data.result import Result
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Check, Facts, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._assumptions import assumed, uncertainty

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
        fleets = result.tables["forecast_fleets"][["year", "fleet", "fbar", "catch"]]
        headings = [t("Year"), t("Fleet"), t("Mean F"), t("Catch (t)")]
        frame = fleets.set_axis(headings, axis=1)
        blocks.append(Table("forecast_fleets", t("The forecast by fleet."), frame, folded=True))
    blocks.append(_inputs(result, t))
    if not result.tables["forecast_targets"]["reached"].all():
        blocks.append(Check(t("Every target of the forecast is reached"), False))
    yield Section(Part.SCENARIOS, t("Forecast"), blocks, order=20)


def _table(result: Result, t: Translator) -> Table:
    forecast = result.tables["forecast"]
    columns = {"fbar": t("Mean F"), "recruitment": t("Recruitment (thousands)")}
    for name, heading in (("ssb", t("SSB (t)")), ("catch", t("Catch (t)"))):
        columns[name] = heading
        if result.values["forecast"]["draws"]:
            columns |= {f"{name}_low": t("Low"), f"{name}_high": t("High")}
    if forecast["discards"].any():
        columns |= {"landings": t("Landings (t)"), "discards": t("Discards (t)")}
    frame = forecast[list(columns)].set_axis(list(columns.values()), axis=1)
    targets = [
        t(_TARGETS[row["target"]], value=float(row["requested"]))
        + ("" if row["reached"] else f" ({t('out of reach')})")
        for row in result.tables["forecast_targets"].to_dict("records")
    ]
    frame.insert(0, t("Target"), targets)
    frame.insert(0, t("Year"), forecast["year"])
    note = t("A multiplier applies to the F of the year before; the first, to the model's last F.")
    return Table("forecast", t("The forecast's medians by year."), frame, note=note)


def _inputs(result: Result, t: Translator) -> Table:
    headings = {
        "year": t("Year"),
        "age": t("Age"),
        "numbers": t("Numbers (thousands)"),
        "f": t("F (per year)"),
        "natural_mortality": t("M (per year)"),
        "maturity": t("Share mature"),
        "stock_weight": t("Stock weight (kg)"),
        "catch_weight": t("Catch weight (kg)"),
    }
    frame = result.tables["forecast_inputs"][list(headings)].rename(columns=headings)
    decimals = dict.fromkeys(frame.columns[3:], 3)
    return Table(
        "forecast_inputs", t("The forecast's medians at age."), frame, decimals, folded=True
    )


def _draw(result: Result, t: Translator) -> Figure:
    past, future = result.summary.iloc[-_YEARS_SHOWN:], result.tables["forecast"].set_index("year")
    figure, panels = plots.canvas(2)
    for axes, name, label in zip(panels, ("catch", "ssb"), ("Catch (t)", "SSB (t)"), strict=True):
        for table, what, color in (
            (past, "Estimate", plots.BLUE),
            (future, "Forecast", plots.GREEN),
        ):
            band = table.get(f"{name}_low"), table.get(f"{name}_high")
            plots.series(axes, table.index, table[name], *band, label=t(what), color=color)
        axes.set(xlabel=t("Year"), ylabel=t(label))
    points = result.values.get("reference_points", {})
    levels = [(name, points[name.lower()]) for name in ("Blim", "Bpa") if name.lower() in points]
    plots.reference_lines(panels[1], levels)
    for axes in panels:
        plots.from_zero(axes)
    return figure
