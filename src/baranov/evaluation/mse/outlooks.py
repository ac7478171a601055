"""The outlook for the TAC year in many replicates at once, as the short cut sees them."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from baranov.advice.forecast.outlook import Consequence, Outlook
from baranov.advice.forecast.projection import Population
from baranov.advice.rules.rule import Amount
from baranov.arrays import Floats
from baranov.evaluation.mse.subsample import Subsample

_HALVINGS = 14


class Outlooks(Outlook):
    """Each draw of ``start`` is a replicate. Its figures are arrays, or floats if it has one.

    A percentile of the catch is that of a lognormal error of the standard deviation ``sd``.
    ``biomass`` is what the rule reads, if that is not the TAC year's.
    """

    def __init__(
        self,
        start: Population,
        points: Mapping[str, float],
        previous_tac: Floats,
        sd: float,
        biomass: Floats | None = None,
    ) -> None:
        self._start, self._sd = start, sd
        self.year, self.points, self.max_f = start.year, points, start.max_f
        self.previous_tac, self.status_quo = _plain(previous_tac), _plain(start.unchanged_f)
        if biomass is None:
            biomass = start.fished(start.unchanged_f).biomass
        self.biomass = _plain(biomass)

    def catches(self, f: Amount, years: int, quantile: float = 0.5) -> list[Amount]:
        factor = np.exp(self._sd * NormalDist().inv_cdf(quantile))
        return [_plain(outcome.catch * factor) for outcome in self._years(f, years)]

    def lowest_biomass(self, f: Amount, back: int, ahead: int) -> Amount:
        """The years before the last assessment count as they truly were."""
        years = [*self.before[-back:], *self._years(f, ahead + 1)]
        return _plain(np.min([outcome.biomass for outcome in years], axis=0))

    def taking(self, tonnes: Amount) -> Consequence:
        now, after = self.path(tonnes)
        risk = np.asarray(after.biomass < self.points["blim"], dtype=float)
        figures = now.catch, now.landings, now.f, now.biomass, after.biomass, risk
        return Consequence(*map(_plain, figures))

    def catch_leaving(self, biomass: float | None, probability: float = 0.5) -> Amount:
        """By halving the range of F, and a last step along the secant."""
        smaller = np.exp(-self._sd * NormalDist().inv_cdf(probability))
        start = Subsample.of(self._start, scale=smaller)

        def excess(f: Floats) -> Floats:
            now = start.fished(f)
            return now.next.fished(f).biomass - (now.biomass if biomass is None else biomass)

        low = np.zeros(len(self._start.unchanged_f))
        width = min(self.max_f, 5.0)
        for _ in range(_HALVINGS):
            width /= 2
            low += width * (excess(low + width) > 0)
        above, below = excess(low), excess(low + width)
        share = np.clip(above / np.maximum(above - below, np.finfo(float).tiny), 0, 1)
        return _plain(start.fished(low + width * share).catch)


def _plain(values: Floats) -> Amount:
    return float(values[0]) if len(values) == 1 else values
