"""Saving and loading result folders."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from baranov import messages as msg
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.errors import refusal
from baranov.io.results.format import MAIN_FILE, read_result, result_files
from baranov.io.results.replace import replace_folder, require_replaceable
from baranov.io.text import Location
from baranov.language import Translator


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
    folder = Path(folder)
    Translator(lang)  # An unknown language is the caller's error, not a fault of the report.
    require_replaceable(folder)
    result = checked(result)
    files = _report(result, lang, docx) if report or docx else {}
    for note in replace_folder(folder, result_files(result, files)):
        warnings.warn(note, stacklevel=2)
    return folder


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


def _report(result: Result, lang: str, docx: bool) -> dict[str, bytes]:
    try:
        from baranov.report.files import report_files

        options: dict[str, Any] = {"docx": True} if docx else {}
        return dict(report_files(result, lang, **options))
    except Exception as error:  # The fit is worth more than its report.
        warnings.warn(msg.warning("saved-without-report", cause=error), stacklevel=3)
        return {}
