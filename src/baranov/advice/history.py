"""A stock's advice, agreed TAC and catch by year."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.records import Tac
from baranov.advice.rows import PastYear
from baranov.advice.settings import AdviceSettings
from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.data.understood import yearly_totals
from baranov.messages import Message

COLUMNS = list(PastYear.model_fields)
_SAME = 1e-3
"""Two tellings of one figure differ by no more than this share, in their rounding."""


@dataclass(frozen=True)
class AdviceHistory(Record):
    """``table`` has ``year`` and the fields of `PastYear`, as they were given or advised."""

    table: pd.DataFrame = stored("advice_history")


def frame_of(years: Mapping[int, PastYear]) -> pd.DataFrame:
    """Indexed by year, like every history here."""
    rows = [past.model_dump() for past in years.values()]
    index = pd.Index(list(years), name="year", dtype=int)
    return pd.DataFrame(rows, index=index, columns=COLUMNS, dtype=float)


def overlaid(*histories: pd.DataFrame) -> pd.DataFrame:
    """Each figure from the last of them that has it."""
    known = pd.concat([history.reindex(columns=COLUMNS).astype(float) for history in histories])
    return known.groupby(level=0).last().dropna(how="all").rename_axis("year")


def history_of(result: Result, advice: Tac) -> pd.DataFrame:
    """What was given or advised, this result's own advice included."""
    kept, used = AdviceHistory.find(result), getattr(advice, "settings", {})
    given = frame_of(AdviceSettings.parse({"history": used.get("history", {})}).history)
    parts = [kept.table.set_index("year"), given] if kept else [given]
    if advice.year is not None:
        before = PastYear(advice=used.get("previous_advice"), tac=used.get("previous_tac"))
        # An update has already put there what was stated, and left out what only stood in.
        parts += [] if kept else [frame_of({advice.year - 1: before})]
        valid = range(advice.year, advice.year + getattr(advice, "years_valid", 1))
        parts.append(frame_of(dict.fromkeys(valid, PastYear(advice=advice.tac))))
    return overlaid(*parts)


def observed_catch(result: Result) -> "pd.Series[float]":
    """By year, in weight, as the data have it."""
    totals = yearly_totals(result.data).dropna(subset="year")
    if "catch" not in totals and "summary" in result.tables:
        totals = result.tables["summary"]
    if "catch" not in totals:
        return pd.Series(dtype=float)
    return pd.Series(totals["catch"].to_numpy(float), totals["year"].astype(int)).dropna()


def stale_previous(settings: AdviceSettings, result: Result, year: int) -> Iterator[Message]:
    """Where the history or the data show that what is stated for this year is not of it."""
    kept, given = AdviceHistory.find(result), frame_of(settings.history)
    for column in ("tac", "advice"):
        if not (value := getattr(settings, name := f"previous_{column}")):
            continue
        known = (overlaid(kept.table.set_index("year"), given) if kept else given)[column].dropna()
        facts = {"name": name, "value": value, "year": year}
        if is_year_before(value, known, year):
            yield msg.caveat("ask-year-before", **facts, before=year - 1)
        elif year in known.index:
            if not math.isclose(value, known[year], rel_tol=_SAME):
                yield msg.caveat("ask-history-differs", **facts, known=known[year])
        # A TAC that was taken in full is in the data as that year's catch.
        elif column == "tac" and is_year_before(value, observed_catch(result), year):
            yield msg.caveat("ask-earlier-catch", **facts, before=year - 1)


def is_year_before(value: float, known: "pd.Series[float]", year: int) -> bool:
    """Whether a figure that is stated for this year is that of the year before, and not its own."""
    same = known.index[np.isclose(known, value, rtol=_SAME, atol=0)]
    return year - 1 in same and year not in same


def with_previous(settings: AdviceSettings, year: int) -> AdviceSettings:
    """With the previous TAC and advice from the history, unless they are stated."""
    past = settings.history.get(year - 1, PastYear())
    known = {"previous_tac": past.tac, "previous_advice": past.advice}
    return settings.changed(
        **{k: v for k, v in known.items() if v is not None and getattr(settings, k) is None}
    )
