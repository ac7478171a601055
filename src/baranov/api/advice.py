"""Catch advice from a fitted stock."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from baranov.advice import advise as advising
from baranov.advice.settings import AdviceSettings
from baranov.api.forecast import read_arguments
from baranov.data.result import Result


def advise(
    result: Result | str | PathLike[str],
    settings: AdviceSettings | Mapping[str, Any] | str | PathLike[str] | None = None,
    **changes: Any,
) -> Result:
    """Estimate reference points, apply a control rule and tabulate the catch scenarios.

    Args:
        result: An age-structured or production result, or its folder.
        settings: `AdviceSettings`, a mapping, or a TOML file with an ``[advice]`` section.
        **changes: Single settings. ``rule`` is ``"ices"``, ``"production"``, ``"babayan"``,
            ``"cod"``, or a function that takes the outlook for the TAC year and returns tonnes.

    Returns:
        The result with ``values["advice"]``, which holds ``tac``, ``year`` and ``risk``, and with
        the tables ``reference_points`` and ``scenarios``.
    """
    return advising.advise(*read_arguments(result, settings, changes))
