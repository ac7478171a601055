"""A run's report and files in the page's language, with all that its stock adds to them."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock
from typing import Any

import tomli_w

import baranov
from baranov.app.results import loaded
from baranov.app.workspace import Run
from baranov.data.fits import History
from baranov.data.settings import merged
from baranov.io.readers.settings import INPUTS, SHARED_FILE, section_of, sections_of
from baranov.io.text.stated import KEYS
from baranov.language import Translator
from baranov.messages.remedies import Place
from baranov.report.contents import contents_of
from baranov.report.document.outline import Manuscript
from baranov.report.document.writer import document_of
from baranov.report.images import images_of
from baranov.report.page import html_of

DRAWING = Lock()
"""Matplotlib's settings are global, so one request draws at a time."""


@dataclass(frozen=True)
class Documents:
    run: Run
    manuscript: Manuscript
    t: Translator

    def html(self) -> bytes:
        result, drawn = loaded(self.run.result), self._figures()
        t = self.t.at(Place.PAGE, result.model.name)
        contents = replace(contents_of(result, t), title=self.manuscript.stock)
        with DRAWING:
            images = images_of(contents, t, done=drawn)
        return html_of(contents, images, t).encode(errors="replace")

    def word(self) -> bytes:
        drawn = self._figures()
        with DRAWING:
            return document_of(loaded(self.run.result), drawn, self.t, self.manuscript)

    def tables(self) -> bytes:
        return (self._folder() / "tables.xlsx").read_bytes()

    def everything(self) -> bytes:
        """An ordinary result folder, with settings that repeat it on the files as they were."""
        settings = tomli_w.dumps(self._settings()).encode()
        files = files_in(self._folder()) | {"report.docx": self.word(), SHARED_FILE: settings}
        return zipped(self.run.result.name, files)

    def _settings(self) -> dict[str, Any]:
        """With the corrections of the data, and what a rule has fixed once."""
        run, sections = self.run, sections_of(self.run.settings)
        if (kept := run.result / f"{run.method}.toml").is_file():
            sections = merged({run.method: section_of(kept, run.method)}, sections)
        inputs = History.of(loaded(run.result)).inputs or {}
        stated = {key: value for key, value in inputs.items() if key in KEYS}
        return {INPUTS: stated, **sections} if stated else sections

    def _folder(self) -> Path:
        """The result folder, or a copy of it with the report in this language."""
        run, language = self.run, self.t.language
        if language == run.language and (run.result / "tables.xlsx").exists():
            return run.result
        folder = run.result.with_name(f"{run.result.name}-{language}")
        with DRAWING:
            if not folder.exists():
                baranov.save(loaded(run.result), folder, lang=language)
        return folder

    def _figures(self) -> dict[str, bytes]:
        return {file.stem: file.read_bytes() for file in self._folder().glob("figures/*.png")}


def files_in(folder: Path) -> dict[str, bytes]:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def zipped(folder: str, files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{folder}/{name}", content)
    return file.getvalue()
