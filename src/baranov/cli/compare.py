"""``baranov compare``."""

from pathlib import Path
from typing import Annotated

import typer

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, given, run, workers
from baranov.cli.diagnostics import Lag, Retro
from baranov.errors import InputError
from baranov.report.language import Language


def command(
    results: Annotated[
        list[Path], typer.Argument(metavar="RESULT...", help="Two or more result folders.")
    ],
    out: Out = Path("compare-result"),
    config: Config = None,
    retro: Retro = None,
    lag: Lag = None,
    weight_years: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Weigh the fits by forecasts of the last N years."),
    ] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Set fits side by side: likelihood, AIC, Mohn's rho, series and forecast weights.

    --retro and --weight-years are 5 by default; with 0 for both, nothing is refitted.

    \b
    Example:
      baranov compare sam-result tuned xsa-result --out comparison
    """
    from baranov.api.compare import compare

    if out.resolve() in [folder.resolve() for folder in results]:
        raise InputError("--out would replace one of the results that are compared", out)
    changes = given(retro=retro, lag=lag, weight_years=weight_years, seed=seed)
    tables = ["comparison", "comparison_rho", "likelihood_ratios", "comparison_weights"]
    on = workers(jobs, scheduler)
    run(lambda: compare(results, config, workers=on, **changes), out, lang, tables)
