"""The one result that every model returns, and the one path by which it is refitted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Dataset
from baranov.data.deferred import Deferred
from baranov.data.settings import Seeded, Settings
from baranov.data.table import AgeTable
from baranov.display import Shown
from baranov.messages import Message

Ability = TypeVar("Ability")


@dataclass(frozen=True)
class Model:
    """A way from data to a result.

    ``fit(data, settings, start)`` is a module-level function, so that it pickles. ``start``
    is an earlier result or None; it may speed the fit but must not change the answer. A fit
    that does not converge returns a result that says so; bad input raises `InputError`.

    ``abilities`` says what else it can do; `baranov.models.abilities` lists the kinds.
    """

    name: str
    data_type: type
    settings_type: type[Seeded]
    fit: Callable[[Any, Any, Result | None], Result]
    abilities: tuple[object, ...] = field(default=(), repr=False)

    def ability(self, kind: type[Ability]) -> Ability | None:
        return next((own for own in self.abilities if isinstance(own, kind)), None)


@dataclass(frozen=True)
class Check:
    """One line of the checklist.

    Attributes:
        code: Names the check, in every language and release.
        finding: What holds, or what is wrong.
        detail: The figures behind it; may be empty.
    """

    code: str
    passed: bool
    finding: str
    detail: str = ""

    @classmethod
    def of(cls, code: str, passed: object, detail: str = "", /, **arguments: object) -> Check:
        """Its finding is the message ``code.passed`` or ``code.failed``."""
        make, ending = (msg.note, "passed") if passed else (msg.warning, "failed")
        return cls(code, bool(passed), make(f"{code}.{ending}", **arguments), detail)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """A fit with its inputs, and whatever diagnostics and advice have been added to it.

    Attributes:
        values: Numbers, text, lists and dictionaries: the top-level keys of ``result.json``.
        tables: Flat frames with text column names and no index: one CSV file each.
        files: Other files of the result folder, by name.
        warnings: English text. Each also has a ``code``, a ``severity`` and ``arguments``.
        seconds: Time taken, by stage.
        solution: The model's own record of where it ended, to speed a refit. It is not saved.
    """

    model: Model
    data: Any
    settings: Any
    converged: bool
    values: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    solution: object = None

    def refit(self, data: Dataset | None = None, settings: Settings | None = None) -> Result:
        """Fit the same model to other data, or with other settings."""
        return self.model.fit(data or self.data, settings or self.settings, self)

    def extended(
        self,
        *,
        values: Mapping[str, Any] | None = None,
        tables: Mapping[str, pd.DataFrame] | None = None,
        warnings: Iterable[Message] = (),
        seconds: Mapping[str, float] | None = None,
        files: Mapping[str, bytes] | None = None,
    ) -> Result:
        """A copy with more in it. An entry replaces an earlier one of the same name."""
        own = self.tables if isinstance(self.tables, Deferred) else dict(self.tables)
        return replace(
            self,
            values={**self.values, **(values or {})},
            tables=own | dict(tables or {}),
            warnings=tuple(dict.fromkeys((*self.warnings, *warnings))),
            seconds={**self.seconds, **(seconds or {})},
            files={**self.files, **(files or {})},
        )

    @property
    def checks(self) -> tuple[Check, ...]:
        """The checklist. A bare refit has none until it is diagnosed, advised or saved."""
        return tuple(Check(**check) for check in self.values.get("checks", ()))

    def with_checks(self, checks: Iterable[Check]) -> Result:
        return self.extended(values={"checks": [dict(vars(check)) for check in checks]})

    @property
    def summary(self) -> pd.DataFrame:
        """The main series, indexed by year."""
        if "summary" not in self.tables:
            raise AttributeError(f"a {self.model.name} result has no summary; see its tables")
        return self.tables["summary"].set_index("year")

    def by_age(self, table: str) -> AgeTable:
        """A year-by-age table such as ``numbers`` or ``fishing_mortality``."""
        frame = self.tables[table]
        cells, names = frame.to_numpy(), frame.columns.tolist()
        # A table as `flat` makes it needs none of pandas' slow indexing.
        if cells.dtype == float and cells.size > len(cells) and str(names[1]).isdecimal():
            first, ages = int(names[1]), len(names) - 1
            regular = names == ["year", *map(str, range(first, first + ages))]
            if regular and (np.diff(cells[:, 0]) == 1).all():
                return AgeTable(int(cells[0, 0]), first, cells[:, 1:].copy())
        return AgeTable.from_frame(frame.set_index("year"))

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        tables = ", ".join(self.tables)
        return f"<Result of {self.model.name} for {self.data.name!r}, {state}; tables: {tables}>"


def estimated_biology(
    result: Result, quantity: str, fleet: str | None = None
) -> tuple[AgeTable, AgeTable] | None:
    """What the model put in place of an input table, and its sd; None if it took the input."""
    table = result.tables.get("biology")
    if table is None:
        return None
    rows = table[table["quantity"] == quantity]
    rows = rows if fleet is None else rows[rows["fleet"].astype(str) == fleet]
    if rows.empty:
        return None
    value, sd = (rows.pivot(index="year", columns="age", values=key) for key in ("value", "sd"))
    return AgeTable.from_frame(value), AgeTable.from_frame(sd)


def with_limits(name: str, estimate: ArrayLike, draws: Floats) -> dict[str, Any]:
    """An estimate and the central 95% of draws along the last axis, under their column names."""
    low, high = np.quantile(draws, (0.025, 0.975), axis=-1)
    return {name: estimate, f"{name}_low": low, f"{name}_high": high}


def with_messages(frame: pd.DataFrame, column: str, texts: Iterable[str]) -> pd.DataFrame:
    """With a column that keeps its messages' codes, which a column of plain text would drop."""
    return frame.assign(**{column: pd.Series(list(texts), index=frame.index, dtype=object)})


def flat(table: AgeTable) -> pd.DataFrame:
    """A year-by-age table in the form that `Result.tables` holds."""
    frame = pd.DataFrame(table.values.copy(), columns=[str(age) for age in table.ages])
    frame.insert(0, "year", np.array(table.years, dtype=np.int64))
    return frame
