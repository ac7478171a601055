"""What is refused before a fit, and what the user is warned of after it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from baranov.data.series import CatchSeries
from baranov.errors import InputError
from baranov.models.production.draws import Stocks
from baranov.models.production.dynamics import MOST_TAKEN
from baranov.models.production.fits import Fit
from baranov.models.production.genome import FEWEST_FOR_SD
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import EMPTY, StateSpace
from baranov.models.production.weighting import Weights, usable_series

_SPARE_VALUES = 2
_FEWEST_YEARS = 5


def refuse_unknown(models: Sequence[StateSpace], keys: Sequence[str]) -> None:
    """Every key of ``fixed``, ``bounds`` and ``priors`` must reach a parameter."""
    known = {key for m in models for name in m.genome.genes for key in m.genome.spellings(name)}
    for key in keys:
        if key not in known:
            names = ", ".join(dict.fromkeys(name for m in models for name in m.genome.genes))
            raise InputError(f"no model here has a parameter '{key}'; there are {names}")


def series_that_fit(models: Sequence[StateSpace]) -> int:
    """How many of the series, longest first, hold more index values than there are parameters."""
    data = models[0].data
    needed = np.max([model.genome.sizes for model in models], axis=0) + _SPARE_VALUES
    values, years = data.counts.sum(axis=1), data.seen.any(axis=1).cumsum()[data.ends]
    enough = (values >= needed) & (years >= _FEWEST_YEARS)
    if not enough[0]:
        raise InputError(
            f"the series is too short: it has {values[0]} index values in {years[0]} years, and "
            f"these models need {needed[0]} in at least {_FEWEST_YEARS}; "
            "add data, fix parameters, or fit only schaefer"
        )
    return int(np.logical_and.accumulate(enough).sum())


def about_data(data: CatchSeries, fit: Fit) -> Iterator[str]:
    for (name, values), count in zip(data.indices.items(), fit.model.data.counts[0], strict=True):
        years = [str(year) for year, value in zip(data.years, values, strict=True) if value <= 0]
        if years:
            yield f"the index '{name}' is 0 or less in {', '.join(years)}, and counts as missing"
        key = f"observation_sd.{name}"
        low, high = fit.model.genome.genes[key].parameter.bounds
        if not count:
            yield f"the index '{name}' has no values and was not used"
        elif count < FEWEST_FOR_SD and low < high:
            yield (
                f"the index '{name}' has too few values ({count}) to estimate its error, "
                f"so its observation_sd is held at {fit.p[key][0]:.3g}"
            )


def about_fit(data: CatchSeries, fit: Fit) -> Iterator[str]:
    if not fit.converged:
        yield (
            f"the model '{fit.name}' did not converge; "
            "fix one of its parameters, or give it bounds or a prior"
        )
    overdrawn = np.flatnonzero(fit.run.asked[1:, 0] > MOST_TAKEN)
    if overdrawn.size:
        yield (
            f"in the model '{fit.name}' the stock cannot give the catch of "
            f"{data.first_year + overdrawn[0]}; its biomass was kept above 0 and is not reliable"
        )
    lowest = np.minimum(fit.state, [state.mean[0, 0] for state in fit.run.track.filtered])
    if not fit.model.lognormal and lowest.min() <= EMPTY:
        yield (
            f"in the model '{fit.name}' the filter puts the biomass at or below 0 in "
            f"{data.first_year + (lowest <= EMPTY).argmax()}; it is shown as nearly 0. "
            "Use lognormal errors"
        )


def about_bounds(parameters: pd.DataFrame) -> Iterator[str]:
    held = parameters[parameters["kind"].str.endswith("bound")]
    for (name, kind), rows in held.groupby(["name", "kind"], sort=False):
        models = ", ".join(rows["model"])
        if (name, kind) == ("K", "upper bound"):
            yield (
                f"'K' is at its upper bound in {models}: the data would have a larger stock, so "
                "the bound sets biomass and MSY. Base no catch on them unless that bound is known"
            )
        elif kind == "upper bound":
            yield f"'{name}' is at its upper bound in {models}; the bound sets it, not the data"
        elif name == "process_sd":
            yield (
                f"'process_sd' is at its lower bound in {models}: the best fit puts all scatter "
                "down to the indices. The limits still allow for process noise"
            )
        else:
            yield f"'{name}' is at its lower bound in {models}; the bound sets it, not the data"


def about_weights(
    fits: Sequence[Fit], weights: Weights, settings: ProductionSettings
) -> Iterator[str]:
    if len(fits) == 1:
        return
    usable = usable_series(fits)
    if len(usable) <= settings.shortened:
        yield (
            f"the series is too short to be shortened {settings.shortened} times; "
            f"the weights rest on {len(usable) - 1} shortened series"
        )
    if not usable.all():
        yield (
            f"{(~usable).sum()} of {len(usable) - 1} shortened series were left out of the "
            "weights, because a model did not converge on them"
        )
    if weights.basis is not settings.weights:
        yield (
            "the series is too short for forecast weights, which need at least 5 shortened "
            "series; fit weights were used instead"
        )
    best = min(fit.aic[0] for fit in fits)
    for fit, weight in zip(fits, weights.used, strict=True):
        if weight > 0.25 and fit.aic[0] > best + 10:
            yield (
                f"the model '{fit.name}' has a weight of {weight:.2f} although its AIC is "
                f"{fit.aic[0] - best:.0f} above the best; compare with the other kind of weights"
            )


def about_limits(draws: Stocks, by_year: pd.DataFrame) -> Iterator[str]:
    last = by_year.iloc[-1]
    if last["biomass_high"] > 10 * last["biomass_low"]:
        yield (
            "the data say little about the size of the stock: the limits of the last biomass "
            "are more than tenfold apart; give K, q or r bounds or a prior"
        )
    best, median = last["b_over_bmsy"], np.median(draws.biomass[-1] / draws.bmsy)
    if abs(np.log(best / median)) > np.log(1.2):
        yield (
            f"the best fit gives a last B/Bmsy of {best:.2f}, but the median of all stocks that "
            f"fit the data is {median:.2f}; limits, forecasts and advice rest on all of them"
        )
    empty = np.mean(draws.biomass <= 2 * EMPTY * draws.k, axis=1) > 0.025
    if empty.any():
        yield (
            f"the lower limit of biomass falls to 0 or below in {by_year['year'][empty].iloc[0]}; "
            "it is shown as nearly 0"
        )
