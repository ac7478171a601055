"""The retrospective, leave-one-out runs and hindcasts of any model."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Check, Headline, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._refits import band_note, draw_refits, failed_runs
from baranov.report.sections._series import percentages, series_title, titled
from baranov.report.tables import headed, named
from baranov.report.words import fleet_name, percent, span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RHO_RANGE = (-0.15, 0.20)
"""Hurtado-Ferro et al.'s (2015) rule of thumb for long-lived species."""

LARGEST_SHIFT = 0.2
"""How far leaving out an index may move the biomass of a model that gives no interval."""

YEARS_SHOWN = 15
PANELS_IN_A_FIGURE = 9
_JUDGED = ("ssb", "biomass", "abundance", "fbar", "f")


def sections(result: Result, t: Translator) -> Iterator[Section]:
    topics = (
        ("retro", t("Retrospective"), _retrospective),
        ("leave_one_out", t("Leaving out each index"), _leave_one_out),
        ("hindcast", t("Hindcast"), _hindcast),
    )
    for order, (stage, title, blocks) in enumerate(topics, start=20):
        if f"{stage}_runs" in result.tables:
            yield Section(Part.DIAGNOSTICS, title, list(blocks(result, t)), order)
    if "failed_refits" in result.values:
        yield Section(Part.DIAGNOSTICS, "", [_refit_check(result, t)], order=39)


def _refit_check(result: Result, t: Translator) -> Check:
    counts = result.values["failed_refits"]
    total = sum(len(result.tables[f"{stage}_runs"]) for stage in counts)
    failed = sum(counts.values())
    detail = t("{failed} of {total} failed.", failed=failed, total=total)
    return Check(t("Refits converge"), failed == 0, detail)


def _retrospective(result: Result, t: Translator) -> Iterator[Block]:
    peels, compared = result.tables["retro"], result.tables["retro_differences"]
    rho = {name: value for name, value in result.values["mohn_rho"].items() if value is not None}
    if rho:
        yield _rho_check(rho, compared, t)
        years = compared.groupby("series")["year"].agg(list)
        for name, value in rho.items():
            label = t("{series}: Mohn's ρ", series=series_title(name, t))
            note = t("years compared: {years}", years=span(years[name]))
            yield Headline(label, percent(value, t), note)
        lines = {peel: t("Peel {peel}", peel=peel) for peel in peels["peel"].unique()}
        since = int(compared["year"].min()) - YEARS_SHOWN
        caption = t("The fit, and refits without the last years of data (peels).") + band_note(
            result, t
        )
        yield Chart("retrospective", caption, partial(draw_refits, result, peels, lines, since, t))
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
    yield from failed_runs(result, "retro", t("Peel"), t)


def _differences(compared: pd.DataFrame, key: dict[str, str], t: Translator) -> pd.DataFrame:
    headings = {**key, "series": t("Series"), "year": t("Year"), "refit": t("Refit")}
    headings |= {"full": t("The fit"), "difference": t("Relative difference")}
    return headed(titled(compared, t), headings)


def _rho_check(rho: dict[str, float], compared: pd.DataFrame, t: Translator) -> Check:
    judged = {name: rho[name] for name in _JUDGED if name in rho} or rho
    low, high = RHO_RANGE
    detail = t(
        "Mohn's ρ in {years}: {figures}. The usual range is {low:.0%} to {high:.0%}.",
        years=span(compared["year"][compared["series"].isin(judged)]),
        figures=percentages(judged.items(), t),
        low=low,
        high=high,
    )
    passed = all(low <= value <= high for value in judged.values())
    return Check(t("Retrospective bias is small"), passed, detail)


def _leave_one_out(result: Result, t: Translator) -> Iterator[Block]:
    runs, compared = result.tables["leave_one_out"], result.tables["leave_one_out_differences"]
    if len(compared):
        yield from _influence_check(compared, t)
        lines = {
            name: t("Without {index}", index=fleet_name(name, t))
            for name in runs["without"].unique()
        }
        since = int(compared["year"].min()) - 2 * YEARS_SHOWN
        caption = t("The fit, and refits without one index each.") + band_note(result, t)
        yield Chart("leave_one_out", caption, partial(draw_refits, result, runs, lines, since, t))
        frame = _differences(named(compared, "without", t), {"without": t("Index left out")}, t)
        yield Table("leave_one_out", t("The last year of each refit."), frame, folded=True)
    yield from failed_runs(result, "leave_one_out", t("Index left out"), t)


def _influence_check(compared: pd.DataFrame, t: Translator) -> Iterator[Check]:
    rows = compared[compared["series"].isin(["ssb", "biomass"])].dropna(subset="difference")
    if rows.empty:
        return
    worst = rows.iloc[int(rows["difference"].abs().argmax())]
    detail = t(
        "Without '{index}', the biomass of {year} changes by {change}.",
        index=fleet_name(worst["without"], t),
        year=worst["year"],
        change=percent(worst["difference"], t),
    )
    if rows[["full_low", "full_high"]].notna().all(axis=None):
        passed = rows["refit"].between(rows["full_low"], rows["full_high"]).all()
        rule = t("Every refit should stay within the fit's interval.")
    else:
        passed = abs(worst["difference"]) <= LARGEST_SHIFT
        rule = t("No change should exceed {limit:.0%}.", limit=LARGEST_SHIFT)
    yield Check(t("No single index decides the result"), bool(passed), f"{detail} {rule}")


def _hindcast(result: Result, t: Translator) -> Iterator[Block]:
    skill = result.tables["hindcast_skill"]
    scored = skill.dropna(subset="mase")
    if len(scored):
        scores = "; ".join(
            f"{fleet}: {t.number(mase, 2)}"
            for fleet, mase in zip(scored["fleet"], scored["mase"], strict=True)
        )
        detail = t("MASE should be below 1. {scores}", scores=scores)
        label = t("Indices are predicted better than by their last value")
        yield Check(label, bool((scored["mase"] < 1).all()), detail)
    if len(skill):
        points = result.tables["hindcast"]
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
    yield from failed_runs(result, "hindcast", t("Year"), t)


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
