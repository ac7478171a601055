"""The TAC of a control rule, in lines that can be checked with a calculator.

Each line is worked out from the rounded figures above it, as its reader will do.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov.advice.ability import has_ages, projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.forecast.outlook import Outlook
from baranov.advice.forecast.projection import Projection
from baranov.advice.records import Advice, ForecastAtAge
from baranov.data.result import Result
from baranov.diagnostics.backtest.amend import settings_of
from baranov.language import Translator, decimals_for
from baranov.report.blocks import Block, Paragraph, Table
from baranov.report.rule_curve import piece_at
from baranov.report.words import age_labels, weight

_RATE = 3
"""The decimals of an F, an M and a factor."""

Line = tuple[str, str, str]


def working(result: Result, advice: Advice, t: Translator) -> Iterator[Block]:
    by_age = catch_at_age(result, advice) if has_ages(result.model) and advice.tac else None
    lines = [*_rule_lines(result, advice, t), *_catch_lines(result, advice, by_age, t)]
    frame = pd.DataFrame(lines, columns=[t("Step"), t("How it follows"), t("Value")])
    caption = t("The TAC for {year}, line by line.", year=advice.year)
    yield Table("working", caption, frame, marked=[len(lines) - 1])
    if by_age is not None:
        yield Paragraph(
            t(
                "The catch at each age is N × F / (F + M) × (1 − exp(−F − M)), by Baranov's"
                " (1918) equation. Its weight is that number times the weight of a fish."
            )
        )
        yield _table_at_age(by_age.assign(age=age_labels(result, by_age["age"])), advice, t)


def outlook_of(result: Result, advice: Advice) -> tuple[Outlook, Projection]:
    """The stock in the TAC year again, with the very draws and points of the advice."""
    projection = projection_of(result, settings_of(advice))
    projection = projection.measured_by(advice.points).for_intermediate_years()
    return until_the_tac_year(projection, advice.points)[0], projection


def catch_at_age(result: Result, advice: Advice) -> pd.DataFrame | None:
    """The medians of the TAC year, and the catch that follows from them."""
    outlook, projection = outlook_of(result, advice)
    outcome = outlook.path(advice.tac)[0]
    for record in projection.details([outcome]):
        if isinstance(record, ForecastAtAge):
            rows = record.inputs.fillna({"catch_weight": 0})
            rows = rows.round({"f": 4, "natural_mortality": _RATE, "catch_weight": 4})
            z = np.maximum(rows["f"] + rows["natural_mortality"], 1e-12)
            caught = rows["numbers"] * rows["f"] / z * -np.expm1(-z)
            return rows.assign(caught=caught, catch=caught * rows["catch_weight"])
    return None


def _rule_lines(result: Result, advice: Advice, t: Translator) -> Iterator[Line]:
    stock = (
        t("Spawning biomass that the rule reads")
        if has_ages(result.model)
        else t("Biomass that the rule reads")
    )
    how = t("The median of the forecast")
    if advice.relative_biomass:
        bmsy = advice.points["bmsy"]
        how += f", B/Bmsy × Bmsy: {t.number(advice.rule_biomass / bmsy, 5)} × {t.number(bmsy)}"
    yield stock, how, weight(result, advice.rule_biomass, t)
    if advice.target_f is not None:
        how, piece = t(advice.control_rule.description), piece_at(advice)
        if piece and piece.f_low != piece.f_high:
            f_low, f_high = (t.number(f, _RATE) for f in (piece.f_low, piece.f_high))
            low, high, now = map(t.number, (piece.low, piece.high, advice.rule_biomass))
            rise = f"{f_low} + ({f_high} − {f_low})" if piece.f_low else f_high
            how = f"{rise} × " + (
                f"({now} − {low}) / ({high} − {low})" if piece.low else f"{now} / {high}"
            )
        elif piece and piece.low:
            how = t(
                "The stock is above {level}, where the rule's F is constant",
                level=weight(result, piece.low, t),
            )
        yield t("Target F"), how, t.number(advice.target_f, _RATE)
    steps = " ".join(map(t.message, advice.steps))
    if steps or has_ages(result.model) or advice.target_f is None:
        how = steps or t("The median over the forecast's draws")
        yield t("F that the TAC takes"), how, t.number(advice.f, _RATE)


def _catch_lines(
    result: Result, advice: Advice, by_age: pd.DataFrame | None, t: Translator
) -> Iterator[Line]:
    if by_age is not None:
        plain, how = float(by_age["catch"].sum()), t("The total of the next table")
    else:
        f = round(advice.f if advice.steps or advice.target_f is None else advice.target_f, _RATE)
        biomass = round(advice.biomass, decimals_for(advice.biomass))
        plain, how = f * biomass, f"{t.number(f, _RATE)} × {t.number(biomass)}"
    tac = t("TAC for {year}", year=advice.year), weight(result, advice.tac, t)
    if not (plain and advice.tac):
        yield tac[0], "", tac[1]
        return
    yield t("Catch at that F, from the medians"), how, weight(result, plain, t)
    rule = "" if by_age is not None else t(advice.control_rule.description) + " "
    why = rule + t(
        "The rule is applied to all draws of the forecast, which a calculator "
        "cannot repeat. This is the ratio of their catch to the line above."
    )
    # With as many digits as give the TAC to its last one.
    digits = len(str(int(plain))) + decimals_for(plain) + 1
    factor = t.number(advice.tac / round(plain, decimals_for(plain)), digits)
    if advice.settings.get("simulations") == 0 and by_age is not None:
        yield t("Rounding"), t("The next table's F and weights are rounded."), factor
    else:
        yield t("From the medians to all draws"), why, factor
    yield tac[0], f"{t.number(plain)} × {factor}", tac[1]


def _table_at_age(rows: pd.DataFrame, advice: Advice, t: Translator) -> Table:
    headings = {
        "age": t("Age"),
        "numbers": t("N, thousands"),
        "f": "F",
        "natural_mortality": "M",
        "caught": t("Catch, thousands"),
        "catch_weight": t("Weight in the catch (kg)"),
        "catch": t("Catch (t)"),
    }
    total = {"age": t("Total"), **rows[["numbers", "caught", "catch"]].sum().to_dict()}
    rows = pd.concat([rows, pd.DataFrame([total])], ignore_index=True)
    caption = t("The catch at age in {year}.", year=advice.year)
    decimals = {"F": 4, "M": _RATE, headings["catch_weight"]: 4}
    frame = rows[list(headings)].rename(columns=headings)
    return Table("working_at_age", caption, frame, decimals, marked=[len(rows) - 1])
