"""Each loaded file is data, settings or an earlier result, or else is named as unused."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import tomli_w

import baranov
from baranov import messages as msg
from baranov import registry
from baranov.app import corrections, uploads
from baranov.app.results import loaded
from baranov.app.uploads import Files
from baranov.app.workspace import Run, Upload, Workspace
from baranov.data.fits import History
from baranov.errors import InputError, refusal
from baranov.io.readers.settings import SHARED_FILE, sections_of
from baranov.io.results.format import MAIN_FILE
from baranov.messages import Message
from baranov.messages.stored import dumped
from baranov.models.abilities import OwnFormat

_COPY = re.compile(r" ?\(\d+\)$")
"""What a browser adds to the name of a second download."""


def load(workspace: Workspace, title: str, files: Files, stock: int = 0) -> Upload | Run:
    """The data; or the earlier result, if nothing else came. Without ``stock`` they start one."""
    results, files = _parted(files)
    with workspace.lock:
        made: list[Upload | Run] = []
        is_new, stock = not stock, stock or workspace.add_stock(_COPY.sub("", title)).number
        try:
            for name, of_result in results.items():
                made.append(workspace.add_result(name or title, stock, partial(_result, of_result)))
            if files:
                made.append(_data(workspace, title, files, stock, made))
        except BaseException:
            for record in (*made, *[workspace.stocks()[stock]] * is_new):
                workspace.delete(record)
            raise
    return made[-1]


def follow(workspace: Workspace, upload: Upload, last: Run) -> None:
    """Makes these data the next year of a run."""
    earlier = workspace.uploads().get(last.upload or 0)
    if earlier and History.of(loaded(last.result)).inputs is None:
        corrections.take_over(upload, earlier)
    workspace.change(upload, stock=last.stock, after=last.number)


def _parted(files: Files) -> tuple[dict[str, Files], Files]:
    """The files of each result folder, by its name, and the others."""
    results = {}
    for folder in sorted(path.parent for path in files if path.name == MAIN_FILE):
        if inside := {path: files[path] for path in files if path.is_relative_to(folder)}:
            results[folder.name] = {path.relative_to(folder): inside[path] for path in inside}
            files = {path: content for path, content in files.items() if path not in inside}
    return results, files


def _result(files: Files, folder: Path) -> str:
    uploads.write(files, folder)
    try:
        return baranov.load(folder).model.name
    except InputError as error:
        raise InputError(error.cause, MAIN_FILE) from None


def _data(
    workspace: Workspace, title: str, files: Files, stock: int, results: list[Upload | Run]
) -> Upload:
    notices = [msg.note("result-loaded", name=run.title, number=run.number) for run in results]

    def fill(folder: Path) -> Path:
        uploads.write(files, folder)
        if len(files) == 1:
            return folder / next(iter(files))
        notices.extend(_placed_settings(folder))
        return folder

    upload = workspace.add_upload(title, fill, stock)
    after = results[-1].number if results else None
    return workspace.change(upload, notices=list(map(dumped, notices)), after=after)


def _placed_settings(folder: Path) -> Iterator[Message]:
    """Settings count only under certain names, so another file is given one if it can be."""
    known = [SHARED_FILE, *(f"{section}.toml" for section in registry.sections())]
    for file in sorted(folder.iterdir()):
        if file.suffix.casefold() != ".toml" or file.name.casefold() in known:
            continue
        name = _COPY.sub("", file.stem).casefold() + ".toml"
        with suppress(InputError):
            name = SHARED_FILE if name not in known and sections_of(file) else name
        if name in known and name not in (other.name.casefold() for other in folder.iterdir()):
            file.rename(folder / name)
            yield msg.note("settings-renamed", name=file.name)
        else:
            yield msg.warning("settings-not-used", name=file.name)


def choose_settings(upload: Upload, kept: str, other: str) -> Message:
    """Where two files hold a method's settings. The other is set aside; of a shared one, a part."""
    found = {file.name: file for file in upload.files.rglob("*") if file.name in (kept, other)}
    if len(found) < 2:
        raise refusal("page-not-found")
    aside = upload.folder / "set-aside"
    aside.mkdir(exist_ok=True)
    shutil.copy(found[other], aside)
    if other.casefold() == SHARED_FILE:
        sections = sections_of(found[other])
        sections = {name: values for name, values in sections.items() if not _holds(kept, name)}
        found[other].write_text(tomli_w.dumps(sections), encoding="utf-8")
    else:
        found[other].unlink()
    return msg.note("settings-chosen", kept=kept, other=other)


def _holds(file: str, section: str) -> bool:
    own_format = (
        registry.model_named(section).ability(OwnFormat) if section in registry.MODELS else None
    )
    names = [f"{section}.toml", *(own_format.names if own_format else ())]
    return file.casefold().endswith(tuple(names))
