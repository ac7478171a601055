"""The plots of the cohort model, after Figures 2 to 6 of Shevchenko (2023)."""

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.language import Translator
from baranov.report import plots
from baranov.report.plots import Figure
from baranov.report.series import by_age, by_year


def all_cohorts(result: Result, column: str, shown: list[int], t: Translator) -> Figure:
    """Log abundance and log catch along every cohort, as observed or as stage 1 has them."""
    states = result.tables["states"]
    states = states[states["year"] <= result.data.years[-1]]
    figure, panels = plots.canvas(2, height=2.5)
    names = {column: t("Log abundance"), f"{column}_catch": t("Log catch")}
    for axes, (name, label) in zip(panels, names.items(), strict=True):
        paths = states.pivot_table(name, "age", "cohort", dropna=False)
        axes.plot(paths.index, paths.to_numpy(), color=plots.GREY, linewidth=0.5, alpha=0.7)
        for position, number in enumerate(shown):
            title, look = t("Cohort {number}", number=number), plots.line_style(position)
            axes.plot(paths.index, paths[number], label=title, **look)
        by_age(axes, label, t)
    return figure


def residual_densities(result: Result, t: Translator) -> Figure:
    """The peak above; below, the whole range on a log scale, where the outliers show."""
    curves, residuals = result.tables["residual_densities"], result.tables["stage1_residuals"]
    colours = dict(zip(result.data.ages, plots.shades(len(result.data.ages)), strict=True))
    figure, panels = plots.canvas(4)
    names = {"omega": t("Survival residual ω"), "nu": t("Catch residual ν")}
    for column, (name, label) in enumerate(names.items()):
        peak, whole = panels[column], panels[column + 2]
        of_residual = curves[curves["residual"] == name]
        for age in of_residual["age"].unique():
            rows = of_residual[of_residual["age"] == age]
            legend = None if age == NO_AGE or len(colours) > 20 else t("Age {age}", age=age)
            for axes in (peak, whole):
                colour = colours.get(age, plots.BLUE)
                axes.plot(rows["value"], rows["density"], color=colour, linewidth=1, label=legend)
        low, high = residuals[name].quantile([0.15, 0.85])
        margin = (high - low) / 2 + 3 * of_residual["bandwidth"].median()
        peak.set(xlim=(low - margin, high + margin), xlabel=label, ylabel=t("Density"))
        plots.from_zero(peak)
        top = of_residual["density"].max()
        whole.set(yscale="log", ylim=(top / 3e3, top * 2), xlabel=label, ylabel=t("Density"))
    return figure


def mortality(result: Result, t: Translator) -> Figure:
    figure, (left, right) = plots.canvas(2, height=2.0)
    natural, fishing = (result.by_age(f"{kind}_mortality") for kind in ("natural", "fishing"))
    left.plot(natural.ages, np.median(natural.values, axis=0), label=t("M, median of the years"))
    label = t("F in {year}", year=fishing.years[-1])
    left.plot(fishing.ages, fishing.values[-1], label=label, **plots.line_style(1))
    by_age(left, t("Mortality (per year)"), t)
    plots.from_zero(left)
    plots.series(right, result.summary.index, result.summary["fbar"], color=plots.VERMILION)
    by_year(right, "", t("Mean F (per year)"), t)
    return figure


def totals(result: Result, t: Translator) -> Figure:
    summary, ahead = result.summary, result.tables["catch_forecast"]
    figure, panels = plots.canvas(2, height=2.0)
    series = {
        "abundance": (result.data.log_abundance, t("Abundance (the input's unit)")),
        "catch_numbers": (result.data.log_catch, t("Catch (the input's unit)")),
    }
    for axes, (name, (logs, label)) in zip(panels, series.items(), strict=True):
        observed = pd.DataFrame(np.exp(logs)).sum(axis=1, min_count=1)
        plots.series(axes, summary.index, summary[name], label=t("Estimate"))
        plots.points(axes, summary.index, observed, label=t("Observed"))
        look = {"color": plots.VERMILION, "linestyle": "--"}
        plots.series(axes, ahead["year"], ahead[name], label=t("Forecast"), **look)
        by_year(axes, "", label, t)
    return figure


def one_cohort(result: Result, rows: pd.DataFrame, t: Translator) -> Figure:
    """Its densities at each age, and their medians beside the data and stage 1."""
    figure, (left, right) = plots.canvas(2, height=2.5)
    densities = result.tables["densities"].merge(rows[["year", "age", "kind"]])
    ages = result.data.ages
    for age, colour in zip(ages, plots.shades(len(ages)), strict=True):
        curve = densities[densities["age"] == age]
        if len(curve):
            dashes = "--" if curve["kind"].iloc[0] == "predicted" else "-"
            x, y = curve["log_abundance"].to_numpy(), curve["density"].to_numpy()
            left.plot(x, y, dashes, color=colour, linewidth=1)
            left.annotate(str(age), (x[y.argmax()], y.max()), ha="center", va="bottom", size=6)
    left.set(xlabel=t("Log abundance"), ylabel=t("Density"))
    left.margins(y=0.1)
    plots.from_zero(left)

    past, future = (rows[(rows["kind"] == "predicted") == ahead] for ahead in (False, True))
    band = past["q025"], past["q975"]
    plots.series(right, past["age"], past["median"], *band, label=t("Smoothed"))
    if len(future):
        future = pd.concat([past.tail(1), future])
        band = future["q025"], future["q975"]
        look = {"color": plots.VERMILION, "linestyle": "-."}
        plots.series(right, future["age"], future["median"], *band, label=t("Predicted"), **look)
    right.plot(past["age"], past["deterministic"], "--", color=plots.GREEN, label=t("Stage 1"))
    plots.points(right, past["age"], past["observed"], label=t("Observed"))
    by_age(right, t("Log abundance"), t)
    return figure
