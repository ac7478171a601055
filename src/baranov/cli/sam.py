"""``baranov sam``."""

from functools import partial
from pathlib import Path

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, StockInput, given, run
from baranov.cli.diagnostics import (
    Hindcast,
    Jitter,
    Lag,
    LeaveOneOut,
    Residuals,
    ResidualsFrom,
    Retro,
    SelfTest,
    diagnosed,
)
from baranov.report.language import Language


def command(
    stock: StockInput,
    out: Out = Path("sam-result"),
    config: Config = None,
    residuals: Residuals = False,
    residuals_from: ResidualsFrom = None,
    retro: Retro = None,
    lag: Lag = None,
    leave_one_out: LeaveOneOut = False,
    hindcast: Hindcast = None,
    jitter: Jitter = None,
    self_test: SelfTest = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Fit SAM, the state-space assessment model.

    A model.cfg in the stock's folder is used unless --config has settings for SAM.

    \b
    Example:
      baranov sam my-stock --residuals --retro 5 --out my-result
    """
    from baranov.api.sam import sam

    fit = partial(sam, stock, config, **given(seed=seed))
    asked = given(
        residuals=residuals,
        retro=retro,
        lag=lag,
        leave_one_out=leave_one_out,
        hindcast=hindcast,
        residuals_from=residuals_from,
        jitter=jitter,
        self_test=self_test,
    )
    run(lambda: diagnosed(fit, stock, config, jobs, scheduler, **asked), out, lang)
