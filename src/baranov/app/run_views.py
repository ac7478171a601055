"""The page of one run, its files, and the runs that start from it."""

import io
from dataclasses import asdict
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, g, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

import baranov
from baranov.advice.records import Advice, Update
from baranov.api.verify import in_words
from baranov.app import results
from baranov.app.agreed import agreed_in, differences
from baranov.app.documents import Documents
from baranov.app.exports import EXPORT, export_form, exported
from baranov.app.guard import REPORT_POLICY
from baranov.app.runner import Progress, State, failure_of
from baranov.app.site import going_to, mark, said, site, translator
from baranov.app.steps import steps_for
from baranov.app.typed import amount_in
from baranov.app.variances import Grid
from baranov.app.workspace import LOADED, Run
from baranov.data.result import Result
from baranov.errors import InputError, refusal
from baranov.io.readers.settings import sections_of
from baranov.report.document.outline import Manuscript

views = Blueprint("runs", __name__, url_prefix="/runs")

_DOWNLOADS = {
    "report.docx": Documents.word,
    "report.html": Documents.html,
    "tables.xlsx": Documents.tables,
    "result.zip": Documents.everything,
}
_IN_THE_DOCUMENT = ("mse", "sensitivity")
"""The newest finished run of each of these, on an assessment, goes into its Word report."""


@views.route("/<int:number>", methods=["GET", "POST"])
def page(number: int) -> ResponseReturnValue:
    run, error = site().run(number), ""
    action, t = request.form.get("action", ""), translator()
    notes = verified = None
    try:
        if action == "export":
            notes = exported(site().finished(number), request.form, t)
        elif action == "verify":
            verified = baranov.verify(site().finished(number).result, workers=1)
        elif request.method == "POST":
            return _acted(run, action)
    except InputError as refused:
        error, g.pointed = said(mark(refused)), t.boxes
    state, stock = site().runner.state(run), site().stock(run.stock)
    facts = {"run": run, "stock": stock, "state": state, "changing": _changing(run)}
    if state is not State.DONE:
        error = error or _failure(run)
        return render_template("waiting.html", progress=_progress(run), error=error, **facts)
    result = results.loaded(run.result)
    like = site().workspace.runs().get(request.args.get("like", 0, int))
    earlier = sections_of(like.settings) if like else {}
    steps = [(s, s.form(result, earlier.get(s.section), t)) for s in steps_for(result).values()]
    advice, update = Advice.find(result), Update.find(result)
    shown = render_template(
        "run.html",
        error=error or (_failure(like) if like else ""),
        result=result,
        outcome=results.outcome(run.result, t.language),
        advice=advice,
        remarks=[_remark(run, text) for text in _remarks(result)],
        carried=[
            _remark(run, text)
            for text in (*update.questions, *update.carried)
            if text not in result.warnings
        ]
        if update
        else [],
        differing=differences(stock.agreed, result, t) if stock.agreed else [],
        grid=Grid.of(result) if run.upload else None,
        steps=steps,
        export=export_form(t),
        exported=notes,
        verified=verified,
        findings=in_words(verified, t) if verified else [],
        opened=action or (like and like.function),
        companions=_companions(run),
        assessing=_assessing(run),
        **facts,
    )
    return shown, 400 if error else 200


@views.post("/<int:number>/words")
def words(number: int) -> tuple[str, int]:
    """Its name and note are saved as they are typed."""
    typed = {name: request.form[name].strip() for name in ("name", "note") if name in request.form}
    site().workspace.change(site().run(number), **typed)
    return "", 204


@views.get("/<int:number>/progress")
def progress(number: int) -> dict[str, object]:
    return _progress(site().run(number))


@views.get("/<int:number>/trial")
def trial(number: int) -> str:
    """Without a value it only gets ready, so that the first answer is as quick as the rest."""
    run, text = site().finished(number), request.args.get("value", "").strip()
    if Advice.find(result := results.loaded(run.result)) is None:
        abort(404)
    try:
        ready, t = results.trial_of(run.result), translator().in_unit(result.data.unit)
        if not text:
            return ""
        value = amount_in(text, t)
        if value is None or not 0 <= value < 1e30:
            raise refusal("typed-amount", text=text[:50])
        found = ready.at(request.args.get("quantity", "f"), float(value), t)
    except InputError as refused:
        return render_template("trial.html", headlines=[], error=said(refused))
    return render_template("trial.html", headlines=found, error="")


@views.get("/<int:number>/report")
def report(number: int) -> Response:
    shown = _documents(site().finished(number)).html()
    return Response(shown, headers={"Content-Security-Policy": REPORT_POLICY})


@views.get("/<int:number>/files/<name>")
def download(number: int, name: str) -> Response:
    run = site().finished(number)
    if name == EXPORT and (run.folder / name).exists():
        return send_file(
            run.folder / name, as_attachment=True, download_name=f"{run.result.name}-{name}"
        )
    content = (_DOWNLOADS.get(name) or abort(404))(_documents(run))
    name = f"{run.result.name}.zip" if name == "result.zip" else f"{run.result.name}-{name}"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _documents(run: Run) -> Documents:
    stock = site().stock(run.stock)
    companions = [results.loaded(other.result) for other in _companions(run)]
    return Documents(run, Manuscript(stock.name, stock.texts, companions), translator())


def _companions(run: Run) -> list[Run]:
    done = [r for r in site().runs_of(run.stock) if r.parent == run.number and site().is_done(r)]
    newest = {other.function: other for other in reversed(done)}
    return [newest[function] for function in _IN_THE_DOCUMENT if function in newest]


def _acted(run: Run, action: str) -> ResponseReturnValue:
    """Does what a button asks, and goes to the page to show next."""
    workspace, stock = site().workspace, site().stock(run.stock)
    if action == "cancel":
        site().runner.cancel(run)
    elif action == "again" and run.function != LOADED:
        site().runner.start(run)
    elif action in ("advice", "no-advice"):
        _mark(run, action == "advice")
    elif action == "agree":
        agreed = agreed_in(results.loaded(site().finished(run.number).result))
        workspace.change(stock, agreed=dict.fromkeys(stock.agreed) | agreed)
    elif action in ("remove", "restore", "delete"):
        _put_away(run, action)
        return going_to("stocks.page", stock.number)
    else:
        run = _followed(site().finished(run.number), action)
    return going_to(".page", run.number)


def _mark(run: Run, is_advice: bool) -> None:
    """A stock's first advice also gives it its agreed settings."""
    stock, outcome = site().stock(run.stock), results.outcome_of(run, translator().language)
    if outcome is None or outcome.year is None or run.removed:
        raise refusal("run-has-no-tac")
    year = outcome.year or run.made[:4]
    if not is_advice:
        site().workspace.change(
            stock, advice={y: None for y, n in stock.advice.items() if n == run.number}
        )
        return
    agreed = (
        {}
        if any(stock.agreed.values())
        else dict.fromkeys(stock.agreed) | agreed_in(results.loaded(run.result))
    )
    site().workspace.change(stock, advice={year: run.number}, agreed=agreed)


def _put_away(run: Run, action: str) -> None:
    """A removed run keeps its files, and can be put back, until it is deleted."""
    workspace = site().workspace
    if run.number in site().stock(run.stock).advice.values():
        raise refusal("run-is-advice")
    site().runner.cancel(run)
    with workspace.lock:
        if action != "delete":
            workspace.change(run, removed=action == "remove")
            return
        for other in workspace.runs().values():
            if run.number in other.rests_on:
                raise refusal("run-is-needed", number=other.number)
        workspace.delete(run)


def _followed(run: Run, action: str) -> Run:
    workspace, t, result = site().workspace, translator(), results.loaded(run.result)
    if action == "variances" and (grid := Grid.of(result)):
        settings = sections_of(run.settings) | {run.method: grid.read(request.form)}
        return site().started(partial(workspace.add_variant, run, settings, t.language))
    step = steps_for(result).get(action) or abort(404)
    like = workspace.runs().get(request.args.get("like", 0, int))
    earlier = sections_of(like.settings).get(step.section) if like else None
    settings = step.settings(step.form(result, earlier, t), request.form)
    method = step.method(run.method)
    return site().started(partial(workspace.add_run, action, method, [run], settings, t.language))


def _changing(run: Run, **more: Any) -> str | None:
    """The address of the boxes that its settings came from."""
    if run.upload:
        afresh = None if run.parent else 1
        return url_for("data.page", number=run.upload, like=run.number, afresh=afresh, **more)
    if run.parent is None:
        return None
    if run.function == "compare":
        return url_for("stocks.page", number=run.stock, like=run.number, _anchor="compare", **more)
    return url_for(".page", number=run.parent, like=run.number, _anchor=run.function, **more)


def _assessing(run: Run) -> str | None:
    """After a search: the address of its data, with the configuration that it found."""
    parent = site().workspace.runs().get(run.parent or 0)
    if run.function != "tune" or parent is None or parent.upload is None:
        return None
    afresh = None if parent.parent else 1
    return url_for("data.page", number=parent.upload, like=run.number, afresh=afresh)


def _remarks(result: Result) -> list[str]:
    failed = (check for check in result.checks if not check.passed and check.code != "warnings")
    return [*(check.finding for check in failed), *result.warnings]


def _remark(run: Run, message: str) -> tuple[str, str | None]:
    """Its words, and the address of the boxes that it names, if any."""
    t = translator().at(translator().place, run.method)
    text = said(message, *(path.parent for path in run.paths), t=t)
    return text, _changing(run, box=sorted(t.boxes)) if t.boxes else None


def _failure(run: Run) -> str:
    if (cause := failure_of(run)) is None:
        return ""
    t = translator().at(translator().place, run.method)
    text, g.pointed = said(cause, *(path.parent for path in run.paths), t=t), t.boxes
    return text


def _progress(run: Run) -> dict[str, object]:
    state, t = site().runner.state(run), translator()
    now = Progress.of(run) if state is State.RUNNING else Progress(state.value)
    text = t.label(now.stage)
    if now.total:
        text = t("{stage}: {done} of {total}", stage=text, done=now.done, total=now.total)
    if now.minutes_left:
        text = t("{progress}, about {minutes} min left", progress=text, minutes=now.minutes_left)
    return {"active": state.is_active, "text": text, **asdict(now)}
