"""What is refused before a fit, and what the user is warned of after it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.result import Check, Result
from baranov.data.series import CatchSeries
from baranov.data.table import spans
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.production.draws import Stocks
from baranov.models.production.dynamics import MOST_TAKEN
from baranov.models.production.fits import Fit
from baranov.models.production.genome import FEWEST_FOR_SD
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import EMPTY, StateSpace
from baranov.models.production.weighting import Weights, usable_series

_SPARE_VALUES = 2
_FEWEST_YEARS = 5
TITLES = {
    "schaefer": msg.term("Schaefer"),
    "pella_tomlinson": msg.term("Pella–Tomlinson"),
    "ricker": msg.term("Ricker production"),
    "deriso_schnute": msg.term("Deriso–Schnute"),
}
_TELLING_WEIGHT = 0.1


def refuse_unknown(models: Sequence[StateSpace], keys: Sequence[str]) -> None:
    """Every key of ``fixed``, ``bounds`` and ``priors`` must reach a parameter."""
    known = {key for m in models for name in m.genome.genes for key in m.genome.spellings(name)}
    for key in keys:
        if key not in known:
            names = ", ".join(dict.fromkeys(name for m in models for name in m.genome.genes))
            raise refusal("no-such-parameter", key=key, names=names)


def series_that_fit(models: Sequence[StateSpace]) -> int:
    """How many of the series, longest first, hold more index values than there are parameters."""
    data = models[0].data
    needed = np.max([model.genome.sizes for model in models], axis=0) + _SPARE_VALUES
    values, years = data.counts.sum(axis=1), data.seen.any(axis=1).cumsum()[data.ends]
    enough = (values >= needed) & (years >= _FEWEST_YEARS)
    if not enough[0]:
        raise refusal(
            "series-too-short",
            values=values[0],
            years=years[0],
            needed=needed[0],
            least_years=_FEWEST_YEARS,
        )
    return int(np.logical_and.accumulate(enough).sum())


def about_data(data: CatchSeries, fit: Fit) -> Iterator[Message]:
    for (name, values), count in zip(data.indices.items(), fit.model.data.counts[0], strict=True):
        years = [str(year) for year, value in zip(data.years, values, strict=True) if value <= 0]
        if years:
            yield msg.warning("index-not-positive", name=name, years=", ".join(years))
        key = f"observation_sd.{name}"
        low, high = fit.model.genome.genes[key].parameter.bounds
        if not count:
            yield msg.warning("index-empty", name=name)
        elif count < FEWEST_FOR_SD and low < high:
            yield msg.warning("index-error-held", name=name, count=count, sd=fit.p[key][0])
        yield from _about_details(data, name)


def _about_details(data: CatchSeries, name: str) -> Iterator[Message]:
    seen = data.indices[name] > 0
    for code, given in (("index-cv-missing", data.cv), ("index-timing-missing", data.timing)):
        if name in given and (gaps := seen & np.isnan(given[name])).any():
            yield msg.warning(code, name=name, years=spans(np.array(data.years)[gaps]))
    if np.isnan(data.catch[-1]) and seen[-1] and data.times[-1, data.index_names.index(name)]:
        yield msg.warning("index-in-open-year", name=name, year=data.years[-1])


def _at_bounds(data: CatchSeries, parameters: pd.DataFrame) -> pd.DataFrame:
    """An index that scatters no more than its own CVs say is at no fault."""
    beyond_cv = parameters["name"].isin([f"observation_sd.{name}" for name in data.cv])
    kind = parameters["kind"]
    return parameters[kind.str.endswith("bound") & ~(beyond_cv & (kind == "lower bound"))]


def about_fit(data: CatchSeries, fit: Fit) -> Iterator[Message]:
    if not fit.converged:
        yield msg.warning("candidate-not-converged", model=fit.name)
    if (overdrawn := fit.run.asked[1:, 0] > MOST_TAKEN).any():
        year = data.first_year + overdrawn.argmax()
        yield msg.warning("candidate-overdrawn", model=fit.name, year=year)
    filtered = [state.mean[0, 0] for state in fit.run.filtered]
    lowest = np.minimum(fit.state[: len(filtered)], filtered)
    if not fit.model.lognormal and lowest.min() <= EMPTY:
        year = data.first_year + (lowest <= EMPTY).argmax()
        yield msg.warning("candidate-empty", model=fit.name, year=year)


def about_bounds(data: CatchSeries, parameters: pd.DataFrame) -> Iterator[Message]:
    held = _at_bounds(data, parameters)
    for (name, kind), rows in held.groupby(["name", "kind"], sort=False):
        models = ", ".join(rows["model"])
        if (name, kind) == ("K", "upper bound"):
            yield msg.warning("k-at-bound", models=models)
        elif kind == "upper bound":
            yield msg.warning("at-upper-bound", name=name, models=models)
        elif name == "process_sd":
            yield msg.warning("process-noise-at-bound", models=models)
        else:
            yield msg.warning("at-lower-bound", name=name, models=models)


def about_weights(
    fits: Sequence[Fit], weights: Weights, settings: ProductionSettings
) -> Iterator[Message]:
    if len(fits) == 1:
        return
    usable = usable_series(fits)
    if len(usable) <= settings.shortened:
        yield msg.warning("few-shortened-series", times=settings.shortened, count=len(usable) - 1)
    if not usable.all():
        yield msg.warning("shortened-series-failed", failed=(~usable).sum(), total=len(usable) - 1)
    if weights.basis is not settings.weights:
        yield msg.warning("fit-weights-used")
    best = min(fit.aic[0] for fit in fits)
    for fit, weight in zip(fits, weights.used, strict=True):
        if weight > 0.25 and (excess := fit.aic[0] - best) > 10:
            yield msg.warning("weight-against-aic", model=fit.name, weight=weight, excess=excess)


def about_limits(draws: Stocks, by_year: pd.DataFrame) -> Iterator[Message]:
    last = by_year.iloc[-1]
    if last["biomass_high"] > 10 * last["biomass_low"]:
        yield msg.warning("stock-size-vague")
    best, median = last["b_over_bmsy"], np.median(draws.biomass[-1] / draws.bmsy)
    if abs(np.log(best / median)) > np.log(1.2):
        yield msg.warning("best-fit-far-from-median", best=best, median=median)
    empty = np.mean(draws.biomass <= 2 * EMPTY * draws.k, axis=1) > 0.025
    if empty.any():
        yield msg.warning("lower-limit-empty", year=by_year["year"][empty].iloc[0])


def checklist(result: Result) -> Iterator[Check]:
    rows = _at_bounds(result.data, result.tables["parameters"])
    # Process noise at its least is a finding, where any other bound is a restriction.
    least_noise = (rows["name"] == "process_sd") & (rows["kind"] == "lower bound")
    held = rows[~least_noise]
    pairs = zip(held["model"], held["name"], strict=True)
    names = msg.listed((msg.placed(TITLES.get(a, a), msg.verbatim(b)) for a, b in pairs), "; ")
    yield Check.of("bounds", held.empty, names=names)
    if "draws_converged" in (values := result.values):
        detail = msg.note("mixing-found", rhat=values["draws_rhat"], ess=values["draws_ess"])
        yield Check.of("draws", values["draws_converged"], detail)


def obstacle(result: Result) -> Message | None:
    """Why the fit cannot carry advice, if it cannot. A bound that the user set is knowledge."""
    rows = result.tables["parameters"]
    weights = result.tables["models"].set_index("model")["weight"]
    held = rows["model"][(rows["name"] == "K") & (rows["kind"] == "upper bound")]
    is_given = any(key.rpartition(".")[2] == "K" for key in result.settings.bounds)
    if weights[held].sum() >= _TELLING_WEIGHT and not is_given:
        return msg.note("k-sets-the-size")
    if any(warning.code == "stock-size-vague" for warning in result.warnings):
        return msg.note("size-unknown")
    return None
