"""How the advice's own rule does when it is followed for ten years."""

from collections.abc import Iterator

from baranov.advice.ability import has_ages
from baranov.advice.rule_test import RuleTest
from baranov.data.result import Result
from baranov.language import Translator
from baranov.report.blocks import Part, Section, Table
from baranov.report.series import series_heading
from baranov.report.tables import headed, with_limits


def sections(result: Result, t: Translator) -> Iterator[Section]:
    if (test := RuleTest.find(result)) is None:
        return
    biomass = series_heading("ssb" if has_ages(result.model) else "biomass", t)
    headings = {
        "year": t("Year"),
        **with_limits("catch", t("Catch ({unit})"), t),
        **with_limits("ssb", biomass, t),
        "fbar": "F",
        "risk": t("Runs below Blim") + " (%)",
    }
    frame = headed(test.years.assign(risk=100 * test.years["risk"]), headings)
    note = t(
        "A short cut: each year the rule sees the true stock with an error like that of the "
        "retrospective. A full closed-loop test repeats the assessment itself."
    )
    caption = t("Medians with 95% limits if the rule is followed every year.")
    table = Table("rule_test", caption, frame, {headings["risk"]: 1}, note=note)
    yield Section(Part.SCENARIOS, t("The rule over ten years"), [table], order=30)
