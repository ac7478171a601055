"""``baranov assess``."""

from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, run, workers
from baranov.report.language import Language


def command(
    source: Annotated[
        Path,
        typer.Argument(metavar="INPUT", help="A folder, index file, workbook, table or TOML file."),
    ],
    out: Out = Path("assess-result"),
    model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a stock at age: sam, xsa or tisvpa."),
    ] = None,
    config: Config = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Go from data to a recommended TAC and a report.

    Picks the method that the data allow, fits it, runs the diagnostics, forecasts, and writes
    report.html. Settings files beside the input, such as model.cfg, are used.

    \b
    Example:
      baranov assess my-stock --out my-result
      baranov assess my-stock --model xsa --lang ru
    """
    from baranov.workflow import assess

    on = workers(jobs, scheduler)
    run(lambda: assess(source, config, model=model, seed=seed, workers=on), out, lang)
