"""A run in the formats that others ask for."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

import baranov
from baranov.api.export import elements_in
from baranov.app.documents import files_in, zipped
from baranov.app.forms import Form
from baranov.app.results import loaded
from baranov.app.workspace import Run
from baranov.data.settings import Options
from baranov.language import Translator
from baranov.messages import Message

EXPORT = "export.zip"


def _elements(text: str | None) -> dict[str, str]:
    """A comma parts them too, so a decimal comma is refused and never reaches the file."""
    return elements_in(pair for pair in re.split("[;,]", text or "") if pair.strip())


def _checked(text: str | None) -> str | None:
    _elements(text)
    return text


class _Export(Options):
    format: Literal["sag", "taf", "lowestoft", "flr"] = "sag"
    stock_code: str | None = None
    contact: str | None = None
    elements: Annotated[str | None, AfterValidator(_checked)] = None


def export_form(t: Translator) -> Form:
    return Form("export", _Export, {}, t)


def exported(run: Run, posted: Mapping[str, str], t: Translator) -> Sequence[Message]:
    """Leaves `EXPORT` in the run's folder, and gives what to know before handing it in."""
    chosen = _Export.parse(export_form(t).read(posted))
    with TemporaryDirectory(dir=run.folder) as folder:
        options: dict[str, Any] = chosen.model_dump() | {"elements": _elements(chosen.elements)}
        notes = baranov.export(loaded(run.result), folder=folder, **options).notes
        content = zipped(f"{run.result.name}-{chosen.format}", files_in(Path(folder)))
    (run.folder / EXPORT).write_bytes(content)
    return notes
