"""The first page, which lists the stocks, and the page of one stock."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import baranov
from baranov.api.example import TEMPLATES, examples
from baranov.app import loading, uploads
from baranov.app.agreed import forms_of, nothing_agreed
from baranov.app.forms import Form, read_all
from baranov.app.results import outcome_of
from baranov.app.site import going_to, mark, said, site, translator
from baranov.app.workspace import Run, Stock, Upload
from baranov.errors import InputError, refusal
from baranov.evaluation.compare.settings import CompareSettings
from baranov.io.readers.settings import sections_of
from baranov.report.document.outline import Topic

views = Blueprint("stocks", __name__)

_LIMITS = {"files": uploads.MOST_FILES, "megabytes": uploads.MOST_BYTES // 10**6}


@views.route("/", methods=["GET", "POST"])
def home() -> ResponseReturnValue:
    error, t = "", translator()
    if request.method == "POST":
        try:
            return _opened(_example() if "example" in request.form else _loaded())
        except InputError as refused:
            error = said(refused)
    stocks = sorted(site().workspace.stocks().values(), key=lambda stock: stock.name.casefold())
    page = render_template(
        "home.html",
        error=error,
        examples=[(example, t(example.title)) for example in examples().values()],
        stocks=[(s, site().latest(s), len(site().runs_of(s.number))) for s in stocks],
        folder=site().workspace.folder,
        limits=_LIMITS,
    )
    return page, 400 if error else 200


@views.get("/templates/<name>.xlsx")
def template(name: str) -> Response:
    if name not in (example.template for example in examples().values()):
        abort(404)
    with TemporaryDirectory(dir=site().workspace.folder) as folder:
        baranov.example(TEMPLATES, folder, lang=translator().language)
        content = Path(folder, f"{name}.xlsx").read_bytes()
    attached = {"Content-Disposition": f"attachment; filename={name}.xlsx"}
    return Response(content, headers=attached, mimetype="application/octet-stream")


@views.route("/stocks/<int:number>", methods=["GET", "POST"])
def page(number: int) -> ResponseReturnValue:
    stock, error, workspace = site().stock(number), "", site().workspace
    if request.method == "POST":
        try:
            return _acted(stock, request.form.get("action", ""))
        except InputError as refused:
            error = said(mark(refused))
    runs = [run for run in workspace.runs().values() if run.stock == number]
    data = [upload for upload in workspace.uploads().values() if upload.stock == number]
    by_number = {run.number: run for run in runs}
    shown = render_template(
        "stock.html",
        error=error,
        stock=stock,
        advice=[by_number[n] for _, n in sorted(stock.advice.items())[::-1] if n in by_number],
        latest=site().latest(stock),
        runs=[run for run in runs if not run.removed],
        removed=[run for run in runs if run.removed],
        uploads=sorted(data, key=lambda upload: -(upload.year or 0)),
        agreed=_agreed(stock),
        comparable=[run for run in runs if not run.removed and _can_compare(run)],
        comparing=_comparing().group().without(["weights"]),
        ticked=request.form.getlist("runs", int) or (like.rests_on if (like := _like()) else []),
        topics=list(Topic),
        limits=_LIMITS,
    )
    return shown, 400 if error else 200


@views.post("/stocks/<int:number>/words")
def words(number: int) -> tuple[str, int]:
    """Its name and the author's text are saved as they are typed."""
    stock, posted = site().stock(number), request.form
    texts = {t.name: posted[t.name].strip() or None for t in Topic if t.name in posted}
    name = posted.get("name", "").strip()
    site().workspace.change(stock, texts=texts, **{"name": name} if name else {})
    return "", 204


def _agreed(stock: Stock) -> list[Form]:
    latest = site().latest(stock)
    return list(
        forms_of(stock.agreed or nothing_agreed(latest.method if latest else None), translator())
    )


def _acted(stock: Stock, action: str) -> ResponseReturnValue:
    workspace = site().workspace
    if request.files:
        loaded, latest = _loaded(stock.number), site().latest(stock)
        if isinstance(loaded, Upload) and latest and not loaded.after:
            loading.follow(workspace, loaded, latest)
        return _opened(loaded)
    if action == "compare":
        return going_to("runs.page", _compared(request.form.getlist("runs", int)).number)
    if action == "remove":
        _remove(stock)
        return redirect(url_for(".home"), 303)
    if action != "agree":
        abort(404)
    workspace.change(stock, agreed=read_all(_agreed(stock), request.form))
    return going_to(".page", stock.number, _anchor="agreed")


def _can_compare(run: Run) -> bool:
    found = outcome_of(run, translator().language)
    return bool(found and found.is_of_model and found.has_series)


def _like() -> Run | None:
    """The comparison whose settings are to be changed."""
    return site().workspace.runs().get(request.args.get("like", 0, int))


def _comparing() -> Form:
    values = sections_of(like.settings).get("compare", {}) if (like := _like()) else {}
    return Form("compare", CompareSettings, values, translator())


def _compared(numbers: list[int]) -> Run:
    runs, t = [site().finished(number) for number in sorted(set(numbers))], translator()
    settings = read_all([_comparing()], request.form)
    if not runs or len(runs) + len(settings["compare"].get("join", ())) < 2:
        raise refusal("choose-two-runs")
    labels = [f"{run.number}. {run.name or run.method.upper()}" for run in runs]

    def add() -> Run:
        run = site().workspace.add_run("compare", "compare", runs, settings, t.language)
        return site().workspace.change(run, labels=labels)

    return site().started(add)


def _remove(stock: Stock) -> None:
    workspace = site().workspace
    with workspace.lock:
        if any(run.stock == stock.number for run in workspace.runs().values()):
            raise refusal("stock-has-runs")
        for upload in workspace.uploads().values():
            if upload.stock == stock.number:
                workspace.delete(upload)
        workspace.delete(stock)


def _example() -> Upload:
    if (name := request.form["example"]) not in examples():
        raise refusal("no-such-example", name=name, known=", ".join(examples()))
    return site().workspace.add_upload(name, partial(baranov.example, name))


def _loaded(stock: int = 0) -> Upload | Run:
    sent = (
        (file.filename, file.stream) for file in request.files.getlist("files") if file.filename
    )
    return loading.load(site().workspace, *uploads.gathered(sent), stock)


def _opened(loaded: Upload | Run) -> ResponseReturnValue:
    return going_to("data.page" if isinstance(loaded, Upload) else "runs.page", loaded.number)
