"""An input together with its ``[inputs]`` section, wherever that is written."""

from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.formats.projects import data_folder
from baranov.io.formats.rfit import is_r_file
from baranov.io.readers.settings import DATA_KEYS, INPUTS, input_path, inputs_file, inputs_of
from baranov.io.results.format import MAIN_FILE
from baranov.io.tables.blocks import blocks_of, not_ignored
from baranov.io.tables.sheets import Sheet, as_stated, read_sheets
from baranov.io.text.files import Location, Log, once, read_bytes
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
        return replace(self.without_parts(), path=self.only_table() or self.path)

    def only_table(self) -> Path | None:
        if not self.path.is_dir():
            return None
        tables = [path for path in entries_of(self.path) if is_table_file(path) and path.is_file()]
        tables = [path for path in tables if self.log.stated.role(path.name) != IGNORE]
        tables = [path for path in tables if path.name in self.log.stated.tables] or tables
        return tables[0] if len(tables) == 1 else None

    @property
    def title(self) -> str:
        """What the data are called."""
        chosen = next((values[0] for values in self.log.stated.rows.values()), "")
        path = self.only_table() or self.path
        name = path.resolve().name if path.is_dir() else path.stem
        return self.name or (f"{name}, {chosen}" if chosen else name)

    def trial(self) -> "Input":
        return replace(self, log=self.log.trial())

    def files(self) -> list[Path]:
        """Those that may hold tables. R's files count where they are named, or are all there is."""
        if not self.path.is_dir():
            return [self.path]
        if (self.path / MAIN_FILE).exists():
            raise refusal("is-result-folder", self.path)
        folder = data_folder(self.path, lambda place: bool(_table_files(place)), self.log)
        stated, files = self.log.stated, _table_files(folder)
        files = [file for file in files if not is_r_file(file) or stated.tables] or files
        files = [file for file in files if self.log.stated.role(file.name, file.stem) != IGNORE]
        if not stated.tables:
            return files
        beside = [folder / name for name in stated.tables if (folder / name).is_file()]
        return beside if len(beside) == len(stated.tables) else list(dict.fromkeys(beside + files))

    def sheets(self) -> list[Sheet]:
        """Every sheet, text file and R table, or those that ``[inputs] tables`` names."""
        sheets: list[Sheet] = []
        files, stated = self.files(), self.log.stated
        for file in files:
            try:
                sheets += sheets_in(file, self.log)
            except InputError as error:
                if len(files) == 1 or file.name in stated.tables or stated.rows:
                    raise
                self.log.notice(msg.caveat("table-passed-over", cause=error.cause), file)
        for name in stated.tables if not stated.is_shared else ():
            if not any(_goes_by(sheet, name) for sheet in sheets):
                raise stated.no_such_name("tables", name, (sheet.label for sheet in sheets[:30]))
        for sheet in filterfalse(self.names, sheets):
            stated.role(sheet.name)  # A role of a sheet that is not read is no misspelling.
        sheets = list(filter(self.names, sheets)) or sheets
        stated.met.update(("tables", name) for s in sheets for name in (s.name, s.file.name))
        return sheets

    def names(self, sheet: Sheet) -> bool:
        """Whether ``[inputs] tables`` names it, or there is no such list."""
        tables = self.log.stated.tables
        return not tables or any(_goes_by(sheet, name) for name in tables)

    def blocks(self) -> list[Sheet]:
        """Every table, without those that ``[inputs]`` says to ignore."""
        sheets = not_ignored(self.sheets(), self.log)
        if not (found := [block for sheet in sheets for block in blocks_of(sheet)]):
            raise refusal("no-tables" if self.path.is_dir() else "file-empty", self.path)
        return found

    def without_parts(self, *allowed: str) -> "Input":
        """Only a stock at age is put together from tables that are named one by one."""
        stated = self.log.stated
        keys = [key for key in stated.stock_keys if key not in allowed and not stated.is_shared]
        known = ("data", "tables", "rows", "roles", "units", "encoding", *allowed)
        for key in (*keys, *(key for key, _ in self.listed)):
            raise self.no_such_key(key, *known)
        return self

    def no_such_key(self, key: str, *known: str) -> InputError:
        file, listed = self.log.stated.file or self.path, ", ".join(("name", *known))
        return refusal("no-such-input", file, section=INPUTS, key=key, known=listed)


def sheets_in(file: Path, log: Log) -> list[Sheet]:
    if not is_r_file(file):
        return read_sheets(file, log)
    from baranov.io.formats.rfit.frames import r_sheets

    read_bytes(file, log)
    return [as_stated(sheet, log.stated) for sheet in once((file,), lambda: r_sheets(file, Log()))]


def _table_files(folder: Path) -> list[Path]:
    paths = (path for path in entries_of(folder) if is_table_file(path) or is_r_file(path))
    return [path for path in paths if path.is_file()]


def _goes_by(sheet: Sheet, name: str) -> bool:
    """The name of a list in an R file stands for every table in it."""
    name = name.replace("\\", "/").rpartition("/")[2]
    return name == sheet.file.name or f"${name}$" in f"${sheet.name}$"
