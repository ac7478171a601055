"""The search for SAM's configuration: its steps, and before and after."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.models.sam.tuning import story
from baranov.report.blocks import Block, Paragraph, Part, Section, Table
from baranov.report.series import rho_headings
from baranov.report.tables import headed, sd_table
from baranov.report.words import fleet_and_ages


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "tune_steps" in result.tables:
        is_wide = "ssb" in result.tables["tune_steps"]
        title = "The search for a configuration" if is_wide else "Tuning the observation variances"
        yield Section(Part.FIT, t(title), list(_blocks(result, is_wide, t)), order=10)


def _blocks(result: Result, is_wide: bool, t: Translator) -> Iterator[Block]:
    steps, criterion = result.tables["tune_steps"], result.values["tune_settings"]["criterion"]
    taken = steps["decision"].isin(["start", "accepted"])
    counts = {
        "criterion": criterion.upper(),
        "accepted": int(taken.sum()) - 1,
        "refits": result.values["tune_refits"],
        "failed": result.values["tune_failed_refits"],
    }
    if is_wide:
        yield from story.introduction(result, counts, t)
    else:
        yield Paragraph(
            t(
                "Groups of ages that share a variance were split and merged, and judged by "
                "{criterion}. Steps accepted: {accepted}; refits: {refits}, of which {failed} "
                "failed. The groups were chosen on these same data, so AIC and the intervals are "
                "somewhat optimistic.",
                **counts,
            )
        )
    fits = {"before": t("Before"), "after": t("After")}
    ends = result.tables["tune_comparison"]
    ends = ends.assign(fit=ends["fit"].map(fits))
    figures = {"n_parameters": t("Parameters"), "aic": "AIC", "bic": "BIC"}
    decimals = {"AIC": 1, "BIC": 1, t("Gain"): 1} | dict.fromkeys(rho_headings(ends, t).values(), 3)
    frame = headed(ends, {"fit": t("Fit"), **figures, **rho_headings(ends, t)})
    yield Table("tune_comparison", t("The fit before and after tuning."), frame, decimals)
    yield from story.unseen_years(result, fits, t)
    if is_wide:
        yield from story.steps_taken(result, steps[taken], t)
    years = dict(zip(("first", "last"), result.values["tune_residual_years"], strict=True))
    captions = {
        "before": t("Standard deviation of the residuals before tuning, {first}–{last}.", **years),
        "after": t("Standard deviation of the residuals after tuning, {first}–{last}.", **years),
    }
    for end, caption in captions.items():
        name = f"tune_residual_sd_{end}"
        yield sd_table(name, caption, result.tables[name], t)
    shown = _worded(steps, t)
    moves = {"move": t("Step"), "first": t("One group"), "second": t("The other")}
    if is_wide:
        shown, moves = shown.assign(move=story.sentences(steps, t)), {"move": t("Step")}
    frame = headed(shown[taken], {**moves, **figures})
    if taken.sum() > 1 and not is_wide:
        yield Table("tune_steps", t("The accepted steps."), frame, decimals)
    if not taken.all():
        frame = headed(shown[~taken], {**moves, "gain": t("Gain"), "decision": t("Cause")})
        yield Table("tune_rejected", t("The rejected steps."), frame, decimals, folded=True)
    groups = result.tables["tune_groups"]
    headings = {"fit": t("Fit"), "group": t("Fleet and ages"), "n": t("Values")}
    headings["sd"] = t("Standard deviation")
    groups = groups.assign(fit=groups["fit"].map(fits), group=_labels(groups["group"], t))
    caption = t("The groups, and the estimated standard deviations of their log observations.")
    yield Table("tune_groups", caption, headed(groups, headings), folded=True)


def _worded(steps: pd.DataFrame, t: Translator) -> pd.DataFrame:
    return steps.assign(
        move=[t(move) if move in ("split", "merge") else t("start") for move in steps["move"]],
        decision=[t(decision) for decision in steps["decision"]],
        first=_labels(steps["first"], t),
        second=_labels(steps["second"], t),
    )


def _labels(groups: pd.Series, t: Translator) -> list[str]:
    return [fleet_and_ages(label, t) for label in groups.fillna("")]
