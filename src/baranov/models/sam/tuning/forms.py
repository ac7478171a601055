"""Changes to the form of the model: correlations, the variance link, and the states of F."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov.data.fleet import FleetKind
from baranov.data.result import Result
from baranov.diagnostics.settings import TuneSettings
from baranov.models.sam.defaults import applicable
from baranov.models.sam.inputs import Series
from baranov.models.sam.settings import Correlation, FCorrelation, SamSettings
from baranov.models.sam.tuning.groups import (
    ASPECTS,
    Cells,
    Kind,
    Move,
    estimates,
    groups_of,
    is_held,
    layout_for,
)
from baranov.models.sam.tuning.proposals import DILUTION

_WEAK = 0.3
"""A correlation between neighbouring ages that the model may do without."""

Foretold = tuple[Move, float | None]
"""A move, and its gain in the criterion; None where only a refit can tell."""


def other_forms(fit: Result, settings: TuneSettings, price: float) -> Iterator[Foretold]:
    """``fit`` has its residuals, and ``price`` is what the criterion charges for a parameter."""
    table, found = fit.tables["residuals"], list(_of_fishing(fit))
    for series in layout_for(fit).inputs.series:
        if series.present.sum() < settings.min_observations:
            continue
        rows = table[table["fleet_name"] == series.name]
        residuals = rows.pivot(index="year", columns="age", values="residual")
        cells = frozenset((series.name, age) for age in series.ages)
        names = applicable(series.fleet, series.settings)
        if "correlation" in names and len(cells) > 1:
            found += _of_correlation(fit, series, cells, residuals, price)
        if "variance_link" in names and np.isnan(series.weights).all():
            found += _of_link(fit.settings, series, cells, residuals, price)
    for move, gain in found:
        is_searched = ASPECTS[move.setting].part in settings.search
        if is_searched and not is_held(fit.settings, move.setting, move.cells):
            yield move, gain


def _of_correlation(
    fit: Result, series: Series, cells: Cells, residuals: pd.DataFrame, price: float
) -> Iterator[Foretold]:
    """By the correlation that is left between the residuals of one year."""

    def to(value: Correlation) -> Move:
        return Move(Kind.SWITCH, cells, setting="correlation", value=value.value)

    now, ages = series.settings.correlation, len(cells)
    seen = residuals.notna().to_numpy(dtype=float)
    years, left = seen.T @ seen, np.nan_to_num(residuals.corr(min_periods=4).to_numpy())
    if now is Correlation.INDEPENDENT:
        pairs = np.diag(years, 1)
        mean = float(np.diag(left, 1) @ pairs / max(pairs.sum(), 1))
        yield to(Correlation.AR1), DILUTION * pairs.sum() * max(mean, 0) ** 2 - price
        return
    if now is Correlation.UNSTRUCTURED:
        yield to(Correlation.AR1), None
        return
    steps = [0.5 ** np.exp(d) for g, d in estimates(fit, "correlation_steps").items() if g & cells]
    if max(steps, default=0.0) < _WEAK:
        yield to(Correlation.INDEPENDENT), None
    if ages > 2 and years.min() > 2 * ages:
        added = ages * (ages - 1) // 2 - len(series.settings.correlation_steps)
        yield to(Correlation.UNSTRUCTURED), 2 * np.triu(years * left**2, 1).sum() - added * price


def _of_link(
    settings: SamSettings, series: Series, cells: Cells, residuals: pd.DataFrame, price: float
) -> Iterator[Foretold]:
    """By how the squared residuals follow the size of the observations in each variance's group."""
    groups = [group for group in groups_of(settings) if group & cells]
    links = [group for group in groups_of(settings, "variance_link") if group & cells]
    if links or not all(group <= cells for group in groups):
        return
    # An observation's size would bring its own error along, so its neighbours in time stand in.
    logs = pd.DataFrame(series.log_values, residuals.index, residuals.columns)
    size = pd.concat([logs.shift(1), logs.shift(-1)]).groupby(level=0).mean()
    slope = information = 0.0
    for group in groups:
        ages = sorted(age for _, age in group if age in series.ages)
        x, squares = size[ages].to_numpy().ravel(), residuals[ages].to_numpy().ravel() ** 2
        known = np.isfinite(x + squares)
        if known.sum() > 1 and squares[known].any():
            x, squares = x[known] - x[known].mean(), squares[known] / squares[known].mean()
            slope, information = slope + x @ squares, information + 2 * x @ x
    if information:
        gain = DILUTION * slope**2 / information - price
        yield Move(Kind.ADD, cells, setting="variance_link"), gain


def _of_fishing(fit: Result) -> Iterator[Foretold]:
    """Every other correlation of F; and one age more, or one fewer, in the oldest ages' F."""
    settings: SamSettings = fit.settings
    fisheries = [fleet.name for fleet in fit.data.fleets if fleet.kind is FleetKind.CATCH]
    forms = [FCorrelation.INDEPENDENT, FCorrelation.EQUAL, FCorrelation.AR1]
    if len(fisheries) == 1 and not settings.heavy_tails_f:
        forms.append(FCorrelation.SEPARABLE)
    for name in fisheries:
        states = [g for g in groups_of(settings, "fishing_mortality") if name in dict(g)]
        if not states or any(len(dict(state)) > 1 for state in states):
            continue
        *younger, oldest = sorted(states, key=max)
        for form in forms if younger else ():
            if form is not settings.fleets[name].f_correlation:
                cells = oldest.union(*younger)
                yield Move(Kind.SWITCH, cells, setting="f_correlation", value=form.value), None
        if len(younger) > 1:
            yield Move(Kind.MERGE, younger[-1], oldest, "fishing_mortality"), None
        if len(oldest) > 1:
            first = frozenset([min(oldest)])
            yield Move(Kind.SPLIT, first, oldest - first, "fishing_mortality"), None
