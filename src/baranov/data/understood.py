"""What was understood of an input, in a form that shows a factor of 1,000 at a glance."""

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.data.dataset import Reading
from baranov.data.inland import InlandStock
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.messages import Message

TOTALS = {
    "catch": "Catch, t",
    "reported_catch": "Reported catch, t",
    "catch_numbers": "Catch, thousands",
    "abundance": "Abundance, thousands",
    "biomass": "Biomass, t",
}
"""The columns that `yearly_totals` may have beside ``year``, and their headings."""


def total_headings(data: object) -> dict[str, str]:
    """A yearly table's catch may be in a unit of its own."""
    return TOTALS | {"catch": "Catch"} if isinstance(data, CatchSeries) else TOTALS


def yearly_totals(data: object) -> pd.DataFrame:
    """Totals over ages and fleets, in tonnes and thousands. The year is NaN if it is not known."""
    totals: dict[str, Floats] = {}
    years: range | list[float] = []
    if isinstance(data, Stock):
        years = data.years
        caught = [f.usable.at(years, f.ages) for f in data.fleets if not f.is_index]
        totals = {"catch": data.catch_in_weight(years), "catch_numbers": _sum(np.hstack(caught))}
        if data.reported_catch is not None:
            totals["reported_catch"] = data.reported_catch.at(years, data.reported_catch.ages)[:, 0]
    elif isinstance(data, CatchSeries):
        years, totals = data.years, {"catch": data.catch}
    elif isinstance(data, CohortData):
        years = data.years
        totals = {
            "catch_numbers": _sum(data.catch.values),
            "abundance": _sum(data.abundance.values),
        }
        if data.weight is not None:
            weights = pd.DataFrame(data.weight.at(data.weight.years, data.ages), data.weight.years)
            by_year = (
                weights.reindex(weights.index.union(list(years))).ffill().bfill().loc[list(years)]
            )
            totals["catch"] = _sum(data.catch.values * by_year.to_numpy())
    elif isinstance(data, InlandStock):
        years, numbers = [data.base_year or np.nan], np.array([data.numbers])
        totals = {"abundance": _sum(numbers), "biomass": _sum(numbers * data.weights) / 1000}
    frame = pd.DataFrame({"year": list(years)} | {k: totals[k] for k in TOTALS if k in totals})
    return frame[frame.drop(columns="year").notna().any(axis=1)].reset_index(drop=True)


def source_of(reading: Reading) -> Message:
    parts: list[str] = [reading.file]
    parts += [msg.note("the-sheet", name=reading.sheet)] * bool(reading.sheet)
    parts += [msg.note("the-column", name=reading.column)] * bool(reading.column)
    return msg.listed(parts)


def role_of(reading: Reading) -> Message:
    role = msg.term(reading.role)
    return msg.note("role-of-name", role=role, name=reading.name) if reading.name else role


def unit_label(name: str) -> Message:
    return msg.note("unit-tonnes") if name == "tonnes" else msg.term(name)


def unit_of(reading: Reading) -> Message:
    """As it is used, and how that is known."""
    unit, written = unit_label(reading.unit), unit_label(reading.written)
    if not reading.unit:
        return written if reading.written else msg.note("unit-own")
    if not reading.written:
        return msg.note("unit-assumed", unit=unit)
    if np.isnan(reading.factor):
        return msg.note("unit-from", unit=unit, written=written)
    if reading.factor == 1:
        return unit
    return msg.note("unit-times", unit=unit, written=written, factor=f"{reading.factor:.10g}")


def _sum(values: Floats) -> Floats:
    total = np.nansum(np.maximum(values, 0), axis=1)
    return np.where(total > 0, total, np.nan)
