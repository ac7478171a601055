"""The figures of a closed-loop test."""

from typing import Any

from baranov.advice.reference_points.long_run import RISK
from baranov.evaluation.mse.records import ClosedLoop
from baranov.language import Translator
from baranov.report import plots
from baranov.report.plots import Figure
from baranov.report.series import by_year, label_series

_PAST_YEARS = 25
_MOST_LABELS = 12


def paths(record: ClosedLoop, t: Translator) -> Figure:
    past = record.past.set_index("year").iloc[-_PAST_YEARS:]
    future = record.of_chosen(record.trajectories).set_index("year")
    figure, panels = plots.canvas(3, 1, height=1.6)
    series_names = {"ssb": record.biomass, "fbar": "fbar" if record.biomass == "ssb" else "f"}
    for axes, name in zip(panels, ("catch", "ssb", "fbar"), strict=True):
        plots.band(axes, past.loc[: future.index[0]], name, label=t("Estimate"), color=plots.BLACK)
        plots.band(axes, future, name, label=t("Median"))
        for number, (_, run) in enumerate(record.single_runs.groupby("replicate")):
            label = None if number else t("Single runs")
            axes.plot(run["year"], run[name], color=plots.GREY, linewidth=0.5, label=label)
        plots.reference_lines(axes, {"Blim": record.blim} if name == "ssb" else {})
        label_series(axes, series_names.get(name, name), t)
    return figure


def risk(record: ClosedLoop, t: Translator) -> Figure:
    rows = record.of_chosen(record.trajectories, operating=None)
    figure, (axes,) = plots.canvas(height=1.8)
    for number, (name, years) in enumerate(rows.groupby("operating_model", sort=False)):
        label = (str(name) if number else t("Base")) if len(years) < len(rows) else None
        style = plots.line_style(number)
        plots.series(axes, years["year"], 100 * years["risk"], label=label, **style)
    axes.axhline(100 * RISK, color=plots.VERMILION, linewidth=1)
    axes.set_ylim(top=110 * max(2 * RISK, rows["risk"].max()))
    by_year(axes, t("Runs below Blim"), "%", t)
    return figure


def grid(record: ClosedLoop, t: Translator) -> Figure:
    rows, chosen = record.judged, record.chosen
    figure, panels = plots.canvas(2, height=2.8)
    figure.set_layout_engine("constrained")
    titles = {"catch": t("Median catch"), "risk3": t("Risk 3 (%)")}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        cells = rows.pivot(index="ftarget", columns="btrigger", values=name)
        cells = cells * 100 if name == "risk3" else cells
        colours = plots.SEQUENTIAL if name == "catch" else "magma_r"
        mesh = axes.pcolormesh(cells.columns, cells.index, cells, cmap=colours, shading="nearest")
        figure.colorbar(mesh, ax=axes)
        unsafe = rows[~rows["precautionary"]]
        look: dict[str, Any] = {"color": plots.GREY, "markersize": 3}
        axes.plot(unsafe["btrigger"], unsafe["ftarget"], "x", label=t("Not precautionary"), **look)
        star: dict[str, Any] = {"color": "white", "markeredgecolor": plots.BLACK, "markersize": 10}
        axes.plot(chosen.btrigger, chosen.ftarget, "*", label=t("The rule shown above"), **star)
        axes.set(title=title, xlabel="Btrigger", ylabel=t("Target F"))
        axes.locator_params(axis="x", nbins=3)
        axes.grid(False)
    return figure


def trade_offs(record: ClosedLoop, t: Translator) -> Figure:
    rows = record.judged
    figure, panels = plots.canvas(2, height=2.2)
    titles = {"risk3": t("Risk 3 (%)"), "variability": t("Yearly change of catch (%)")}
    groups = rows.groupby("btrigger")
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        for colour, (trigger, rules) in zip(plots.shades(len(groups)), groups, strict=True):
            (line,) = axes.plot(100 * rules[name], rules["catch"], "o-", color=colour, ms=2.5)
            if len(groups) <= _MOST_LABELS:
                line.set_label(f"Btrigger {t.number(float(str(trigger)))}")
        axes.set(xlabel=title, ylabel=t("Catch ({unit})"))
    panels[0].axvline(100 * RISK, color=plots.VERMILION, linewidth=1)
    return figure
