"""Draws of parameters and biomass: within each candidate, and for the ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from baranov.arrays import Floats, Ints
from baranov.models.production.fits import Fit
from baranov.models.production.numerics.mixing import Mixing
from baranov.models.production.numerics.sigma_point import smooth
from baranov.models.production.posterior import draw_genes
from baranov.models.production.settings import ProductionSettings
from baranov.models.production.state_space import StateSpace, to_biomass
from baranov.numerics.streams import generator

# Enough for one model's limits and for the spread of an index, however many draws are asked for.
ENOUGH = 2000


@dataclass(frozen=True)
class Stocks:
    """D possible stocks, in the user's units.

    ``biomass`` is (T, D), and each year's is drawn apart from the others': its columns give
    limits, and are not paths.
    """

    biomass: Floats
    k: Floats
    msy: Floats
    bmsy: Floats

    @property
    def fmsy(self) -> Floats:
        return self.msy / self.bmsy


@dataclass(frozen=True)
class Draws:
    """One candidate's draws. ``p`` is unit-free; ``recent`` (order, D) is its last state."""

    stocks: Stocks
    p: dict[str, Floats]
    recent: Floats
    mixing: Mixing | None


def draw(fit: Fit, count: int, settings: ProductionSettings) -> Draws:
    """Parameters from the likelihood times the priors, then states from the smoother of each."""
    model, genome = fit.model, fit.model.genome
    rng = generator(settings.seed, f"draws {fit.name}")
    best = fit.optima.points[0]
    genes, mixing = np.tile(best, (count, 1)), None
    if settings.intervals:
        genes, mixing = draw_genes(model, best, count, rng)
    parts = [_states(model, genes[part], rng) for part in model.chunks(count, len(fit.state))]
    history, recent = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
    p = genome.decode(genes)
    k = p["K"] * model.data.catch_unit
    msy, bmsy = model.candidate.maximum_yield(p)
    return Draws(Stocks(k * history, k, k * msy, k * bmsy), p, k * recent, mixing)


def mixture(draws: Sequence[Draws], counts: Ints) -> Stocks:
    """The first ``counts`` stocks of each candidate, together."""
    parts = list(zip(draws, counts, strict=True))
    cut = ([getattr(each.stocks, f.name)[..., :n] for each, n in parts] for f in fields(Stocks))
    return Stocks(*(np.concatenate(arrays, axis=-1) for arrays in cut))


def mixing_values(draws: Sequence[Draws], asked: int) -> dict[str, float | bool]:
    """The worst of these candidates' samplers; nothing if parameters were not drawn."""
    found = [each.mixing for each in draws if each.mixing]
    if not found:
        return {}
    return {
        "draws_rhat": max(each.rhat for each in found),
        "draws_ess": float(min(asked, *(each.ess for each in found))),
        "draws_converged": all(each.is_adequate for each in found),
    }


def draws_table(fits: Sequence[Fit], draws: Sequence[Draws], counts: Ints) -> pd.DataFrame:
    """All that a projection needs. ``biomass_n`` is the biomass n years before the newest."""
    frames = []
    for fit, each, count in zip(fits, draws, counts, strict=True):
        names = ["process_sd", *(parameter.name for parameter in fit.model.candidate.parameters)]
        columns = {"K": each.stocks.k, "msy": each.stocks.msy, "bmsy": each.stocks.bmsy}
        columns |= {name: each.p[name] for name in names}
        columns |= {f"biomass_{lag}": values for lag, values in enumerate(each.recent)}
        if count:
            frames.append(pd.DataFrame({"model": fit.name, **columns}).iloc[:count])
    return pd.concat(frames, ignore_index=True)


def _states(model: StateSpace, genes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    run = model.run(model.genome.decode(genes), np.full(len(genes), model.data.ends[0]))
    mean, variance = (moment[: len(model.data.index)] for moment in smooth(run.track))
    history = mean + np.sqrt(variance) * rng.standard_normal(mean.shape)
    last = run.filtered[-1]
    noise = rng.standard_normal(last.root.shape[1:])
    recent = last.mean + np.einsum("ijn,jn->in", last.root, noise)
    history[-1] = recent[0]
    return to_biomass(history, model.errors), to_biomass(recent, model.errors)
