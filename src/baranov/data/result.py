"""The one result that every model returns, and the one path by which it is refitted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from time import perf_counter
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Dataset
from baranov.data.deferred import Deferred
from baranov.data.deferred import flat as flat
from baranov.data.settings import Seeded, Settings
from baranov.data.table import AgeTable
from baranov.display import Shown
from baranov.errors import refusal
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.advice.backtest.record import Backtest
    from baranov.advice.records import Forecast, ReferencePoints
    from baranov.advice.tac import AnyAdvice
    from baranov.diagnostics.records import Comparison, Retrospective

Ability = TypeVar("Ability")


class Method:
    """What made a result. docs/architecture.md lists the kinds of ``abilities``."""

    name: str
    data_type: type[Dataset]
    settings_type: type[Seeded]
    abilities: tuple[object, ...]

    def ability(self, kind: type[Ability]) -> Ability | None:
        return next((ability for ability in self.abilities if isinstance(ability, kind)), None)


@dataclass(frozen=True)
class Model(Method):
    """A way from data to a result.

    ``fit(data, settings, start)`` is a module-level function, so that it pickles. ``start``
    is an earlier result or None; it may speed the fit but must not change the answer. A fit
    that does not converge returns a result that says so; bad input raises `InputError`.
    """

    name: str
    data_type: type[Dataset]
    settings_type: type[Seeded]
    fit: Callable[[Any, Any, Result | None], Result]
    abilities: tuple[object, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Evaluation(Method):
    """What works on other results, and so has no fit to repeat. ``data_type`` names its sources."""

    name: str
    data_type: type[Dataset]
    settings_type: type[Seeded]
    abilities: tuple[object, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Narrows:
    """The ability of a model whose data decide what a result can do.

    Its fit gives such a result a method with other abilities; ``method`` does so for a stored one.
    """

    method: Callable[[Result], Method]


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

    model: Method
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
        if not isinstance(self.model, Model):
            raise refusal("no-refit", method=self.model.name)
        return timed("fit", self.model.fit, data or self.data, settings or self.settings, self)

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
        earlier = self.tables if isinstance(self.tables, Deferred) else dict(self.tables)
        return replace(
            self,
            values={**self.values, **(values or {})},
            tables=earlier | dict(tables or {}),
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

    @property
    def advice(self) -> AnyAdvice:
        """The TAC, with its year and all that it rests on."""
        return cast("AnyAdvice", self._record("advice.tac:tac_of", "advice", "advise"))

    @property
    def reference_points(self) -> ReferencePoints:
        """Those of the advice, or else the fit's own MSY, Bmsy and Fmsy."""
        finder = "advice.records:ReferencePoints.find"
        return cast("ReferencePoints", self._record(finder, "reference_points", "advise"))

    @property
    def forecast(self) -> Forecast:
        """Medians and limits by year, and the targets."""
        finder = "advice.records:Forecast.find"
        return cast("Forecast", self._record(finder, "forecast", "forecast"))

    @property
    def retrospective(self) -> Retrospective:
        """The peels and Mohn's ρ."""
        finder = "diagnostics.records:Retrospective.find"
        return cast("Retrospective", self._record(finder, "retrospective", "diagnose"))

    @property
    def backtest(self) -> Backtest:
        """Past forecasts and advice beside the present assessment."""
        finder = "advice.backtest.record:Backtest.find"
        return cast("Backtest", self._record(finder, "backtest", "backtest"))

    @property
    def comparison(self) -> Comparison:
        """The fits side by side."""
        finder = "diagnostics.records:Comparison.find"
        return cast("Comparison", self._record(finder, "comparison", "compare"))

    def _record(self, finder: str, name: str, function: str) -> object:
        """The records belong to later layers, so they are imported only when asked for."""
        if (record := resolve_name(f"baranov.{finder}")(self)) is None:
            raise AttributeError(
                f"this {self.model.name} result has no {name}; see baranov.{function}"
            )
        return record

    def by_age(self, table: str) -> AgeTable:
        """A year-by-age table such as ``numbers`` or ``fishing_mortality``."""
        if isinstance(self.tables, Deferred) and (known := self.tables.by_age(table)):
            return known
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
        if advice := getattr(self, "advice", None):
            state += f"; {advice.line}"
        return f"<Result of {self.model.name} for {self.data.name!r}, {state}>"


def timed(stage: str, make: Callable[..., Result], *arguments: object) -> Result:
    """A new result, with all the time that none of its other stages has counted."""
    began = perf_counter()
    result = make(*arguments)
    others = sum(seconds for name, seconds in result.seconds.items() if name != stage)
    return result.extended(seconds={stage: perf_counter() - began - others})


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
