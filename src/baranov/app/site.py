"""What every view needs: the workspace, the runner and the reader's language."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flask import abort, current_app, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from baranov import messages as msg
from baranov.app.drafts import Draft
from baranov.app.results import outcome_of
from baranov.app.runner import Runner, State
from baranov.app.workspace import Run, Stock, Upload, Workspace
from baranov.errors import InputError
from baranov.language import Language, Translator
from baranov.messages.remedies import Place


@dataclass(frozen=True)
class Site:
    workspace: Workspace
    runner: Runner

    def stock(self, number: int) -> Stock:
        return self.workspace.stocks().get(number) or abort(404)

    def upload(self, number: int) -> Upload:
        return self.workspace.uploads().get(number) or abort(404)

    def run(self, number: int) -> Run:
        return self.workspace.runs().get(number) or abort(404)

    def is_done(self, run: Run) -> bool:
        return self.runner.state(run) is State.DONE

    def finished(self, number: int) -> Run:
        return run if self.is_done(run := self.run(number)) else abort(404)

    def runs_of(self, stock: int) -> list[Run]:
        """The newest first, without those that were removed."""
        return [r for r in self.workspace.runs().values() if r.stock == stock and not r.removed]

    def latest(self, stock: Stock) -> Run | None:
        """What its next year starts from: the last advice, or else the newest run with a TAC."""
        runs = {run.number: run for run in self.runs_of(stock.number)}
        marked = [runs[n] for _, n in sorted(stock.advice.items(), reverse=True) if n in runs]
        language = translator().language
        outcomes = ((run, outcome_of(run, language)) for run in (*marked[:1], *runs.values()))
        return next((run for run, outcome in outcomes if outcome and outcome.can_update), None)

    def started(self, add: Callable[[], Run]) -> Run:
        """The new run; or the very same one if that is under way, as after a double click."""
        with self.workspace.lock:
            new = add()
            for run in self.runs_of(new.stock):
                if run != new and self.runner.state(run).is_active and _job(run) == _job(new):
                    self.workspace.delete(new)
                    return run
            self.runner.start(new)
            return new


def _job(run: Run) -> tuple[object, ...]:
    settings = run.settings.read_bytes()
    inputs = [(f.name, f.read_bytes()) for f in sorted(run.folder.glob("input/**/*.toml"))]
    return run.function, run.upload, run.rests_on, run.options, settings, inputs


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
        language = next((code for code in asked if code and code in list(Language)), "en")
        g.t = Translator(language).at(Place.PAGE)
    t: Translator = g.t
    return t


def said(cause: str | Exception, *folders: os.PathLike[str], t: Translator | None = None) -> str:
    """A message, with files named as they were uploaded and not by where they are kept."""
    message = cause if isinstance(cause, str) else msg.cause_of(cause)
    text = str((t or translator()).message(message))
    for folder in folders:
        text = text.replace(f"{os.fspath(folder)}{os.sep}", "")
    return text


def mark(error: InputError) -> InputError:
    """Has the page mark the boxes that an error is at."""
    g.faults = {name: said(cause) for name, cause in getattr(error, "boxes", {}).items()}
    return error


def draft() -> Draft:
    """That of the page which was asked for. One that starts from an earlier run has its own."""
    parts = (
        request.blueprint,
        (request.view_args or {}).get("number"),
        request.args.get("like", 0, int),
    )
    return Draft(site().workspace, "-".join(map(str, parts)))


def typed() -> dict[str, str]:
    """What the boxes of this page hold in place of their first values."""
    return draft().texts(translator().language) | request.form.to_dict()


def going_to(endpoint: str, number: int, **more: Any) -> ResponseReturnValue:
    """After a form has been used."""
    if request.view_args:
        draft().forget(request.form)
    return redirect(url_for(endpoint, number=number, **more), 303)
