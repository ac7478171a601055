"""TISVPA as a `Model`."""

from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from baranov.data.fleet import FleetKind
from baranov.data.result import Model, Result
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.models.cannibalism import with_cannibalism
from baranov.models.tisvpa import tables
from baranov.models.tisvpa.bootstrap import with_intervals
from baranov.models.tisvpa.search import Optimum, search
from baranov.models.tisvpa.separable import MAX_SHARE
from baranov.models.tisvpa.settings import Index, TisvpaSettings
from baranov.models.tisvpa.sources import Observations, Population
from baranov.models.vpa import tables as shared
from baranov.models.vpa.catches import Catches, cells
from baranov.numerics.parallel import Workers


def fit(stock: Stock, settings: TisvpaSettings, start: Result | None = None) -> Result:
    """Scan the whole profile. ``start`` is ignored: it could hold the fit in a local minimum."""
    began = perf_counter()
    catches = Catches.of(stock, settings)
    model = Observations(stock, catches, settings)
    with threadpool_limits(1, "blas"):
        optimum = search(model)
    population = model.population(optimum.theta)
    sources = [tables.fitted(model, source, population) for source in model.sources]
    frames = {
        **shared.stock_tables(stock, catches, population.n, population.f),
        **shared.fitted_tables(sources),
        "factors": tables.factors(model, optimum.theta),
        "catchability": tables.catchability(model, population),
        "losses": tables.losses(model, population, optimum.profile),
    }
    if optimum.profile is not None:
        frames["loss_profile"] = tables.loss_profile(model, optimum.profile)
    warnings = [
        *_trouble(optimum),
        *catches.notes,
        *(note for index in sources[1:] for note in shared.unused_observations(index)),
        *_assumptions(model, settings, population),
        *shared.summary_gaps(frames["summary"]),
    ]
    loss = float(frames["losses"]["weight"] @ frames["losses"]["value"])
    result = Result(
        MODEL,
        stock,
        settings,
        converged=optimum.solved and optimum.inside,
        values={**shared.stock_values(catches), "loss": loss},
        tables=frames,
        warnings=tuple(warnings),
        seconds={"fit": perf_counter() - began},
    )
    return with_intervals(result, Workers(jobs=1)) if settings.intervals else result


def _trouble(optimum: Optimum) -> list[str]:
    if not optimum.solved:
        return [
            "TISVPA did not converge: no separable pattern fits the catches. Try a lower "
            "'cohort_sd', another 'control', or a later 'first_year'."
        ]
    if not optimum.inside:
        return [
            "TISVPA did not converge: the loss is least at an end of its profile, so the data "
            "do not set the size of the stock. See the profile of each source."
        ]
    return []


def _assumptions(
    model: Observations, settings: TisvpaSettings, population: Population
) -> list[str]:
    catches, notes = model.catches, []
    indices = [source for source in model.used_sources if source.fleet and source.weight > 0]
    if not indices:
        notes.append("No index is used, and catches alone say little about the last years.")
    notes += [
        f"'{source.name}' has no ages and is taken to measure SSB; 'measures' changes that."
        for source in indices
        if source.fleet
        and source.fleet.kind is FleetKind.BIOMASS
        and settings.indices.get(source.name, Index()).measures is None
    ]
    capped = population.share >= MAX_SHARE * (1 - 1e-9)
    if capped.any():
        listed = cells(capped, catches.years, catches.ages)
        notes.append(f"The share caught is held at {MAX_SHARE:.0%}, by year (age): {listed}.")
    if model.separable.uncaught.size:
        born = np.add(model.separable.uncaught, catches.years[0] - catches.true_ages[-1])
        notes.append(f"The year classes {spans(born)} have no catch and get the mean recruitment.")
    return notes


MODEL = Model("tisvpa", Stock, TisvpaSettings, with_cannibalism(fit))
