"""A result in the forms that ICES and other programs take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from baranov import messages as msg
from baranov.advice.tac import tac_of
from baranov.api.new_data import data_for
from baranov.api.storage import as_result
from baranov.data.result import Model, Result
from baranov.errors import InputError, refusal
from baranov.evaluation.yearly.revisions import revisions
from baranov.io.text.files import Location
from baranov.io.text.new_files import write_files
from baranov.messages import Message
from baranov.report.exports import flr, lowestoft, sag, taf
from baranov.report.exports.files import Files

FORMATS = ("sag", "taf", "lowestoft", "flr")


@dataclass(frozen=True)
class Exported:
    """The files that `export` wrote, and what to know before handing them in."""

    folder: Path
    files: tuple[Path, ...]
    notes: tuple[Message, ...]


def export(
    result: Result | Location,
    format: str,
    folder: Location,
    *,
    stock_code: str | None = None,
    contact: str | None = None,
    elements: Mapping[str, Any] | None = None,
) -> Exported:
    """Write a result for ICES's Standard Graphs, for TAF, as Lowestoft files or for FLR.

    No file is overwritten: one that is there already must be the same.

    Args:
        result: A fit that has converged, or its folder.
        format: ``sag``, ``taf``, ``lowestoft`` or ``flr``.
        folder: Where to write the files.
        stock_code: ICES's, such as ``cod.27.1-2``. ``sag`` needs it.
        contact: An e-mail address, which ``sag`` needs and ``taf`` gives as the data's originator.
        elements: For ``sag``, other values of its elements, such as ``{"Purpose": "Bench"}``.
    """
    result, format = as_result(result), format.lower()
    if format not in FORMATS:
        raise refusal("no-such-export", name=format, known=", ".join(FORMATS))
    if not isinstance(result.model, Model) or not result.converged:
        raise refusal("export-needs-fit")
    given = {"StockCode": stock_code, "ContactPerson": contact, **(elements or {})}
    made = {
        "sag": lambda: sag.files(result, given),
        "taf": lambda: _read_back(taf.files(result, contact), result),
        "lowestoft": lambda: lowestoft.files(result),
        "flr": lambda: flr.files(result),
    }[format]()
    notes = list(made.notes)
    if format != "sag" and (stock_code or elements):
        notes.append(msg.warning("only-for-sag"))
    if (advice := tac_of(result)) and not advice.reliable:
        notes.append(msg.warning("export-not-reliable", reasons=msg.listed(advice.reasons, "; ")))
    write_files(folder, made.contents)
    return Exported(Path(folder), tuple(Path(folder, name) for name in made.contents), (*notes,))


def elements_in(pairs: Iterable[str]) -> dict[str, str]:
    """From ``NAME=VALUE``, as they are typed."""
    parts = [pair.partition("=") for pair in pairs]
    for name, _, _ in (part for part in parts if not part[1]):
        raise refusal("not-name-and-value", text=name)
    return {name.strip(): value.strip() for name, _, value in parts}


def _read_back(made: Files, result: Result) -> Files:
    """A repository that would give other numbers must not be handed in."""
    assert isinstance(result.model, Model)
    with TemporaryDirectory() as folder:
        write_files(folder, made.contents)
        try:
            data = data_for(result.model, Path(folder, taf.SETTINGS), type(result.data))
        except InputError as error:
            raise refusal("taf-not-read-back", cause=error.cause) from None
    changed = revisions(result.data, data).dropna(subset="before")
    if len(changed):
        raise refusal(
            "taf-not-read-back", cause=msg.listed(map(msg.term, changed["table"].unique()))
        )
    return made
