"""The tables of an ICES advice sheet that the scenario table leaves: assumptions and history."""

from collections.abc import Iterator

import pandas as pd

from baranov.advice.ability import has_ages
from baranov.advice.history import history_of, observed_catch, overlaid
from baranov.advice.records import Advice, Tac
from baranov.advice.rounding import ices_round
from baranov.advice.tac import tac_of
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Part, Section, Table
from baranov.report.sections._assumptions import assumed
from baranov.report.tables import headed
from baranov.report.words import fbar_ages

_Row = tuple[str, float, int | None, str]
"""A variable, its value, its decimals and a note."""


def sections(result: Result, t: Translator) -> Iterator[Section]:
    advice = Advice.find(result)
    if advice and advice.path is not None:
        table = _assumptions(list(_assumed(result, advice, advice.path.set_index("year"), t)), t)
        yield Section(Part.SCENARIOS, t("Basis of the scenarios"), [table], order=8)
    if (tac := tac_of(result)) and (history := _history(result, tac, t)):
        yield Section(Part.SCENARIOS, t("History of the advice"), [history], order=12)


def _assumptions(rows: list[_Row], t: Translator) -> Table:
    frame = pd.DataFrame([(name, value, note) for name, value, _, note in rows])
    frame = frame.set_axis([t("Variable"), t("Value"), t("Notes")], axis=1)
    caption = t("Values in the forecast and for the interim year.")
    return Table("assumptions", caption, frame, {t("Value"): [row[2] for row in rows]})


def _assumed(result: Result, advice: Advice, path: pd.DataFrame, t: Translator) -> Iterator[_Row]:
    at_age, year = has_ages(result.model), advice.year
    is_given = any(value is not None for value in advice.settings.get("intermediate", {}).values())
    basis = t("as given") if is_given else t("status quo F")
    fished = [(row.year, row.f, row.catch, basis) for row in advice.intermediate]
    if not fished and year - 1 in path.index and at_age:
        caught = observed_catch(result).get(year - 1, path["catch"][year - 1])
        fished = [(year - 1, path["fbar"][year - 1], caught, t("from the assessment and its data"))]
    f = t("F at ages {ages}", ages=fbar_ages(result)) if at_age else "F"
    f, scale = ("F/Fmsy", advice.points["fmsy"]) if advice.relative_f else (f, 1.0)
    for when, value, _, note in fished:
        yield f"{f} ({when})", *ices_round(value / scale), note
    if advice.relative_biomass:
        relative = ices_round(advice.biomass / advice.points["bmsy"])
        yield f"B/Bmsy ({year})", *relative, t("short-term forecast")
    else:
        stock = t("SSB") if at_age else "B"
        yield f"{stock} ({year})", advice.biomass, None, t("short-term forecast; {unit}")
    if record := advice.assumptions:
        name = t("Recruitment at age {age}", age=result.data.ages[0])
        for when, recruits in zip(path.index, path["recruitment"], strict=True):
            note = dict(assumed(record, t))[t("Recruitment")].partition(";")[0]
            note = t("from the assessment") if when == path.index[0] else note
            note = t("as given") if when in record.given_recruits else note
            yield f"{name} ({when})", recruits, None, t("{note}; thousands", note=note)
    for when, _, catch, note in fished:
        yield f"{t('Total catch')} ({when})", catch, None, f"{note}; {t.unit}"


def _history(result: Result, tac: Tac, t: Translator) -> Table | None:
    history = history_of(result, tac)
    if history.empty or history.index[0] == tac.year:
        return None
    caught = observed_catch(result).loc[history.index[0] :].to_frame("catch")
    history = overlaid(caught, history).dropna(axis=1, how="all")
    headings = {
        "year": t("Year"),
        "advice": t("Advised catch ({unit})"),
        "tac": t("Agreed TAC ({unit})"),
        "landings": t("Landings ({unit})"),
        "discards": t("Discards ({unit})"),
        "catch": t("Catch ({unit})"),
    }
    caption = t("Advice, agreed TAC and catch by year.")
    return Table("advice_history", caption, headed(history.reset_index(), headings))
