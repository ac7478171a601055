"""A run in the formats that others ask for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import baranov
from baranov.app.documents import files_in, zipped
from baranov.app.forms import Form
from baranov.app.results import loaded
from baranov.app.workspace import Run
from baranov.data.settings import Options
from baranov.language import Translator
from baranov.messages import Message

EXPORT = "export.zip"


class _Export(Options):
    format: Literal["sag", "taf", "lowestoft", "flr"] = "sag"
    stock_code: str | None = None
    contact: str | None = None


def export_form(t: Translator) -> Form:
    return Form("export", _Export, {}, t)


def exported(run: Run, posted: Mapping[str, str], t: Translator) -> Sequence[Message]:
    """Leaves `EXPORT` in the run's folder, and gives what to know before handing it in."""
    chosen = _Export.parse(export_form(t).read(posted))
    with TemporaryDirectory(dir=run.folder) as folder:
        notes = baranov.export(loaded(run.result), folder=folder, **chosen.model_dump()).notes
        content = zipped(f"{run.result.name}-{chosen.format}", files_in(Path(folder)))
    (run.folder / EXPORT).write_bytes(content)
    return notes
