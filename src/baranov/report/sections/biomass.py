"""Any biomass model: its status, its fit to the data, and its summary by year."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.advice.ability import projection_type
from baranov.advice.biomass.projection import BiomassProjection
from baranov.data.central import central_series, central_values
from baranov.data.fits import Fitted
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Headline, Part, Section, Verdict
from baranov.report.kobe import draw_kobe
from baranov.report.plots import Figure
from baranov.report.series import by_year, label_series
from baranov.report.tables import headed, summary_section, with_limits
from baranov.report.words import interval

PANELS_IN_A_FIGURE = 9
_STATUS = ("b_over_bmsy", "f_over_fmsy")
_HEADROOM = 2.5
"""A band is cut off at so many times the highest estimate, so that the line stays readable."""


class BiomassPages:
    """As they are for a yearly model. Another has a subclass of this among its abilities.

    Attributes:
        STATUS: The caption of the status figure; ``SUMMARY`` is that of the table.
        FITS: The name, title and caption of the figure of the fit.
        CATCH_AT: Where in its year the bar of a catch stands.
    """

    STATUS = "Catch, biomass and status. F is catch over biomass."
    SUMMARY = "Catch, and biomass at the start of the year, in {unit}."
    FITS = (
        "fit_to_indices",
        "Fit to the indices",
        "The indices and the fit. The band should hold 95% of new values.",
    )
    CATCH_AT = 0.0

    def labels(self, result: Result, t: Translator) -> tuple[str, str]:
        """Of the last B/Bmsy and F/Fmsy."""
        year = int(result.summary.index[-1])
        return t("B/Bmsy at the start of {year}", year=year), t("F/Fmsy in {year}", year=year - 1)

    def remarks(self, result: Result, t: Translator) -> Iterable[Block]:
        return ()

    def states(self, result: Result) -> pd.DataFrame:
        """Biomass and status by time."""
        return central_series(result.summary)

    def fits(self, result: Result, t: Translator) -> pd.DataFrame:
        """``series``, ``time``, ``observed`` and ``predicted``, with any ``low`` and ``high``."""
        rows = Fitted.of(result).cells.rename(columns={"fleet": "series", "year": "time"})
        spread = np.exp(1.96 * rows.get("log_sd", np.nan))
        return rows.assign(low=rows["predicted"] / spread, high=rows["predicted"] * spread)


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if not issubclass(projection_type(result.model) or object, BiomassProjection):
        return
    pages = result.model.ability(BiomassPages) or BiomassPages()
    yield Section(Part.STATUS, "", list(_status(result, pages, t)), order=10)
    (name, title, caption), rows = pages.FITS, pages.fits(result, t)
    rows = rows[rows["series"].isin(rows.dropna(subset="observed")["series"])]
    figures = plots.pages(rows, "series", PANELS_IN_A_FIGURE)
    charts = [Chart(name, t(caption), partial(_draw_fits, panels, t)) for panels in figures]
    if charts:
        yield Section(Part.FIT, t(title), charts, order=30)
    yield _summary(result, pages, t)


def _status(result: Result, pages: BiomassPages, t: Translator) -> Iterator[Block]:
    values, summary = central_values(result.values), central_series(result.summary)
    healthy = values["b_over_bmsy"] >= 1, values["f_over_fmsy"] <= 1
    for name, label, is_good in zip(_STATUS, pages.labels(result, t), healthy, strict=True):
        verdict = Verdict.of(is_good)
        yield Headline(label, t.number(values[name], 2), interval(values, name, t, 2), verdict)
    yield Headline(t("MSY ({unit})"), t.number(values["msy"]), interval(values, "msy", t))
    yield from pages.remarks(result, t)
    caption = t(pages.STATUS) + f" {t('Bands are 95% intervals.')}" * ("biomass_low" in summary)
    catch = summary["catch"].set_axis(summary.index + pages.CATCH_AT)
    draw = partial(_draw_status, catch, values["msy"], pages.states(result), t)
    yield Chart("summary", caption, draw)
    caption = t(
        "Kobe plot. At the lower right the stock is above Bmsy and fished below Fmsy; at the "
        "upper left it is neither. The cross spans the last year's 95% intervals."
    )
    yield Chart("kobe", caption, partial(draw_kobe, summary, t))


def _draw_status(catch: pd.Series, msy: float, states: pd.DataFrame, t: Translator) -> Figure:
    figure, (bars, *panels) = plots.canvas(4, height=1.6)
    bars.bar(catch.index, catch, color=plots.GREY, width=0.8)
    plots.reference_lines(bars, {"MSY": msy})
    by_year(bars, t("Catch"), t.unit, t)
    for axes, name in zip(panels, ("biomass", *_STATUS), strict=True):
        plots.band(axes, states, name)
        if name in _STATUS:
            axes.axhline(1, color=plots.GREY, linewidth=0.8)
        label_series(axes, name, t)
        highest = max(states[name].max(), float(name in _STATUS))
        axes.set_ylim(0, min(axes.get_ylim()[1], _HEADROOM * highest))
    return figure


def _draw_fits(series: plots.Panels, t: Translator) -> Figure:
    figure, panels = plots.canvas(len(series))
    for axes, (name, rows) in zip(panels, series, strict=True):
        seen = rows["time"][rows["observed"].notna()]
        rows = rows[rows["time"].between(seen.min(), seen.max())]
        limits = rows.get("low"), rows.get("high")
        plots.series(axes, rows["time"], rows["predicted"], *limits, label=t("Fitted"))
        plots.points(axes, rows["time"], rows["observed"], label=t("Observed"))
        axes.set_title(name)
        plots.from_zero(axes)
    plots.label_all(figure, t("Year"), t("In the units of the data"))
    return figure


def _summary(result: Result, pages: BiomassPages, t: Translator) -> Section:
    headings = {
        "year": t("Year"),
        "catch": t("Catch"),
        **with_limits("biomass", t("Biomass"), t),
        "f": t("F (per year)"),
        "b_over_bmsy": "B/Bmsy",
        "f_over_fmsy": "F/Fmsy",
    }
    frame = headed(central_series(result.tables["summary"]), headings)
    return summary_section(t(pages.SUMMARY), frame, 40, t, ratios=["B/Bmsy", "F/Fmsy"])
