"""``baranov production``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, given, run
from baranov.cli.diagnostics import Hindcast, Lag, LeaveOneOut, ResidualsFrom, Retro, diagnosed
from baranov.cli.values import number, numbers
from baranov.report.language import Language

Table = Annotated[
    Path, typer.Argument(metavar="TABLE", help="Year, catch and indices: a CSV file or workbook.")
]
Models = Annotated[
    str | None,
    typer.Option(metavar="NAMES", help="Some of schaefer,pella_tomlinson,ricker,deriso_schnute."),
]
ProcessNoise = Annotated[
    float | None,
    typer.Option(
        parser=number,
        metavar="SD",
        help="Fix the process noise, as 0 for none. Estimated by default.",
    ),
]
Errors = Annotated[str | None, typer.Option(metavar="KIND", help="lognormal or additive.")]
Weights = Annotated[str | None, typer.Option(metavar="KIND", help="forecast or fit.")]
Catches = Annotated[
    str | None, typer.Option(metavar="C1,C2", help="Constant yearly catches to forecast.")
]


def command(
    table: Table,
    out: Out = Path("production-result"),
    config: Config = None,
    models: Models = None,
    process_noise: ProcessNoise = None,
    errors: Errors = None,
    weights: Weights = None,
    catches: Catches = None,
    residuals_from: ResidualsFrom = None,
    retro: Retro = None,
    lag: Lag = None,
    leave_one_out: LeaveOneOut = False,
    hindcast: Hindcast = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Assess a stock from catch and indices, with a weighted set of production models.

    \b
    Example:
      baranov example production my-series
      baranov production my-series/simulated.csv --catches 8000,10000,12000
    """
    from baranov.api.production import production

    changes = given(
        models=models,
        process_noise=process_noise,
        errors=errors,
        weights=weights,
        catches=numbers(catches, "--catches"),
        seed=seed,
    )
    fit = partial(production, table, config, **changes)
    asked = given(
        residuals=True,
        residuals_from=residuals_from,
        retro=retro,
        lag=lag,
        leave_one_out=leave_one_out,
        hindcast=hindcast,
    )
    tables = ["production_forecast"] if catches else []
    run(lambda: diagnosed(fit, table, config, jobs, scheduler, **asked), out, lang, tables)
