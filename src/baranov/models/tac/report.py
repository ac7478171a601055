"""The TAC optimiser: the TAC, the paper's table, binding constraints and survey error."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.language import Translator
from baranov.models.tac.labels import headings, year_name
from baranov.models.tac.problem import Problem
from baranov.models.tac.settings import MEANING, Constraint
from baranov.report import plots
from baranov.report.blocks import (
    Block,
    Bullets,
    Chart,
    Facts,
    Headline,
    Paragraph,
    Part,
    Section,
    Table,
    Verdict,
)
from baranov.report.plots import Figure
from baranov.report.series import by_age
from baranov.report.words import span

_FRAGILE = 0.1
"""If a larger share of the disturbed tables has no feasible plan, that needs attention."""


def sections(result: Result, t: Translator) -> Iterator[Section]:
    yield Section(Part.ADVICE, "", list(_advice(result, t)), order=10)
    yield Section(Part.STATUS, "", list(_status(result, t)), order=10)
    yield Section(Part.FIT, t("The plan"), list(_plan(result, t)), order=10)
    yield Section(Part.FIT, t("Constraints"), list(_constraints(result, t)), order=20)
    if "survey_error" in result.tables:
        yield Section(Part.SCENARIOS, t("Survey error"), list(_survey_error(result, t)))


def printed(result: Result, t: Translator) -> Iterator[str]:
    return (f"{t('Binds')}: {line}" for line in binding_lines(result, t))


def binding_lines(result: Result, t: Translator) -> Iterator[str]:
    """Each constraint that holds the TAC down, with its years or ages."""
    table = result.tables["constraints"]
    for name, rows in table[table["binds"]].groupby("constraint", sort=False):
        if rows["age"].count() == 1:
            where = t("age {age}", age=int(rows["age"].iloc[0]))
        elif rows["age"].count():
            where = t("ages {ages}", ages=span(rows["age"]))
        else:
            where = ", ".join(_year(result, year, t) for year in rows["year"])
        yield f"{t(MEANING[Constraint(str(name))])} ({where})"


def _year(result: Result, year: float, t: Translator) -> str:
    return year_name(result, int(year) - (result.values["base_year"] or 0), t)


def _advice(result: Result, t: Translator) -> Iterator[Block]:
    settings = result.settings
    for row in result.tables["tac_by_year"].iloc[1:].to_dict("records"):
        note = ""
        if np.isfinite(row.get("tac_low", np.nan)):
            text = "{low} to {high} t with survey error, 90% range"
            note = t(text, low=row["tac_low"], high=row["tac_high"])
        label = t("Recommended TAC, {year}", year=_year(result, row["year"], t))
        tac = t("{value} t", value=t.number(row["tac"], _places(result)))
        yield Headline(label, tac, note, is_tac=True)
    chosen = Problem.of(result.data, settings).chooses_mortality
    mortality = t("chosen by the optimiser") if chosen else t("fixed by the user")
    recruits = result.tables["plan"].filter(regex=r"^number_\d").iloc[0]
    rule = t(
        "The largest yield in the last year that meets the constraints "
        "(Mosiyash and Shashulovsky 2003)."
    )
    yield Facts(
        [
            (t("Rule"), rule),
            (t("Natural mortality"), mortality),
            (t("Recruitment (thousands)"), "; ".join(map(t.number, recruits))),
            (t("Share of the first age that is fished"), t.number(settings.first_age_share, 2)),
            (t("Binding constraints"), "; ".join(binding_lines(result, t)) or t("none")),
        ]
    )
    if chosen:
        text = (
            "Natural mortality was chosen to suit the catch, so this TAC is optimistic. "
            "Fix φM at your own estimates to see what the stock can give."
        )
        yield Paragraph(t(text), Verdict.ATTENTION)


def _status(result: Result, t: Translator) -> Iterator[Headline]:
    totals, last = result.tables["plan"].sum(), result.settings.horizon
    for ahead, suffix, note in ((0, "", t("as surveyed")), (last, f"_{last}", t("under the plan"))):
        label = t("Biomass, {year}", year=year_name(result, ahead, t))
        value = t.number(totals[f"biomass{suffix}"], _places(result))
        yield Headline(label, t("{value} t", value=value), note)


def _places(result: Result) -> int:
    return 1 if max(result.values["tac"]) >= 10 else 3


def _plan(result: Result, t: Translator) -> Iterator[Block]:
    plan, names = result.tables["plan"], headings(result, t)
    shares = [str(key) for key in plan.columns if str(key).endswith("mortality")]
    total = plan.sum().mask(plan.columns.isin(shares), plan.mean()).drop(["age", "weight"])
    ages = [*plan["age"], t("Total")]
    frame = pd.concat([plan, total.to_frame().T], ignore_index=True).assign(age=ages)
    decimals = {text: 3 if key in shares else _places(result) for key, text in names.items()}
    decimals[names["age"]] = 0
    base, last = list(plan.columns[:8]), [len(plan)]
    caption = t("The base year, and the annual shares dying naturally (φM) and caught (φF).")
    note = t("The total row has the mean of each share. The last age's shares affect nothing.")
    yield Table("base", caption, frame[base].rename(columns=names), decimals, False, last, note)
    for year in range(1, result.settings.horizon + 1, 2):
        keys = ["age", *plan.columns[4 + 4 * year : 12 + 4 * year]]
        caption = t("The years ahead. A catch stands under the age that its fish reach.")
        note = t("tac.xlsx in the result folder has this table with live formulas.")
        table = frame[keys].rename(columns=names)
        yield Table("plan", caption, table, decimals, False, last, note)
    yield Chart("plan", t("Mortality and TAC by age."), partial(_draw_plan, result, t))


def _draw_plan(result: Result, t: Translator) -> Figure:
    plan = result.tables["plan"]
    figure, (left, right) = plots.canvas(2, height=2.2)
    rows = plan.iloc[:-1]
    natural = rows["natural_mortality"]
    left.bar(rows["age"], natural, color=plots.GREY, label="φM")
    left.bar(rows["age"], rows["fishing_mortality"], bottom=natural, color=plots.SKY, label="φF")
    left.plot(rows["age"], rows["total_mortality"], "D", color=plots.BLACK, ms=4, label="φZ")
    by_age(left, t("Share dying in a year"), t)
    for year in range(1, result.settings.horizon + 1):
        label, look = year_name(result, year, t), plots.line_style(year - 1)
        right.plot(plan["age"][1:], plan[f"tac_{year}"][1:], "o", ms=3, label=label, **look)
    by_age(right, t("TAC (t)"), t)
    plots.from_zero(right)
    return figure


def _constraints(result: Result, t: Translator) -> Iterator[Block]:
    table = result.tables["constraints"]
    if lines := list(binding_lines(result, t)):
        yield Paragraph(t("The plan lies exactly on these limits:"))
        yield Bullets(lines)
    frame = pd.DataFrame(
        {
            t("Constraint"): [t(MEANING[Constraint(name)]) for name in table["constraint"]],
            t("Year or age"): [
                _year(result, year, t) if np.isnan(age) else t("age {age}", age=int(age))
                for year, age in zip(table["year"], table["age"], strict=True)
            ],
            t("Value"): table["value"],
            t("Limit"): table["limit"],
            t("Binds"): table["binds"],
        }
    )
    marked = np.flatnonzero(table["binds"]).tolist()
    yield Table("constraints", t("Every constraint."), frame, 3, folded=True, marked=marked)


def _survey_error(result: Result, t: Translator) -> Iterator[Block]:
    error, last = result.settings.survey_error, f"tac_{result.settings.horizon}"
    percent = t("{value:.3g}", value=100 * error)
    if (draws := result.tables.get("survey_error_draws")) is not None:
        failed = int(draws[last].isna().sum())
        text = (
            "The plan was optimised anew for {count} tables with a random error at each age "
            "(CV {percent}%). For {failed} of them no feasible plan was found; the range given "
            "with the TAC covers only the others."
        )
        verdict = Verdict.ATTENTION if failed / len(draws) > _FRAGILE else Verdict.NEUTRAL
        yield Paragraph(t(text, count=len(draws), percent=percent, failed=failed), verdict)
    cases = result.tables["survey_error"]
    lower, higher = (cases[sign * cases["error"] > 0].reset_index() for sign in (-1, 1))
    ages = [t("all ages") if age == NO_AGE else str(age) for age in lower["age"]]
    columns: dict[str, object] = {t("Age"): ages}
    for year in range(1, result.settings.horizon + 1):
        name = t("TAC {year}, t", year=year_name(result, year, t))
        columns[f"{name}, −{percent}%"] = lower[f"tac_{year}"]
        columns[f"{name}, +{percent}%"] = higher[f"tac_{year}"]
    caption = t("The TAC if the numbers at an age are {percent}% lower or higher.", percent=percent)
    frame = pd.DataFrame(columns)
    note = t("A dash means that no feasible plan was found.") if frame.isna().any(axis=None) else ""
    yield Table("survey_error", caption, frame, _places(result), note=note)
