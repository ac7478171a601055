"""What every checklist has: convergence, the warnings, and the diagnostics that were not run."""

from collections.abc import Iterator

from baranov.data.result import Result
from baranov.report.blocks import Bullets, Check, Paragraph, Part, Section
from baranov.report.language import Translator

_DIAGNOSTICS = {
    "residual_tests": "Residuals",
    "retro_runs": "Retrospective",
    "leave_one_out_runs": "Leaving out each index",
    "hindcast_runs": "Hindcast",
}
"""By the table that each leaves in a result."""
_POSSIBLE = {"cohorts": ("retro_runs",), "tac": (), "compare": ()}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    warnings = [_sentence(t.message(warning)) for warning in result.warnings]
    count = t("{count}, listed below", count=len(warnings)) if warnings else ""
    failure = "" if result.converged else t("It did not; see the warnings.")
    checks = [
        Check(t("The fit converges"), result.converged, failure),
        Check(t("There are no warnings"), not warnings, count),
    ]
    yield Section(Part.CHECKLIST, "", checks, order=0)
    possible = _POSSIBLE.get(result.model.name, tuple(_DIAGNOSTICS))
    if absent := [t(_DIAGNOSTICS[name]).lower() for name in possible if name not in result.tables]:
        text = t("Not checked in this run: {diagnostics}.", diagnostics="; ".join(absent))
        yield Section(Part.CHECKLIST, "", [Paragraph(text)], order=10)
    if warnings:
        yield Section(Part.CHECKLIST, t("Warnings"), [Bullets(warnings)])


def _sentence(text: str) -> str:
    """With a capital and a full stop. A name such as logSdLogN keeps its small letter."""
    first = text.partition(" ")[0]
    if first.isalpha() and first.islower():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else text + "."
