"""This year's estimates and forecast beside last year's, as working groups set them out."""

from typing import Any

import numpy as np
import pandas as pd

from baranov.advice.ability import has_ages, projection_of
from baranov.advice.advise import until_the_tac_year
from baranov.advice.at_age.projection import AgeProjection
from baranov.advice.records import Advice, ForecastAtAge, Update
from baranov.data.central import central_series
from baranov.data.result import Result
from baranov.evaluation.yearly.causes import used_settings

YEARS = 5
_TOTALS = ["ssb", "recruitment", "fbar", "biomass", "f", "catch"]
_ASSUMED = ["stock_weight", "catch_weight", "maturity", "natural_mortality", "selection"]
_KEYS = ["quantity", "year", "age"]


def forecast_comparison(last: Result, new: Result, rule: Any) -> pd.DataFrame | None:
    """``quantity``, ``year``, ``age``, ``before``, ``after`` and their ``ratio``.

    Numbers and biomass are estimates up to each forecast's first year, and then follow its advice.
    What a forecast assumes is that of its own TAC year.
    """
    before, after = Advice.find(last), Advice.find(new)
    if before is None or after is None:
        return None
    shown = range(before.year - YEARS + 1, after.year + 1)
    sides = []
    for result, advice in ((last, before), (new, after)):
        parts = [_totals(result, advice)]
        if has_ages(result.model):
            parts += _at_age(result, advice, rule, after.year)
        sides.append(pd.concat(parts).dropna(subset="value"))
    both = sides[0].merge(sides[1], on=_KEYS).set_axis([*_KEYS, "before", "after"], axis=1)
    both = both[both["year"].isin(shown)].astype({"year": int, "age": "Int64"})
    return both.assign(ratio=both["after"] / both["before"].where(both["before"] > 0))


def _totals(result: Result, advice: Advice) -> pd.DataFrame:
    series = central_series(result.summary)
    if advice.path is not None:
        series = advice.path.set_index("year").combine_first(series)
    return _long(series.reset_index().assign(age=np.nan), _TOTALS)


def _at_age(result: Result, advice: Advice, rule: Any, tac_year: int) -> list[pd.DataFrame]:
    projection = projection_of(result, used_settings(advice, rule)).for_intermediate_years()
    assert isinstance(projection, AgeProjection)
    outlook, _, before = until_the_tac_year(projection, advice.points)
    details = projection.details([*before, *outlook.path(advice.tac)])
    ahead = next(record for record in details if isinstance(record, ForecastAtAge)).inputs
    fit, stock = projection.basis.fit, projection.basis.stock
    years, ages = range(fit.numbers.years[0], projection.first_year), fit.numbers.ages
    past = pd.DataFrame(
        {
            "year": np.repeat(years, len(ages)),
            "age": np.tile(ages, len(years)),
            "numbers": fit.numbers.at(years, ages).ravel(),
            "stock_weight": stock.stock_weight.at(years, ages).ravel(),
        }
    )
    cells = pd.concat([past, ahead])
    cells["biomass_at_age"] = cells["numbers"] * cells["stock_weight"]
    assumed = ahead[ahead["year"] == advice.year].assign(year=tac_year)
    mean_f = assumed["f"][assumed["age"].isin(projection.basis.fbar_ages)].mean()
    assumed["selection"] = assumed["f"] / (mean_f or np.nan)
    return [_long(cells, ["numbers", "biomass_at_age"]), _long(assumed, _ASSUMED)]


def _long(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    long = frame.melt(["year", "age"], [name for name in names if name in frame], "quantity")
    return long[[*_KEYS, "value"]].astype({"age": float})


def past_assessments(last: Result) -> pd.DataFrame | None:
    """Its main series under those of the assessments before it, by the year each advised for."""
    if "summary" not in last.tables or last.advice.year is None:
        return None
    series = central_series(last.summary)
    series = series[[name for name in _TOTALS if name in series and name != "catch"]]
    if series.columns.empty:
        return None
    rows = series.reset_index()
    rows.insert(0, "advice_year", last.advice.year)
    earlier = getattr(Update.find(last), "past", None)
    if earlier is None:
        return rows
    return pd.concat([earlier[earlier["advice_year"] != last.advice.year], rows], ignore_index=True)
