"""Blim, Bpa and Btrigger of an age-structured stock, after the ICES stock types."""

import math

import numpy as np

from baranov import messages as msg
from baranov.advice.basis import Basis
from baranov.advice.curves import Pairs
from baranov.advice.points import Points
from baranov.recruitment import Shape

DEFAULT_SD = 0.2
"""The standard error of log SSB that ICES assumes where the assessment gives none."""
ENOUGH_PAIRS = 10
MOST_OF_UNFISHED = 0.3
"""A lightly fished stock has never been low, so its lowest SSB says nothing of a limit."""
_CHI_SQUARED_95 = 3.841


def add_biomass_points(points: Points, basis: Basis, pairs: Pairs, unfished: float | None) -> None:
    """``unfished`` is spawning biomass per recruit with no fishing."""
    sd, is_estimated = _ssb_sd(basis)
    margin = math.exp(1.645 * sd)
    how = msg.note("sigma-estimated", sd=sd) if is_estimated else msg.note("sigma-assumed", sd=sd)
    bpa = points.get("bpa")
    if bpa is not None:
        points.offer("blim", bpa / margin, msg.note("basis-from-bpa", sigma=how))
    if points.get("blim") is None:
        _estimate_blim(points, basis, pairs, unfished)
    blim = points.all["blim"]
    limits = blim.low * margin, blim.high * margin
    points.offer("bpa", blim.value * margin, msg.note("basis-from-blim", sigma=how), *limits)
    points.offer("btrigger", points.get("bpa"), msg.note("basis-equal", point="Bpa"))
    if points.values["btrigger"] < blim.value:
        points.warnings.append(msg.warning("blim-above-btrigger"))


def _estimate_blim(points: Points, basis: Basis, pairs: Pairs, unfished: float | None) -> None:
    value = float(basis.ssb[basis.ssb > 0].loc[: basis.last_catch_year].min())
    low = high = math.nan
    how = msg.note("basis-few-years")
    if len(pairs) >= ENOUGH_PAIRS:
        grid = pairs.grid(Shape.HOCKEY_STICK)
        variance = pairs.profile(Shape.HOCKEY_STICK, grid)[1][0]
        stick = pairs.fit(Shape.HOCKEY_STICK)
        deviance = len(pairs) * np.log(variance / variance.min())
        # Runs of good and poor years make the pairs worth fewer independent ones.
        rho = max(stick.autocorrelation, 0)
        plausible = deviance * (1 - rho) / (1 + rho) < _CHI_SQUARED_95
        if deviance[0] < _CHI_SQUARED_95:
            how = msg.note("basis-no-fall")
        elif plausible[0] or plausible[-1]:
            good = np.sort(pairs.ssb[pairs.recruits >= np.median(pairs.recruits)])
            value = min(float(good[:3].mean()), stick.b)
            how = msg.note("basis-good-recruitment")
        else:
            value = stick.b
            low, high = min(value, grid[plausible][0]), max(value, grid[plausible][-1])
            how = msg.note("basis-bend")
    most = MOST_OF_UNFISHED * (unfished or math.inf) * float(basis.recruits.mean())
    if value > most:
        value, low, high = most, math.nan, math.nan
        how = msg.note("basis-unfished-share")
    points.offer("blim", value, how, low, high)


def _ssb_sd(basis: Basis) -> tuple[float, bool]:
    """Of the last log SSB, from limits at two standard errors; and whether there were any."""
    last = basis.result.summary.reindex(index=[basis.year], columns=["ssb_low", "ssb_high"])
    low, high = last.to_numpy(float)[0]
    return (math.log(high / low) / 4, True) if 0 < low < high < math.inf else (DEFAULT_SD, False)
