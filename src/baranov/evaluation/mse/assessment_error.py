"""The short cut's error, from how the back-test's starting stocks missed the present estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import projection_type
from baranov.advice.backtest.error import starting_misses
from baranov.advice.backtest.record import Backtest
from baranov.advice.settings import AdviceSettings, LongRun
from baranov.data.result import Result
from baranov.diagnostics.backtest.run import backtested
from baranov.diagnostics.settings import BACKTEST_YEARS
from baranov.evaluation.mse.settings import Estimator, MseSettings
from baranov.messages import Message
from baranov.parallel.map import Workers

LEAST_PEELS = 4
_MEDIAN_OVER_SD = 0.6745
"""Of the size of a normal number."""


@dataclass(frozen=True)
class AssessmentError:
    """Of the log of estimated over true biomass."""

    sd: float
    autocorrelation: float
    warnings: tuple[Message, ...] = ()


def assessment_error(
    result: Result, advice: AdviceSettings, settings: MseSettings, workers: Workers
) -> AssessmentError:
    sd, rho = settings.error_sd, settings.error_autocorrelation
    if settings.estimator is Estimator.PERFECT or sd == 0:
        return AssessmentError(0.0, 0.0)
    if sd is not None and rho is not None:
        return AssessmentError(sd, rho)
    found = _of_backtest(result)
    if found is None and result.converged:
        found = _of_backtest(backtested(result, advice, None, BACKTEST_YEARS, workers))
    if found is None:
        usual = LongRun()
        sd, rho = sd or usual.advice_cv, usual.advice_autocorrelation if rho is None else rho
        return AssessmentError(sd, rho, (msg.warning("mse-error-assumed", sd=sd, rho=rho),))
    return AssessmentError(found[0] if sd is None else sd, found[1] if rho is None else rho)


def _of_backtest(result: Result) -> tuple[float, float] | None:
    record, kind = Backtest.find(result), projection_type(result.model)
    if kind is None or record is None or (rows := record.forecasts) is None:
        return None
    return _of_misses(starting_misses(rows[rows["series"] == kind.BIOMASS]))


def _of_misses(misses: pd.Series) -> tuple[float, float] | None:
    """The sd about zero, and the autocorrelation that gives the record's change from year to year.

    So a steady bias is a lasting error, which leaves the catch steady. That change is at most what
    its median implies, or one jump between two peels would shake the catch in every year.
    """
    logs = misses.to_numpy()
    steps = np.abs(np.diff(logs))[np.diff(misses.index) == 1]
    if len(steps) < LEAST_PEELS - 1:
        return None
    variance = max(float(np.mean(logs**2)), np.finfo(float).tiny)
    step = min(np.mean(steps**2), (np.median(steps) / _MEDIAN_OVER_SD) ** 2)
    return variance**0.5, float(np.clip(1 - step / (2 * variance), -0.99, 0.99))
