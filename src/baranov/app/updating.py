"""What an update takes beside its data and settings."""

import shutil
from collections.abc import Mapping

from baranov.app import uploads
from baranov.app.forms import Form
from baranov.app.workspace import HISTORY, Upload, Workspace
from baranov.data.settings import Options
from baranov.errors import refusal
from baranov.io.readers.past_advice import read_past_advice
from baranov.language import Translator


class _Updating(Options):
    append: bool = False


def form_of(upload: Upload, t: Translator) -> Form:
    return Form("update", _Updating, {"append": True} if "append" in upload.options else {}, t)


def store(workspace: Workspace, upload: Upload, posted: Mapping[str, str], t: Translator) -> None:
    append = form_of(upload, t).read(posted).get("append")
    workspace.change(upload, options={"append": append or None})


def store_history(workspace: Workspace, upload: Upload, files: uploads.Files) -> None:
    """Without files it is taken out. One that cannot be read is refused."""
    if len(files) > 1:
        raise refusal("history-is-one-file")
    folder = upload.files.with_name(HISTORY)
    workspace.change(upload, options={"history": None})
    shutil.rmtree(folder, ignore_errors=True)
    uploads.write(files, folder)
    for name in files:
        read_past_advice(folder / name)
        workspace.change(upload, options={"history": str(name)})
