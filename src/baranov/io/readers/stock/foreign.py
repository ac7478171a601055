"""Stocks in the files of other programs: R's objects and ASAP's input."""

from pathlib import Path

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.stock import Stock
from baranov.errors import refusal
from baranov.io.formats.asap import is_asap_file
from baranov.io.formats.projects import data_folder
from baranov.io.formats.rfit import is_r_file
from baranov.io.formats.rfit.files import mentions, r_files
from baranov.io.readers.inputs import Input, sheets_in
from baranov.io.readers.settings import INPUTS, sections_of
from baranov.io.readers.stock.find import data_files, holds_stock, survey_files
from baranov.io.readers.stock.sources import read_survey_part
from baranov.io.tables.left_out import unread
from baranov.io.text.files import Log
from baranov.io.text.folders import entries_of
from baranov.io.text.stated import IGNORE


def is_foreign(path: Path) -> bool:
    """Whether it is such a file, or a folder that has a stock in one."""
    if path.is_dir():
        return _holds_foreign(data_folder(path, _holds_foreign))
    return _is_r_stock(path) if is_r_file(path) else is_asap_file(path)


def _holds_foreign(folder: Path) -> bool:
    return _holds_r_stock(folder) or bool(_asap_files(folder))


def _is_r_stock(file: Path) -> bool:
    """Any other R file is a set of tables, if it has any."""
    is_named = mentions(file, "FLStock", "FLInd", "FLSAM", "FLXSA", "logobs", "keyLogFsta")
    return is_named or not sheets_in(file, Log())


def read_foreign(path: Path, surveys: Path | None, log: Log) -> Stock:
    """``surveys`` is a file with the indices, if they are kept apart from the stock."""
    if path.is_dir() and (inner := data_folder(path, _holds_foreign)) != path:
        log.notice(msg.caveat("taf-data", folder=inner.relative_to(path).as_posix()))
        path = inner
    if is_r_file(path) or (path.is_dir() and not _asap_files(path)):
        from baranov.io.formats.r_input import read_r_stock

        if surveys and is_r_file(surveys):
            return read_r_stock(path, log, surveys, ())
        return read_r_stock(path, log, None, _tuning(path, surveys, log))
    from baranov.io.formats.asap.stock import read_asap

    files = _asap_files(path) if path.is_dir() else [path]
    if len(files) > 1:
        raise refusal("asap-several", path, names=", ".join(file.name for file in files))
    if surveys:
        raise refusal("asap-with-surveys", path)
    return read_asap(files[0], log)


def _tuning(path: Path, named: Path | None, log: Log) -> list[Fleet]:
    """Where the R files have no indices, those of the named file or the only Lowestoft one."""
    files = r_files(path) if path.is_dir() else [path]
    if any(mentions(file, "FLInd", "logobs") for file in files):
        if named:
            raise refusal("surveys-twice", named)
        return []
    beside = survey_files(data_files(path)) if path.is_dir() and not named else []
    beside = [file for file in beside if log.stated.role(file.name, file.stem) != IGNORE]
    for file in beside:
        log.notice(unread(file.name) if beside[1:] else msg.caveat("surveys-from-this-file"), file)
    chosen = named or (beside[0] if len(beside) == 1 else None)
    return read_survey_part(chosen, log) if chosen else []


def _holds_r_stock(folder: Path) -> bool:
    """Users keep R files of all kinds beside their tables."""
    return any(mentions(file, "FLStock", "logobs") for file in r_files(folder))


def _asap_files(folder: Path) -> list[Path]:
    return [file for file in entries_of(folder) if is_asap_file(file)]


def r_input(source: Path, unless: str = "") -> Path | None:
    """The R file, or the folder of them, that an input is or names; None for any other input.

    None too for a TOML file that has the section ``unless``.
    """
    if is_r_file(source):
        return source if not source.is_file() or _is_r_stock(source) else None
    is_toml = source.suffix.casefold() == ".toml" and source.is_file()
    sections = sections_of(source) if is_toml else {}
    if unless in sections or not (source.is_dir() or INPUTS in sections):
        return None
    path = Input.of(source).path
    if path.is_dir() and not holds_stock(path):
        path = data_folder(path, _holds_foreign)
        return path if _holds_r_stock(path) and not _asap_files(path) else None
    return path if is_r_file(path) and _is_r_stock(path) else None
