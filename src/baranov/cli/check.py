"""What ``baranov check`` prints."""

from collections.abc import Iterable, Iterator

import pandas as pd

from baranov.api.check import Findings
from baranov.cli.console import say
from baranov.data.dataset import Reading
from baranov.data.table import NO_AGE, spans
from baranov.data.understood import role_of, source_of, total_headings, unit_of
from baranov.language import Translator


def say_findings(findings: Findings, t: Translator) -> None:
    _section(findings.data.name, map(t.message, findings.found))
    _section(t("What was read"), _readings(findings.tables, t))
    _section(t("Totals"), _totals(findings, t))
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


def _readings(readings: Iterable[Reading], t: Translator) -> Iterator[str]:
    for reading in readings:
        yield f"{t.message(source_of(reading))}: {t.message(role_of(reading))}"
        facts = [t.message(unit_of(reading))] * bool(reading.values)
        facts += [t("years {years}", years=reading.years)] * bool(reading.years)
        facts += [t("ages {ages}", ages=reading.ages)] * bool(reading.ages)
        values = "  ".join(map(t.number, reading.values))
        if reading.values and reading.ages:
            facts.append(t("the last row starts {values}", values=values))
        elif reading.values:
            facts.append(t("ends {values}", values=values))
        yield from ["  " + "; ".join(facts)] * bool(facts)


def _totals(findings: Findings, t: Translator) -> Iterator[str]:
    """Every year, so that a slip in one is as plain as a wrong unit in all."""
    totals, names = findings.totals, total_headings(findings.data)
    if totals.empty:
        return
    columns = [[t("Year"), *(t.number(year, 0) for year in totals["year"])]]
    columns += [[t.label(names[key]), *map(t.number, totals[key])] for key in totals.columns[1:]]
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(text.rjust(width) for text, width in zip(row, widths, strict=True))


def _missing(cells: pd.DataFrame, t: Translator) -> Iterator[str]:
    """Every cell, with the years that lack the same ages on one line."""
    for (table, reason), rows in cells.groupby(["table", "reason"], sort=False):
        why = (
            t("zero; a VPA keeps a zero catch") if reason == "zero" else t("blank, NA or negative")
        )
        yield f"'{table}' ({why})"
        years_by_ages: dict[str, list[int]] = {}
        for _, of_year in rows.groupby("year"):
            years_by_ages.setdefault(spans(of_year["age"]), []).append(of_year["year"].iloc[0])
        for ages, years in years_by_ages.items():
            place = t("{years}: ages {ages}", years=spans(years), ages=ages)
            yield f"  {spans(years) if ages == str(NO_AGE) else place}"
