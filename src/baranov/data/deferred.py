"""Tables that are made only when somebody reads them."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from baranov.data.table import AgeTable

Maker = Callable[[], pd.DataFrame] | AgeTable


def flat(table: AgeTable) -> pd.DataFrame:
    """A year-by-age table in the form that `Result.tables` holds."""
    frame = pd.DataFrame(table.values.copy(), columns=[str(age) for age in table.ages])
    frame.insert(0, "year", np.array(table.years, dtype=np.int64))
    return frame


class Deferred(Mapping[str, pd.DataFrame]):
    """Frames by name, made on first use from an `AgeTable` or a function, which must pickle."""

    def __init__(self, tables: Mapping[str, pd.DataFrame | Maker]) -> None:
        self._tables = dict(tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = self._tables[name]
        if not isinstance(table, pd.DataFrame):
            table = self._tables[name] = flat(table) if isinstance(table, AgeTable) else table()
        return table

    def by_age(self, name: str) -> AgeTable | None:
        """The table as it was given, if no frame has been made of it."""
        table = self._tables[name]
        return table if isinstance(table, AgeTable) else None

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __or__(self, other: Mapping[str, pd.DataFrame]) -> "Deferred":
        return Deferred({**self._tables, **other})

    def __repr__(self) -> str:
        return repr(dict(self))
