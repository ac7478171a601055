"""Forecast a fitted stock."""

from typing import Any

from baranov.advice import forecast as forecasts
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.advice.targets import targets_of
from baranov.api.fits import ADVICE_CONFIG
from baranov.api.settings import Config, is_silent_on, resolve_settings
from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.io.text import Location

_TARGETS = tuple(quantity.value for quantity in Quantity)


def forecast(result: Result | Location, settings: Config = None, **changes: Any) -> Result:
    """Project an age-structured result, from its last model year on.

    Args:
        result: A result, or its folder.
        settings: A mapping, or a TOML file with the section ``[advice]``. By default, those that
            the result was last given.
        changes: Single settings, for this run alone. The targets ``f``, ``f_multiplier``,
            ``catch``, ``landings`` and ``next_ssb`` are dictionaries by year, or lists from the
            first year with None where another one sets it. Any of them replaces all the targets
            in ``settings``.

    Returns:
        The result with the table ``forecast``: medians and 95% limits by year.
    """
    result, chosen = advice_inputs(result, settings, changes)
    if result.model.name == "cohorts":
        return _cohort_forecast(result, chosen)
    if result.model.name == "production":
        raise InputError(
            "a production result holds its own forecast, for the setting 'catches'; "
            "the command advice adds catch scenarios"
        )
    return forecasts.forecast(result, chosen)


def advice_inputs(
    given: Result | Location, settings: Config, changes: dict[str, Any]
) -> tuple[Result, AdviceSettings]:
    """The result, which keeps any new ``settings``, and the settings of this run."""
    result = as_result(given)
    if is_silent_on("advice", settings):
        chosen = AdviceSettings.parse(result.values.get(ADVICE_CONFIG, {}))
    else:
        chosen = resolve_settings(AdviceSettings, settings, section="advice")
        result = result.extended(values={ADVICE_CONFIG: chosen.stored()})
    if changes.keys() & _TARGETS:
        changes = dict.fromkeys(_TARGETS, ()) | changes
    return result, chosen.changed(**changes)


def _cohort_forecast(result: Result, settings: AdviceSettings) -> Result:
    from baranov.models.cohorts.forecast import catch_forecast

    for name in settings.beyond("f_multiplier", "seed"):
        raise InputError(f"setting '{name}': a cohort result takes only F multipliers")
    last = result.data.years[-1]
    targets = targets_of(settings, last + 1, last)
    return catch_forecast(result, [target.value for target in targets])
