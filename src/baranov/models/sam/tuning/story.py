"""A wider search, told as a working document tells it: what changed, why, and to what effect."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.sam.tuning.unseen import UnseenTest, totals
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Paragraph, Table
from baranov.report.tables import headed
from baranov.report.words import fleet_and_ages

_PARTS = {
    "observation-variance": "observation variances",
    "correlation": "correlation between ages",
    "catchability": "the coupling of catchability",
    "f-coupling": "the coupling of F",
    "density-dependence": "density dependence",
    "process-variance": "process variances",
    "f-correlation": "the correlation of F",
    "variance-link": "the link of variance to the mean",
}
_STEPS = {
    "variance": {
        "split": "{first} and {second} no longer share their observation variance",
        "merge": "{first} and {second} share their observation variance",
    },
    "correlation_steps": {
        "split": "{first} and {second} no longer share their correlation with the next age",
        "merge": "{first} and {second} share their correlation with the next age",
    },
    "catchability": {
        "split": "{first} and {second} no longer share their catchability",
        "merge": "{first} and {second} share their catchability",
    },
    "power": {
        "split": "{first} and {second} no longer share their power of abundance",
        "merge": "{first} and {second} share their power of abundance",
        "add": "Catchability depends on abundance in {first}",
        "drop": "Catchability no longer depends on abundance in {first}",
    },
    "f_variance": {
        "split": "{first} and {second} no longer share their variance of F",
        "merge": "{first} and {second} share their variance of F",
    },
    "fishing_mortality": {
        "split": "{first} and {second} no longer share their F",
        "merge": "{first} and {second} share their F",
    },
    "n_variance": {
        "split": "Ages {first} and {second} no longer share the variance of survival",
        "merge": "Ages {first} and {second} share the variance of survival",
    },
    "variance_link": {
        "add": "The variance follows the predicted value in {first}",
        "drop": "The variance no longer follows the predicted value in {first}",
    },
    "correlation": {
        "ar1": "Errors are correlated between neighbouring ages in {first}",
        "independent": "Errors are independent in {first}",
        "unstructured": "Each pair of ages has its own correlation in {first}",
    },
    "f_correlation": {
        "independent": "F changes independently at each age in {first}",
        "equal": "Changes in F are equally correlated between all ages in {first}",
        "ar1": "Changes in F are most alike at neighbouring ages in {first}",
        "separable": "F is a yearly level times an age pattern in {first}",
    },
}
_TOLD = 3
"""So many of the steps that move SSB most are told in words."""


def introduction(result: Result, counts: Mapping[str, Any], t: Translator) -> Iterator[Block]:
    parts = [t(_PARTS[part]) for part in result.values["tune_settings"]["search"]]
    yield Paragraph(
        t(
            "Searched: {parts}. The residuals proposed each step, and a refit judged it by "
            "{criterion}. Steps accepted: {accepted}; refits: {refits}, of which {failed} failed. "
            "The winner was chosen among many, so its AIC and intervals are optimistic. Keep a "
            "step only if it also makes sense for that survey or fishery.",
            parts="; ".join(parts),
            **counts,
        )
    )


def unseen_years(result: Result, fits: Mapping[str, str], t: Translator) -> Iterator[Block]:
    if (test := UnseenTest.find(result)) is None:
        return
    text = t(
        "The search saw the years up to {year}. Each later year was then predicted from the years "
        "before it, by the first configuration and by the winner. A higher log score and a lower "
        "MASE are better.",
        year=test.last_seen,
    )
    if not test.is_final:
        text += " " + t(
            "On all years that winner failed a guard, so steps were taken back and the search "
            "went on. The steps after round {round} saw all years, and are not part of this test.",
            round=test.rounds,
        )
    yield Paragraph(text)
    scores = totals(test.skill).reindex(list(fits)).assign(fit=list(fits.values()))
    frame = headed(scores, {"fit": t("Fit"), "log_score": t("Log score"), "mase": "MASE"})
    yield Table("tune_unseen", t("Skill on the years that the search did not see."), frame, 2)


def steps_taken(result: Result, steps: pd.DataFrame, t: Translator) -> Iterator[Block]:
    if len(steps) < 2:
        return
    steps = steps.assign(told=sentences(steps, t), number=range(len(steps)))
    shown = steps.assign(**{c: 100 * steps[c] for c in ("ssb_change", "tac_change") if c in steps})
    sized = shown.assign(size=shown["ssb_change"].abs())
    largest = sized.nlargest(min(_TOLD, len(steps) - 1), "size")
    for row in largest.sort_index().to_dict("records"):
        text = t(
            "Step {number}. {step}. It gains {gain:.1f}, and changes SSB by {ssb:+.1f}%.",
            number=row["number"],
            step=row["told"],
            gain=row["gain"],
            ssb=row["ssb_change"],
        )
        if pd.notna(change := row.get("tac_change")):
            text += " " + t("The TAC changes by {change:+.1f}%.", change=change)
        yield Paragraph(text)
    headings = {"number": t("Number"), "round": t("Round"), "told": t("Step"), "gain": t("Gain")}
    headings |= {"bic": "BIC", "ssb": t("SSB, {unit}"), "ssb_change": t("Change in SSB, %")}
    headings |= {"tac": t("TAC, {unit}"), "tac_change": t("Change in TAC, %")}
    if "tac" in steps and not steps["reliable"].all():
        shown["verdict"] = ["" if good else t("NOT RELIABLE") for good in steps["reliable"]]
        headings["verdict"] = t("Remark")
    tenths = [headings[column] for column in ("gain", "bic", "ssb_change", "tac_change")]
    note = t(
        "Each step is fitted to all years, and SSB is that of {year}. These TACs are no advice: "
        "they come from a forecast without randomness, under the first fit's reference points. "
        "The gain allows for the number of F states.",
        year=int(result.summary.index[-1]),
    )
    caption = t("The accepted steps.")
    yield Table("tune_steps", caption, headed(shown, headings), dict.fromkeys(tenths, 1), note=note)
    yield Chart("tune_steps", t("BIC, SSB and the TAC after each step."), partial(_draw, steps, t))


def sentences(steps: pd.DataFrame, t: Translator) -> list[str]:
    """What each step does."""
    told = []
    for row in steps[["move", "first", "second", "setting", "value"]].fillna("").to_dict("records"):
        if not row["move"]:
            told.append(t("start"))
            continue
        first, second = (fleet_and_ages(str(row[side]), t) for side in ("first", "second"))
        wording = _STEPS[row["setting"]][row["value"] or row["move"]]
        told.append(t(wording, first=first, second=second))
    return told


def _draw(steps: pd.DataFrame, t: Translator) -> plots.Figure:
    labels = {"bic": "BIC", "ssb": t("SSB, {unit}"), "tac": t("TAC, {unit}")}
    names = [name for name in labels if name in steps]
    figure, panels = plots.canvas(len(names), 1, height=1.3)
    for axes, name in zip(panels, names, strict=True):
        axes.plot(steps["number"], steps[name], marker="o", **plots.line_style(0))
        axes.set_ylabel(labels[name])
    panels[-1].set_xlabel(t("Step"))
    return figure
