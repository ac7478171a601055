"""What a forecast can take from a SAM fit beyond its last state."""

import numpy as np

from baranov.advice.forecast.state_space import OwnCurve, OwnSeries, StateSpace
from baranov.arrays import Floats
from baranov.data.fits import LastState
from baranov.data.result import Result
from baranov.models.sam.curves import CURVES
from baranov.models.sam.dynamics import CENTRE_SHIFT
from baranov.models.sam.settings import Recruitment


def state_in(result: Result, year: int) -> LastState:
    """That year's estimates and standard errors. Only the last year's correlations are stored."""
    last, states = LastState.of(result), result.tables["states"]
    of_year = states[(states["year"] == year) & states["quantity"].isin(["n", "f"])]
    rows = last.rows.assign(log_estimate=of_year["estimate"].to_numpy(float))
    if last.covariance is None:
        return LastState(rows, None, last.process_covariance)
    last_sd = np.sqrt(np.diag(last.covariance))
    scale = of_year["sd"].to_numpy(float) / np.where(last_sd > 0, last_sd, 1)
    return LastState(rows, last.covariance * np.outer(scale, scale), last.process_covariance)


def recruitment(result: Result) -> OwnCurve | OwnSeries:
    """The fit's recruitment process at its estimated parameters, with normal noise."""
    settings, table = result.settings, result.tables["parameters"]
    p = table["estimate"][table["name"] == "rec_pars"].to_numpy(float)
    noise = LastState.of(result).process_covariance
    assert noise is not None
    variance = float(noise.to_numpy(float)[0, 0])
    shift, kind = CENTRE_SHIFT[settings.recruitment_centre] * variance, settings.recruitment
    if kind in CURVES:
        curve = CURVES[kind].log_recruits
        return OwnCurve(lambda log_ssb: curve(log_ssb, p, np) + shift, variance**0.5)

    def after(recruits: Floats, year: int) -> Floats:
        log = np.log(np.maximum(recruits, 1e-300))
        if kind is Recruitment.CONSTANT:
            period = np.searchsorted(sorted(set(settings.recruitment_breaks)), year)
            log = np.full_like(log, p[min(int(period), len(p) - 1)])
        elif kind is Recruitment.AR1:
            log = p[0] + np.tanh(p[1] / 2) * (log - p[0])
        return np.asarray(np.exp(log + shift))

    return OwnSeries(after, variance**0.5)


STATE_SPACE = StateSpace(state_in, recruitment)
