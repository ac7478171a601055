"""The two-stage cohort model."""

from os import PathLike
from typing import Any

from baranov.api.fits import completed
from baranov.api.inputs import read_as
from baranov.api.settings import Config, resolve_settings
from baranov.data.cohorts import CohortData
from baranov.data.result import Result
from baranov.errors import InputError
from baranov.io.cohorts import read_cohorts
from baranov.io.text import Location
from baranov.models.cohorts.model import MODEL
from baranov.models.cohorts.settings import CohortSettings


def cohorts(
    abundance: Location | CohortData,
    catch: Location | None = None,
    settings: Config = None,
    *,
    weight: Location | None = None,
    **changes: Any,
) -> Result:
    """Smooth and predict the abundance of every cohort, and forecast the catch.

    Args:
        abundance: A table by year and age. Without ``catch``: a folder or workbook that holds
            the tables ``abundance``, ``catch`` and perhaps ``weight``, or the data itself.
        catch: A table of the catch in numbers, in the unit of the abundance.
        settings: A mapping, or a TOML file with the section ``[cohorts]``.
        weight: A table of mean weights in the catch, for a forecast in weight.
        changes: Single settings, such as ``method="grid"`` or ``plus_group=True``.
    """
    if catch is None and weight is None:
        data = read_as(CohortData, abundance)
    elif isinstance(abundance, str | PathLike) and isinstance(catch, str | PathLike | None):
        data = read_cohorts(abundance, catch, weight)
    else:
        raise InputError("give the paths of the abundance and catch tables, or cohort data alone")
    chosen = resolve_settings(
        CohortSettings, settings, changes, section="cohorts", source=abundance
    )
    for label in chosen.show_cohorts:
        if data.cohort_number(label) is None:
            first, last = data.year_classes[0], data.year_classes[-1]
            raise InputError(
                f"there is no cohort {label}; give a number from 1 to {len(data.year_classes)}, "
                f"or a year class from {first} to {last}"
            )
    return completed(MODEL.fit(data, chosen, None), abundance, settings)
