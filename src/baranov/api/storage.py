"""Saving and loading result folders."""

import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from baranov import messages as msg
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.errors import refusal
from baranov.io.results.format import MAIN_FILE, own_files, read_result, with_main_file
from baranov.io.results.replace import replace_folder, require_replaceable
from baranov.io.text.files import Location
from baranov.language import Translator

if TYPE_CHECKING:
    from baranov.report.contents import Contents
    from baranov.report.files import Report

Value = TypeVar("Value")


def save(
    result: Result, folder: Location, *, report: bool = True, lang: str = "en", docx: bool = False
) -> Path:
    """Write a result folder, whole or not at all, and return its path.

    The folder must be new, empty or an earlier result. Files that you added to an earlier
    result, or edited in it, are kept; a warning gives the new name of one that had to move.

    Args:
        report: Also write ``report.html``, its figures and a workbook of the tables.
        lang: The language of the report, ``en`` or ``ru``.
        docx: Also write the report as the Word document ``report.docx``.
    """
    write(result, Path(folder), lang, report, docx)
    return Path(folder)


def write(result: Result, folder: Path, lang: str, report: bool, docx: bool) -> "Contents | None":
    """`save`, which gives the contents of the report if it made one."""
    Translator(lang)  # An unknown language is the caller's error, not a fault of the report.
    require_replaceable(folder)
    result = checked(result)
    begun = _unless_it_fails(lambda: _report(result, lang)) if report or docx else None
    fit_files = own_files(result)
    files = _unless_it_fails(lambda: begun.files(docx)) if begun else None
    for note in replace_folder(folder, with_main_file(result, {**(files or {}), **fit_files})):
        warnings.warn(note, stacklevel=3)
    return begun.contents if begun else None


def load(folder: Location) -> Result:
    """Read a result folder, with its data and settings, ready to forecast or refit."""
    folder = Path(folder)
    if folder.name == MAIN_FILE and folder.is_file():
        folder = folder.parent
    result = read_result(folder)
    return result if result.checks else checked(result)


def as_result(given: Result | Location) -> Result:
    """A result as it is, or the one in a folder."""
    if isinstance(given, Result):
        return given
    if not isinstance(given, str | PathLike):
        raise refusal("not-a-result", kind=type(given).__name__)
    return load(given)


def check_target(folder: Location) -> None:
    """Raise `InputError` now, before a long fit, if `save` would refuse this folder."""
    require_replaceable(Path(folder))


def _report(result: Result, lang: str) -> "Report":
    from baranov.report.files import Report

    return Report(result, lang)


def _unless_it_fails(step: Callable[[], Value]) -> Value | None:
    """The fit is worth more than its report."""
    try:
        return step()
    except Exception as error:
        warnings.warn(msg.warning("saved-without-report", cause=error), stacklevel=4)
        return None
