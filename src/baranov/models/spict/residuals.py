"""One-step-ahead residuals, and SPiCT's tests of them."""

from collections.abc import Iterator

import casadi as ca
import numpy as np
import pandas as pd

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
_SETTLED = 1e-5


def add_residuals(result: Result) -> Result:
    fit = Estimates.of(result)
    layout = Layout(result.data, result.settings)
    numbers = {name: k for k, name in enumerate(layout.observed, start=1)}
    rows = [
        (own.year[row], numbers[name], NO_AGE, residual, name, own.time[row])
        for name, row, residual in _one_step_ahead(Search(layout), fit.x, fit.theta)
        for own in [layout.observed[name]]
    ]
    frame = pd.DataFrame(rows, columns=["year", "fleet", "age", "residual", "fleet_name", "time"])
    frame = frame.dropna().sort_values(["fleet", "time"], ignore_index=True)
    return ResidualTests(spict_tests(frame)).added_to(Residuals(frame).added_to(result))


def _one_step_ahead(search: Search, x: Floats, theta: Floats) -> Iterator[tuple[str, int, float]]:
    """Each observation against those that end before it. The first year is conditioned on."""
    layout, joint = search.layout, search.problem.joint
    joint.set_parameters(theta)
    observations = [_Observations(own.term, x, theta) for own in search.observations]
    order = sorted(
        (series.end[row].round(3), series.time[row], place, repeat)
        for place, own in enumerate(search.observations)
        for series in [layout.observed[own.series]]
        for repeat, row in enumerate(own.rows)
    )
    last_times = np.zeros(len(joint.terms), dtype=np.int64)
    first = len(joint.terms) - len(observations)
    last_times[first:], guess = -1, x
    for _, time, place, repeat in order:
        own = search.observations[place]
        last_times[first + place] = own.rows[repeat]
        last_times[:first] = max(last_times[0], own.term.state_index[repeat].max() // 2)
        if time < layout.first_year + 1:
            continue
        with np.errstate(all="ignore"):
            if mode := _mode(joint, last_times, guess) or _mode(joint, last_times, x):
                guess, skew = mode.x, joint.skew(mode.factor, last_times)
                yield own.series, own.rows[repeat], observations[place].error(repeat, mode, skew)


def _mode(joint: Joint, last_times: Ints, guess: Floats) -> Mode | None:
    """Given each term up to its last time. The states after the process's stay where they are."""

    def expand(x: Floats, exact: bool) -> Expansion:
        part = joint.expand(x, exact, last_times)
        part.hessian[:: joint.band.width + 1][2 * last_times[0] + 2 :] = 1.0
        return part

    return find_mode(expand, joint.band, guess, _SETTLED)


class _Observations:
    """A term's residual with its first two derivatives, one repeat at a time."""

    def __init__(self, term: Term, x: Floats, theta: Floats) -> None:
        symbols, values = zip(*term.inputs(x, theta), strict=True)
        outputs = [term.residual, *ca.hessian(term.residual, term.x), term.covariance]
        self._function = ca.Function("residual", list(symbols), outputs)
        self._index, self._given = term.state_index, values[1:]

    def error(self, repeat: int, mode: Mode, skew: Floats) -> float:
        """The slope of the Laplace objective in the log observation, over its curvature's root.

        ``mode`` is given this observation too, and ``skew`` is the slope of ½ log det H there.
        """
        index = self._index[repeat]
        outputs = self._function(mode.x[index], *(own[repeat] for own in self._given))
        residual, bend, slopes, variance = (own.full() for own in outputs)
        units = np.zeros((len(mode.x), len(index)))
        units[index, np.arange(len(index))] = 1.0
        columns = mode.factor.solve_many(units)
        moved = columns @ slopes[:, 0]
        pull = residual.item() + (bend * columns[index]).sum() / 2 - moved @ skew
        return float(pull / np.sqrt(variance.item() - slopes[:, 0] @ moved[index]))


def spict_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """By series, the p-values of four tests.

    They are a t test of the mean, the least of the lags 1 to 4 of the autocorrelation, Box and
    Pierce's test of those lags with three degrees of freedom, and Shapiro and Wilk's test.
    """
    from scipy import stats

    rows = []
    for name, own in residuals.groupby("fleet_name", sort=False):
        values = own["residual"].to_numpy(float)
        if len(values) >= FEWEST_YEARS:
            centred, count = values - values.mean(), len(values)
            products = [centred[lag:] @ centred[:-lag] for lag in range(1, _LAGS + 1)]
            z = np.sqrt(count) * np.array(products) / (centred @ centred)
            bias, normality = stats.ttest_1samp(values, 0).pvalue, stats.shapiro(values).pvalue
            by_lag, together = 2 * stats.norm.sf(np.abs(z).max()), stats.chi2.sf(z @ z, _LAGS - 1)
            rows.append((name, count, bias, by_lag, together, normality))
    return pd.DataFrame(rows, columns=["series", "n", *TESTS])
