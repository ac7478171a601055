"""Catch advice from a fitted stock."""

from typing import Any

from baranov.advice import advise as advising
from baranov.advice.plausible import lapsed_warnings
from baranov.api.fits import ADVICE_CONFIG
from baranov.api.forecast import advice_inputs
from baranov.api.settings import Config
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.io.text import Location


def advise(result: Result | Location, settings: Config = None, **changes: Any) -> Result:
    """Estimate reference points, apply a control rule and tabulate the catch scenarios.

    Args:
        result: An age-structured or production result, or its folder.
        settings: A mapping, or a TOML file with the section ``[advice]``. By default, those that
            the result was last given.
        changes: Single settings, for this run alone. ``rule`` is ``"ices"``, ``"production"``,
            ``"babayan"``, ``"cod"``, or a function that takes the outlook for the TAC year and
            returns tonnes.

    Returns:
        The result with ``values["advice"]``, which holds ``tac``, ``year`` and ``risk``, and with
        the tables ``reference_points`` and ``scenarios``.
    """
    given = as_result(result)
    fit, chosen = advice_inputs(given, settings, changes)
    earlier = [given.values.get(ADVICE_CONFIG, {})]
    earlier += [given.values["advice_settings"]] if "advice" in given.values else []
    return advising.advise(fit, chosen, lapsed_warnings(earlier, chosen))
