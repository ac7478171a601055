"""Each past forecast and advice beside the present assessment."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.backtest.record import SOURCES, Backtest
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Paragraph, Part, Section, Table
from baranov.report.plots import Figure
from baranov.report.sections._refits import band_note, failed_runs
from baranov.report.series import label_series, series_title
from baranov.report.tables import headed

_EARLIER_YEARS = 8


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if record := Backtest.find(result):
        yield Section(Part.DIAGNOSTICS, t("Back-test"), list(_blocks(result, record, t)), order=19)


def _blocks(result: Result, record: Backtest, t: Translator) -> Iterator[Block]:
    text = t("The back-tested limits and risk allow for {basis}.", basis=t.message(record.basis))
    truth = t(
        "A later assessment is not the truth. It shares the model and most of the data, so the "
        "error against the real stock is probably larger."
    )
    yield Paragraph(f"{text} {truth}")
    if record.forecasts is not None:
        caption = t(
            "The present estimate, and each past forecast under the catches that were really "
            "taken. A dot marks where a forecast starts."
        )
        draw = partial(_draw, result.summary, record.forecasts, t)
        yield Chart("backtest", caption + band_note(result, t), draw)
    if record.years is not None:
        if len(checked := record.years.dropna(subset="miss")):
            yield from _misses(checked, record.series, t)
        if record.rule:
            yield _advice(record.years, t)
    if record.runs is not None:
        yield from failed_runs(record.runs, "backtest", t("Peel"), t)


def _misses(years: pd.DataFrame, series: str, t: Translator) -> Iterator[Block]:
    titles = t("Starting stock"), t("Recruitment"), t("Biology"), t("All else")
    parts = {f"from_{name}": f"{title} (%)" for name, title in zip(SOURCES, titles, strict=True)}
    changes = {"miss": t("Miss (%)")} | {c: h for c, h in parts.items() if years[c].notna().any()}
    yield Paragraph(
        t(
            "In the year of the risk, the present estimate is on average {change:+z.0f}% from the "
            "forecast. It is below the forecast in {below} of {count} years.",
            change=100 * np.expm1(years["miss"].mean()),
            below=int((years["miss"] < 0).sum()),
            count=len(years),
        )
    )
    frame = years.assign(**{column: 100 * np.expm1(years[column]) for column in changes})
    frame = frame.astype({"risk_year": int})
    headings = {"last_catch_year": t("Data to"), "risk_year": t("Year")}
    headings |= {"forecast": t("Forecast"), "estimate": t("Present estimate")} | changes
    series = series_title(series, t)
    caption = t("{series}: past forecasts, and where each miss came from.", series=series)
    note = t("Each cause is a change of the forecast; one after another, they make up the miss.")
    decimals = dict.fromkeys(changes.values(), 0)
    yield Table("backtest_misses", caption, headed(frame, headings), decimals, note=note)


def _advice(years: pd.DataFrame, t: Translator) -> Table:
    headings = {
        "tac_year": t("Year"),
        "tac": t("TAC that would have been advised ({unit})"),
        "f_intended": t("F that it aimed at"),
        "f_caused": t("F that it would have caused"),
        "catch": t("Catch taken, as the fit has it ({unit})"),
    }
    note = t(
        "From each year's best estimate, under the rule and reference points that held when the "
        "back-test was run, with status quo F until the TAC. The F that it would have caused is "
        "by the present assessment, which cannot yet tell the last years."
    )
    caption = t("The advice of past years.")
    return Table("backtest_advice", caption, headed(years, headings), note=note)


def _draw(summary: pd.DataFrame, forecasts: pd.DataFrame, t: Translator) -> Figure:
    names = list(forecasts["series"].unique())
    figure, panels = plots.canvas(len(names))
    present = summary.loc[forecasts["year"].min() - _EARLIER_YEARS :]
    for axes, name in zip(panels, names, strict=True):
        plots.band(axes, present, name, label=t("Present estimate"), color=plots.BLACK)
        for _, past in forecasts[forecasts["series"] == name].groupby("peel"):
            look = {"color": plots.VERMILION, "linewidth": 1, "markevery": [0], "markersize": 3}
            axes.plot(past["year"], past["forecast"], "o-", label=t("Past forecast"), **look)  # type: ignore[arg-type]
        label_series(axes, name, t)
    return figure
