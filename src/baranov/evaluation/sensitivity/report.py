"""The table of the sensitivities, their tornado plot, and the likelihood profile of M."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.evaluation.advised import POINTS, verdicts
from baranov.evaluation.sensitivity.records import Sensitivity
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Headline, Paragraph, Part, Section, Table, Verdict
from baranov.report.tables import headed
from baranov.report.words import percent, weight

WITHIN_95 = 1.92
"""Half the 95% point of χ² with one degree of freedom."""
_LONGEST_LABEL = 32


def sections(result: Result, t: Translator) -> Iterator[Section]:
    record = Sensitivity.of(result)
    runs = record.runs.assign(run=[t.message(name) for name in record.runs["run"]])
    caption = t("Change from the base run, with the largest change in the TAC at the top.")
    chart = Chart("tornado", caption, partial(_draw_tornado, record, runs, t))
    yield Section(Part.ADVICE, "", [*_headlines(result, runs, t), chart, _table(record, runs, t)])
    if record.profile is not None:
        yield Section(Part.FIT, t("Likelihood profile of M"), list(_profile(record.profile, t)))


def _headlines(result: Result, runs: pd.DataFrame, t: Translator) -> Iterator[Headline]:
    base, verdict = runs.iloc[0], verdicts(runs, t)[0]
    label = t("TAC of the base run for {year}", year=int(base["tac_year"]))
    colour = Verdict.NEUTRAL if base["reliable"] else Verdict.ATTENTION
    yield Headline(label, weight(result, base["tac"], t), verdict, colour)
    reliable = runs.iloc[1:][runs["reliable"].iloc[1:].eq(True)]
    if len(reliable):
        ends = {"Lowest TAC of a reliable run": "idxmin", "Highest TAC of a reliable run": "idxmax"}
        for label, end in ends.items():
            row = reliable.loc[reliable["tac"].agg(end)]
            change = "" if pd.isna(row["tac_change"]) else f"; {percent(row['tac_change'], t)}"
            yield Headline(t(label), weight(result, row["tac"], t), row["run"] + change)


def _symbols(record: Sensitivity) -> dict[str, str]:
    size = "SSB" if record.biomass == "ssb" else "B"
    return {record.biomass: f"{size} {record.biomass_year}", record.f: f"F {record.f_year}"}


def _table(record: Sensitivity, runs: pd.DataFrame, t: Translator) -> Table:
    headings = {"run": t("Sensitivity run"), **_symbols(record)}
    headings |= {name: name.capitalize() for name in POINTS}
    headings |= {"tac": t("TAC"), "tac_change": t("Change in TAC, %"), "risk": t("Risk, %")}
    headings |= {"delta_aic": "ΔAIC", "verdict": t("Verdict")}
    shown = runs.assign(risk=100 * runs["risk"], tac_change=100 * runs["tac_change"])
    frame = headed(shown.assign(verdict=verdicts(runs, t)), headings)
    decimals = {headings[name]: 1 for name in ("tac_change", "risk", "delta_aic")}
    decimals |= {headings[name]: 3 for name in (record.f, "fmsy")}
    note = t(
        "Each run estimates its own reference points, but agreed ones stay as they are. ΔAIC is "
        "given where the observations are those of the base. A TAC from scaled catches is on "
        "that scale too."
    )
    caption = t("The runs. Biomass and catch are in {unit}.")
    return Table("sensitivity", caption, frame, decimals, marked=[0], note=note)


def _draw_tornado(record: Sensitivity, runs: pd.DataFrame, t: Translator) -> plots.Figure:
    titles = {**_symbols(record), "blim": "Blim", "fmsy": "Fmsy", "tac": t("TAC")}
    titles = {name: title for name, title in titles.items() if name in runs}
    rows = runs.iloc[1:].sort_values("tac_change", key=np.abs, na_position="first")
    columns = 1 + len(titles)
    figure, (margin, *panels) = plots.canvas(columns, columns, height=0.3 + 0.2 * len(rows))
    # The names have a panel of their own, since every panel gets the room of the longest tick.
    margin.get_gridspec().set_width_ratios([2.2] + [1] * len(titles))  # type: ignore[union-attr]
    margin.set(xticks=[], yticks=[], ylim=(-0.6, len(rows) - 0.4), frame_on=False)
    margin.set_ylabel(t("Sensitivity run"))
    places, is_sound = np.arange(len(rows)), rows["reliable"].eq(True).to_numpy()
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        change = 100 * rows[f"{name}_change"].to_numpy(dtype=float)
        colours = np.where(is_sound, np.where(change < 0, plots.VERMILION, plots.BLUE), plots.GREY)
        axes.barh(places, np.nan_to_num(change), color=colours.tolist(), height=0.7)
        axes.axvline(0, color=plots.BLACK, linewidth=0.8)
        reach = 1.1 * max(np.abs(np.nan_to_num(change)).max(), 5.0)
        axes.set(title=title, xlabel="%", xlim=(-reach, reach), ylim=(-0.6, len(rows) - 0.4))
        tick = float(f"{reach / 1.6:.1g}")
        axes.set(yticks=[], xticks=[-tick, tick])
        axes.spines["left"].set_visible(False)
    for place, name in enumerate(rows["run"]):
        name = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        mark = "" if is_sound[place] else " *"
        margin.text(1.1, place, name + mark, ha="right", va="center", size=8)
    if not is_sound.all():
        figure.supxlabel(t("* failed, or NOT RELIABLE"))
    return figure


def _profile(profile: pd.DataFrame, t: Translator) -> Iterator[Block]:
    best = int(profile["delta_nll"].to_numpy().argmin())
    factor = profile["factor"][best]
    text = t("Of the multiples tried, {factor:g} times M fits best.", factor=factor)
    if (profile["delta_nll"] < WITHIN_95).all():
        text += " " + t("The data cannot tell them apart.")
    elif best in (0, len(profile) - 1):
        text += " " + t("That is the end of their range, so the best may lie beyond it.")
    yield Paragraph(text + " " + t("A profile of M also picks up any other fault of the model."))
    caption = t("Loss of log-likelihood. Multiples below the line are within the 95% interval.")
    yield Chart("m_profile", caption, partial(_draw_profile, profile, t))
    headings = {"factor": t("Multiple of M"), "nll": t("Negative log-likelihood")}
    headings["delta_nll"] = t("Loss of log-likelihood")
    frame = headed(profile, headings)
    yield Table("m_profile", t("Likelihood profile of M"), frame, 2, marked=[best])


def _draw_profile(profile: pd.DataFrame, t: Translator) -> plots.Figure:
    figure, (axes,) = plots.canvas()
    axes.plot(profile["factor"], profile["delta_nll"], marker="o", color=plots.BLUE)
    axes.axhline(WITHIN_95, color=plots.GREY, linestyle="--", linewidth=1)
    axes.set(xlabel=t("Multiple of M"), ylabel=t("Loss of log-likelihood"))
    return figure
