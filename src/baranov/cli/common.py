"""What the commands share: options, running the work, saving, and the exit status."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection
from contextvars import ContextVar
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baranov.numerics.tasks import stop_if_interrupted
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
Lang = Annotated[
    Language, typer.Option("--lang", case_sensitive=False, help="The language of the output.")
]


def given(**options: object) -> dict[str, Any]:
    """The options that the user gave, so that the others leave a settings file in force."""
    return {name: value for name, value in options.items() if value is not None}


def workers(jobs: int | None, scheduler: str | None) -> Workers:
    """Where refits run, with a progress bar if somebody is watching."""
    from baranov.numerics.parallel import Workers

    return Workers(jobs, scheduler, progress=sys.stderr.isatty())


def say(text: str = "", *, error: bool = False) -> None:
    """Print text as it is. Control characters, which could steer a terminal, become spaces."""
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    print(plain, file=sys.stderr if error else sys.stdout)


def run(
    work: Callable[[], Result], out: Path, lang: Language, tables: Collection[str] = ()
) -> None:
    """Check the folder, do the work, save it with its report, and print the headlines.

    ``tables`` names those of the report to print too. Errors are left to `baranov.cli.main.main`.
    """
    from baranov.api import storage

    storage.check_target(out)
    result = work()
    stop_if_interrupted()
    result = result.extended(values={"commands": [*result.values.get("commands", ()), TYPED.get()]})
    storage.save(result, out, lang=lang)

    from baranov.cli.summary import summarise

    t = Translator(lang)
    summarise(result, out, tables, t)
    if not result.converged:
        say(t("The fit did not converge. Do not use these results for advice."), error=True)
        raise typer.Exit(Exit.NOT_CONVERGED)
