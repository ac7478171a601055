"""What only a fit can tell about the last years of its data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.data.fits import AtAge, Fitted
from baranov.data.last_years import spread
from baranov.data.pooled import pooled_age
from baranov.data.result import Result
from baranov.messages import Message

LEAST, SPREADS = np.log(2.5), 4.5
"""A series' last year is far off if it is beyond both: a factor, and its standard deviations."""


def after_fit(result: Result, said: tuple[Message, ...]) -> Iterator[Message]:
    """``said`` is what the data alone have shown, which is not said again."""
    named = {warning.arguments["name"] for warning in said if warning.code == "row-far"}
    if fitted := Fitted.find(result):
        yield from _far_from_fit(fitted.cells[~fitted.cells["fleet"].isin(named)])
    if (at_age := AtAge.find(result)) and not at_age.plus_group:
        for fleet in getattr(result.data, "catch_fleets", ()):
            yield from pooled_age(fleet.name, fleet.observations)


def _far_from_fit(cells: pd.DataFrame) -> Iterator[Message]:
    cells = cells[(cells["observed"] > 0) & (cells["predicted"] > 0)]
    logs = (cells["observed"] / cells["predicted"]).transform("log")
    for name, of_fleet in logs.groupby(cells["fleet"], sort=False):
        gaps = of_fleet.groupby(cells["year"]).median()
        is_running = gaps.index[-1] >= cells["year"].max() - 2
        if is_running and abs(gaps.iloc[-1]) > max(LEAST, SPREADS * spread(gaps.iloc[:-1])):
            times = float(f"{np.exp(gaps.iloc[-1]):.2g}")
            yield msg.caveat("residual-far", name=name, year=gaps.index[-1], times=times)
