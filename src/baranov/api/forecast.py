"""Forecast a fitted stock."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from baranov.advice import forecast as forecasts
from baranov.advice.settings import AdviceSettings, Quantity
from baranov.advice.targets import targets_of
from baranov.api.inputs import resolve_settings
from baranov.api.storage import load
from baranov.data.result import Result
from baranov.errors import InputError

_TARGETS = tuple(quantity.value for quantity in Quantity)


def forecast(
    result: Result | str | PathLike[str],
    settings: AdviceSettings | Mapping[str, Any] | str | PathLike[str] | None = None,
    **changes: Any,
) -> Result:
    """Project an age-structured result, from its last model year on.

    Args:
        result: A result, or its folder.
        settings: `AdviceSettings`, a mapping, or a TOML file with an ``[advice]`` section.
        **changes: Single settings. The targets ``f``, ``f_multiplier``, ``catch``, ``landings``
            and ``next_ssb`` are lists by year, with None in the years that another one sets.
            Any of them replaces all the targets in ``settings``.

    Returns:
        The result with the table ``forecast``: medians and 95% limits by year.
    """
    result, chosen = read_arguments(result, settings, changes)
    if result.model.name == "cohorts":
        return _cohort_forecast(result, chosen)
    if result.model.name == "production":
        raise InputError(
            "a production result holds its own forecast; `advice` adds catch scenarios"
        )
    return forecasts.forecast(result, chosen)


def read_arguments(
    result: Result | str | PathLike[str],
    settings: AdviceSettings | Mapping[str, Any] | str | PathLike[str] | None,
    changes: dict[str, Any],
) -> tuple[Result, AdviceSettings]:
    if changes.keys() & _TARGETS:
        changes = dict.fromkeys(_TARGETS, ()) | changes
    chosen = resolve_settings(AdviceSettings, settings, changes, section="advice")
    return result if isinstance(result, Result) else load(result), chosen


def _cohort_forecast(result: Result, settings: AdviceSettings) -> Result:
    from baranov.models.cohorts.forecast import catch_forecast

    for name in settings.beyond("f_multiplier", "seed"):
        raise InputError(f"setting '{name}': a cohort result takes only F multipliers")
    targets = targets_of(settings, result.data.years[-1] + 1)
    return catch_forecast(result, [target.value for target in targets])
