"""Reading and checking data without fitting anything."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from baranov.api.inputs import METHODS, Data, read
from baranov.api.settings import file_beside, resolve_settings
from baranov.data.cohorts import CohortData
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.mistakes import likely_mistakes, warnings_before_a_fit
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.io.doubts import is_doubt
from baranov.io.text import Location
from baranov.registry import model_named

_FLEETS = {
    FleetKind.CATCH: "catch",
    FleetKind.SURVEY: "survey",
    FleetKind.BIOMASS: "biomass index",
    FleetKind.SUM: "sum of catches",
}


@dataclass(frozen=True, eq=False)
class Findings:
    """What `check` found.

    Attributes:
        found: What was read, in words.
        missing: The observations that are not used: ``table``, ``year``, ``age`` (−1: none) and
            ``reason`` (``zero``, or ``missing`` for a blank, NA or a negative value).
        notices: What the reader had to assume or left out.
        warnings: Likely mistakes.
    """

    data: Data
    found: tuple[str, ...]
    missing: pd.DataFrame
    notices: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"<Findings for {self.data.name!r}: {len(self.warnings)} warnings, "
            f"{len(self.notices)} notices, {len(self.missing)} missing>"
        )

    def _repr_html_(self) -> str:
        from baranov.report.files import findings_html

        return findings_html(self.data, self.found, self.warnings, self.notices, self.missing)


def check(source: Location | Data) -> Findings:
    """Read data of any kind, and say what it holds, what is missing and what looks wrong.

    Data that cannot be used at all raises `InputError`.
    """
    data = read(source)
    cells = [
        (name, year, age, reason)
        for name, table in _observed(data).items()
        for reason, mask in (("missing", ~(table.values >= 0)), ("zero", table.values == 0))
        for year, age in table.cells(mask)
    ]
    warnings = (*data_warnings(data), *warnings_before_a_fit(data))
    return Findings(
        data,
        found=(*_found(data), *_settings(source, data)),
        missing=pd.DataFrame(cells, columns=["table", "year", "age", "reason"]),
        notices=tuple(notice for notice in data.origin.notices if notice not in warnings),
        warnings=warnings,
    )


def data_warnings(data: Data) -> tuple[str, ...]:
    """Likely mistakes, with the reader's doubts."""
    return (*filter(is_doubt, data.origin.notices), *likely_mistakes(data))


def _observed(data: Data) -> dict[str, AgeTable]:
    if isinstance(data, Stock):
        return {fleet.name: fleet.observations for fleet in data.fleets}
    if isinstance(data, CatchSeries):
        return {k: AgeTable(data.first_year, NO_AGE, v[:, None]) for k, v in data.indices.items()}
    if isinstance(data, CohortData):
        return {"abundance": data.abundance, "catch": data.catch}
    return {}


def _found(data: Data) -> Iterator[str]:
    if isinstance(data, Stock):
        yield f"A stock at age: years {spans(data.years)}, ages {spans(data.ages)}"
        for fleet in data.fleets:
            yield from _fleet(fleet)
        if data.tags is not None:
            entries, total = data.tags.recaptured.size, data.tags.recaptured.sum()
            yield f"'{data.tags.name}': {entries} tagging entries with {total:.0f} recaptures"
        if data.cannibalism is not None:
            yield "Natural mortality is the base, and cannibalism is added to it"
    elif isinstance(data, CatchSeries):
        yield f"Catch and indices: years {spans(data.years)}"
        for name, values in data.indices.items():
            yield f"'{name}': {np.sum(values > 0)} of {values.size} values used"
    elif isinstance(data, CohortData):
        yield f"Abundance and catch at age: years {spans(data.years)}, ages {spans(data.ages)}"
    else:
        yield f"An inland stock for a two-year TAC: ages {spans(data.ages)}"


def _fleet(fleet: Fleet) -> Iterator[str]:
    values = fleet.observations.values
    ages = "" if fleet.kind is FleetKind.BIOMASS else f", ages {spans(fleet.ages)}"
    timing = f", timing {fleet.timing[0]:g}-{fleet.timing[1]:g}" if fleet.is_index else ""
    yield (
        f"'{fleet.name}' ({_FLEETS[fleet.kind]}): years {spans(fleet.years)}{ages}{timing}; "
        f"{np.sum(values > 0)} of {values.size} values used"
    )
    if fleet.weights is not None:
        yield f"'{fleet.name}' has observation weights"
    if fleet.correlations:
        yield f"'{fleet.name}' has correlation matrices for {spans(fleet.correlations)}"


def _settings(source: Location | Data, data: Data) -> Iterator[str]:
    """Validate the settings that a fit of this input would pick up."""
    for method in METHODS[type(data)]:
        file = file_beside(source, method)
        if file is None:
            continue
        if method == "sam" and isinstance(data, Stock):
            from baranov.api.sam_inputs import sam_settings

            sam_settings(data, file)
        else:
            resolve_settings(model_named(method).settings_type, file, section=method)
        yield f"The settings for {method} in '{file.name}' can be read"
