"""TISVPA as a `Model`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from baranov import messages as msg
from baranov.data.fleet import FleetKind
from baranov.data.names import fleet_label
from baranov.data.result import Check, Model, Result
from baranov.data.stock import Stock
from baranov.data.table import spans
from baranov.diagnostics.abilities import OwnChecks
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Command, FirstFit, Flag
from baranov.models.cannibalism import with_cannibalism
from baranov.models.tisvpa import report, tables
from baranov.models.tisvpa.bootstrap import with_intervals
from baranov.models.tisvpa.method import METHOD
from baranov.models.tisvpa.search import Optimum, search
from baranov.models.tisvpa.separable import MAX_SHARE
from baranov.models.tisvpa.settings import TisvpaSettings
from baranov.models.tisvpa.sources import Observations, Population
from baranov.models.vpa import tables as shared
from baranov.models.vpa.catches import Catches, cells
from baranov.parallel.map import Workers
from baranov.report.pages import Pages

AGREEMENT = 2.0
"""An index whose own best SSB is further than this factor from the fit's needs attention."""


def fit(stock: Stock, settings: TisvpaSettings, start: Result | None = None) -> Result:
    """Scan the whole profile. ``start`` is ignored: it could hold the fit in a local minimum."""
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
        *_assumptions(model, population),
        *shared.summary_gaps(frames["summary"]),
    ]
    loss = float(frames["losses"]["weight"] @ frames["losses"]["value"])
    values = {**shared.stock_values(catches), "loss": loss}
    converged = optimum.solved and optimum.inside
    result = Result(MODEL, stock, settings, converged, values, frames, tuple(warnings))
    return with_intervals(result, Workers(jobs=1)) if settings.intervals else result


def _trouble(optimum: Optimum) -> Iterator[Message]:
    if not optimum.solved:
        yield msg.warning("tisvpa-no-pattern")
    elif not optimum.inside:
        yield msg.warning("tisvpa-profile-end")


def _assumptions(model: Observations, population: Population) -> Iterator[Message]:
    catches = model.catches
    indices = [source.fleet for source in model.used_sources if source.fleet and source.weight > 0]
    if not indices:
        yield msg.warning("tisvpa-without-index")
    for fleet in indices:
        if fleet.kind is FleetKind.BIOMASS and model.index_settings[fleet.name].measures is None:
            yield msg.warning("tisvpa-measures-ssb", fleet=fleet.name)
    capped = population.share >= MAX_SHARE * (1 - 1e-9)
    if listed := cells(capped, catches.years, catches.ages):
        yield msg.warning("tisvpa-share-capped", share=MAX_SHARE, cells=listed)
    if (unknown := np.setdiff1d(model.separable.uncaught, model.spared.surveyed)).size:
        born = np.add(unknown, catches.years[0] - catches.true_ages[-1])
        yield msg.warning("tisvpa-uncaught", years=spans(born))


def _first_fit(stock: Stock, settings: TisvpaSettings, workers: Workers) -> Result:
    """The indices are checked here and not in the fit, which must also take a stock without one."""
    surveys = {fleet.name: fleet for fleet in stock.surveys}
    for name, index in settings.indices.items():
        if name not in surveys:
            known = ", ".join(f"'{known}'" for known in surveys) or msg.term("none")
            raise refusal("tisvpa-no-such-index", name=name, known=known)
        if index.measures and surveys[name].kind is not FleetKind.BIOMASS:
            raise refusal("tisvpa-measures", name=name)
    result = replace(MODEL.fit(stock, settings.changed(intervals=False), None), settings=settings)
    return with_intervals(result, workers) if settings.intervals else result


def _checks(result: Result) -> Iterator[Check]:
    ssb, losses = float(result.summary["ssb"].iloc[-1]), result.tables["losses"]
    indices = losses.iloc[1:].query("weight > 0")
    if "loss_profile" in result.tables and ssb > 0 and len(indices):
        apart = indices["source"][~indices["best_ssb"].between(ssb / AGREEMENT, ssb * AGREEMENT)]
        fleets = msg.listed(map(fleet_label, apart))
        yield Check.of("index-agreement", apart.empty, fleets=fleets, factor=AGREEMENT)


_COMMAND = Command(
    "A tisvpa.toml in the stock's folder is used unless --config has settings for TISVPA.",
    ["tisvpa my-stock --loss amd --out my-result"],
    [
        Flag("control", "catch|effort|mixed", "What is trusted; catch by default."),
        Flag("loss", "ss|mdn|amd", "For sources that name none; ss by default."),
        Flag("bootstrap", "N", "Refits behind the intervals: 100, or 0 for none.", int),
    ],
)
_ABILITIES = METHOD, _COMMAND, FirstFit(_first_fit), OwnChecks(_checks), Pages(report.sections)
MODEL = Model("tisvpa", Stock, TisvpaSettings, with_cannibalism(fit), _ABILITIES)
