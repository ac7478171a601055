"""Stock-recruit curves, each defined once for the models and for advice.

The three usual ones are R = a·g(S, b): ``a`` is recruits for each unit of spawning biomass S at
the origin, and ``b`` is the S at Ricker's peak, Beverton and Holt's half-way point or the hockey
stick's bend. The others, which only SAM fits, give log R from s = log S and R's ``rec_pars``.

``xp`` is NumPy for arrays, or CasADi for symbols.
"""

from typing import Any

import numpy as np

from baranov.arrays import Floats
from baranov.data.settings import Choice


class Shape(Choice):
    """A stock-recruit curve."""

    RICKER = "ricker"
    BEVERTON_HOLT = "beverton-holt"
    HOCKEY_STICK = "hockey-stick"


def relative_recruits(shape: Shape, ssb: Any, b: Any, xp: Any = np) -> Any:
    """g(S, b), in the unit of ``ssb``."""
    if shape is Shape.RICKER:
        return ssb * xp.exp(-ssb / b)
    if shape is Shape.BEVERTON_HOLT:
        return ssb / (1 + ssb / b)
    return xp.fmin(ssb, b)


def equilibrium_ssb(shape: Shape, a: Floats | float, b: Floats | float, spr: Floats) -> Floats:
    """The S at which S = R(S)·spr, where ``spr`` is spawning biomass per recruit."""
    growth = np.maximum(a * spr, 1.0)
    if shape is Shape.RICKER:
        return np.asarray(b * np.log(growth))
    if shape is Shape.BEVERTON_HOLT:
        return np.asarray(b * (growth - 1))
    return np.where(growth > 1, b * growth, 0.0)


def ssb_with_recruits(shape: Shape, older: Floats, gain: Floats, b: Floats | float) -> Floats:
    """The S at which S = ``older`` + ``gain``·g(S, b), where recruits of age 0 are in the SSB.

    ``older`` is the SSB of the other ages, and ``gain`` is ``a`` times the SSB of one recruit.
    """
    if shape is Shape.BEVERTON_HOLT:
        half = (older + b * (gain - 1)) / 2
        far = np.abs(half) + np.sqrt(half**2 + older * b)
        return np.where(half >= 0, far, older * b / np.where(far > 0, far, 1))
    if shape is Shape.HOCKEY_STICK:
        level = older + gain * b
        return np.where(level >= b, level, older / np.where(gain < 1, 1 - gain, 1))
    # 1 − older/S − gain·e^(−S/b) is rising and concave, so Newton's steps from below never
    # overshoot.
    ssb = np.maximum(older, b * np.log(np.maximum(gain, 1))) + 1e-20 * b
    for _ in range(100):
        young = gain * np.exp(-ssb / b)
        step = ssb * (older / ssb + young - 1) / (older / ssb + young * ssb / b + 1e-30)
        ssb = ssb + np.maximum(step, 0)
        if (step <= 1e-5 * ssb).all():
            break
    return np.asarray(ssb)


def logistic_hockey_stick(s: Any, p: Any, xp: Any = np) -> Any:
    """Barrowman and Myers (2000); log slope, log break, log smoothness."""
    sharpness = xp.exp(-p[2])
    bend = _softplus(sharpness, xp) - _softplus(sharpness * (1 - xp.exp(s - p[1])), xp)
    return p[0] + p[1] + p[2] + _softplus(-sharpness, xp) + xp.log(bend)


def bent_hyperbola(s: Any, p: Any, xp: Any = np) -> Any:
    """Mesnil and Rochet (2010); log break, log half-slope, log smoothness."""
    ratio, round_off = xp.exp(s - p[0]), xp.exp(2 * (p[2] - p[0])) / 4
    return (
        p[1] + p[0] + xp.log(ratio + xp.sqrt(1 + round_off) - xp.sqrt((ratio - 1) ** 2 + round_off))
    )


def power_below_one(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS^b; log a, logit b."""
    return p[0] + s / (1 + xp.exp(-p[1]))


def power_above_one(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS^b; log a, log(b − 1.0001)."""
    return p[0] + s * (1.0001 + xp.exp(p[1]))


def shepherd(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS/(1 + (S/b)^g); log a, log b, log g."""
    return p[0] + s - _softplus(xp.exp(p[2]) * (s - p[1]), xp)


def deriso(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS/(1 + bgS)^g; log a, log b, log g."""
    return p[0] + s - xp.exp(p[2]) * xp.log1p(xp.exp(p[1] + p[2] + s))


def saila_lorda(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS^g·e^(−bS); log a, log b, log g."""
    return p[0] + xp.exp(p[2]) * s - xp.exp(p[1] + s)


def sigmoid_beverton_holt(s: Any, p: Any, xp: Any = np) -> Any:
    """R = aS^g/(1 + bS^g); log a, log b, log g."""
    return p[0] + xp.exp(p[2]) * s - _softplus(p[1] + xp.exp(p[2]) * s, xp)


def _softplus(x: Any, xp: Any) -> Any:
    """log(1 + eˣ), without overflow."""
    top = xp.fmax(x, 0)
    return top + xp.log(xp.exp(-top) + xp.exp(x - top))
