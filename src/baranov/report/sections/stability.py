"""Jittered restarts and the self-test of a fit."""

from collections.abc import Iterator
from functools import partial

from baranov.data.result import Result
from baranov.diagnostics.records import Jitter, SelfTest
from baranov.language import Translator
from baranov.report.blocks import Block, Chart, Part, Section, Table
from baranov.report.sections._refits import band_note, draw_refits, failed_runs
from baranov.report.series import titled
from baranov.report.tables import headed

YEARS_SHOWN = 40


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if jitter := Jitter.find(result):
        caption = t("The fit, and restarts from disturbed parameters.")
        blocks = list(_runs(result, jitter, "jitter", caption, t))
        yield Section(Part.DIAGNOSTICS, t("Jittered restarts"), blocks, order=30)
    if test := SelfTest.find(result):
        yield Section(Part.DIAGNOSTICS, t("Self-test"), list(_self_test(result, test, t)), order=31)


def _self_test(result: Result, test: SelfTest, t: Translator) -> Iterator[Block]:
    caption = t("The fit taken as the truth, and refits to observations simulated from it.")
    yield from _runs(result, test, "self_test", caption, t)
    if (errors := test.errors).empty:
        return
    headings = {"series": t("Series"), "bias": t("Median, all years"), "year": t("Last year")}
    headings |= {"last": t("Median"), "last_low": t("Low"), "last_high": t("High")}
    caption = t("Relative errors of the refits; for the last year with their central 95%.")
    frame = headed(titled(errors, t), headings)
    decimals = {heading: 3 for key, heading in headings.items() if key != "year"}
    yield Table("self_test", caption, frame, decimals)


def _runs(
    result: Result, refits: Jitter | SelfTest, stage: str, caption: str, t: Translator
) -> Iterator[Block]:
    runs = refits.series
    if len(runs):
        lines, since = dict.fromkeys(runs["run"].unique(), ""), runs["year"].max() - YEARS_SHOWN
        caption += band_note(result, t)
        yield Chart(stage, caption, partial(draw_refits, result.summary, runs, lines, since, t))
    yield from failed_runs(refits.runs, stage, t("Run"), t)
