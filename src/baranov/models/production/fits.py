"""One candidate at its most likely parameters."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.models.production.dynamics import Values
from baranov.models.production.numerics.descent import Minima
from baranov.models.production.numerics.sigma_point import smooth
from baranov.models.production.search import finish, search
from baranov.models.production.state_space import Run, StateSpace, to_biomass
from baranov.numerics.streams import generator


@dataclass(frozen=True)
class Fit:
    """Axes of length S run over the series: the whole one, then ever shorter ones.

    Attributes:
        p: The unit-free parameters, each (S,).
        run: The filter at them, forecasting past the end of each series.
        state: The smoothed state of the whole series, for each row of the run's track.
        k, msy, bmsy: Of the whole series, in the units of the catch.
    """

    model: StateSpace
    optima: Minima
    p: Values
    run: Run
    nll: Floats
    state: Floats
    k: float
    msy: float
    bmsy: float

    @property
    def name(self) -> str:
        return self.model.candidate.name

    @property
    def converged(self) -> bool:
        return bool(self.optima.converged[0])

    @property
    def aic(self) -> Floats:
        return 2 * self.nll + 2 * self.model.genome.sizes

    @property
    def biomass(self) -> Floats:
        return self.k * to_biomass(self.state[: len(self.model.data.index)], self.model.errors)

    @property
    def whole(self) -> Values:
        """The parameters of the whole series, each (1,)."""
        return {name: values[:1] for name, values in self.p.items()}


def fit_candidate(model: StateSpace, seed: int, starts: Floats | None = None) -> Fit:
    """``starts`` are the optima of its series, if an earlier fit has found them."""
    if starts is None:
        optima = search(model, generator(seed, f"search {model.candidate.name}"))
    else:
        optima = finish(model, starts)
    p = model.genome.decode(optima.points)
    run = model.run(p, model.data.ends)
    nll = model.nll(p, np.arange(len(optima.points))) + model.constants()
    k = float(p["K"][0] * model.data.catch_unit)
    msy, bmsy = (float(k * values[0]) for values in model.candidate.maximum_yield(p))
    return Fit(model, optima, p, run, nll, smooth(run.track)[0][:, 0], k, msy, bmsy)
