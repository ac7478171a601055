"""What ``baranov check`` prints."""

from collections.abc import Iterable, Iterator

import pandas as pd

from baranov.api.check import Findings
from baranov.cli.console import say
from baranov.data.table import NO_AGE, spans
from baranov.language import Translator


def say_findings(findings: Findings, t: Translator) -> None:
    _section(findings.data.name, map(t.message, findings.found))
    _section(t("Treated as missing"), _missing(findings.missing, t))
    _section(t("Notices"), map(t.message, findings.notices))
    _section(t("Warnings"), map(t.message, findings.warnings))
    if not findings.warnings:
        say(t("No likely mistakes were found."))


def _section(title: str, lines: Iterable[str]) -> None:
    for number, line in enumerate(lines):
        if number == 0:
            say(title)
        say(f"  {line}")


def _missing(cells: pd.DataFrame, t: Translator) -> Iterator[str]:
    """Every cell, with the years that lack the same ages on one line."""
    for (table, reason), rows in cells.groupby(["table", "reason"], sort=False):
        why = (
            t("zero; a VPA keeps a zero catch") if reason == "zero" else t("blank, NA or negative")
        )
        yield f"'{table}' ({why})"
        years_by_ages: dict[str, list[int]] = {}
        for _, own in rows.groupby("year"):
            years_by_ages.setdefault(spans(own["age"]), []).append(own["year"].iloc[0])
        for ages, years in years_by_ages.items():
            place = t("{years}: ages {ages}", years=spans(years), ages=ages)
            yield f"  {spans(years) if ages == str(NO_AGE) else place}"
