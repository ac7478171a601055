"""Jittered restarts and the self-test of a SAM fit."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from baranov.data.result import Result
from baranov.report.blocks import Block, Chart, Check, Part, Section, Table
from baranov.report.language import Translator
from baranov.report.sections._refits import band_note, draw_refits, failed_runs
from baranov.report.sections._series import percentages, titled
from baranov.report.tables import headed

LARGEST_BIAS = 0.1
YEARS_SHOWN = 40


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if "jitter_runs" in result.tables:
        yield Section(Part.DIAGNOSTICS, t("Jittered restarts"), list(_jitter(result, t)), order=30)
    if "self_test_runs" in result.tables:
        yield Section(Part.DIAGNOSTICS, t("Self-test"), list(_self_test(result, t)), order=31)


def _jitter(result: Result, t: Translator) -> Iterator[Block]:
    counts = result.values["jitter_optima"]
    detail = t("The same optimum: {same}; a worse one: {worse}; a better one: {better}.", **counts)
    passed = counts["same"] > 0 and counts["better"] == 0
    yield Check(t("Restarts confirm the optimum"), passed, detail)
    yield from _runs(result, "jitter", t("The fit, and restarts from disturbed parameters."), t)


def _self_test(result: Result, t: Translator) -> Iterator[Block]:
    caption = t("The fit taken as the truth, and refits to observations simulated from it.")
    yield from _runs(result, "self_test", caption, t)
    errors = result.tables["self_test_errors"]
    if errors.empty:
        return
    detail = t(
        "Median error: {figures}. None should exceed {limit:.0%}.",
        figures=percentages(zip(errors["series"], errors["bias"], strict=True), t),
        limit=LARGEST_BIAS,
    )
    passed = bool((errors["bias"].abs() <= LARGEST_BIAS).all())
    yield Check(t("Simulated data give the fit back"), passed, detail)
    headings = {"series": t("Series"), "bias": t("Median, all years"), "year": t("Last year")}
    headings |= {"last": t("Median"), "last_low": t("Low"), "last_high": t("High")}
    caption = t("Relative errors of the refits; for the last year with their central 95%.")
    frame = headed(titled(errors, t), headings)
    decimals = {heading: 3 for key, heading in headings.items() if key != "year"}
    yield Table("self_test", caption, frame, decimals)


def _runs(result: Result, stage: str, caption: str, t: Translator) -> Iterator[Block]:
    runs = result.tables[stage]
    if len(runs):
        lines, since = dict.fromkeys(runs["run"].unique(), ""), runs["year"].max() - YEARS_SHOWN
        caption += band_note(result, t)
        yield Chart(stage, caption, partial(draw_refits, result, runs, lines, since, t))
    yield from failed_runs(result, stage, t("Run"), t)
