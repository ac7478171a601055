"""What the commands share: options, running the work, saving, and the exit status."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baranov.errors import InputError
from baranov.report.language import Language, Translator

if TYPE_CHECKING:
    from baranov.data.result import Result
    from baranov.numerics.parallel import Workers


TYPED: ContextVar[str] = ContextVar("TYPED", default="baranov")
"""The command line, which the result keeps so that the run can be repeated."""


class Exit(IntEnum):
    DONE = 0
    BAD_INPUT = 2
    NOT_CONVERGED = 3
    INTERRUPTED = 130


StockInput = Annotated[
    Path,
    typer.Argument(
        metavar="STOCK", help="A folder of Lowestoft files, an index file, a workbook or TOML file."
    ),
]
Out = Annotated[
    Path,
    typer.Option("--out", metavar="DIR", help="The result folder. An earlier result is replaced."),
]
Config = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A file of settings.")
]
Seed = Annotated[
    int | None,
    typer.Option(
        "--seed", min=0, metavar="N", help="Fixes all that is random; so does the default."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", min=1, metavar="N", help="Cores for refits; all of them by default."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Send refits to this Dask scheduler."),
]
Lang = Annotated[Language, typer.Option("--lang", help="The language of the report.")]


def given(**options: object) -> dict[str, Any]:
    """The options that the user gave, so that the others leave a settings file in force."""
    return {name: value for name, value in options.items() if value is not None}


def numbers(text: str | None, option: str) -> tuple[float, ...] | None:
    """The numbers in an option such as ``--f-multiplier 1,1,0.8``."""
    if text is None:
        return None
    try:
        return tuple(float(piece) for piece in text.split(","))
    except ValueError:
        cause = f"{option} takes numbers with commas between them, such as 1,0.8; not '{text}'"
        raise InputError(cause) from None


def workers(jobs: int | None, scheduler: str | None) -> Workers:
    """Where refits run, with a progress bar if somebody is watching."""
    from baranov.numerics.parallel import Workers

    return Workers(jobs, scheduler, progress=sys.stderr.isatty())


def say(text: str = "", *, error: bool = False) -> None:
    """Print text as it is. Control characters, which could steer a terminal, become spaces."""
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    print(plain, file=sys.stderr if error else sys.stdout)


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print columns: the first to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *others in lines:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        say("  ".join([first.ljust(widths[0]), *cells]))


def run(
    work: Callable[[], Result],
    out: Path,
    lang: Language = Language.ENGLISH,
    show: Callable[[Result], None] | None = None,
) -> None:
    """Check the folder, do the work, save it with its report, and print the headlines.

    ``show`` prints anything more. Errors are left to `baranov.cli.main.main`.
    """
    from baranov.api import storage

    storage.check_target(out)
    result = work()
    result = result.extended(values={"commands": [*result.values.get("commands", ()), TYPED.get()]})
    storage.save(result, out, lang=lang)
    t = Translator(lang)
    _summarise(result, t)
    if show:
        show(result)
    say(t("Report: {path}", path=out / "report.html"))
    if not result.converged:
        say(t("The fit did not converge. Do not use these results for advice."), error=True)
        raise typer.Exit(Exit.NOT_CONVERGED)


def _summarise(result: Result, t: Translator) -> None:
    from baranov.report.blocks import Check, Headline
    from baranov.report.contents import contents_of

    contents = contents_of(result, t)
    say(result.data.name)
    for headline in contents.all(Headline):
        note = f" ({headline.note})" if headline.note else ""
        say(f"  {headline.label}: {headline.value}{note}")
    printed_below = t("There are no warnings")
    if failed := [
        c.label for c in contents.all(Check) if not c.passed and c.label != printed_below
    ]:
        say(t("These checks do not hold; see the report:"))
        say("\n".join(f"  - {label}" for label in failed))
    for fault in contents.faults:
        say(f"{t('Warning')}: {fault.label}: {fault.detail}", error=True)
    for warning in result.warnings:
        say(f"{t('Warning')}: {t.message(warning)}", error=True)
