"""Both regressions for every season, and a harvest rate on the last stock that they estimate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.records import Withheld
from baranov.data.result import Model, Result, with_limits
from baranov.data.seasons import SeasonCatches
from baranov.data.table import spans
from baranov.messages import Message
from baranov.models.abilities import Command, Flag
from baranov.models.depletion import report
from baranov.models.depletion.example import EXAMPLE
from baranov.models.depletion.method import METHOD
from baranov.models.depletion.records import Regressions, Status
from baranov.models.depletion.regression import Line, Method
from baranov.models.harvest import rule
from baranov.numerics.streams import generator
from baranov.report.pages import Pages

_LEFT_OUT = 0.05
"""A season whose periods without effort hold more than this share of its catch is pointed out."""
_MOSTLY_TAKEN = 0.5
_DISAGREE = 1.5
_FIGURES = ("b0", "b0_low", "b0_high", "q", "q_low", "q_high", "r2")


class DepletionSettings(rule.HarvestSettings):
    """``method`` is the regression that the summary and the TAC rest on."""

    method: Method = Method.LESLIE


def fit(data: SeasonCatches, settings: DepletionSettings, start: Result | None = None) -> Result:
    fits, points, years, possible = [], [], [], None
    for year, rows in data.seasons():
        caught = rows["catch"].sum(min_count=1)
        years.append({"year": year, "catch": caught})
        for method in Method:
            drawn, line = _regression(method, rows)
            status, labels = _status(line, caught), {"method": method.value, "year": year}
            fits.append(labels | {"periods": len(drawn), "status": status.value} | _figures(line))
            points.append(drawn.assign(**labels))
            if line and status is Status.DEPLETED and method is settings.method:
                possible = line.possible(rule.DRAWS, generator(settings.seed, f"season {year}"))
                # The season began with at least what was caught in it.
                possible = possible[possible >= caught]
                years[-1] |= with_limits("biomass", line.b0, possible)
    columns = ["year", "catch", "biomass", "biomass_low", "biomass_high"]
    summary = pd.DataFrame(years).reindex(columns=columns)
    summary["harvest_rate"] = summary["catch"] / summary["biomass"]
    record = Regressions(pd.DataFrame(fits), pd.concat(points, ignore_index=True))
    result = record.added_to(Result(MODEL, data, settings, True, tables={"summary": summary}))
    if possible is None:
        return Withheld(msg.note("no-season-depleted")).added_to(result)
    return rule.with_harvest(result.extended(warnings=_cautions(result, record)), possible)


def _regression(method: Method, rows: pd.DataFrame) -> tuple[pd.DataFrame, Line | None]:
    """The points and their line. A period without catch or effort is left out whole."""
    rows = rows[rows["catch"].notna() & (rows["effort"] > 0)]
    x, y = method.axes(rows["catch"].to_numpy(), rows["effort"].to_numpy())
    used = np.isfinite(y)
    line = Line.through(method, x[used], y[used])
    fitted = line.intercept - line.q * x if line else np.nan
    drawn = pd.DataFrame({"period": rows["period"], "before": x, "rate": y, "fitted": fitted})
    return drawn[used], line


def _status(line: Line | None, caught: float) -> Status:
    if line is None:
        return Status.TOO_SHORT
    if not line.shows_depletion:
        return Status.NO_DEPLETION
    return Status.DEPLETED if line.b0 >= caught else Status.BELOW_CATCH


def _figures(line: Line | None) -> dict[str, Any]:
    if line is None:
        return dict.fromkeys(_FIGURES, np.nan)
    figures = line.b0, *line.b0_limits, line.q, *line.q_limits, line.r2
    return dict(zip(_FIGURES, figures, strict=True))


def _cautions(result: Result, record: Regressions) -> Iterator[Message]:
    """Of the season that a TAC would rest on."""
    summary, method = result.summary, result.settings.method
    year = int(summary["biomass"].dropna().index[-1])
    if later := spans(summary.index[summary.index > year]):
        yield msg.caveat("earlier-season-used", later=later, year=year)
    rows = dict(result.data.seasons())[year]
    if unknown := spans(rows["period"][rows["catch"].isna() & (rows["effort"] > 0)]):
        yield msg.caveat("periods-without-catch", year=year, periods=unknown)
    unmeasured = rows[(rows["catch"] > 0) & ~(rows["effort"] > 0)]
    if (share := unmeasured["catch"].sum() / rows["catch"].sum()) > _LEFT_OUT:
        periods = spans(unmeasured["period"])
        yield msg.caveat("periods-without-effort", year=year, periods=periods, share=share)
    if (taken := summary["harvest_rate"][year]) > _MOSTLY_TAKEN:
        yield msg.caveat("season-took-most", year=year, share=taken)
    stocks = record.estimates[record.estimates["year"] == year].set_index("method")["b0"]
    if stocks.max() > _DISAGREE * stocks.min():
        both = {"leslie": stocks["leslie"], "delury": stocks["delury"]}
        yield msg.caveat("regressions-disagree", year=year, method=method, **both)


_COMMAND = Command(
    "Estimates the stock at the start of each season from the fall of its catch rates, by the "
    "methods of Leslie and DeLury, and advises a share of the last one.",
    ["example depletion my-seasons", "depletion my-seasons/weeks.csv --harvest-rate 0.15"],
    [Flag("method", "leslie|delury", "The regression that the TAC rests on."), *rule.FLAGS],
)
_PAGES = Pages(report.sections, printed=report.printed)
_ABILITIES = METHOD, _COMMAND, EXAMPLE, _PAGES, *rule.ABILITIES
MODEL = Model("depletion", SeasonCatches, DepletionSettings, fit, _ABILITIES)
