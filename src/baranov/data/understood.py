"""What was understood of an input, in a form that shows a factor of 1,000 at a glance."""

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.dataset import TONNES, Dataset, Reading
from baranov.messages import Message

TOTALS = {
    "catch": "Catch, t",
    "reported_catch": "Reported catch, t",
    "catch_numbers": "Catch, thousands",
    "abundance": "Abundance, thousands",
    "biomass": "Biomass, t",
}
"""The columns that `yearly_totals` may have beside ``year``, and their headings."""


def total_headings(data: Dataset | None) -> dict[str, str]:
    """A yearly table's catch may be in a unit of its own."""
    return TOTALS if data is None or data.unit == TONNES else TOTALS | {"catch": "Catch"}


def yearly_totals(data: Dataset) -> pd.DataFrame:
    """Totals over ages and fleets, in tonnes and thousands. The year is NaN if it is not known."""
    frame = pd.DataFrame(dict(data.totals()))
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
