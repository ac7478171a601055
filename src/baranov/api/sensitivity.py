"""The runs that a reviewer asks for."""

from typing import Any

from baranov.advice.settings import AdviceSettings
from baranov.api.imported import as_assessment
from baranov.api.settings import Config, Given, validated
from baranov.data.result import Result, timed
from baranov.diagnostics.checks import checked
from baranov.evaluation.advised import settings_behind
from baranov.evaluation.sensitivity.model import sensitivities
from baranov.evaluation.sensitivity.settings import SensitivitySettings
from baranov.io.text.files import Location, reading_once
from baranov.parallel.map import Workers, as_workers


def sensitivity(
    result: Result | Location,
    settings: Config = None,
    *,
    workers: Workers | int | None = None,
    **changes: Any,
) -> Result:
    """Refit with one assumption changed at a time, and give each run's status, points and TAC.

    Args:
        result: A fit that can give advice, or its folder. The runs follow its advice settings.
        settings: A mapping, or a TOML file with the section ``[sensitivity]``. An ``[advice]``
            section in that file takes the place of the result's own.
        workers: Where the runs are made; on all local cores by default.
        changes: Single settings, such as ``runs=["default", {"natural_mortality": 2}]``. ``rule``
            is as in `advise`.

    Returns:
        A result with the tables ``sensitivity``, ``sensitivity_series`` and ``m_profile``.
    """
    of_advice = {"rule": changes.pop("rule")} if "rule" in changes else {}
    with reading_once():
        fit, given = as_assessment(result, settings), Given.of(settings, "sensitivity")
        chosen = given.resolve(SensitivitySettings, "sensitivity", changes)
        of_advice |= {"seed": chosen.seed} if "seed" in chosen.model_fields_set else {}
        found = given.find("advice") or settings_behind(fit)
        advice = validated(AdviceSettings, found, "advice", of_advice)
    return checked(timed("sensitivity", sensitivities, fit, chosen, advice, as_workers(workers)))
