"""Blim and Bpa of an age-structured stock, after the ICES stock types."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.basis import Basis
from baranov.advice.forecast.curves import Curve, Pairs
from baranov.advice.points import Points
from baranov.advice.settings import AdviceSettings
from baranov.arrays import Floats
from baranov.messages import Message
from baranov.recruitment import Shape

DEFAULT_SD = 0.2
"""The standard error of log SSB that ICES assumes where the assessment gives none."""
ENOUGH_PAIRS = 10
MOST_OF_UNFISHED = 0.3
"""A lightly fished stock has never been low, so its lowest SSB says nothing of a limit."""
LEAST_ON_PLATEAU = 1 / 3
"""The share of the pairs above a bend, below which it is more likely a trend over the years."""
NARROW_RANGE = 3.0
"""The highest SSB over the lowest, below which no SSB on record counts as low."""
_CHI_SQUARED_95 = 3.841


class StockType(IntEnum):
    """ICES's six patterns of recruitment against SSB, by its numbers."""

    SPASMODIC = 1
    BEND = 2
    NO_PLATEAU = 3
    FALLING = 4
    NO_FALL = 5
    NARROW = 6


@dataclass(frozen=True)
class Evidence:
    """What the history of a stock says of Blim.

    Attributes:
        unfished: SSB with no fishing at mean recruitment; infinite if there is no such state.
    """

    basis: Basis
    pairs: Pairs
    unfished: float

    @cached_property
    def lowest(self) -> float:
        ssb = self.basis.ssb
        return float(ssb[ssb > 0].loc[: self.basis.catch_years[-1]].min())

    @cached_property
    def stick(self) -> Curve:
        return self.pairs.fit(Shape.HOCKEY_STICK)

    @cached_property
    def good(self) -> float:
        """The mean of the three lowest SSBs that gave at least median recruitment."""
        pairs = self.pairs
        return float(np.sort(pairs.ssb[pairs.recruits >= np.median(pairs.recruits)])[:3].mean())

    @cached_property
    def _deviance(self) -> Floats:
        """Of the hockey stick, along the grid of its bend."""
        variance = self.pairs.profile(Shape.HOCKEY_STICK, self.pairs.grid(Shape.HOCKEY_STICK))[1][0]
        return np.asarray(len(self.pairs) * np.log(variance / variance.min()))

    @cached_property
    def bend_limits(self) -> tuple[float, float] | None:
        """The 95% profile interval of the bend; None unless it lies inside the data."""
        # Runs of good and poor years make the pairs worth fewer independent ones.
        rho = max(self.stick.autocorrelation, 0)
        inside = self._deviance * (1 - rho) / (1 + rho) < _CHI_SQUARED_95
        if inside[0] or inside[-1]:
            return None
        bends = self.pairs.grid(Shape.HOCKEY_STICK)[inside]
        return min(self.stick.b, bends[0]), max(self.stick.b, bends[-1])

    @property
    def shows_fall(self) -> bool:
        """Whether recruitment is significantly lower at low SSB."""
        return len(self.pairs) >= ENOUGH_PAIRS and bool(self._deviance[0] >= _CHI_SQUARED_95)

    @property
    def shows_bend(self) -> bool:
        """Whether the data hold both a fall and a plateau."""
        if not (self.shows_fall and self.bend_limits):
            return False
        return bool(np.mean(self.pairs.ssb >= self.stick.b) >= LEAST_ON_PLATEAU)

    @property
    def is_narrow(self) -> bool:
        return bool(self.pairs.ssb.max() < NARROW_RANGE * self.pairs.ssb.min())

    @property
    def lowest_did_well(self) -> bool:
        recruits = self.pairs.recruits
        return bool(recruits[self.pairs.ssb.argmin()] >= np.median(recruits))


def add_biomass_points(points: Points, evidence: Evidence, settings: AdviceSettings) -> None:
    sd, how = ssb_sd(evidence.basis, settings)
    margin = math.exp(1.645 * sd)
    kind = settings.stock_type
    if points.get("blim") is None and kind in (StockType.FALLING, StockType.NARROW):
        points.offer("bpa", evidence.lowest, msg.note("basis-type-lowest", type=kind))
    if (bpa := points.get("bpa")) is not None:
        points.offer("blim", bpa / margin, msg.note("basis-from-bpa", sigma=how))
    if points.get("blim") is None:
        points.offer("blim", *(_of_type(evidence, kind) if kind else _by_the_data(evidence)))
    blim = points.all["blim"]
    limits = blim.low * margin, blim.high * margin
    points.offer("bpa", blim.value * margin, msg.note("basis-from-blim", sigma=how), *limits)


_Blim = tuple[float, Message, float, float]
"""A value, its basis and its 95% limits."""
_NO_LIMITS = math.nan, math.nan


def _of_type(evidence: Evidence, kind: int) -> _Blim:
    if kind == StockType.NO_FALL:
        return evidence.lowest, msg.note("basis-type-lowest", type=kind), *_NO_LIMITS
    bend = evidence.stick.b
    if kind == StockType.BEND:
        return bend, msg.note("basis-type-bend"), *(evidence.bend_limits or _NO_LIMITS)
    if kind == StockType.SPASMODIC:
        return evidence.good, msg.note("basis-type-spasmodic"), *_NO_LIMITS
    return float(evidence.pairs.ssb.max()), msg.note("basis-type-highest"), *_NO_LIMITS


def _by_the_data(evidence: Evidence) -> _Blim:
    """The lowest SSB at which the stock has shown that it recruits well."""
    value, limits = evidence.lowest, _NO_LIMITS
    if len(evidence.pairs) < ENOUGH_PAIRS:
        how = msg.note("basis-few-years")
    elif evidence.shows_bend:
        limits, bend = evidence.bend_limits or _NO_LIMITS, evidence.stick.b
        value = min(max(evidence.good, limits[0]), bend)
        how = msg.note("basis-bend") if value == bend else msg.note("basis-below-bend", bend=bend)
    elif evidence.shows_fall:
        value, how = min(evidence.good, evidence.stick.b), msg.note("basis-good-recruitment")
    elif evidence.is_narrow or evidence.lowest_did_well:
        how = msg.note("basis-no-fall")
    else:
        value, how = evidence.good, msg.note("basis-good-recruitment")
    if value > (most := MOST_OF_UNFISHED * evidence.unfished):
        return most, msg.note("basis-unfished-share"), *_NO_LIMITS
    return value, how, *limits


def ssb_sd(basis: Basis, settings: AdviceSettings) -> tuple[float, Message]:
    """σ, and where it comes from. A model's own leaves out all error in the model itself."""
    if settings.ssb_sd is not None:
        return settings.ssb_sd, msg.note("sigma-assumed", sd=settings.ssb_sd)
    estimated, least = basis.ssb_sd, settings.least_ssb_sd
    if estimated is None:
        return max(DEFAULT_SD, least), msg.note("sigma-assumed", sd=max(DEFAULT_SD, least))
    if estimated < least:
        return least, msg.note("sigma-floor", sd=least, own=estimated)
    return estimated, msg.note("sigma-estimated", sd=estimated)
