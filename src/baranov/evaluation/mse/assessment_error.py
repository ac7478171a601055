"""The short cut's error, from how the retrospective peels ended beside the full fit."""

from dataclasses import dataclass

import numpy as np

from baranov import messages as msg
from baranov.advice.settings import LongRun
from baranov.data.result import Result
from baranov.diagnostics.records import Retrospective
from baranov.diagnostics.retrospective import with_retrospective
from baranov.evaluation.mse.settings import Estimator, MseSettings
from baranov.messages import Message
from baranov.parallel.map import Workers

PEELS = 10
LEAST_PEELS = 4


@dataclass(frozen=True)
class AssessmentError:
    """Of the log of estimated over true biomass."""

    sd: float
    autocorrelation: float
    warnings: tuple[Message, ...] = ()


def assessment_error(
    result: Result, biomass: str, settings: MseSettings, workers: Workers
) -> AssessmentError:
    """Both figures are taken about zero, so that a steady bias counts as a lasting error."""
    sd, rho = settings.error_sd, settings.error_autocorrelation
    if settings.estimator is Estimator.PERFECT or sd == 0:
        return AssessmentError(0.0, 0.0)
    if sd is not None and rho is not None:
        return AssessmentError(sd, rho)
    peels = min(PEELS, len(result.data.years) // 3)
    retro = Retrospective.find(with_retrospective(result, peels, 0, workers))
    rows = retro.differences[retro.differences["series"] == biomass] if retro else None
    if rows is None or len(rows) < LEAST_PEELS:
        usual = LongRun()
        sd, rho = sd or usual.advice_cv, usual.advice_autocorrelation if rho is None else rho
        return AssessmentError(sd, rho, (msg.warning("mse-error-assumed", sd=sd, rho=rho),))
    logs = np.log1p(rows["difference"].to_numpy(float))
    squares = max(float(logs @ logs), np.finfo(float).tiny)
    lagged = (logs[1:] * logs[:-1])[np.diff(rows["peel"]) == 1].sum()
    found = float(np.sqrt(squares / len(logs))), float(lagged / squares)
    return AssessmentError(found[0] if sd is None else sd, found[1] if rho is None else rho)
