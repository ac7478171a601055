"""``baranov tune``."""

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
from baranov.cli.diagnostics import ResidualsFrom, Retro
from baranov.report.language import Language


def command(
    stock: StockInput,
    out: Out = Path("tune-result"),
    config: Config = None,
    criterion: Annotated[
        str | None, typer.Option(metavar="aic|bic", help="What a step must lower; bic by default.")
    ] = None,
    max_parameters: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Split no further than this.")
    ] = None,
    retro: Retro = None,
    residuals_from: ResidualsFrom = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Search SAM's groups of observation variances, and write the chosen model.cfg.

    No step may worsen the retrospective, of 5 peels unless --retro says otherwise.

    \b
    Example:
      baranov tune my-stock --out tuned
      baranov assess my-stock --config tuned/model.cfg
    """
    from baranov.api.tune import tune

    changes = given(
        criterion=criterion,
        max_parameters=max_parameters,
        retro=retro,
        residuals_from=residuals_from,
        seed=seed,
    )
    tables = ["tune_steps", "tune_comparison"]
    on = workers(jobs, scheduler)
    run(lambda: tune(stock, start=config, workers=on, **changes), out, lang, tables)
