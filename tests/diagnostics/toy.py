"""A model with closed forms: biomass is constant, and its estimate is the mean index."""

import numpy as np
import pandas as pd

from baranov.data.result import Model, Result
from baranov.data.series import CatchSeries
from baranov.data.settings import Settings


class ToySettings(Settings):
    scale: float = 1.0
    raises_in: int | None = None
    stalls_in: int | None = None


def fit(data, settings, start=None):
    if data.years[-1] == settings.raises_in:
        raise FloatingPointError("the <b>Hessian</b> overflowed")
    level = np.nanmean(data.usable)
    cells = data.index_cells().assign(predicted=level)
    residuals = cells.assign(
        fleet_name=cells["fleet"],
        fleet=cells["fleet"].map(data.index_names.index) + 1,
        residual=np.log(cells["observed"] / level),
    )[["year", "fleet", "age", "residual", "fleet_name"]]
    biomass = settings.scale * level
    summary = pd.DataFrame({"year": data.years, "biomass": biomass, "f": data.catch / biomass})
    nll = float((residuals["residual"] ** 2).sum() / 2)
    values = {"nll": nll, "n_parameters": 1, "aic": 2 * nll + 2}
    tables = {"summary": summary, "fitted": cells, "residuals": residuals}
    return Result(TOY, data, settings, data.years[-1] != settings.stalls_in, values, tables)


TOY = Model("toy", CatchSeries, ToySettings, fit)


def toy(indices, catch=None, **settings):
    """A fit to indices that start in 2001."""
    years = len(next(iter(indices.values())))
    data = CatchSeries("Toy", 2001, np.ones(years) if catch is None else catch, indices)
    return fit(data, ToySettings(**settings))
