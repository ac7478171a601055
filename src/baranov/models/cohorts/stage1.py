"""Fits the separable model from several starts."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Bools, Floats
from baranov.data.cohorts import CohortData
from baranov.errors import refusal
from baranov.models.cohorts.numerics import regression
from baranov.models.cohorts.separable import HIGHEST, LOWEST, N_CURVES, Curves, Separable
from baranov.models.cohorts.settings import CohortSettings, Loss

_LOG_EFFORT = (-25.0, 5.0)
_HIGHEST_M = 10.0


@dataclass(frozen=True, eq=False)
class Deterministic:
    """A stage-1 fit. Tables are (years, ages), except ω, which lacks the last age.

    ``natural`` and ``fishing`` are what stage 2 runs on: the fitted rates, except where the
    data say next to nothing about them (see `_usable_rates`).
    """

    objective: float
    converged: bool
    n_parameters: int
    curves: Curves
    natural: Floats
    fishing: Floats
    omega: Floats
    nu: Floats


def fit_starts(data: CohortData, settings: CohortSettings) -> list[Deterministic]:
    """One fit for each start, lowest objective first."""
    if settings.adversity_ages > max(len(data.ages), CohortSettings().adversity_ages):
        raise refusal("adversity-ages", count=len(data.ages))
    young = min(settings.adversity_ages, len(data.ages))
    model = Separable(*_unit_free(data), young, settings.plus_group)
    has_omega, has_nu = model.observed()
    if not has_omega.any():
        raise refusal("no-cohort-twice")
    if not has_nu.any():
        raise refusal("no-cell-with-both")
    rng = np.random.default_rng(settings.seed)
    starts = (_start(model, rng if number else None) for number in range(settings.starts))
    fits = (_fit(model, settings, start) for start in starts)
    return sorted(fits, key=lambda fit: fit.objective)


def _unit_free(data: CohortData) -> tuple[Floats, Floats]:
    """Log abundance and log catch, with the same digits in any unit.

    Only their differences count. The loss and the age curves have kinks, so a change in the last
    digit can lead a search to a neighbouring optimum.
    """
    known = data.log_abundance[np.isfinite(data.log_abundance)]
    level = float(known.max()) if known.size else 0.0
    return np.round(data.log_abundance - level, 9), np.round(data.log_catch - level, 9)


def objective(omega: Floats, nu: Floats, loss: Loss, survival_weight: float) -> float:
    def size(residuals: Floats) -> float:
        moduli = np.abs(residuals[np.isfinite(residuals)])
        sizes = {Loss.L1: moduli.sum(), Loss.SQUARES: moduli @ moduli, Loss.LARGEST: moduli.max()}
        return float(sizes[loss])

    return survival_weight * size(omega) + size(nu)


def _fit(model: Separable, settings: CohortSettings, start: Floats) -> Deterministic:
    solution = _minimise(model, settings, start)
    natural, fishing = model.mortality(solution.parameters)
    omega, nu = model.residuals(natural, fishing)
    has_omega = np.pad(np.isfinite(omega), ((0, 0), (0, 1)))
    informed = has_omega | np.isfinite(nu)
    return Deterministic(
        objective(omega, nu, settings.loss, settings.survival_weight),
        solution.converged,
        int(N_CURVES + informed.any(axis=1).sum() + informed[:, : model.young].sum()),
        model.split(solution.parameters)[0],
        *_usable_rates(natural, fishing, has_omega[:, : model.young], informed.any(axis=1)),
        omega,
        nu,
    )


def _minimise(model: Separable, settings: CohortSettings, start: Floats) -> regression.Solution:
    has_omega, has_nu = model.observed()
    used = np.hstack([has_omega, has_nu])
    groups = np.repeat([0, 1], [has_omega.shape[1], has_nu.shape[1]])
    weight = settings.survival_weight ** (0.5 if settings.loss is Loss.SQUARES else 1)
    scale = used * np.where(groups == 0, weight, 1)

    def residuals(parameters: Floats) -> Floats:
        return np.where(used, np.hstack(model.residuals(*model.mortality(parameters))), 0) * scale

    def jacobian(parameters: Floats) -> tuple[Floats, Floats]:
        slopes = model.jacobian(parameters) * scale[..., None]
        return slopes[..., :N_CURVES], slopes[..., N_CURVES:]

    lower = np.r_[LOWEST, np.tile([_LOG_EFFORT[0]] + [0] * model.young, len(used))]
    upper = np.r_[HIGHEST, np.tile([_LOG_EFFORT[1]] + [_HIGHEST_M] * model.young, len(used))]
    problem = regression.Regression(residuals, jacobian, lower, upper)
    start = np.clip(start, lower, upper)
    if settings.loss is Loss.SQUARES:
        return regression.least_squares(problem, start)
    solution = regression.least_moduli(problem, start)
    if settings.loss is Loss.LARGEST:
        return regression.least_maxima(problem, solution.parameters, groups)
    return solution


def _start(model: Separable, rng: np.random.Generator | None) -> Floats:
    """Levels from the data; shapes from the middle of their ranges, or at random."""
    decline = model.log_abundance[:-1, :-1] - model.log_abundance[1:, 1:]
    log_share = model.log_catch - model.log_abundance
    share = float(np.exp(np.nanmedian(log_share)))
    natural = float(np.clip(np.nanmedian(decline) - share, 0.05, 1))
    u = np.full(N_CURVES, 0.5) if rng is None else rng.random(N_CURVES)
    curves = Curves(
        floor=natural * (0.5 + u[0]),
        young_end=0.05 + 0.45 * u[1],
        young_height=natural * u[2],
        young_power=1 + 2 * u[3],
        flat_share=0.9 * u[4],
        old_height=natural * u[5],
        old_power=1 + 2 * u[6],
        half_selected=0.6 * u[7],
        log_selection_width=-3.5 + 2 * u[8],
    )
    log_effort = np.nanmedian(log_share - np.log(curves.selectivity(model.age)))
    yearly = [min(log_effort, 0)] + [natural] * model.young
    return np.asarray(np.r_[curves, np.tile(yearly, len(log_share))])


def _usable_rates(
    natural: Floats, fishing: Floats, has_survival: Bools, informed_years: Bools
) -> tuple[Floats, Floats]:
    """Replace the rates that nothing pins down.

    Where a young age's survival was not observed, as in the last year, its M rests on one catch
    residual and can be anything: it takes that age's median over the other years. A year with
    no residual at all takes the F of the nearest year that has one.
    """
    natural = natural.copy()
    for age, seen in enumerate(has_survival.T):
        if seen.any():
            natural[~seen, age] = np.median(natural[seen, age])
        elif age:
            natural[:, age] = np.median(natural[:, age - 1])
    known = np.flatnonzero(informed_years)
    nearest = known[np.abs(np.arange(len(fishing))[:, None] - known).argmin(axis=1)]
    return natural, fishing[nearest]
