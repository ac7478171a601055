"""The retrospective, leave-one-out runs and hindcasts of any model."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.diagnostics.records import Hindcast, LeaveOneOut, Retrospective
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Headline, Part, Section, Table
from baranov.report.plots import Figure
from baranov.report.sections._refits import band_note, draw_refits, failed_runs
from baranov.report.series import series_title, titled
from baranov.report.tables import headed, named
from baranov.report.words import fleet_name, percent, span

YEARS_SHOWN = 15
PANELS_IN_A_FIGURE = 9


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if retro := Retrospective.find(result):
        blocks = list(_retrospective(result, retro, t))
        yield Section(Part.DIAGNOSTICS, t("Retrospective"), blocks, order=20)
    if without := LeaveOneOut.find(result):
        blocks = list(_leave_one_out(result, without, t))
        yield Section(Part.DIAGNOSTICS, t("Leaving out each index"), blocks, order=21)
    if hindcast := Hindcast.find(result):
        yield Section(Part.DIAGNOSTICS, t("Hindcast"), list(_hindcast(hindcast, t)), order=22)


def _retrospective(result: Result, retro: Retrospective, t: Translator) -> Iterator[Block]:
    peels, compared = retro.series, retro.differences
    if rho := retro.known_rho:
        years = compared.groupby("series")["year"].agg(list)
        for name, value in rho.items():
            label = t("{series}: Mohn's ρ", series=series_title(name, t))
            note = t("years compared: {years}", years=span(years[name]))
            yield Headline(label, percent(value, t), note)
        lines = {peel: t("Peel {peel}", peel=peel) for peel in peels["peel"].unique()}
        since = int(compared["year"].min()) - YEARS_SHOWN
        caption = t("The fit, and refits without the last years of data (peels).")
        draw = partial(draw_refits, result.summary, peels, lines, since, t)
        yield Chart("retrospective", caption + band_note(result, t), draw)
        frame = pd.DataFrame(
            {
                t("Series"): [series_title(name, t) for name in rho],
                t("Mohn's ρ"): list(rho.values()),
                t("Peels"): [len(years[name]) for name in rho],
                t("Years compared"): [span(years[name]) for name in rho],
            }
        )
        caption = t("Mohn's ρ: the mean of (peel − fit) / fit over the years compared.")
        yield Table("mohn_rho", caption, frame, {t("Mohn's ρ"): 3}, folded=True)
        frame = _differences(compared, {"peel": t("Peel")}, t)
        yield Table("retro_differences", t("The terms of Mohn's ρ."), frame, folded=True)
    yield from failed_runs(retro.runs, "retro", t("Peel"), t)


def _differences(compared: pd.DataFrame, key: dict[str, str], t: Translator) -> pd.DataFrame:
    headings = {**key, "series": t("Series"), "year": t("Year"), "refit": t("Refit")}
    headings |= {"full": t("The fit"), "difference": t("Relative difference")}
    return headed(titled(compared, t), headings)


def _leave_one_out(result: Result, without: LeaveOneOut, t: Translator) -> Iterator[Block]:
    runs, compared = without.series, without.differences
    if len(compared):
        left_out = runs["without"].unique()
        lines = {name: t("Without {index}", index=fleet_name(name, t)) for name in left_out}
        since = int(compared["year"].min()) - 2 * YEARS_SHOWN
        caption = t("The fit, and refits without one index each.") + band_note(result, t)
        draw = partial(draw_refits, result.summary, runs, lines, since, t)
        yield Chart("leave_one_out", caption, draw)
        frame = _differences(named(compared, "without", t), {"without": t("Index left out")}, t)
        yield Table("leave_one_out", t("The last year of each refit."), frame, folded=True)
    yield from failed_runs(without.runs, "leave_one_out", t("Index left out"), t)


def _hindcast(hindcast: Hindcast, t: Translator) -> Iterator[Block]:
    skill, points = hindcast.skill, hindcast.points
    if len(skill):
        caption = t("Indices, and their prediction from earlier indices and all the catch.")
        if (points["age"] != NO_AGE).any():
            caption += " " + t("An index by age is shown as the geometric mean over its ages.")
        for page in plots.pages(points, "fleet", PANELS_IN_A_FIGURE):
            yield Chart("hindcast", caption, partial(_draw_hindcast, page, t))
        headings = {"fleet": t("Fleet"), "years": t("Years"), "n": t("Values")}
        headings |= {"error": t("Model"), "naive_error": t("Last value"), "mase": "MASE"}
        caption = t("Mean absolute error of the log predictions. MASE is the ratio of the two.")
        decimals = dict.fromkeys(list(headings.values())[3:], 2)
        yield Table("hindcast_skill", caption, headed(skill, headings), decimals)
    yield from failed_runs(hindcast.runs, "hindcast", t("Year"), t)


def _draw_hindcast(fleets: plots.Panels, t: Translator) -> Figure:
    years = pd.concat([rows["year"] for _, rows in fleets])
    figure, panels = plots.canvas(len(fleets), height=1.4)
    for axes, (name, rows) in zip(panels, fleets, strict=True):
        logs = rows[["observed", "predicted", "naive"]].apply(np.log)
        means = logs.groupby(rows["year"]).mean().apply(np.exp)
        axes.plot(means["observed"], "o", color=plots.BLACK, label=t("Observed"))
        axes.plot(means["predicted"], "s-", color=plots.BLUE, ms=3, label=t("Predicted"))
        axes.plot(means["naive"], "x:", color=plots.GREY, linewidth=1, label=t("Last value"))
        axes.set(title=name, xlim=(years.min() - 0.5, years.max() + 0.5))
        axes.set_ylim(0, 1.1 * means.max().max())
    plots.label_all(figure, t("Year"), t("Index (its own units)"))
    return figure
