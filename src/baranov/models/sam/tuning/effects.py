"""What each step of a search does to the last SSB and to the TAC."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from baranov.advice.advise import Estimated, advise, estimated_points
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.errors import InputError
from baranov.parallel.map import Failure, Workers, parallel_map


def effects(
    fits: Sequence[Result], advice: AdviceSettings, workers: Workers | None
) -> pd.DataFrame:
    """A row for each fit, and its change from the one before.

    The TAC is that of a forecast without randomness, under the first fit's reference points, so
    that no step is credited with the noise of a simulation. It is missing where there is none.
    """
    settings = advice.changed(simulations=0, plausible_range=False)
    if isinstance(settings.rho, str):  # Few of the steps have a retrospective of their own.
        settings = settings.changed(rho=None)
    table = pd.DataFrame({"ssb": [fit.summary["ssb"].iloc[-1] for fit in fits]})
    try:
        points, _ = estimated_points(fits[0], settings)
    except InputError:
        return table.assign(ssb_change=table["ssb"].pct_change())
    # Without standard errors a fit has no last state, whose F a forecast of SAM would carry on.
    settings = settings.changed(selection_years=settings.selection_years or 1)
    found = parallel_map(partial(_tac, settings, (points, [])), fits, workers, "Advice")
    tacs = [(float("nan"), False) if isinstance(tac, Failure) else tac for tac in found]
    table[["tac", "reliable"]] = pd.DataFrame(tacs)
    before = table[["ssb", "tac"]].shift()
    changes = table[["ssb", "tac"]] / before.where(before > 0) - 1
    return table.join(changes.add_suffix("_change"))


def _tac(settings: AdviceSettings, points: Estimated, fit: Result) -> tuple[float, bool]:
    advice = Advice.of(checked(advise(fit, settings, estimated=lambda: points)))
    return advice.tac, bool(advice.reliable)
