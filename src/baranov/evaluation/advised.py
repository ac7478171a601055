"""The advice of one run among several, for a comparison or a table of sensitivities."""

from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import rule_for
from baranov.advice.advise import advise
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.advice.tac import tac_of
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.errors import refusal
from baranov.language import Translator

POINTS = ("blim", "btrigger", "bmsy", "fmsy")


def settings_behind(fit: Result) -> AdviceSettings:
    """Those of its advice, or else those that it keeps. A user's function is not among them."""
    if (advice := Advice.find(fit)) is None:
        return AdviceSettings.parse(History.of(fit).kept_advice or {})
    used = {k: v for k, v in advice.settings.items() if k != "rule" or advice.rule != "user"}
    return AdviceSettings.parse(used)


def advised(fit: Result, settings: AdviceSettings) -> Result:
    """With advice under these settings; as it is, if it has that already."""
    rule_for(fit.model, settings)
    if advice := Advice.find(fit):
        same = {"plausible_range": False, "tac_year": advice.year}
        asked = settings.model_copy(update=same | {"tac_year": settings.tac_year or advice.year})
        behind = settings_behind(fit)
        if dict(asked) == dict(behind.model_copy(update=same)) and (
            settings.tac_year or not behind.tac_year
        ):
            return fit
        require_rule(fit, settings)
    return checked(advise(fit, settings.changed(plausible_range=False)))


def require_rule(fit: Result, settings: AdviceSettings) -> None:
    """The default rule must not silently take the place of the user's function."""
    if (advice := Advice.find(fit)) and advice.rule == "user" and settings.rule is None:
        raise refusal("rule-not-stored")


def advice_row(fit: Result) -> dict[str, Any]:
    """Its TAC with the verdict, and the risk and points where it has them."""
    if (tac := tac_of(fit)) is None:
        return {}
    row = {"tac_year": tac.year, "tac": tac.tac, "unit": tac.unit, "reliable": tac.reliable}
    row |= {"rule": tac.rule, "reasons": msg.listed(tac.reasons, "; ")}
    if advice := Advice.find(fit):
        row["risk"] = float("nan") if advice.risk is None else advice.risk
        row |= {name: advice.points[name] for name in POINTS if name in advice.points}
    return row


def verdicts(rows: pd.DataFrame, t: Translator) -> list[str]:
    """In words, for rows that `advice_row` has filled; for any other, its ``reasons`` alone."""
    words = []
    for row in rows.to_dict("records"):
        reasons = t.message(row["reasons"]) if isinstance(row.get("reasons"), str) else ""
        if pd.isna(row.get("tac")):
            words.append(reasons)
        else:
            words.append(
                t("reliable") if row["reliable"] else t("NOT RELIABLE: {reasons}", reasons=reasons)
            )
    return words
