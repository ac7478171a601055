"""An input together with its ``[inputs]`` section, wherever that is written."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from baranov.errors import refusal
from baranov.io.readers.settings import DATA_KEYS, INPUTS, input_path, inputs_file, inputs_of
from baranov.io.text.files import Location, Log
from baranov.io.text.folders import entries_of, is_table_file
from baranov.io.text.stated import IGNORE, KEYS, Stated


@dataclass(frozen=True)
class Input:
    """Where the data are, and a log that knows what is stated about them.

    Attributes:
        path: The file or folder of data.
        name: What the user calls them; None if they go by their file's name.
        listed: The keys of ``[inputs]`` that name single tables of a stock.
        has_data_key: Whether ``[inputs]`` itself names ``path``.
    """

    path: Path
    log: Log
    name: str | None = None
    listed: tuple[tuple[str, Any], ...] = ()
    has_data_key: bool = False

    @classmethod
    def of(cls, source: Location) -> "Input":
        """From a TOML file, or from data with a ``settings.toml`` in or beside them."""
        path, log = Path(source), Log()
        is_toml = path.suffix.casefold() == ".toml" and not path.is_dir()
        is_beside = not is_toml and not path.is_dir()
        toml = path if is_toml else inputs_file(path.parent if is_beside else path)
        if toml is None:
            return cls(path, log)
        inputs = inputs_of(toml, log)
        keys = [key for key in DATA_KEYS if key in inputs]
        if len(keys) > 1:
            raise refusal("stock-and-data", toml)
        data = input_path(toml, keys[0], inputs[keys[0]]) if keys else toml.parent
        name = inputs.get("name", path.stem if is_toml else None)
        if not isinstance(name, str | None):
            raise refusal("name-not-text", toml)
        general_keys = (*DATA_KEYS, *KEYS, "name")
        listed = tuple((key, entry) for key, entry in inputs.items() if key not in general_keys)
        is_shared = False
        if is_beside:
            is_named = path.exists() and data.samefile(path)
            if not is_named and not (data.samefile(toml.parent) and inputs.keys() & set(KEYS)):
                return cls(path, Log())
            is_shared = not is_named and sum(map(is_table_file, entries_of(toml.parent))) > 1
            data, name, listed = path, *((name, listed) if is_named else (None, ()))
        log.stated = replace(Stated.of(inputs, toml), is_shared=is_shared)
        return cls(data, log, name, listed, bool(keys) or is_beside)

    def of_one_table(self) -> "Input":
        """A folder stands for the only table in it."""
        self.require_no_tables()
        return replace(self, path=self.only_table() or self.path)

    def only_table(self) -> Path | None:
        if not self.path.is_dir():
            return None
        tables = [path for path in entries_of(self.path) if is_table_file(path) and path.is_file()]
        tables = [path for path in tables if self.log.stated.role(path.name) != IGNORE]
        return tables[0] if len(tables) == 1 else None

    def require_no_tables(self) -> None:
        """Only a stock at age is put together from tables that are named one by one."""
        stated = self.log.stated
        for key in (
            *([] if stated.is_shared else stated.stock_keys),
            *(key for key, _ in self.listed),
        ):
            known = ", ".join(("name", "data", "roles", "units", "encoding"))
            file = self.log.stated.file
            raise refusal("no-such-input", file, section=INPUTS, key=key, known=known)
