"""The page of one set of data: what was understood, the settings, and the start of a run."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from flask import Blueprint, Response, g, render_template, request
from flask.typing import ResponseReturnValue

import baranov
from baranov.api.check import Findings
from baranov.api.new_data import new_data
from baranov.app import corrections, loading, results, updating, uploads
from baranov.app.choices import Choices
from baranov.app.documents import DRAWING
from baranov.app.forms import as_section
from baranov.app.guard import REPORT_POLICY
from baranov.app.runner import failure_of
from baranov.app.site import going_to, mark, said, site, translator
from baranov.app.workspace import HISTORY, UNNAMED, Run, Stock, Upload
from baranov.data.result import Model
from baranov.data.understood import total_headings, unit_label, unit_of
from baranov.diagnostics.abilities import FittedElsewhere
from baranov.errors import InputError, refusal
from baranov.io.readers.assessed import holds_estimates, read_assessed
from baranov.io.readers.settings import sections_of
from baranov.io.text.files import reading_once
from baranov.language import Translator
from baranov.messages.stored import dumped, loaded
from baranov.report.blocks import Chart, Part
from baranov.report.contents import Contents
from baranov.report.drawing import png_of
from baranov.report.page import html_of
from baranov.report.sections.inputs import data_sections

views = Blueprint("data", __name__, url_prefix="/data")


@dataclass
class _Page:
    """``last`` is the run that the data update. What could be worked out so far is filled in."""

    upload: Upload
    last: Run | None
    findings: Findings | None = None
    choices: Choices | None = None
    like: Run | None = None

    @classmethod
    def of(cls, number: int) -> "_Page":
        upload = site().upload(number)
        last = None if "afresh" in request.args else site().workspace.runs().get(upload.after or 0)
        outcome = last and results.outcome_of(last, translator().language)
        return cls(upload, last if outcome and outcome.can_update else None)

    @reading_once()
    def read(self) -> Choices:
        path, t = self.upload.path, translator()
        if self.last:
            last = results.loaded(self.last.result)
            assert isinstance(last.model, Model)
            append = self.upload.options.get("append")
            self.findings = baranov.check(new_data(last, last.model, path, append)[0])
            return Choices.of(path, self.findings.data, t, last.model)
        assessed = None
        with suppress(InputError):
            assessed = read_assessed(path) if holds_estimates(path) else None
        try:
            self.findings = baranov.check(path)
        except InputError:
            if assessed is None:
                raise
            self.findings = baranov.check(assessed)
            return Choices.of(path, assessed, t).made_elsewhere()
        return Choices.of(path, assessed or self.findings.data, t)

    def prepare(self) -> Choices:
        """The boxes start from the run that was asked for, or else from the last on these data."""
        choices = self.read().under(site().stock(self.upload.stock).agreed)
        runs = site().runs_of(self.upload.stock)
        same = (
            r for r in runs if r.upload == self.upload.number and bool(r.parent) == bool(self.last)
        )
        asked = request.args.get("like", None, int)
        self.like = next(same, None) if asked is None else site().workspace.runs().get(asked)
        if self.like:
            choices = choices.as_in(self.like.method, _sections(self.like))
        self.choices = choices
        years = self.findings.totals["year"].dropna() if self.findings else ()
        if len(years) and self.upload.year != int(max(years)):
            site().workspace.change(self.upload, year=int(max(years)))
        return choices

    def start(self, choices: Choices) -> Run:
        method, settings = choices.read(request.form)
        function, options = "assess", {"model": method}
        if self.last:
            function, options = "update", options | self.upload.options
        elif choices.models[method].ability(FittedElsewhere):
            function, options = "advise", {}
        sources: list[Run | Upload] = [*filter(None, [self.last]), self.upload]
        language = translator().language
        add = partial(site().workspace.add_run, function, method, sources, settings, language)
        return site().started(partial(add, **options))


@views.route("/<int:number>", methods=["GET", "POST"])
def page(number: int) -> ResponseReturnValue:
    refused, t = None, translator()
    try:
        if request.method == "POST" and (answer := _acted(site().upload(number))):
            return answer
    except InputError as error:
        refused = mark(error)
    view = _Page.of(number)
    upload = view.upload
    try:
        choices = view.prepare()
        if request.method == "POST" and not refused:
            return going_to("runs.page", view.start(choices).number)
    except InputError as error:
        refused = refused or mark(error)
    t = t.at(t.place, view.choices.method if view.choices else "")
    say = partial(_said, upload, view.like, t=t)
    # The lists below the message show what the input holds.
    cause = getattr(refused, "brief", refused) or (view.like and failure_of(view.like))
    message, g.pointed = say(cause) if cause else "", set(t.boxes)
    data = view.findings.data if view.findings else None
    old = results.loaded(view.last.result).data.origin.readings if view.last else ()
    shown = render_template(
        "data.html",
        **vars(view),
        stock=site().stock(upload.stock),
        notices=[loaded(notice) for notice in upload.notices],
        offers=[] if view.last else _offers(upload),
        rivals=_rivals(refused),
        parts=corrections.parts_of(upload, data, t, old),
        further=corrections.further(upload, t),
        updating=updating.form_of(upload, t),
        error=message,
        say=say,
        totals=total_headings(data),
        unit_label=unit_label,
        unit_of=unit_of,
    )
    return shown, 400 if refused and request.method == "POST" else 200


@views.get("/<int:number>/tables")
def tables(number: int) -> Response:
    """The plots and tables of the data, as the report will show them."""
    view, t = _Page.of(number), translator()
    view.read()
    assert view.findings
    data = view.findings.data
    contents = Contents(site().stock(view.upload.stock).name, sections=list(data_sections(data, t)))
    with DRAWING:
        images = {chart.name: png_of(chart, t) for chart in contents.all(Chart)}
    shown = f'<!DOCTYPE html><html lang="{t.language}">{html_of(contents, images, t, [Part.DATA])}'
    return Response(shown, headers={"Content-Security-Policy": REPORT_POLICY})


def _acted(upload: Upload) -> ResponseReturnValue | None:
    """None if the form is that of the settings."""
    posted, workspace = request.form, site().workspace
    if "correct" in posted:
        corrections.store(upload, posted, translator())
        updating.store(workspace, upload, posted, translator())
    elif "history" in posted:
        sent = [(f.filename, f.stream) for f in request.files.getlist("history") if f.filename]
        updating.store_history(workspace, upload, uploads.gathered(sent)[1] if sent else {})
    elif "keep" in posted:
        kept = posted["keep"]
        other = next((name for name in posted.getlist("rival") if name != kept), "")
        notice = loading.choose_settings(upload, kept, other)
        workspace.change(upload, notices=[*upload.notices, dumped(notice)])
    elif "join" in posted:
        _join(upload, site().stock(posted.get("join", 0, int)))
        return going_to(".page", upload.number)
    else:
        return None
    kept_args: dict[str, Any] = {name: request.args.get(name) for name in ("like", "afresh")}
    return going_to(".page", upload.number, **kept_args)


def _join(upload: Upload, stock: Stock) -> None:
    """Data that were loaded as a new stock become another's next year."""
    workspace, latest = site().workspace, site().latest(stock)
    with workspace.lock:
        if not _is_alone(upload) or latest is None:
            raise refusal("data-has-runs")
        loading.follow(workspace, upload, latest)
        workspace.delete(site().stock(upload.stock))


def _is_alone(upload: Upload) -> bool:
    """Whether its stock has nothing else."""
    workspace, stock = site().workspace, site().stock(upload.stock)
    records: list[Upload | Run] = [*workspace.uploads().values(), *workspace.runs().values()]
    return not (stock.agreed or stock.texts) and sum(r.stock == stock.number for r in records) == 1


def _offers(upload: Upload) -> list[tuple[Stock, bool]]:
    """The stocks that these data may update, and whether their files had much the same name."""
    if not _is_alone(upload):
        return []

    def stem(title: str) -> str:
        return re.sub(r"[\W\d_]", "", title.casefold())

    workspace = site().workspace
    alike = {u.stock for u in workspace.uploads().values() if stem(u.title) == stem(upload.title)}
    found = [s for s in workspace.stocks().values() if site().latest(s)]
    offers = [(s, s.number in alike and upload.title != UNNAMED) for s in found]
    return sorted(offers, key=lambda offer: not offer[1])


def _rivals(error: InputError | None) -> list[str]:
    """Two files that hold the same settings."""
    if error is None or error.cause.code != "two-settings-files":
        return []
    return [str(error.cause.arguments[name]) for name in ("one", "other")]


def _sections(run: Run) -> dict[str, Any]:
    """Those of a run on data. After a search they hold the configuration that it found."""
    if run.upload or not run.parent:
        return sections_of(run.settings)
    found = as_section(results.loaded(run.result).settings)
    return _sections(site().run(run.parent)) | {run.method: found | {"intervals": True}}


def _said(upload: Upload, like: Run | None, cause: str | Exception, t: Translator) -> str:
    copies = [path.parent for path in like.paths] if like else []
    folders = upload.files, upload.files.with_name(HISTORY), upload.files.parent
    return said(cause, *folders, *copies, t=t)
