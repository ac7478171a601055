"""The ensemble's fit to the indices: the shared tables ``fitted`` and ``residuals``."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from baranov.arrays import Floats, Ints
from baranov.data.series import CatchSeries
from baranov.models.production.draws import ENOUGH, Draws
from baranov.models.production.fits import Fit
from baranov.models.production.state_space import to_state

_ONE_SD = (0.1587, 0.8413)


def fitted(
    data: CatchSeries, fits: Sequence[Fit], weights: Floats, draws: Sequence[Draws], counts: Ints
) -> pd.DataFrame:
    """Every cell, with the averaged prediction and the spread of a new log observation."""
    years = len(data.years)
    centres, means, noises = [], [], []
    counts = np.ceil(counts * min(1, ENOUGH / counts.sum())).astype(int)
    for fit, each, count in zip(fits, draws, counts, strict=True):
        state = fit.run.at_indices(fit.state[:, None])
        centres.append(fit.model.log_index(fit.whole, state, 0 * state)[0][:years, :, 0])
        p = {name: values[:count] for name, values in each.p.items()}
        states = to_state((each.stocks.biomass / each.stocks.k)[:, None, :count], fit.model.errors)
        mean, noise = fit.model.log_index(p, states, 0 * states)
        means.append(mean[:years])
        noises.append(noise[:years])
    # Quantiles, because a few draws of a collapsed stock would swamp a variance.
    low, high = np.quantile(np.concatenate(means, axis=2), _ONE_SD, axis=2)
    variance = ((high - low) / 2) ** 2 + np.median(np.concatenate(noises, axis=2), axis=2)
    known = np.where(fits[0].model.data.counts[0] > 0, 1, np.nan)
    return data.index_cells().assign(
        predicted=(known * np.exp(np.tensordot(weights, np.array(centres), 1))).T.ravel(),
        log_sd=(known * np.sqrt(variance)).T.ravel(),
    )


def residuals(data: CatchSeries, fits: Sequence[Fit], weights: Floats) -> pd.DataFrame:
    """Each value's normal quantile in the ensemble's forecast from the years before it."""
    from scipy.special import log_ndtr, logsumexp, ndtri_exp

    scores = np.array([_one_step_ahead(fit)[: len(data.years)].T.ravel() for fit in fits])
    cells = data.index_cells()
    seen = cells["observed"].notna().to_numpy()
    scores, cells = scores[:, seen], cells[seen]
    side = np.where(weights @ scores > 0, -1, 1)
    tail = logsumexp(log_ndtr(side * scores), axis=0, b=weights[:, None])
    numbers = {name: number for number, name in enumerate(data.index_names, 1)}
    frame = cells[["year"]].assign(
        fleet=cells["fleet"].map(numbers),
        age=-1,
        residual=side * ndtri_exp(tail),
        fleet_name=cells["fleet"],
    )
    return frame.reset_index(drop=True)


def _one_step_ahead(fit: Fit) -> Floats:
    """Standardised forecast errors (T, indices)."""
    readings, sd, _ = fit.model.readings(fit.whole)
    mean, variance = (predicted[:, :, :1] for predicted in fit.run.foreseen)
    errors: Floats = ((readings - mean) / np.sqrt(variance + sd**2))[:, :, 0]
    return errors
