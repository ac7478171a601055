"""``baranov example``."""

from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import say


def command(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="cod, production, cohorts, bream or templates.")
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it.")],
) -> None:
    """Write an example to run, or to edit into your own data.

    \b
      cod         a simulated cod-like stock in Lowestoft files
      production  a simulated series of catch and two indices
      cohorts     simulated abundance and catch by year and age
      bream       bream of the Volgograd Reservoir, for a two-year TAC
      templates   a workbook for each of these four kinds of data

    No file is overwritten.

    \b
    Example:
      baranov example cod my-stock
    """
    from baranov.api.example import example

    source = example(name, folder)
    say(f"The example is in {source}. {folder / 'README.txt'} says what is there and what to run.")
