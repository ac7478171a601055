"""From catches and stated ranges to a status, which is mostly those ranges again."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import Projects
from baranov.arrays import Floats
from baranov.data.catches import Catches
from baranov.data.result import Model, Result, with_limits
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Command, Flag, Requires
from baranov.models.production.catch_only import report
from baranov.models.production.catch_only.example import EXAMPLE
from baranov.models.production.catch_only.histories import histories
from baranov.models.production.catch_only.method import METHOD
from baranov.models.production.catch_only.projection import (
    CatchOnlyProjection,
    RangeEffects,
    ends_of_ranges,
)
from baranov.models.production.catch_only.settings import UNFISHED, CatchOnlySettings
from baranov.numerics.streams import generator
from baranov.report.pages import Pages

FEWEST_YEARS = 10
_FEWEST_KEPT = 100
_AT_ODDS = 0.25
"""With a smaller share of the draws kept, the ranges and the catches hardly agree."""
_ALREADY_FISHED = 0.5
"""Of the largest catch. First catches above it do not look like the start of a fishery."""
_STATUS = ["b_over_bmsy", "f_over_fmsy", "msy"]


def fit(data: Catches, settings: CatchOnlySettings, start: Result | None = None) -> Result:
    catch = data.catch
    if settings.r is None or settings.depletion is None:
        raise refusal("catch-only-needs-ranges")
    if (count := np.count_nonzero(catch)) < FEWEST_YEARS:
        raise refusal("too-few-catches", count=count, least=FEWEST_YEARS)
    curves = list(dict.fromkeys(settings.models))
    each = settings.draws // len(curves)
    runs = [histories(catch, c, settings, each, generator(settings.seed, c)) for c in curves]
    draws = pd.concat([rows for rows, _ in runs], ignore_index=True)
    if len(draws) < _FEWEST_KEPT:
        raise refusal("ranges-against-catches", count=len(draws), draws=settings.draws)
    biomass = np.hstack([paths for _, paths in runs])
    bmsy, msy = draws["bmsy"].to_numpy(), draws["msy"].to_numpy()
    f = np.append(catch, np.nan)[:, None] / biomass
    series = {"biomass": biomass, "f": f, "b_over_bmsy": biomass / bmsy}
    series["f_over_fmsy"] = f * bmsy / msy
    years = range(data.first_year, data.years[-1] + 2)
    summary = pd.DataFrame({"year": years, "catch": np.append(catch, np.nan), **_medians(series)})
    last = {"b_over_bmsy": series["b_over_bmsy"][-1], "f_over_fmsy": series["f_over_fmsy"][-2]}
    draws = draws.assign(**last)
    figures = _medians(last | {"msy": msy, "bmsy": bmsy, "fmsy": msy / bmsy})
    values = {name: float(value) for name, value in figures.items()}
    values["share_kept"] = len(draws) / (each * len(curves))
    effects = [
        end | {"value": rows[end["setting"]].median(), **rows[_STATUS].median()}
        for end, rows in ends_of_ranges(draws)
    ]
    tables, warnings = {"summary": summary, "draws": draws}, _cautions(catch, settings, values)
    result = Result(MODEL, data, settings, True, values, tables, tuple(warnings))
    return RangeEffects(pd.DataFrame(effects)).added_to(result)


def _medians(series: dict[str, Floats]) -> dict[str, Any]:
    """With their limits. The draws are the last axis."""
    found = (with_limits(name, np.median(draws, axis=-1), draws) for name, draws in series.items())
    return {name: value for columns in found for name, value in columns.items()}


def _cautions(
    catch: Floats, settings: CatchOnlySettings, values: dict[str, float]
) -> Iterator[Message]:
    assert settings.r and settings.depletion
    (r_low, r_high), (low, high) = settings.r, settings.depletion
    yield msg.caveat("status-rests-on-ranges", r_low=r_low, r_high=r_high, low=low, high=high)
    if values["share_kept"] < _AT_ODDS:
        yield msg.doubt("few-histories-kept", share=values["share_kept"])
    if settings.first_depletion is None and catch[:3].mean() > _ALREADY_FISHED * catch.max():
        yield msg.caveat("start-not-unfished", low=UNFISHED[0])


_COMMAND = Command(
    "Assesses a stock from its catches alone. You state the ranges of r and of the share of the "
    "unfished stock that is left, and the status rests on them.",
    [
        "example catch-only my-catches",
        "catch-only my-catches/catches.csv --r 0.2-0.8 --depletion 0.3-0.7",
    ],
    [
        Flag("r", "LOW-HIGH", "The range of the intrinsic rate of growth."),
        Flag("depletion", "LOW-HIGH", "The range of B/K after the last catch."),
        Flag("first_depletion", "LOW-HIGH", "That before the first catch; 0.8-1 by default."),
        Flag("models", "NAMES", "Some of schaefer,pella_tomlinson,ricker; the first by default."),
        Flag("process_noise", "SD", "The yearly noise of log biomass; 0.1 by default.", float),
    ],
)
_PAGES = Pages(report.sections), report.CatchOnlyPages()
_REQUIRES = Requires(["r", "depletion"])
_ABILITIES = METHOD, _REQUIRES, _COMMAND, EXAMPLE, Projects(CatchOnlyProjection), *_PAGES
MODEL = Model("catch-only", Catches, CatchOnlySettings, fit, _ABILITIES)
