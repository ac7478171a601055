"""Reading and checking data without fitting anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov import registry
from baranov.api.draft import with_contents, write_draft
from baranov.api.frames import Frames
from baranov.api.inputs import read
from baranov.api.job import model_settings
from baranov.api.settings import Given
from baranov.data.dataset import Dataset, Reading
from baranov.data.understood import yearly_totals
from baranov.errors import InputError, refusal
from baranov.io.text.files import Location, reading_once
from baranov.language import Translator
from baranov.messages import Message
from baranov.models.abilities import OwnFormat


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

    data: Any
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
def check(source: Location | Dataset | Frames, draft: Location | None = None) -> Findings:
    """Read data of any kind, and say what it holds, what is missing and what looks wrong.

    Data that cannot be used at all raises `InputError`.

    Args:
        source: Data of any kind, its path, or pandas frames.
        draft: A new file, to which the ``[inputs]`` of a path are first written, to be edited.
    """
    if draft is not None:
        if not isinstance(source, str | Path):
            raise refusal("paths-or-data")
        write_draft(source, Path(draft), Translator("en"))
    try:
        data = read(source)
    except InputError as error:
        raise (with_contents(error, source) if isinstance(source, str | Path) else error) from None
    cells = [
        (name, year, age, reason)
        for name, table in data.observed().items()
        for reason, mask in (("missing", ~(table.values >= 0)), ("zero", table.values == 0))
        for year, age in table.cells(mask)
    ]
    warnings = (*data.warnings(), *data.obstacles())
    return Findings(
        data,
        found=(*data.described(), *_settings(source, data)),
        missing=pd.DataFrame(cells, columns=["table", "year", "age", "reason"]),
        notices=tuple(notice for notice in data.origin.notices if notice not in warnings),
        warnings=warnings,
        tables=data.origin.readings,
        totals=yearly_totals(data),
    )


def _settings(source: object, data: Dataset) -> Iterator[Message]:
    """Validate the settings that a fit of this input would pick up."""
    given = Given(source=source)
    for model in registry.models_for(type(data)):
        if isinstance(file := given.find(model.name, model.ability(OwnFormat)), Path):
            model_settings(model, data, given)
            yield msg.note("found-settings", method=model.name, file=file.name)
