"""``baranov xsa``."""

from functools import partial
from pathlib import Path

from baranov.cli.common import Config, Jobs, Lang, Out, Scheduler, Seed, StockInput, given, run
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
    out: Out = Path("xsa-result"),
    config: Config = None,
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
    """Fit Extended Survivors Analysis.

    An xsa.toml in the stock's folder is used unless --config has settings for XSA.

    \b
    Example:
      baranov xsa my-stock --retro 5 --out my-result
    """
    from baranov.api.xsa import xsa

    fit = partial(xsa, stock, config, **given(seed=seed))
    asked = given(
        residuals=residuals,
        residuals_from=residuals_from,
        retro=retro,
        lag=lag,
        leave_one_out=leave_one_out,
        hindcast=hindcast,
    )
    run(lambda: diagnosed(fit, stock, config, jobs, scheduler, **asked), out, lang)
