"""Settings that are valid, but are likely to be a slip of the unit or the year."""

from collections.abc import Iterable, Iterator

import pandas as pd

from baranov.advice.settings import AdviceSettings, values_of
from baranov.data.result import Result

FAR = 50
"""No real catch or reference point is this many times off the stock's usual one; kt are 1000."""


def forecast_warnings(result: Result, settings: AdviceSettings) -> Iterator[str]:
    summary = result.summary
    yield from _far("catch", values_of(settings.catch), summary["catch"])
    yield from _far("landings", values_of(settings.landings), summary["catch"])
    yield from _far("next_ssb", values_of(settings.next_ssb), summary["ssb"])
    yield from _far("recruits", settings.recruits.values(), summary["recruitment"])


def advice_warnings(result: Result, settings: AdviceSettings) -> Iterator[str]:
    summary = result.summary
    catches = {
        "previous_tac": settings.previous_tac,
        "previous_advice": settings.previous_advice,
        "intermediate.catch": settings.intermediate.catch,
        "intermediate.landings": settings.intermediate.landings,
    }
    for name, value in catches.items():
        yield from _far(name, [value], summary["catch"])
    for name, value in settings.points:
        if name.startswith("b"):
            biomass = summary["ssb" if "ssb" in summary else "biomass"]
            yield from _far(f"points.{name}", [value], biomass)


def _far(setting: str, values: Iterable[float | None], series: "pd.Series[float]") -> list[str]:
    usual = float(series[series > 0].median())
    odd = [value for value in values if value and max(value / usual, usual / value) > FAR]
    return [
        f"The setting '{setting}' is {value:,.0f}, but this stock's usual value is {usual:,.0f}: "
        "is it in other units?"
        for value in odd[:1]
    ]
