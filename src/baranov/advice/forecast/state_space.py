"""What a state-space model can give a forecast beyond its last state."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.fits import LastState
from baranov.data.result import Result


@dataclass(frozen=True)
class OwnSeries:
    """Recruitment that does not depend on SSB. ``sd`` is that of the log about its median.

    ``after(recruits, year)`` is that median in ``year``, from the recruits of the year before.
    """

    after: Callable[[Floats, int], Floats]
    sd: float


@dataclass(frozen=True)
class OwnCurve:
    """A stock-recruit curve of any form: log recruitment from log SSB."""

    log_recruits: Callable[[Floats], Floats]
    sd: float

    def __call__(self, ssb: Floats) -> Floats:
        return np.asarray(np.exp(self.log_recruits(np.log(np.maximum(ssb, 1e-300)))))

    def with_recruits(self, older: Floats, each: Floats) -> Floats:
        """SSB, if each of the median recruits that it spawns adds ``each`` to it."""
        ssb = older
        # Half steps settle on a dome's falling side too, where whole ones would swing.
        for _ in range(500):
            step = (older + each * self(ssb) - ssb) / 2
            ssb = ssb + step
            if (np.abs(step) <= 1e-10 * ssb).all():
                break
        return ssb


@dataclass(frozen=True)
class StateSpace:
    """The ability behind the settings ``base_year`` and ``recruitment = "model"``.

    Attributes:
        state_in: The like of the result's `LastState` for an earlier year.
    """

    state_in: Callable[[Result, int], LastState]
    recruitment: Callable[[Result], OwnCurve | OwnSeries]
