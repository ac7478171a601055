"""The likelihood of catches and indices."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from baranov.arrays import Floats
from baranov.models.sam.inputs import Series
from baranov.models.sam.predictions import predicted
from baranov.models.sam.settings import Likelihood
from baranov.models.sam.spread import own_spread, spread
from baranov.models.sam.year import Layout, Year
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term


@dataclass(frozen=True)
class Observed:
    """A fleet's term: its predicted log observations, and the spread of its residuals.

    With the logistic-normal likelihood the residuals are the log ratios to the last age,
    then the log total.

    Attributes:
        columns: Where the log observations are in the term's data. It is empty if they are the
            same in every year, since the term then holds them as constants.
    """

    series: Series
    term: Term
    predicted: Expression
    sd: Expression
    correlation: Expression
    heavy_share: Floats
    columns: range

    def observe(self, series: Series) -> Self:
        """Overwrite the term's data with a series that has the same cells."""
        self.term.values[:, self.columns] = np.nan_to_num(series.log_values)
        return replace(self, series=series)


def observed(layout: Layout, series: Series) -> Observed:
    term = Term(series.rows)
    year = Year(layout, term, series.rows)
    mean, first = predicted(layout, term, year, series), term.values.shape[1]
    values = term.data(np.nan_to_num(series.log_values))
    columns = range(first, term.values.shape[1])
    values = _with_gaps(layout, term, series, values)
    heavy = np.full(len(series.ages), series.settings.heavy_tails)
    if series.settings.likelihood is Likelihood.LOGISTIC_NORMAL:
        # The change of variables from log numbers has a Jacobian of one.
        residual = _ratios_and_total(values) - _ratios_and_total(mean)
        sd, correlation = own_spread(layout, term, series)
        total_sd = sx.exp(term.parameters(layout.parameters.of("logSdLogTotalObs", series.name)))
        sd, correlation, heavy[-1] = sx.vertcat(sd, total_sd), sx.diagcat(correlation, 1), 0.0
    else:
        residual = values - mean
        sd, correlation = spread(layout, term, year, series, mean)
    term.normal(residual, sd, correlation, None if series.imputed else series.present, heavy)
    return Observed(series, term, mean, sd, correlation, heavy, columns)


def _with_gaps(layout: Layout, term: Term, series: Series, values: Expression) -> Expression:
    """The data, with a state in each gap of an imputed fleet."""
    for column in np.flatnonzero(~series.present.all(axis=0)) if series.imputed else ():
        gaps = layout.states.gaps[series.name][:, [column]]
        # Years without a gap read a nearby state, and multiply it by zero.
        state = term.states(np.where(gaps < 0, layout.states.log_f[series.rows, -1:], gaps))
        filled = values[int(column)] + term.data(gaps >= 0) * state
        values = sx.replaced(values, int(column), filled)
    return values


def _ratios_and_total(log_numbers: Expression) -> Expression:
    """The additive log-ratio transform of Aitchison (1986), and the log of the sum."""
    return sx.vertcat(log_numbers[:-1] - log_numbers[-1], sx.log(sx.sum1(sx.exp(log_numbers))))
