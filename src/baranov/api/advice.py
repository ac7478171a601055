"""Forecasts and catch advice from a fitted stock."""

from typing import Any

from baranov import messages as msg
from baranov.advice import advise as advising
from baranov.advice import forecasting
from baranov.advice.forecast.plausible import lapsed_warnings, scale_doubts
from baranov.advice.records import Advice
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.api.imported import as_assessment
from baranov.api.settings import Config, Given, validated
from baranov.data.fits import History
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.diagnostics.records import Comparison
from baranov.io.text.files import Location, reading_once


def forecast(result: Result | Location, settings: Config = None, **changes: Any) -> Result:
    """Project a stock at age from its last model year, and any other from the year after.

    Args:
        result: A result or its folder; or a file with the N and F of another assessment.
        settings: A mapping, or a TOML file with the section ``[advice]``. By default, those that
            the result was last given.
        changes: Single settings, for this run alone. The targets ``f``, ``f_multiplier``,
            ``catch``, ``landings`` and ``next_ssb`` are dictionaries by year, or lists from the
            first year with None where another one sets it. Any of them replaces all the targets
            in ``settings``.

    Returns:
        The result with the table ``forecast``: medians and 95% limits by year.
    """
    fit, chosen = _inputs(as_assessment(result, settings), settings, changes)
    # They bear on this forecast alone, and not on any advice that the result has.
    cautions = [msg.plain(doubt) for doubt in scale_doubts(chosen, fit)]
    return checked(forecasting.forecast(fit, chosen, cautions))


def advise(
    result: Result | Location, settings: Config = None, *, test_rule: bool = False, **changes: Any
) -> Result:
    """Estimate reference points, apply a control rule and tabulate the catch scenarios.

    Args:
        result: An age-structured or production result, or its folder; or a file with the N and F
            of another assessment, such as an FLR ``FLStock``. A comparison gives one TAC from its
            members, with ``weights="skill"``, ``"equal"`` or a dictionary by name.
        settings: A mapping, or a TOML file with the section ``[advice]``. By default, those that
            the result was last given.
        test_rule: Add the table ``rule_test``: ten years of the rule in a quick closed loop.
        changes: Single settings, for this run alone. ``rule`` is ``"ices"``, ``"production"``,
            ``"babayan"``, ``"cod"``, or a function that takes the outlook for the TAC year and
            returns tonnes.

    Returns:
        The result with ``values["advice"]``, which holds ``tac``, ``year`` and ``risk``, and with
        the tables ``reference_points`` and ``scenarios``.
    """
    given = as_assessment(result, settings)
    if Comparison.find(given) and not test_rule:
        from baranov.api.compare import advise_comparison

        return advise_comparison(given, settings, changes)
    fit, chosen = _inputs(given, settings, changes)
    history = History.of(given)
    earlier = [history.kept_advice, history.last_advice if Advice.find(given) else None]
    advised = advising.advise(fit, chosen, lapsed_warnings(filter(None, earlier), chosen))
    if test_rule:
        from baranov.api.mse import with_rule_test

        advised = with_rule_test(advised, chosen)
    return checked(advised)


@reading_once()
def _inputs(
    result: Result, settings: Config, changes: dict[str, Any]
) -> tuple[Result, AdviceSettings]:
    """The result, which keeps any new ``settings``, and the settings of this run."""
    new = Given.of(settings, "advice").find("advice")
    chosen = validated(
        AdviceSettings, History.of(result).kept_advice if new is None else new, "advice"
    )
    if new is not None:
        result = History(kept_advice=chosen.stored()).added_to(result)
    targets = dict.fromkeys((quantity.value for quantity in Quantity), ())
    return result, chosen.changed(**(targets | changes if changes.keys() & targets else changes))
