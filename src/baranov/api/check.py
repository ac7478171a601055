"""Reading and checking data without fitting anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov import registry
from baranov.api.inputs import Data, read
from baranov.api.job import model_settings
from baranov.api.settings import Given
from baranov.data.catch_history import CatchHistory, history_found
from baranov.data.cohorts import CohortData
from baranov.data.dataset import Reading
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.lengths import LengthFrequencies, lengths_found
from baranov.data.mistakes import data_warnings, warnings_before_a_fit
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.data.timed import TimedSeries
from baranov.data.understood import yearly_totals
from baranov.io.text.files import Location, reading_once
from baranov.messages import Message
from baranov.models.abilities import OwnFormat

_FLEETS = {
    FleetKind.CATCH: "found-catch",
    FleetKind.SURVEY: "found-survey",
    FleetKind.BIOMASS: "found-biomass",
    FleetKind.SUM: "found-sum",
    FleetKind.COMPONENT: "found-component",
}


@dataclass(frozen=True, eq=False)
class Findings:
    """What `check` found.

    Attributes:
        found: What was read, in words.
        missing: The observations that are not used: ``table``, ``year``, ``age`` (−1: none) and
            ``reason`` (``zero``, or ``missing`` for a blank, NA or a negative value).
        notices: What the reader had to assume or left out.
        warnings: Likely mistakes, guesses that could move the TAC, and data that was not read.
        tables: How each table or column was understood: its source, role, unit, years and ages.
        totals: By ``year``, whichever there are of ``catch``, ``reported_catch`` and ``biomass``
            in tonnes, and ``catch_numbers`` and ``abundance`` in thousands.
    """

    data: Data
    found: tuple[str, ...]
    missing: pd.DataFrame
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
    tables: tuple[Reading, ...] = ()
    totals: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return (
            f"<Findings for {self.data.name!r}: {len(self.warnings)} warnings, "
            f"{len(self.notices)} notices, {len(self.missing)} missing>"
        )

    def _repr_html_(self) -> str:
        from baranov.report.files import findings_html

        return findings_html(self.data, self.found, self.warnings, self.notices, self.missing)


@reading_once()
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
        tables=data.origin.readings,
        totals=yearly_totals(data),
    )


def _observed(data: Data) -> dict[str, AgeTable]:
    if isinstance(data, Stock):
        return {fleet.name: fleet.observations for fleet in data.fleets}
    if isinstance(data, CatchSeries):
        return {k: AgeTable(data.first_year, NO_AGE, v[:, None]) for k, v in data.indices.items()}
    if isinstance(data, CohortData):
        return {"abundance": data.abundance, "catch": data.catch}
    return {}


def _found(data: Data) -> Iterator[Message]:
    if isinstance(data, Stock):
        yield msg.note("found-stock", years=spans(data.years), ages=spans(data.ages))
        for fleet in data.fleets:
            yield from _fleet(fleet)
        if data.tags is not None:
            entries, total = data.tags.recaptured.size, data.tags.recaptured.sum()
            yield msg.note("found-tags", name=data.tags.name, entries=entries, total=total)
        if data.cannibalism is not None:
            yield msg.note("found-cannibalism")
    elif isinstance(data, CatchSeries):
        yield msg.note("found-series", years=spans(data.years))
        for name, values in data.indices.items():
            yield msg.note("found-index", name=name, used=np.sum(values > 0), total=values.size)
    elif isinstance(data, TimedSeries):
        yield from data.described()
    elif isinstance(data, LengthFrequencies):
        yield lengths_found(data)
    elif isinstance(data, CatchHistory):
        yield from history_found(data)
    elif isinstance(data, CohortData):
        yield msg.note("found-cohorts", years=spans(data.years), ages=spans(data.ages))
    else:
        yield msg.note("found-inland", ages=spans(data.ages))


def _fleet(fleet: Fleet) -> Iterator[Message]:
    values = fleet.observations.values
    facts = {"name": fleet.name, "years": spans(fleet.years), "ages": spans(fleet.ages)}
    facts |= {"timing": f"{fleet.timing[0]:g}-{fleet.timing[1]:g}"}
    yield msg.note(_FLEETS[fleet.kind], **facts, used=np.sum(values > 0), total=values.size)
    if fleet.closed:
        yield msg.note("found-closed", name=fleet.name, years=spans(fleet.closed))
    if fleet.weights is not None:
        yield msg.note("found-weights", name=fleet.name)
    if fleet.correlations:
        yield msg.note("found-correlations", name=fleet.name, years=spans(fleet.correlations))


def _settings(source: Location | Data, data: Data) -> Iterator[Message]:
    """Validate the settings that a fit of this input would pick up."""
    given = Given(source=source)
    for model in registry.models_for(type(data)):
        if isinstance(file := given.find(model.name, model.ability(OwnFormat)), Path):
            model_settings(model, data, given)
            yield msg.note("found-settings", method=model.name, file=file.name)
