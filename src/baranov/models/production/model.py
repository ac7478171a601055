"""The production ensemble: fit each candidate, weigh them, draw from them, and forecast."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import NeedsContrast, Projects
from baranov.advice.biomass.draws import BEST_FIT_DRAWS
from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.diagnostics.abilities import OwnChecks
from baranov.errors import refusal
from baranov.models.abilities import Command, FirstFit, Flag, Requires
from baranov.models.production import checks, indices, report, tables
from baranov.models.production.candidates import candidates_of, lacks_growth
from baranov.models.production.draws import ENOUGH, Draws, draw, draws_table, mixing_values, mixture
from baranov.models.production.example import EXAMPLE
from baranov.models.production.fits import Fit, fit_candidate
from baranov.models.production.method import METHOD
from baranov.models.production.observations import Observations
from baranov.models.production.projection import ProductionProjection
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.solution import Solution
from baranov.models.production.state_space import StateSpace
from baranov.models.production.weighting import weigh
from baranov.numerics.streams import generator
from baranov.parallel.map import Workers, map_or_raise
from baranov.parallel.tasks import Item, Value
from baranov.parallel.threads import one_thread
from baranov.report.pages import Pages

_FEW_DRAWS = 300
_OF_DRAWS = ("_low", "_high", "_median", "_below_bmsy", "_above_fmsy")


def fit(data: CatchSeries, settings: ProductionSettings, start: Result | None = None) -> Result:
    """The whole ensemble. The search is global, unless ``start`` has already made it."""
    return _fit(data, settings, Workers(1), start)


def _fit(
    data: CatchSeries, settings: ProductionSettings, workers: Workers, start: Result | None = None
) -> Result:
    workers = replace(workers, scheduler=None)
    with one_thread():
        models = _state_spaces(data, settings, start)
        solution = start.solution if start else None
        if isinstance(solution, Solution) and (starts := solution.starts(data, models)):
            pairs = zip(models, starts, strict=True)
            fits = [fit_candidate(model, settings.seed, genes) for model, genes in pairs]
        else:
            fits = _each(partial(fit_candidate, seed=settings.seed), models, workers, "Fit")
            optima = {each.name: each.model.genome.in_user_units(each.p) for each in fits}
            solution = Solution(data, settings, models[0].data.ends, optima)
        for each in fits:
            if not np.isfinite([each.nll[0], each.msy]).all():
                raise refusal("no-finite-fit", model=each.name)
        result = replace(_ensemble(data, settings, fits, workers), solution=solution)
    if not settings.intervals:
        return _without_limits(result, start is not None)
    began = perf_counter()
    forecast = ProductionProjection.constant_catches(result, settings.limit_biomass)
    return forecast.added_to(result).extended(seconds={"forecast": perf_counter() - began})


def _state_spaces(
    data: CatchSeries, settings: ProductionSettings, start: Result | None
) -> list[StateSpace]:
    candidates = candidates_of(settings)
    observations = Observations.of(data, settings.shortened)
    models = [StateSpace(candidate, observations, settings) for candidate in candidates]
    # A refit may have lost the index that a setting names.
    accepted = start.settings.constrained if start else ()
    checks.refuse_unknown(models, [key for key in settings.constrained if key not in accepted])
    observations = replace(observations, ends=observations.ends[: checks.series_that_fit(models)])
    return [StateSpace(candidate, observations, settings) for candidate in candidates]


def _each(
    function: Callable[[Item], Value], candidates: Sequence[Item], workers: Workers, label: str
) -> list[Value]:
    """The last candidates are the slowest, so they begin first."""
    return map_or_raise(function, candidates[::-1], workers, label)[::-1]


def _draw(settings: ProductionSettings, asked: tuple[Fit, int]) -> Draws:
    return draw(*asked, settings)


def _ensemble(
    data: CatchSeries, settings: ProductionSettings, fits: list[Fit], workers: Workers
) -> Result:
    weighed = [each for each in fits if each.converged] or fits
    weights = weigh(weighed, settings.weights)
    total = settings.draws if settings.intervals else _FEW_DRAWS
    chosen = weights.choose(total, generator(settings.seed, "models"))
    counts = np.bincount(chosen, minlength=len(weighed))
    needed = {each.name: int(count) for each, count in zip(weighed, counts, strict=True)}
    asked = [(each, max(needed.get(each.name, 0), min(total, ENOUGH))) for each in fits]
    drawn = _each(partial(_draw, settings), asked, workers, "Draws")
    draws = {each.name: sample for each, sample in zip(fits, drawn, strict=True)}
    members = [draws[each.name] for each in weighed]

    estimate, spread = tables.estimate_of(weighed, weights.used), mixture(members, counts)
    summary = tables.summary(data, estimate, spread)
    models, by_model = _by_model(data, fits, draws, tables.scores(fits, weighed, weights))
    values = tables.status(summary, estimate, spread) | {
        "weights_used": str(weights.basis),
        "selected_model": weighed[weights.used.argmax()].name if weights.used.max() == 1 else None,
        "models": models,
    }
    values |= mixing_values([m for m, n in zip(members, counts, strict=True) if n], total)
    if len(fits) == 1:
        values |= {key: models[fits[0].name][key] for key in ("nll", "n_parameters", "aic")}
    frames = {
        "summary": summary,
        **by_model,
        "fitted": indices.fitted(data, weighed, weights.used, members, counts),
        "residuals": indices.residuals(data, weighed, weights.used),
        "draws": draws_table(weighed, members, counts),
    }
    if len(weighed) > 1:
        frames["weight_series"] = tables.weight_series(data, weighed, weights)
        frames["weight_densities"] = tables.weight_densities(weighed, weights)
    warnings = (
        *([msg.warning("growth-settings-missing")] if lacks_growth(settings) else []),
        *checks.about_data(data, fits[0]),
        *(warning for each in fits for warning in checks.about_fit(data, each)),
        *checks.about_weights(weighed, weights, settings),
        *(checks.about_limits(spread, summary) if settings.intervals else ()),
        *checks.about_bounds(data, by_model["parameters"]),
    )
    converged = weighed[0].converged
    return Result(MODEL, data, settings, converged, values, frames, tuple(dict.fromkeys(warnings)))


def _by_model(
    data: CatchSeries,
    fits: Sequence[Fit],
    draws: dict[str, Draws],
    scores: Sequence[dict[str, Any]],
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The value ``models``, and the tables that have a column ``model``."""
    models, rows, summaries, parameters = {}, [], [], []
    for each, score in zip(fits, scores, strict=True):
        estimate, spread = tables.estimate_of([each]), draws[each.name].stocks
        summary = tables.summary(data, estimate, spread)
        parameter_table = tables.parameters(each, draws[each.name])
        row = tables.status(summary, estimate, spread) | score
        row |= mixing_values([draws[each.name]], len(spread.k))
        known = {key: None if value != value else value for key, value in row.items()}
        estimates = dict(zip(parameter_table["name"], parameter_table["estimate"], strict=True))
        models[each.name] = {"parameters": estimates, **known}
        rows.append({"model": each.name, **row})
        summary.insert(0, "model", each.name)
        summaries.append(summary)
        parameters.append(parameter_table)
    shortened = [tables.shortened_fits(data, each) for each in fits]
    return models, {
        "models": pd.DataFrame(rows),
        "model_summaries": pd.concat(summaries, ignore_index=True),
        "parameters": pd.concat(parameters, ignore_index=True),
        "shortened_fits": pd.concat(shortened, ignore_index=True),
    }


def _without_limits(result: Result, is_refit: bool) -> Result:
    """Without what the draws gave, since they had no parameter uncertainty."""

    def drawn(key: str) -> bool:
        return key.endswith(_OF_DRAWS) or key == "sd"

    def plain(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in values.items() if not drawn(key)}

    models = {name: plain(values) for name, values in result.values["models"].items()}
    frames = {
        name: frame.drop(columns=[key for key in frame.columns if drawn(key)])
        for name, frame in result.tables.items()
        if name != "draws"
    }
    frames |= {BEST_FIT_DRAWS: result.tables["draws"]} if is_refit else {}
    return replace(result, values=plain(result.values) | {"models": models}, tables=frames)


_COMMAND = Command(
    "Assesses a stock from catch and indices, with a weighted set of production models.",
    [
        "example production my-series",
        "production my-series/simulated.csv --catches 8000,10000,12000",
    ],
    [
        Flag("models", "NAMES", "Some of schaefer,pella_tomlinson,ricker,deriso_schnute."),
        Flag(
            "process_noise", "SD", "Fix the process noise; 0 is none. Estimated by default.", float
        ),
        Flag("errors", "lognormal|additive", "The errors of the indices and the process."),
        Flag("weights", "forecast|fit", "What the models are weighed by."),
        Flag("catches", "LIST", "Catches to forecast.", list[float], prints="production_forecast"),
    ],
    always=["residuals"],
)
_ABILITIES = (
    METHOD,
    Requires(enough=partial(_state_spaces, start=None)),
    NeedsContrast(checks.obstacle, too_little=["series-too-short"]),
    *(_COMMAND, FirstFit(_fit), Projects(ProductionProjection), EXAMPLE),
    *(OwnChecks(checks.checklist), Pages(report.sections), report.EnsemblePages()),
)
MODEL = Model("production", CatchSeries, ProductionSettings, fit, _ABILITIES)
