"""From an estimate of absolute biomass to a TAC, by a fixed share or by Babayan's rule."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from baranov import messages as msg
from baranov.advice.empirical import WithoutStock
from baranov.advice.records import HarvestAdvice, Withheld
from baranov.advice.rules.babayan import babayan_f
from baranov.arrays import Floats
from baranov.data.amounts import BIOMASS
from baranov.data.result import Check, Result
from baranov.data.settings import Choice, Settings
from baranov.data.years import MOVES
from baranov.diagnostics.abilities import OwnChecks
from baranov.diagnostics.checks import risk_checks
from baranov.errors import refusal
from baranov.messages import Message
from baranov.models.abilities import Flag, Requires

DRAWS = 20_001
FRESH, STALE = 2, 4
"""Years from the estimate to the TAC: more than the first is said, and than the second too many."""


class Rule(Choice):
    SHARE = "fixed-share"
    BABAYAN = "babayan"


class HarvestSettings(Settings):
    """See docs/harvest-rates.md. Without ``harvest_rate`` there is no TAC."""

    harvest_rate: float | None = Field(default=None, gt=0, lt=1)
    rule: Rule = Rule.SHARE
    blim: Annotated[PositiveFloat | None, BIOMASS] = None
    btr: Annotated[PositiveFloat | None, BIOMASS] = None
    least_rate: float = Field(default=0.0, ge=0, lt=1)
    tac_year: Annotated[int | None, MOVES] = None


def with_harvest(result: Result, possible: Floats | None) -> Result:
    """With the TAC from the last ``biomass`` of its summary, or with why there is none.

    ``possible`` are equally likely true values of that biomass; None if its error is unknown.
    """
    settings, summary = result.settings, result.summary
    _require_points(settings)
    target, known = settings.harvest_rate, summary["biomass"].dropna()
    if target is None:
        return Withheld(msg.note("no-harvest-rate")).added_to(result)
    biomass, measured = float(known.iloc[-1]), int(known.index[-1])
    year = int(summary.index[-1]) + 1 if settings.tac_year is None else settings.tac_year
    if year < measured:
        raise refusal("tac-before-biomass", year=year, measured=measured)
    share = target
    if settings.rule is Rule.BABAYAN:
        share = float(babayan_f(biomass, settings.blim, settings.btr, settings.least_rate, target))
    advice = HarvestAdvice(
        year=year,
        tac=share * biomass,
        rule=settings.rule.value,
        biomass=biomass,
        biomass_year=measured,
        harvest_rate=target,
        share=share,
        blim=settings.blim,
        btr=settings.btr,
    )
    if possible is not None:
        advice = _with_error(advice, possible)
    return advice.added_to(result).extended(warnings=_cautions(advice))


def _require_points(settings: HarvestSettings) -> None:
    if settings.rule is Rule.SHARE:
        for name in (name for name in ("btr", "least_rate") if getattr(settings, name)):
            raise refusal("only-for-babayan", name=name)
        return
    in_order = settings.blim and settings.btr and settings.blim < settings.btr
    if not in_order or settings.least_rate > (settings.harvest_rate or 1):
        raise refusal("harvest-babayan-points")


def _with_error(advice: HarvestAdvice, possible: Floats) -> HarvestAdvice:
    low, high = map(float, np.quantile(possible, (0.025, 0.975)))
    tac, blim = advice.tac, advice.blim
    return replace(
        advice,
        biomass_low=low,
        biomass_high=high,
        share_low=tac / high,
        share_high=tac / low,
        risk=None if blim is None else float(np.mean(possible - tac < blim)),
    )


def _cautions(advice: HarvestAdvice) -> Iterator[Message]:
    if (age := advice.year - advice.biomass_year) > FRESH:
        make = msg.doubt if age > STALE else msg.caveat
        yield make("biomass-old", measured=advice.biomass_year, year=advice.year)
    if advice.biomass_low is None:
        yield msg.caveat("biomass-without-error")
    if advice.blim and advice.tac and advice.rule == Rule.SHARE and advice.biomass < advice.blim:
        yield msg.caveat("share-below-blim")


def _checks(result: Result) -> Iterator[Check]:
    if advice := HarvestAdvice.find(result):
        yield from risk_checks(advice.risk, None, advice.year, is_understated=False)


FLAGS = [
    Flag("harvest_rate", "SHARE", "The share of the biomass to take, such as 0.15.", float),
    Flag("rule", "fixed-share|babayan", "A fixed share, or one that falls from Btr to Blim."),
    Flag("blim", "BIOMASS", "The limit, against which the risk is measured.", float),
    Flag("btr", "BIOMASS", "The biomass below which Babayan's rule cuts the share.", float),
    Flag("tac_year", "YEAR", "The year after the data, by default.", int),
]
ABILITIES = Requires(["harvest_rate"]), OwnChecks(_checks), WithoutStock("harvest-has-no-forecast")
