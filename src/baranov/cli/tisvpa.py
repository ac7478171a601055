"""``baranov tisvpa``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import (
    Config,
    Jobs,
    Lang,
    Out,
    Scheduler,
    Seed,
    StockInput,
    given,
    run,
    workers,
)
from baranov.cli.diagnostics import (
    Hindcast,
    Lag,
    LeaveOneOut,
    Residuals,
    ResidualsFrom,
    Retro,
    diagnosed,
)
from baranov.report.language import Language


def command(
    stock: StockInput,
    out: Out = Path("tisvpa-result"),
    config: Config = None,
    control: Annotated[
        str | None,
        typer.Option(metavar="catch|effort|mixed", help="What is trusted; catch by default."),
    ] = None,
    loss: Annotated[
        str | None,
        typer.Option(metavar="ss|mdn|amd", help="For sources that name none; ss by default."),
    ] = None,
    bootstrap: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Refits behind the intervals: 100, or 0 for none."),
    ] = None,
    residuals: Residuals = False,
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
    """Fit the triple-separable VPA.

    A tisvpa.toml in the stock's folder is used unless --config has settings for TISVPA.

    \b
    Example:
      baranov tisvpa my-stock --loss amd --out my-result
    """
    from baranov.api.tisvpa import tisvpa

    changes = given(control=control, loss=loss, bootstrap=bootstrap, seed=seed)
    fit = partial(tisvpa, stock, config, workers=workers(jobs, scheduler), **changes)
    asked = given(
        residuals=residuals,
        residuals_from=residuals_from,
        retro=retro,
        lag=lag,
        leave_one_out=leave_one_out,
        hindcast=hindcast,
    )
    run(lambda: diagnosed(fit, stock, config, jobs, scheduler, **asked), out, lang)
