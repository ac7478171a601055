"""Tables that are made only when somebody reads them."""

from collections.abc import Callable, Iterator, Mapping

import pandas as pd

Maker = Callable[[], pd.DataFrame]


class Deferred(Mapping[str, pd.DataFrame]):
    """Frames by name. One given as a function, which must pickle, is made on first use."""

    def __init__(self, tables: Mapping[str, pd.DataFrame | Maker]) -> None:
        self._tables = dict(tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        table = self._tables[name]
        if not isinstance(table, pd.DataFrame):
            table = self._tables[name] = table()
        return table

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
