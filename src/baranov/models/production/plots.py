"""The figures of a production ensemble."""

import pandas as pd

from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.production.checks import TITLES
from baranov.report import plots
from baranov.report.plots import Axes, Figure
from baranov.report.series import by_year, label_series


def model_name(name: str, t: Translator) -> str:
    return t.message(TITLES.get(name, name))


def draw_models(result: Result, t: Translator) -> Figure:
    figure, panels = plots.canvas(2, height=2.2)
    by_model = central_series(result.tables["model_summaries"])
    ensemble = central_series(result.summary)
    for axes, name in zip(panels, ("biomass", "b_over_bmsy"), strict=True):
        plots.band(axes, ensemble, name, label=t("Ensemble"), color=plots.BLACK)
        for model, rows in by_model.groupby("model", sort=False):
            _model_line(axes, rows["year"], rows[name], str(model), result, t)
        label_series(axes, name, t)
    return figure


def draw_weights(result: Result, t: Translator) -> Figure:
    series, densities = result.tables["weight_series"], result.tables["weight_densities"]
    kinds = list(series["kind"].unique())
    figure, panels = plots.canvas(2 * len(kinds), 2)
    for kind, left, right in zip(kinds, panels[::2], panels[1::2], strict=True):
        for model, rows in series[series["kind"] == kind].groupby("model", sort=False):
            _model_line(left, rows["year"], rows["weight"], str(model), result, t)
        of_kind = densities[densities["kind"] == kind]
        for model, rows in of_kind.groupby("model", sort=False):
            _model_line(right, rows["weight"], rows["density"], str(model), result, t)
        title = t("Fit weights") if kind == "fit" else t("Forecast weights")
        share = t("Weight (share)")
        left.set(title=title, xlabel=t("Last year of the series"), ylabel=share, ylim=(0, 1.02))
        # A density may be infinite at 0 or 1.
        top = max(2.0, 1.1 * of_kind.loc[of_kind["weight"].between(0.03, 0.97), "density"].max())
        right.set(title=title, xlabel=share, ylabel=t("Density"), xlim=(0, 1), ylim=(0, top))
    return figure


def draw_forecast(result: Result, t: Translator) -> Figure:
    figure, (stock, risk) = plots.canvas(2, height=2.4)
    past, table = central_series(result.summary), result.tables["production_forecast"]
    plots.band(stock, past, "biomass", label=t("Estimate"), color=plots.BLACK)
    plotted = table["catch_asked"].iloc[0]
    for number, (catch, rows) in enumerate(table.groupby("catch_asked")):
        style, label = plots.line_style(number), t("Catch of {catch}", catch=catch)
        limits = (rows["biomass_low"], rows["biomass_high"]) if catch == plotted else (None, None)
        plots.series(stock, rows["year"], rows["biomass"], *limits, label=label, **style)
        plots.series(risk, rows["year"], 100 * rows["p_below_limit"], **style)
    label_series(stock, "biomass", t)
    risk.set_ylim(top=max(10, risk.get_ylim()[1]))
    by_year(risk, t("Risk of biomass below the limit"), t("Probability (%)"), t)
    return figure


def _model_line(
    axes: Axes, x: pd.Series, y: pd.Series, model: str, result: Result, t: Translator
) -> None:
    style = plots.line_style(list(result.values["models"]).index(model))
    plots.series(axes, x, y, label=model_name(model, t), **style)
