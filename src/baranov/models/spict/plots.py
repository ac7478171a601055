"""The figures of a SPiCT fit."""

import numpy as np

from baranov.data.result import Result
from baranov.data.timed import CATCH
from baranov.language import Translator
from baranov.models.spict.equations import season_basis
from baranov.models.spict.records import Estimates
from baranov.models.spict.tables import SPICT_NAMES, curve_of
from baranov.report import plots
from baranov.report.plots import Figure


def draw_production(result: Result, t: Translator) -> Figure:
    """The curve with each year's estimated production; and the seasons of F, if it has any."""
    fit, steps = Estimates.of(result), result.settings.steps_per_year
    figure, (axes, *others) = plots.canvas(1 + (fit.seasons > 1), height=2.2)
    curve, biomass = curve_of(fit.theta), result.summary["biomass"]
    sizes = np.linspace(0, max(np.exp(curve.log_k), biomass.max()), 201)[1:]
    surplus = sizes * (curve.growth(np.log(sizes)) + curve.variance / 2)
    plots.series(axes, sizes, surplus, label=t("Fitted"))
    catches = fit.observations[fit.observations["series"] == CATCH]
    totals = catches.groupby("year")[["predicted", "length"]].sum()
    caught = totals["predicted"][np.isclose(totals["length"], 1, atol=0.05)]
    middle = ((biomass + biomass.shift(-1)) / 2).reindex(caught.index)
    gain = (biomass.shift(-1) - biomass).reindex(caught.index)
    plots.points(axes, middle, gain + caught, label=t("Single years"))
    axes.axhline(0, color=plots.GREY, linewidth=0.8)
    axes.set(title=t("Surplus production"), ylabel=t.unit, xlim=(0, None))
    axes.set_xlabel(t("Biomass ({unit})"))
    for axes in others:
        logs = fit.theta[fit.parameters["name"] == SPICT_NAMES["season"]]
        pattern = np.exp(season_basis(fit.seasons, steps) @ logs)
        times = np.arange(steps + 1) / steps
        plots.series(axes, times, np.append(pattern, pattern[0]) / pattern.mean())
        axes.set(title=t("Seasons of F"), xlabel=t("Share of the year"))
        axes.set_ylabel(t("Over its own mean"))
        plots.from_zero(axes)
    return figure
