"""The result tables of the cohort model."""

import numpy as np
import pandas as pd

from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.models.cohorts.forecast import expected_catch
from baranov.models.cohorts.numerics.kernel import KernelDensity
from baranov.models.cohorts.posterior import DENSITY_POINTS, Posterior
from baranov.models.cohorts.separable import share_caught
from baranov.models.cohorts.stage1 import Deterministic
from baranov.models.cohorts.stage2 import Stochastic


def states(model: Stochastic, posterior: Posterior) -> pd.DataFrame:
    """A row for each cell of the data, and for each predicted one. Logarithms throughout."""
    data, fit = model.data, model.fit
    t, age = np.indices(model.abundance.shape)
    past = t < len(data.years)
    future = ((0, model.settings.horizon), (0, 0))
    log_share = np.pad(np.log(share_caught(fit.natural, fit.fishing)), future, mode="edge")
    collapsed, estimated = np.zeros((2, *t.shape), dtype=bool)
    for mask, cells in ((collapsed, posterior.collapsed), (estimated, posterior.densities)):
        for cell in cells:
            mask[cell] = True
    kinds = {"unknown": np.isnan(posterior.median), "start": ~estimated, "smoothed": past}
    columns = {
        "year": t + data.years[0],
        "age": age + data.ages[0],
        "observed": model.abundance,
        "deterministic": model.deterministic,
        **posterior.statistics,
        "collapsed": collapsed,
        "kind": np.select(list(kinds.values()), list(kinds), "predicted"),
        "cohort": t - age + len(data.ages),
        "year_class": t + data.years[0] - age - data.ages[0],
        "observed_catch": model.observations + log_share,
        "deterministic_catch": model.deterministic + log_share,
    }
    kept = past | np.isfinite(posterior.median)
    return pd.DataFrame({name: column[kept] for name, column in columns.items()})


def densities(data: CohortData, posterior: Posterior) -> pd.DataFrame:
    cells = sorted(posterior.densities)
    t, age = np.repeat(np.array(cells, dtype=int).reshape(-1, 2), DENSITY_POINTS, axis=0).T
    curves = np.array([posterior.densities[cell] for cell in cells]).reshape(-1, 2, DENSITY_POINTS)
    labels = {"year": t + data.years[0], "age": age + data.ages[0]}
    x, density = curves[:, 0].ravel(), curves[:, 1].ravel()
    return pd.DataFrame({**labels, "log_abundance": x, "density": density})


def residuals(data: CohortData, fit: Deterministic) -> pd.DataFrame:
    """ω by the year and age left, and ν."""
    t, age = np.indices(fit.nu.shape).reshape(2, -1)
    omega = np.pad(fit.omega, ((0, 0), (0, 1)), constant_values=np.nan)
    labels = {"year": t + data.years[0], "age": age + data.ages[0]}
    return pd.DataFrame({**labels, "omega": omega.ravel(), "nu": fit.nu.ravel()})


def residual_densities(model: Stochastic) -> pd.DataFrame:
    """The curves that stage 2 used. The age is −1 for a density that ages share."""
    frames = []
    for name, by_age in (("omega", model.process), ("nu", model.noise)):
        for density in dict.fromkeys(by_age):
            shared = by_age.count(density) > 1 or not model.settings.residuals_by_age
            age = -1 if shared else model.data.ages[by_age.index(density)]
            x = _plotting_points(density)
            curve = {"value": x, "density": np.exp(density.log_density(x))}
            labels = {"residual": name, "age": age, "bandwidth": density.bandwidth}
            frames.append(pd.DataFrame({**labels, **curve}))
    return pd.concat(frames, ignore_index=True)


def _plotting_points(density: KernelDensity) -> Floats:
    """Close together near each residual, however far apart those are."""
    step = max(density.bandwidth / 2, float(np.ptp(density.support)) / 4000)
    nodes = np.rint(density.centres / step)[:, None] + np.arange(-8, 9)
    return np.asarray(np.unique(nodes) * step)


def age_curves(data: CohortData, fit: Deterministic) -> pd.DataFrame:
    age = np.linspace(0, 1, len(data.ages))
    m, selectivity = fit.curves.natural(age), fit.curves.selectivity(age)
    return pd.DataFrame({"age": data.ages, "m": m, "selectivity": selectivity})


def year_factors(data: CohortData, fit: Deterministic, young: int) -> pd.DataFrame:
    """f, and the adversity h of each young age."""
    curves = age_curves(data, fit)
    effort = fit.fishing[:, -1] / curves["selectivity"].iloc[-1]
    adversity = fit.natural / curves["m"].to_numpy()
    by_age = {f"h_{age}": adversity[:, k] for k, age in enumerate(data.ages[:young])}
    return pd.DataFrame({"year": data.years, "f": effort, **by_age})


def curve_parameters(data: CohortData, fit: Deterministic) -> dict[str, float | None]:
    """Under the paper's names, in years of age. An arm of no height has no scale b."""
    p, first, span = fit.curves, data.ages[0], len(data.ages) - 1

    def scale(length: float, height: float, power: float) -> float | None:
        return float(length * span / height ** (1 / power)) if height > 0 else None

    return {
        "c": p.floor,
        "a1": first + p.young_end * span,
        "b1": scale(p.young_end, p.young_height, p.young_power),
        "d1": p.young_power,
        "a2": first + p.old_start * span,
        "b2": scale(1 - p.old_start, p.old_height, p.old_power),
        "d2": p.old_power,
        "a": first + p.half_selected * span,
        "b": float(np.exp(p.log_selection_width) * span),
    }


def numbers(model: Stochastic, posterior: Posterior) -> Floats:
    """Median abundance in the years of the data, with the cells that no chain reaches filled.

    Those are reckoned back from the cohort's first observed abundance, or else from their
    catch, or else are the median of their age.
    """
    n_years = len(model.data.years)
    filled = posterior.median[:n_years].copy()
    ages = filled.shape[1] - 1 - model.settings.plus_group
    for t in range(n_years - 2, -1, -1):
        earlier = filled[t + 1, 1 : ages + 1] + model.total[t, :ages]
        filled[t, :ages] = np.where(np.isnan(filled[t, :ages]), earlier, filled[t, :ages])
    filled = np.where(np.isnan(filled), model.observations[:n_years], filled)
    for column in filled.T:
        known = np.isfinite(column)
        column[~known] = np.median(column[known]) if known.any() else -np.inf
    return np.exp(filled)


def summary(
    data: CohortData, fit: Deterministic, abundance: Floats, fbar_ages: tuple[int, int]
) -> pd.DataFrame:
    """Totals in numbers. The catch is the model's."""
    first, last = (age - data.ages[0] for age in fbar_ages)
    caught = expected_catch(abundance, fit.natural, fit.fishing, fit.nu)
    return pd.DataFrame(
        {
            "year": data.years,
            "recruitment": abundance[:, 0],
            "abundance": abundance.sum(axis=1),
            "fbar": fit.fishing[:, first : last + 1].mean(axis=1),
            "catch_numbers": caught.sum(axis=1),
        }
    )
