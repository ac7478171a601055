"""The reference points, and the stock-recruit and yield curves behind them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.advice.curves import Curve
from baranov.advice.settings import Shape
from baranov.data.result import Result
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.language import Translator, decimals_for
from baranov.report.sections._assumptions import CURVES
from baranov.report.sections._points import NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def sections(result: Result, t: Translator) -> Iterator[Section]:
    tables = result.tables
    if "reference_points" not in tables:
        return
    blocks: list[Block] = [_points(result, t)]
    if "stock_recruit" in tables:
        caption = t("Recruitment against the spawning biomass that produced it.")
        blocks.append(Chart("stock_recruit", caption, partial(_draw_recruitment, result, t)))
    if "stock_recruit_curves" in tables:
        blocks.append(_curves(tables["stock_recruit_curves"], t))
    if "per_recruit" in tables:
        caption = t("Landings and spawning biomass at a constant F.")
        if "long_run" in tables:
            caption += " " + t("Long-run lines are medians, and bands hold 90% of the years.")
        blocks.append(Chart("yield", caption, partial(_draw_yield, result, t)))
    yield Section(Part.SCENARIOS, t("Reference points"), blocks, order=30)


def _points(result: Result, t: Translator) -> Table:
    points = result.tables["reference_points"]

    def in_words(name: str) -> str:
        return t(NAMES[name]) if "_" in name else NAMES[name]

    frame = {
        t("Point"): points["name"].map(in_words),
        t("Value"): points["value"],
        t("Low"): points["low"],
        t("High"): points["high"],
        t("Estimated"): points["source"] == "estimated",
        t("Basis"): points["basis"].map(t.message),
    }
    note = t(
        "Biomass and MSY are in {unit}, and F is per year. Low and high are 95% limits.",
        unit=t("catch units") if result.model.name == "production" else t("tonnes"),
    )
    places = [decimals_for(value) for value in points["value"]]
    decimals = {t(heading): places for heading in ("Value", "Low", "High")}
    return Table(
        "reference_points", t("Reference points."), pd.DataFrame(frame), decimals, note=note
    )


def _curves(curves: pd.DataFrame, t: Translator) -> Table:
    frame = {
        t("Curve"): [t(CURVES[name]) for name in curves["curve"]],
        "a": curves["a"],
        t("b (t)"): curves["b"],
        "σ": curves["sd"],
        t("Autocorrelation"): curves["autocorrelation"],
        "AIC": curves["aic"],
        t("Share of runs (%)"): 100 * curves["weight"],
        t("Levels off"): curves["levels_off"],
        t("Equilibrium Fmsy"): curves["fmsy"],
    }
    note = t(
        "a is the slope at the origin; b is the SSB at the peak, the half-way point or the bend. "
        "A run avoids a curve whose b is more than twice the largest SSB."
    )
    decimals = {"AIC": 1, t("Share of runs (%)"): 0}
    caption = t("Stock-recruit fits.")
    return Table("stock_recruit_curves", caption, pd.DataFrame(frame), decimals, note=note)


def _mark(axes: Axes, result: Result, names: tuple[str, ...]) -> None:
    looks = {"blim": (plots.BLACK, "-"), "fmsy": (plots.BLACK, "-"), "f01": (plots.GREY, "--")}
    for name in names:
        if name in result.values["reference_points"]:
            color, dashes = looks.get(name, (plots.GREY, ":"))
            level = result.values["reference_points"][name]
            axes.axvline(level, color=color, linestyle=dashes, linewidth=0.9, label=NAMES[name])


def _draw_recruitment(result: Result, t: Translator) -> Figure:
    pairs = result.tables["stock_recruit"]
    figure, (axes,) = plots.canvas()
    plots.points(axes, pairs["ssb"], pairs["recruitment"], label=t("Year classes"))
    ssb = np.linspace(0, 1.05 * pairs["ssb"].max(), 300)
    fits = result.tables.get("stock_recruit_curves", pd.DataFrame()).to_dict("records")
    for number, fit in enumerate(fits):
        curve = Curve(Shape(fit["curve"]), fit["a"], fit["b"], fit["sd"])
        axes.plot(ssb, curve(ssb), label=t(CURVES[fit["curve"]]), **plots.line_style(number))
    _mark(axes, result, ("blim", "bpa"))
    axes.set(xlabel=t("SSB (t)"), ylabel=t("Recruitment (thousands)"), xlim=(0, None))
    plots.from_zero(axes)
    return figure


def _draw_yield(result: Result, t: Translator) -> Figure:
    per_recruit, long_run = result.tables["per_recruit"], result.tables.get("long_run")
    shown = [
        (per_recruit, "yield", "Yield per recruit (kg)"),
        (per_recruit, "ssb", "SSB per recruit (kg)"),
    ]
    if long_run is not None:
        shown += [
            (long_run, "yield", "Long-run landings (t)"),
            (long_run, "ssb", "Long-run SSB (t)"),
        ]
    figure, panels = plots.canvas(len(shown))
    for axes, (table, name, label) in zip(panels, shown, strict=True):
        plots.series(
            axes, table["f"], table[name], table.get(f"{name}_p05"), table.get(f"{name}_p95")
        )
        _mark(axes, result, ("fmsy", "f01"))
        axes.set(xlabel=t("F (per year)"), ylabel=t(label), xlim=(0, table["f"].max()))
        plots.from_zero(axes)
    return figure
