"""Why the advice has moved since the last assessment."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.records import AdviceChange, Update
from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import (
    Block,
    Bullets,
    Chart,
    Headline,
    Paragraph,
    Part,
    Section,
    Table,
    Verdict,
)
from baranov.report.plots import Figure
from baranov.report.series import label_series, series_title
from baranov.report.tables import headed
from baranov.report.words import age_labels, fleet_name, percent, weight

_FAR = 0.8, 1.2
"""Working groups colour a ratio beyond these most strongly."""
_YEARS_DRAWN = 15
_NO_CHANGE = 1e-6


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if (update := Update.find(result)) is None:
        return
    blocks: list[Block] = []
    if change := AdviceChange.find(result):
        blocks += _change(result, update, change, t)
    blocks += [Paragraph(t.message(question), Verdict.ATTENTION) for question in update.questions]
    blocks += [Bullets([t.message(note) for note in update.carried])] * bool(update.carried)
    yield Section(Part.ADVICE, t("Change in advice"), blocks, order=30)
    yield Section(Part.DATA, t("Revisions"), list(_revisions(update.revisions, t)), order=90)
    compared: list[Block] = []
    if update.past is not None:
        caption = t("Earlier assessments over the present one, by the year that each advised for.")
        compared.append(Chart("past_assessments", caption, partial(_past, result, update.past, t)))
    if change and change.comparison is not None:
        compared += _comparison(result, change.comparison, t)
    if compared:
        yield Section(Part.DIAGNOSTICS, t("Against the last assessment"), compared, order=5)


def step_label(step: str, t: Translator) -> str:
    kind, _, name = step.partition(":")
    return {
        "last_advice": t("The last advice"),
        "year": t("The year moving on, as forecast"),
        "revisions": t("Revised data"),
        "catch": t("The new catch and biology"),
        "data": t("The new data"),
        "index": t("New values of {name}", name=fleet_name(name, t)),
        "model": t("The model's settings"),
        "forecast": t("The forecast's assumptions"),
        "points": t("The reference points"),
        "previous_tac": t("The agreed TAC"),
        "rule": t("The control rule"),
    }[kind]


def _change(result: Result, update: Update, change: AdviceChange, t: Translator) -> Iterator[Block]:
    changes, tac, last = change.changes, result.advice.tac, update.last_tac
    # A step against the change is no cause of it, however large.
    main = str(changes.idxmax() if tac > last else changes.idxmin())
    amount = ("+" if changes[main] > 0 else "") + weight(result, changes[main], t)
    cause = t("the largest cause: {step}, {amount}", step=step_label(main, t), amount=amount)
    if changes.abs().max() <= _NO_CHANGE * max(tac, last):
        cause = t("nothing has moved it")
    size = percent(tac / last - 1, t) if last else weight(result, tac, t)
    span = t("from {last} to {now}", last=weight(result, last, t), now=weight(result, tac, t))
    yield Headline(t("Change from the last advice"), size, f"{span}; {cause}")
    text = t(
        "Each step changes one thing and keeps the steps before it. The order matters: in "
        "another order, the same causes would have other shares of the same total."
    )
    if change.steps["tac"].isna().any():
        text += " " + t("A step that gives no TAC by itself is counted with the next.")
    yield Paragraph(text)
    caption = t("From the last advice to this one, a cause at a time.")
    yield Chart("advice_change", caption, partial(_waterfall, change, t))
    columns = {
        t("Step"): [step_label(step, t) for step in change.steps["step"]],
        t("TAC ({unit})"): change.steps["tac"],
        t("Change ({unit})"): change.steps["step"].map(changes),
    }
    places = 0 if max(tac, last) >= 100 else 2
    yield Table("advice_change", caption, pd.DataFrame(columns), places)


def _waterfall(change: AdviceChange, t: Translator) -> Figure:
    steps, changes = change.steps.dropna(), change.changes
    tacs = steps["tac"].to_numpy(float)
    labels = [*(step_label(step, t) for step in steps["step"]), t("This advice")]
    figure, (axes,) = plots.canvas(height=0.6 + 0.24 * len(labels))
    starts, widths = [0, *tacs[:-1], 0], [tacs[0], *changes, tacs[-1]]
    rises = (plots.BLUE if step > 0 else plots.VERMILION for step in changes)
    rows = np.arange(len(labels))
    axes.barh(rows, widths, 0.7, starts, color=[plots.GREY, *rises, plots.GREY])
    axes.vlines(tacs, rows[:-1] - 0.35, rows[1:] + 0.35, color=plots.BLACK, linewidth=0.5)
    places = 0 if tacs.max() >= 100 else 2
    for row, start, width in zip(rows, starts, widths, strict=True):
        sign = "+" * bool(0 < row < rows[-1] and round(width, places) > 0)
        text = f" {sign}{t.number(width, places)}"
        axes.text(max(start, start + width), int(row), text, va="center", fontsize=7)
    axes.set_yticks(rows, labels)
    axes.grid(visible=False, axis="y")
    axes.set(xlim=(0, 1.15 * tacs.max() or 1), ylim=(rows[-1] + 0.6, -0.6))
    axes.set_xlabel(t("TAC ({unit})"))
    return figure


def _revisions(revised: pd.DataFrame, t: Translator) -> Iterator[Block]:
    if revised.empty:
        yield Paragraph(t("No earlier value has changed by more than rounding."))
        return
    shown = revised.assign(
        table=[t.message(msg.term(name)) for name in revised["table"]],
        fleet=[fleet_name(name, t) if name else "" for name in revised["fleet"].fillna("")],
        change=100 * (revised["after"] / revised["before"].replace(0, np.nan) - 1),
    )
    headings = {"table": t("Table"), "fleet": t("Fleet"), "year": t("Year"), "age": t("Age")}
    headings |= {"before": t("Last time"), "after": t("This time"), "change": t("Change (%)")}
    caption = t("Values that have changed by more than rounding: {count}.", count=len(revised))
    exact = {name: [None] * len(shown) for name in (t("Last time"), t("This time"))}
    decimals = {**exact, t("Change (%)"): 1}
    yield Table("revisions", caption, headed(shown, headings), decimals, folded=True)  # type: ignore[arg-type]


def _past(result: Result, past: pd.DataFrame, t: Translator) -> Figure:
    names = [str(name) for name in past if name not in ("advice_year", "year")]
    now = central_series(result.summary).tail(_YEARS_DRAWN)
    past = past[past["year"] >= now.index[0]]
    figure, panels = plots.canvas(len(names), min(len(names), 2), height=1.9)
    for axes, name in zip(panels, names, strict=True):
        if name in now:
            plots.band(axes, now, name, label=t("This time"))
        for number, (year, rows) in enumerate(past.groupby("advice_year"), 1):
            style = plots.line_style(number)
            plots.series(axes, rows["year"], rows[name], label=str(year), **style)
        label_series(axes, name, t)
    return figure


def _comparison(result: Result, table: pd.DataFrame, t: Translator) -> Iterator[Block]:
    totals = table[table["age"].isna()]
    totals = totals[totals["year"] > totals["year"].max() - 4]
    shown = totals.assign(quantity=[series_title(name, t) for name in totals["quantity"]])
    headings = {"quantity": t("Series"), "year": t("Year"), "before": t("Last time")}
    headings |= {"after": t("This time"), "ratio": t("Ratio")}
    exact = {name: [None] * len(shown) for name in (t("Last time"), t("This time"))}
    caption = t("Estimates, and then the forecast under each advice.")
    note = t("From a forecast's first year on, these are its medians, and not the estimates.")
    yield Table("forecast_comparison", caption, headed(shown, headings), exact, note=note)
    captions = {
        "numbers": t("Numbers at age, this time over last time."),
        "biomass_at_age": t("Biomass at age, this time over last time."),
    }
    for name, caption in captions.items():
        if len(rows := table[table["quantity"] == name]):
            yield _ratios(result, f"{name}_ratio", caption, rows, t)
    if (table["quantity"] == "selection").any():
        caption = t("What each forecast assumed for the year of its TAC.")
        yield Chart("forecast_assumptions", caption, partial(_assumed, table, t))


def _ratios(result: Result, name: str, caption: str, rows: pd.DataFrame, t: Translator) -> Table:
    grid = rows.pivot(index="age", columns="year", values="ratio").rename(columns=str)
    is_far = (grid < _FAR[0]) | (grid > _FAR[1])
    verdicts = {
        str(year): [Verdict.ATTENTION if far else Verdict.NEUTRAL for far in is_far[year]]
        for year in grid
    }
    frame = grid.reset_index(drop=True)
    frame.insert(0, t("Age"), age_labels(result, grid.index))
    note = t("Years after an assessment are its forecast. A change of over 20% is marked.")
    return Table(name, caption, frame, 2, note=note, verdicts=verdicts)


def _assumed(table: pd.DataFrame, t: Translator) -> Figure:
    titles = {
        "stock_weight": t("Stock weight (kg)"),
        "catch_weight": t("Catch weight (kg)"),
        "selection": t("Selection at age"),
    }
    figure, panels = plots.canvas(3, 3, height=1.8)
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        rows = table[table["quantity"] == name]
        plots.series(axes, rows["age"], rows["after"], label=t("This time"))
        plots.series(axes, rows["age"], rows["before"], label=t("Last time"), **plots.line_style(1))
        axes.set(title=title, xlabel=t("Age"))
        plots.whole_ticks(axes)
        plots.from_zero(axes)
    return figure
