"""Whether N, F, M and the catch belong together, and what a forecast will not use."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.assessed import AssessedStock, implied_catch
from baranov.data.fits import AtAge
from baranov.data.table import spans
from baranov.messages import Message

_CATCH_FACTOR = 1.5
"""Models that estimate the catch seldom miss it by more, over a run of years."""
_SURVIVAL_FACTOR = 1.5
_RECENT = 5


def cautions(stock: AssessedStock, fit: AtAge, summary: pd.DataFrame) -> Iterator[Message]:
    yield from _catch(stock, fit)
    yield from _survival(stock, fit)
    following = fit.numbers.years[-1] + 1
    later = [year for year, _ in stock.numbers.cells(stock.numbers.values > 0) if year >= following]
    recruits = stock.numbers.at([following], fit.numbers.ages[:1]).item()
    if recruits > 0:
        yield msg.warning("imported-recruits", years=spans(later), year=following, value=recruits)
    elif later:
        yield msg.warning("imported-later-numbers", years=spans(later))
    if (blank := summary["year"][summary["ssb"].isna()]).size:
        yield msg.warning("imported-ssb-missing", years=spans(blank))


def _catch(stock: AssessedStock, fit: AtAge) -> Iterator[Message]:
    """N in another unit than the catch, or a harvest rate given as F, shows here."""
    modelled = implied_catch(fit.numbers, fit.fishing_mortality, stock.natural_mortality)
    years, ages = modelled.years, modelled.ages
    weights = [f.catch_weight.at(years, ages) for f in stock.catch_fleets if f.catch_weight]
    caught = np.nan_to_num([fleet.observations.at(years, ages) for fleet in stock.catch_fleets])
    weight = np.average(np.nan_to_num(weights), 0, np.where(caught.any(axis=0), caught, 1.0))
    implied = np.nansum(modelled.values * weight, axis=1)
    given = (caught.sum(axis=0) * weight).sum(axis=1)
    both = (implied > 0) & (given > 0)
    if both.any():
        ratio = float(np.median((implied[both] / given[both])[-_RECENT:]))
        if max(ratio, 1 / ratio) > _CATCH_FACTOR:
            yield msg.warning("imported-catch-differs", ratio=ratio)


def _survival(stock: AssessedStock, fit: AtAge) -> Iterator[Message]:
    """Year classes must die at about F + M, or the tables are of different runs or labels."""
    n, f = fit.numbers, fit.fishing_mortality
    z = f.values + stock.natural_mortality.at(f.years, f.ages)
    expected, found = (n.values * np.exp(-z))[:-1, :-2], n.values[1:, 1:-1]
    both = (expected > 0) & (found > 0)
    if both.any():
        factor = float(np.exp(np.median(np.abs(np.log(found[both] / expected[both])))))
        if factor > _SURVIVAL_FACTOR:
            yield msg.warning("imported-survival-differs", factor=factor)
