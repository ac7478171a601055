"""One-step-ahead residuals, and SPiCT's tests of them."""

from collections.abc import Iterator

import casadi as ca
import numpy as np
import pandas as pd
from scipy.special import wrightomega

from baranov.arrays import Floats, Ints
from baranov.data.fits import Residuals
from baranov.data.result import Result
from baranov.data.table import NO_AGE
from baranov.diagnostics.residuals import FEWEST_YEARS
from baranov.models.spict.layout import Layout
from baranov.models.spict.records import Estimates, ResidualTests
from baranov.models.spict.search import Search
from baranov.numerics.laplace.joint import Expansion, Joint
from baranov.numerics.laplace.mode import Mode, find_mode
from baranov.numerics.laplace.term import Term

TESTS = ("bias_p", "lag_p", "box_pierce_p", "normality_p")

_LAGS = 4
_SETTLED = 1e-6


def add_residuals(result: Result) -> Result:
    fit = Estimates.of(result)
    layout = Layout(result.data, result.settings)
    numbers = {name: k for k, name in enumerate(layout.observed, start=1)}
    rows = [
        (series.year[row], numbers[name], NO_AGE, residual, name, series.time[row])
        for name, row, residual in _one_step_ahead(Search(layout), fit.x, fit.theta)
        for series in [layout.observed[name]]
    ]
    frame = pd.DataFrame(rows, columns=["year", "fleet", "age", "residual", "fleet_name", "time"])
    frame = frame.dropna().sort_values(["fleet", "time"], ignore_index=True)
    return ResidualTests(spict_tests(frame)).added_to(Residuals(frame).added_to(result))


def _one_step_ahead(search: Search, x: Floats, theta: Floats) -> Iterator[tuple[str, int, float]]:
    """Each observation against those that end before it. The first year is conditioned on."""
    layout, joint, found = search.layout, search.problem.joint, search.observations
    joint.set_parameters(theta)
    predictive = [_Predictive(prediction.term, theta) for prediction in found]
    order = sorted(
        (series.end[row].round(3), series.time[row], place, repeat)
        for place, prediction in enumerate(found)
        for series in [layout.observed[prediction.series]]
        for repeat, row in enumerate(prediction.rows)
    )
    first = len(joint.terms) - len(found)
    last_times, guess = np.array([0] * first + [-1] * len(found)), x
    # A step that no observation has reached adds only ½ log det of its precision.
    log_sds = theta[layout.place("biomass_sd")] + theta[layout.place("f_sd")]
    per_step = np.log(layout.steps) - log_sds
    before: Mode | None
    after: Mode | None = None
    for _, time, place, repeat in order:
        prediction, reached = found[place], last_times[0]
        last_times[:first] = max(last_times[0], prediction.term.state_index[repeat].max() // 2)
        earlier = last_times.copy()
        last_times[first + place] = row = prediction.rows[repeat]
        if time < layout.first_year + 1:
            after = None
            continue
        with np.errstate(all="ignore"):
            if after:
                before, unseen = after, last_times[0] - reached
            else:
                before, unseen = _mode(joint, earlier, guess) or _mode(joint, earlier, x), 0
            after = _mode(joint, last_times, guess) or _mode(joint, last_times, x)
            if before and after:
                rise = _objective(after) - _objective(before) - unseen * per_step
                rise -= np.log(layout.observed[prediction.series].sd_factor[row])
                guess, skew = after.x, joint.skew(after.factor, last_times)
                yield prediction.series, row, predictive[place].residual(repeat, after, skew, rise)


def _mode(joint: Joint, last_times: Ints, guess: Floats) -> Mode | None:
    """Given each term up to its last time. The states after the process's stay where they are."""

    def expand(x: Floats, exact: bool) -> Expansion:
        part = joint.expand(x, exact, last_times)
        part.hessian[:: joint.band.width + 1][2 * last_times[0] + 2 :] = 1.0
        return part

    return find_mode(expand, joint.band, guess, _SETTLED)


def _objective(mode: Mode) -> float:
    """Laplace's, but for a constant."""
    return mode.expansion.value + mode.factor.log_determinant / 2


class _Predictive:
    """The density of one of a term's observations, given the earlier ones."""

    def __init__(self, term: Term, theta: Floats) -> None:
        outputs = [term.residual, *ca.hessian(term.residual, term.x), term.covariance]
        self._function = ca.Function("residual", [term.x, term.theta, term.known], outputs)
        self._term, self._theta = term, theta

    def residual(self, repeat: int, mode: Mode, skew: Floats, rise: float) -> float:
        """That of the normal density with the same height and slope at the observed value.

        ``mode`` is given this observation too, and ``skew`` is the slope of ½ log det H there.
        ``rise`` is what the observation adds to the objective, apart from its ½ log 2πσ².
        """
        term = self._term
        index, given = term.state_index[repeat], self._theta[term.parameter_index[repeat]]
        outputs = self._function(mode.x[index], given, term.values[repeat])
        error, bend, slopes, variance = (output.full() for output in outputs)
        units = np.zeros((len(mode.x), len(index)))
        units[index, np.arange(len(index))] = 1.0
        columns = mode.factor.solve_many(units)
        # The log determinant moves with the observation itself, and with the mode.
        pull = error.item() + (bend * columns[index]).sum() / 2 - (columns @ slopes[:, 0]) @ skew
        # For a normal density, z·exp(z²/2) = pull/σ·exp(rise), whatever its spread.
        square = wrightomega(np.log(pull**2 / variance.item()) + 2 * rise)
        return float(np.sign(pull) * np.sqrt(square))


def spict_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """By series, the p-values of four tests.

    They are a t test of the mean, the least of the lags 1 to 4 of the autocorrelation, Box and
    Pierce's test of those lags with three degrees of freedom, and Shapiro and Wilk's test.
    """
    from scipy import stats

    rows = []
    for name, of_series in residuals.groupby("fleet_name", sort=False):
        values = of_series["residual"].to_numpy(float)
        if len(values) >= FEWEST_YEARS:
            centred, count = values - values.mean(), len(values)
            products = [centred[lag:] @ centred[:-lag] for lag in range(1, _LAGS + 1)]
            z = np.sqrt(count) * np.array(products) / (centred @ centred)
            bias, normality = stats.ttest_1samp(values, 0).pvalue, stats.shapiro(values).pvalue
            by_lag, together = 2 * stats.norm.sf(np.abs(z).max()), stats.chi2.sf(z @ z, _LAGS - 1)
            rows.append((name, count, bias, by_lag, together, normality))
    return pd.DataFrame(rows, columns=["series", "n", *TESTS])
