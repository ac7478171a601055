"""What a command prints about its result."""

from collections.abc import Collection
from pathlib import Path

from baranov.api.fits import ADVICE_CONFIG
from baranov.cli.common import say
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.report.blocks import Check, Headline, Table
from baranov.report.columns import columns_of
from baranov.report.contents import Contents, contents_of
from baranov.report.language import Translator
from baranov.report.sections.tac import binding_lines
from baranov.report.tac_workbook import FILE as TAC_FILE


def summarise(result: Result, out: Path, tables: Collection[str], t: Translator) -> None:
    """The report's headlines, its ``tables`` of these names, and what needs attention."""
    contents, is_plan = contents_of(result, t), result.model.name == "tac"
    say(result.data.name)
    for headline in contents.all(Headline):
        note = f" ({headline.note})" if headline.note else ""
        say(f"  {headline.label}: {headline.value}{note}")
    if kept := dotted(result.values.get(ADVICE_CONFIG, {})):
        listed = ", ".join(f"{name} = {value}" for name, value in kept.items())
        say(f"  {t('Advice settings kept with the result')}: {listed}")
    for line in binding_lines(result, t) if is_plan else ():
        say(f"  {t('Binds')}: {line}")
    for table in contents.all(Table):
        if table.name in tables:
            _say_table(table, t)
    _say_trouble(result, contents, t)
    if is_plan:
        say(t("Workbook with formulas: {path}", path=out / TAC_FILE))
    say(t("Report: {path}", path=out / "report.html"))


def _say_table(table: Table, t: Translator) -> None:
    columns = [[column.heading, *column.cells] for column in columns_of(table, t)]
    widths = [max(map(len, column)) for column in columns]
    say(f"\n{table.caption}")
    for first, *others in zip(*columns, strict=True):
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        say("  ".join([first.ljust(widths[0]), *cells]))
    say()


def _say_trouble(result: Result, contents: Contents, t: Translator) -> None:
    printed_below = t("There are no warnings")
    for check in contents.all(Check):
        if not check.passed and check.label != printed_below:
            say(t("Check NOT passed: {label}", label=check.label))
    for notice in result.data.origin.notices:
        if notice not in result.warnings:
            say(f"{t('Notice')}: {t.message(notice)}", error=True)
    for fault in contents.faults:
        say(f"{t('Warning')}: {fault.label}: {fault.detail}", error=True)
    for warning in result.warnings:
        say(f"{t('Warning')}: {t.message(warning)}", error=True)
