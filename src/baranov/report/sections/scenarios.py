"""The catch scenario table, rounded as on an ICES advice sheet."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from baranov.advice.ability import has_ages
from baranov.advice.records import Advice
from baranov.advice.rounding import ices_round, risk_in_percent
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Part, Section, Table
from baranov.report.words import joined, weight

_Rounding = Callable[[float], tuple[float, int]]


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if advice := Advice.find(result):
        table = _scenarios(result, advice, t)
        yield Section(Part.SCENARIOS, t("Catch scenarios"), [table], order=10)


def _scenarios(result: Result, advice: Advice, t: Translator) -> Table:
    table, year, points = advice.scenarios, advice.year, advice.points
    stock = t("SSB") if has_ages(result.model) else "B"
    in_units = "{what} {year} ({unit})"

    decimals: dict[str, list[int]] = {}

    def add_rounded(heading: str, values: pd.Series, rounding: _Rounding = ices_round) -> None:
        if values.notna().any():
            pairs = [rounding(value) for value in values]
            columns[heading] = [value for value, _ in pairs]
            decimals[heading] = [places for _, places in pairs]

    estimated = table.get("estimated", [False] * len(table))
    marks = [
        " *" * (not reached) + " †" * unagreed
        for reached, unagreed in zip(table["reached"], estimated, strict=True)
    ]
    columns: dict[str, Any] = {
        t("Basis"): [t.message(b) + mark for b, mark in zip(table["basis"], marks, strict=True)],
        t(in_units, what=t("Catch"), year=year): table["catch"],
    }
    if (table["discards"] > 0).any():
        columns |= {t("Landings (t)"): table["landings"], t("Discards (t)"): table["discards"]}
    if advice.relative_f:
        add_rounded(f"F/Fmsy {year}", table["f"] / points["fmsy"])
    else:
        add_rounded(f"F {year}", table["f"])
    if "f_discards" in table and (table["f_discards"] > 0).any():
        add_rounded(t("F of landings"), table["f_landings"])
        add_rounded(t("F of discards"), table["f_discards"])
    if advice.relative_biomass:
        add_rounded(f"B/Bmsy {year + 1}", table["next_biomass"] / points["bmsy"])
    else:
        columns[t(in_units, what=stock, year=year + 1)] = table["next_biomass"]
    add_rounded(t("{stock} change (%)", stock=stock), table["biomass_change"])
    add_rounded(t("TAC change (%)"), table["tac_change"])
    add_rounded(t("Advice change (%)"), table["advice_change"])
    if by_catch := bool(advice.settings.get("scenarios", {}).get("catch_change")):
        add_rounded(t("Catch change (%)"), table["catch_change"])
    add_rounded(t("Risk below Blim (%)"), table["risk"], risk_in_percent)
    if "backtest_risk" in table:
        add_rounded(t("Back-tested risk (%)"), table["backtest_risk"], risk_in_percent)
    note = " ".join(_notes(result, advice, by_catch, t))
    caption = t("Catch scenarios for {year}.", year=year)
    return Table("scenarios", caption, pd.DataFrame(columns), decimals, marked=[0], note=note)


def _bases(result: Result, advice: Advice, by_catch: bool, t: Translator) -> str:
    """What each percentage is a change from."""
    first, before = advice.scenarios.iloc[0], advice.year - 1
    stock = t("SSB") if has_ages(result.model) else "B"
    bases = {t("TAC"): advice.previous_tac, t("Advice"): advice.settings.get("previous_advice")}
    if by_catch and first["catch"] > 0:
        bases[t("Catch")] = first["catch"] / (1 + first["catch_change"] / 100)
    amounts = (f"{name} {before} = {weight(result, v, t)}" for name, v in bases.items() if v)
    return t("Changes are from: {bases}.", bases=joined(f"{stock} {advice.year}", *amounts))


def _notes(result: Result, advice: Advice, by_catch: bool, t: Translator) -> Iterator[str]:
    table, year = advice.scenarios, advice.year
    yield t("Medians, with each catch taken in full. The risk is for {year}.", year=year + 1)
    if advice.risk is not None and advice.is_understated and advice.backtest_risk is None:
        yield t("It is understated, because the present stock is taken as known.")
    if "previous_tac" not in advice.settings:
        yield t("The catch of {year} stands in for the previous TAC.", year=year - 1)
    yield _bases(result, advice, by_catch, t)
    if not table["reached"].all():
        yield t("* Out of reach with any catch.")
    if any(table.get("estimated", ())):
        yield t("† Rests on a reference point that is estimated here, and not agreed.")
