"""What every view needs: the workspace, the runner and the reader's language."""

import os
from dataclasses import dataclass

from flask import abort, current_app, g, request

from baranov import messages as msg
from baranov.app.runner import Runner
from baranov.app.workspace import Run, Upload, Workspace
from baranov.language import Language, Translator


@dataclass(frozen=True)
class Site:
    workspace: Workspace
    runner: Runner

    def upload(self, number: int) -> Upload:
        return self.workspace.uploads().get(number) or abort(404)

    def run(self, number: int) -> Run:
        return self.workspace.runs().get(number) or abort(404)


def site() -> Site:
    found: Site = current_app.extensions["baranov"]
    return found


def translator() -> Translator:
    """In the language of the address, or else of the browser."""
    if "t" not in g:
        asked = [
            request.args.get("lang"),
            *(accepted[:2] for accepted in request.accept_languages.values()),
        ]
        g.t = Translator(next((code for code in asked if code and code in list(Language)), "en"))
    t: Translator = g.t
    return t


def said(cause: str | Exception, *folders: os.PathLike[str]) -> str:
    """A message, with files named as they were uploaded and not by where they are kept."""
    text = str(translator().message(cause if isinstance(cause, str) else msg.cause_of(cause)))
    for folder in folders:
        text = text.replace(f"{os.fspath(folder)}{os.sep}", "")
    return text
