"""What follows the checklist: the warnings, and the diagnostics that were not run."""

from collections.abc import Iterator

from baranov.data.record import Record
from baranov.data.result import Result
from baranov.diagnostics.abilities import diagnostics_for
from baranov.diagnostics.records import Hindcast, LeaveOneOut, ResidualStatistics, Retrospective
from baranov.language import Translator
from baranov.report.blocks import Bullets, Paragraph, Part, Section

_DIAGNOSTICS: dict[str, tuple[type[Record], str]] = {
    "residuals": (ResidualStatistics, "Residuals"),
    "retro": (Retrospective, "Retrospective"),
    "leave_one_out": (LeaveOneOut, "Leaving out each index"),
    "hindcast": (Hindcast, "Hindcast"),
}


def sections(result: Result, t: Translator) -> Iterator[Section]:
    warnings = [_sentence(t.message(warning)) for warning in result.warnings]
    usual = (_DIAGNOSTICS[name] for name in diagnostics_for(result.model) if name in _DIAGNOSTICS)
    if absent := [t(title).lower() for kind, title in usual if kind.find(result) is None]:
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
