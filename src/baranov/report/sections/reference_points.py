"""The reference points, and the stock-recruit and yield curves behind them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.forecast.curves import Curve
from baranov.advice.records import Advice, Equilibrium
from baranov.data.dataset import TONNES
from baranov.data.result import Result
from baranov.language import Translator, decimals_for
from baranov.recruitment import Shape
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.plots import Axes, Figure
from baranov.report.sections._assumptions import CURVES
from baranov.report.sections._points import CHOICES, NAMES


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if (advice := Advice.find(result)) is None:
        return
    blocks: list[Block] = [_points(result, advice.point_table, t)]
    if advice.choices is not None:
        blocks.append(_choices(advice.choices, t))
    equilibrium = Equilibrium.of(result)
    if equilibrium.stock_recruit is not None:
        caption = t("Recruitment against the spawning biomass that produced it.")
        pairs, curves = equilibrium.stock_recruit, equilibrium.stock_recruit_curves
        draw = partial(_draw_recruitment, pairs, curves, advice, t)
        blocks.append(Chart("stock_recruit", caption, draw))
    if equilibrium.stock_recruit_curves is not None:
        blocks.append(_curves(equilibrium.stock_recruit_curves, t))
    if equilibrium.per_recruit is not None:
        caption = t("Landings and spawning biomass at a constant F.")
        if equilibrium.long_run is not None:
            caption += " " + t("Long-run lines are medians, and bands hold 90% of the years.")
        draw = partial(_draw_yield, equilibrium.per_recruit, equilibrium.long_run, advice, t)
        blocks.append(Chart("yield", caption, draw))
    yield Section(Part.SCENARIOS, t("Reference points"), blocks, order=30)


def _points(result: Result, points: pd.DataFrame, t: Translator) -> Table:
    ends = {"plausible_low": t("Plausible low"), "plausible_high": t("Plausible high")}
    plausible = {ends[end]: points[end] for end in ends if end in points and points[end].any()}
    frame = {
        t("Point"): [t(NAMES[name]) if "_" in name else NAMES[name] for name in points["name"]],
        t("Value"): points["value"],
        t("Low"): points["low"],
        t("High"): points["high"],
        **plausible,
        t("Estimated"): points["source"] == "estimated",
        t("Basis"): points["basis"].map(t.message),
    }
    note = t(
        "Biomass and MSY are in {unit}, and F is per year. Low and high are 95% limits.",
        unit=t("tonnes") if result.data.unit == TONNES else t.unit,
    )
    places = [decimals_for(value) for value in points["value"]]
    decimals = {t(heading): places for heading in ("Value", "Low", "High")}
    decimals |= dict.fromkeys(plausible, places)
    if plausible:
        note += " " + t("The plausible range spans the other defensible choices, listed below.")
    caption = t("Reference points.")
    return Table("reference_points", caption, pd.DataFrame(frame), decimals, note=note)


def _choices(choices: pd.DataFrame, t: Translator) -> Table:
    frame = {
        t("What is chosen"): [t(CHOICES[name]) for name in choices["choice"]],
        t("Setting under [advice]"): choices["setting"],
        **{NAMES[name]: choices[name] for name in ("blim", "btrigger", "fmsy", "fpa", "flim")},
        t("TAC (t)"): choices["tac"],
    }
    note = t("Each row changes one choice. Its simulation is shorter, so its F values are rough.")
    caption = t("The reference points and the TAC under other defensible choices.")
    return Table("reference_point_choices", caption, pd.DataFrame(frame), note=note)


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


def _mark(axes: Axes, advice: Advice, names: tuple[str, ...]) -> None:
    looks = {"blim": (plots.BLACK, "-"), "fmsy": (plots.BLACK, "-"), "f01": (plots.GREY, "--")}
    for name in names:
        if name in advice.points:
            color, dashes = looks.get(name, (plots.GREY, ":"))
            level = advice.points[name]
            axes.axvline(level, color=color, linestyle=dashes, linewidth=0.9, label=NAMES[name])


def _draw_recruitment(
    pairs: pd.DataFrame, curves: pd.DataFrame | None, advice: Advice, t: Translator
) -> Figure:
    figure, (axes,) = plots.canvas()
    plots.points(axes, pairs["ssb"], pairs["recruitment"], label=t("Year classes"))
    ssb = np.linspace(0, 1.05 * pairs["ssb"].max(), 300)
    fits = [] if curves is None else curves.to_dict("records")
    for number, fit in enumerate(fits):
        curve = Curve(Shape(fit["curve"]), fit["a"], fit["b"], fit["sd"])
        axes.plot(ssb, curve(ssb), label=t(CURVES[fit["curve"]]), **plots.line_style(number))
    _mark(axes, advice, ("blim", "bpa"))
    axes.set(xlabel=t("SSB (t)"), ylabel=t("Recruitment (thousands)"), xlim=(0, None))
    plots.from_zero(axes)
    return figure


def _draw_yield(
    per_recruit: pd.DataFrame, long_run: pd.DataFrame | None, advice: Advice, t: Translator
) -> Figure:
    shown = [
        (per_recruit, "yield", "Yield per recruit (kg)"),
        (per_recruit, "ssb", "SSB per recruit (kg)"),
    ]
    if long_run is not None:
        shown.append((long_run, "yield", "Long-run landings (t)"))
        shown.append((long_run, "ssb", "Long-run SSB (t)"))
    figure, panels = plots.canvas(len(shown))
    for axes, (table, name, label) in zip(panels, shown, strict=True):
        limits = table.get(f"{name}_p05"), table.get(f"{name}_p95")
        plots.series(axes, table["f"], table[name], *limits)
        _mark(axes, advice, ("fmsy", "f01"))
        axes.set(xlabel=t("F (per year)"), ylabel=t(label), xlim=(0, table["f"].max()))
        plots.from_zero(axes)
    return figure
