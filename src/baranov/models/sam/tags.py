"""The likelihood of tag recaptures."""

import math
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.models.sam.year import Layout
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression, log_gamma, softplus
from baranov.numerics.laplace.term import Term

_FISH_PER_UNIT = 1000.0


@dataclass(frozen=True)
class Recaptures:
    """The tags' term. Its repeats are the entries ``order``, sorted by release year."""

    term: Term
    order: Ints
    log_mean: Expression
    logit_p: Expression

    def distribution(self, x: Floats, theta: Floats) -> tuple[Floats, Floats]:
        """The negative binomial's size and p for each entry, in the order of the data."""
        both = self.term.evaluate(sx.vertcat(self.log_mean, self.logit_p), x, theta)
        log_mean, logit_p = both[np.argsort(self.order), :, 0].T
        return np.exp(log_mean + logit_p), 1 / (1 + np.exp(-logit_p))


def recaptures(layout: Layout) -> Recaptures | None:
    """Negative binomial counts, with variance mean/p.

    Tagged fish are the share survival·released/N of their year class at release, and stay so.
    """
    inputs, tags = layout.inputs, layout.inputs.stock.tags
    if tags is None:
        return None
    order = np.argsort(tags.release_year, kind="stable")
    years = tags.release_year[order].astype(int)
    ages = np.minimum(years - tags.year_class[order].astype(int), inputs.ages[-1])
    if outside := set(years.tolist()) - set(inputs.years):
        raise refusal("tags-outside-years", years=spans(outside))
    if ages.min() < inputs.ages[0]:
        raise refusal("tags-too-young", age=ages.min())
    rows, group = years - inputs.years[0], np.unique(tags.group, return_inverse=True)[1][order]
    term = Term(rows)
    log_n = term.states(layout.states.log_n[rows, ages - inputs.ages[0], None])
    logit_survival, logit_p = (
        term.parameters(layout.parameters.of(name)[group, None])
        for name in ("logitReleaseSurvival", "logitRecapturePhi")
    )
    effort = term.data(np.log(tags.released * tags.scanned / _FISH_PER_UNIT)[order, None])
    log_mean = effort - log_n - softplus(-logit_survival)
    count, size = term.data(tags.recaptured[order, None]), sx.exp(log_mean + logit_p)
    orders = term.data([[math.lgamma(found + 1)] for found in tags.recaptured[order]])
    ways = log_gamma(count + size) - log_gamma(size) - orders
    term.add(size * softplus(-logit_p) + count * softplus(logit_p) - ways)
    return Recaptures(term, order, log_mean, logit_p)
