"""Each replicate's own stock-recruit curve, and its future departures from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.curves import Curve, Pairs
from baranov.advice.settings import chosen_years
from baranov.arrays import Floats
from baranov.evaluation.mse.operating_model import RandomStreams, autocorrelated
from baranov.evaluation.mse.settings import MseSettings
from baranov.recruitment import Shape


@dataclass(frozen=True)
class Recruits:
    """``a`` and ``b`` are by replicate; ``factors`` multiply the curve, (years, replicates)."""

    shape: Shape
    a: Any
    b: Any
    factors: Floats
    years: range

    def curve(self, rows: slice) -> Curve:
        return Curve(self.shape, self.a[rows], self.b[rows], 0.0)


def recruits_of(
    basis: Basis, ssb: Floats, recruits: Floats, settings: MseSettings, horizon: int
) -> Recruits:
    """From SSB and recruitment by model year and replicate, for ``horizon`` years."""
    span = range(basis.years[0], basis.last_catch_year + 1)
    if settings.recruitment_years is not None:
        span = chosen_years("recruitment_years", settings.recruitment_years, basis.years)
    lag = basis.ages[0]
    rows = np.array([year - basis.years[0] for year in span if year - lag in basis.years], int)
    rows = rows[((ssb[rows - lag] > 0) & (recruits[rows] > 0)).all(axis=1)]
    years, parents, young = rows + float(basis.years[0]), ssb[rows - lag], recruits[rows]
    streams = RandomStreams(settings.seed, settings.replicates)
    curves = _fits(years, parents, young, settings, streams)
    a, b = (np.array([getattr(curve, name) for curve in curves]) for name in "ab")
    fitted = np.transpose([curve(parents[:, i]) for i, curve in enumerate(curves)])
    noise = _departures(np.log(young / fitted), years, settings, streams, horizon)
    factors = settings.recruitment_factor * np.exp(noise)
    return Recruits(settings.recruitment, a, b, factors, span)


def _fits(
    years: Floats, parents: Floats, young: Floats, settings: MseSettings, streams: RandomStreams
) -> list[Curve]:
    """Replicates that share one past get their curves' uncertainty by resampling its pairs."""
    shape, count = settings.recruitment, streams.replicates
    if not settings.state_error or not len(years):
        return [Pairs(years, parents[:, 0], young[:, 0]).fit(shape)] * count
    if streams.replicates > 1 and (young[:-1] == young[:-1, :1]).all():
        picks = streams.picks("pairs", len(years), len(years))
        parents, young = (np.take_along_axis(values, picks, 0) for values in (parents, young))
    return [Pairs(years, parents[:, i], young[:, i]).fit(shape) for i in range(count)]


def _departures(
    residuals: Floats, years: Floats, settings: MseSettings, streams: RandomStreams, horizon: int
) -> Floats:
    """Resampled log residuals, smoothed with Silverman's (1986) bandwidth, and autocorrelated."""
    residuals = residuals - residuals.mean(axis=0)
    sd = np.maximum(residuals.std(axis=0, ddof=1), 1e-12)
    rho: Floats | float | None = settings.recruitment_autocorrelation
    if rho is None:
        lagged = (residuals[1:] * residuals[:-1])[np.diff(years) == 1].sum(axis=0)
        rho = np.clip(lagged / (len(years) * sd**2), -0.95, 0.95)
    normal = streams.normal("recruits", horizon)
    if settings.recruitment_sd is not None:
        return settings.recruitment_sd * autocorrelated(normal, rho, residuals[-1] / sd)
    low, high = np.quantile(residuals, (0.25, 0.75), axis=0)
    bandwidth = 0.9 * np.minimum(sd, (high - low) / 1.34) * len(years) ** -0.2
    drawn = np.take_along_axis(residuals, streams.picks("residuals", horizon, len(years)), 0)
    return autocorrelated(drawn + bandwidth * normal, rho, residuals[-1])
