"""What a command prints about its result."""

from collections.abc import Collection
from pathlib import Path

from baranov.cli.console import say
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.data.settings import dotted
from baranov.language import Translator
from baranov.report.blocks import Headline, Table
from baranov.report.columns import columns_of
from baranov.report.contents import Contents
from baranov.report.pages import pages_of


def summarise(
    result: Result, contents: Contents, out: Path, tables: Collection[str], t: Translator
) -> None:
    """The report's headlines, its ``tables`` of these names, and what needs attention."""
    pages = pages_of(result)
    say(result.data.name)
    for headline in contents.all(Headline):
        note = f" ({headline.note})" if headline.note else ""
        say(f"  {headline.label}: {headline.value}{note}")
    kept = dotted(History.of(result).kept_advice or {})
    if kept := {k: v for k, v in kept.items() if not k.startswith(("history.", "scenarios."))}:
        listed = ", ".join(f"{name} = {value}" for name, value in kept.items())
        say(f"  {t('Advice settings kept with the result')}: {listed}")
    for line in pages.printed(result, t):
        say(f"  {line}")
    for table in contents.all(Table):
        if table.name in tables:
            say_table(table, t)
    _say_trouble(result, contents, t)
    for name in pages.files:
        say(t("Also written: {path}", path=out / name))
    say(t("Report: {path}", path=out / "report.html"))


def say_table(table: Table, t: Translator) -> None:
    columns = [[column.heading, *column.cells] for column in columns_of(table, t)]
    widths = [max(map(len, column)) for column in columns]
    say(f"\n{table.caption}")
    for first, *others in zip(*columns, strict=True):
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        say("  ".join([first.ljust(widths[0]), *cells]))
    say()


def _say_trouble(result: Result, contents: Contents, t: Translator) -> None:
    for check in result.checks:
        if not check.passed and check.code != "warnings":
            say(f"{t('Needs attention')}: {t.message(check.finding)}")
    for notice in result.data.origin.notices:
        if notice not in result.warnings:
            say(f"{t('Notice')}: {t.message(notice)}", error=True)
    for fault in contents.faults:
        say(f"{t('Warning')}: {t.message(fault.finding)}: {fault.detail}", error=True)
    for warning in result.warnings:
        say(f"{t('Warning')}: {t.message(warning)}", error=True)
