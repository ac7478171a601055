"""The page of one run, its files, and the runs that start from it."""

from dataclasses import asdict

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from baranov import registry
from baranov.advice.records import Advice
from baranov.app import results
from baranov.app.forms import Form, number_in
from baranov.app.guard import REPORT_POLICY
from baranov.app.runner import FAILURE, Progress, State
from baranov.app.site import said, site, translator
from baranov.app.variances import Grid
from baranov.app.workspace import Run, read_json
from baranov.errors import InputError, refusal
from baranov.io.readers.settings import sections_of
from baranov.messages.stored import loaded

views = Blueprint("runs", __name__, url_prefix="/runs")

_DOWNLOADS = ("report.docx", "tables.xlsx", "report.html")
_CLOSED_LOOP = "mse"
_DESIGN = ("ftarget", "btrigger", "estimator", "replicates", "years")


@views.route("/<int:number>", methods=["GET", "POST"])
def page(number: int) -> ResponseReturnValue:
    run, t, error = site().run(number), translator(), ""
    if request.method == "POST":
        try:
            return _shown(_acted(run, request.form.get("action", "")))
        except InputError as refused:
            error = said(refused)
    state = site().runner.state(run)
    if state is State.FAILED:
        cause = loaded(read_json(run.folder / FAILURE))
        error = said(cause, *(path.parent for path in run.paths))
    facts = {"run": run, "state": state, "error": error}
    if state is not State.DONE:
        return render_template("waiting.html", progress=_progress(run), **facts)
    result = results.loaded(run.result)
    has_advice = run.function == "assess" and Advice.find(result) is not None
    shown = render_template(
        "run.html",
        result=result,
        headlines=results.headlines(run.result, t.language),
        has_advice=has_advice,
        grid=Grid.of(result) if run.function == "assess" else None,
        closed_loop=_closed_loop() if has_advice else None,
        **facts,
    )
    return shown, 400 if error else 200


@views.get("/<int:number>/progress")
def progress(number: int) -> dict[str, object]:
    return _progress(site().run(number))


@views.post("/compare")
def compare() -> ResponseReturnValue:
    runs = [_finished(number) for number in sorted(set(request.form.getlist("runs", int)))]
    if len(runs) < 2:
        raise refusal("choose-two-runs")
    run = site().workspace.add_run("compare", "compare", runs, {}, translator().language)
    site().runner.start(run)
    return _shown(run)


@views.get("/<int:number>/trial")
def trial(number: int) -> str:
    """Without a value it only gets ready, so that the first answer is as quick as the rest."""
    run, t, text = _finished(number), translator(), request.args.get("value", "").strip()
    if Advice.find(results.loaded(run.result)) is None:
        abort(404)
    try:
        ready = results.trial_of(run.result)
        if not text:
            return ""
        value = number_in(text, t("Value"), t)
        if value is None or not 0 <= value < 1e30:
            raise refusal("typed-amount", text=text)
        found = ready.at(request.args.get("quantity", "f"), float(value), t)
    except InputError as refused:
        return render_template("trial.html", headlines=[], error=said(refused))
    return render_template("trial.html", headlines=found, error="")


@views.get("/<int:number>/report")
def report(number: int) -> Response:
    response = _file(_finished(number), "report.html", as_attachment=False)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@views.get("/<int:number>/files/<name>")
def download(number: int, name: str) -> Response:
    run = _finished(number)
    if name == "result.zip":
        name = f"{run.result.name}.zip"
        return send_file(results.zipped(run.result), as_attachment=True, download_name=name)
    return _file(run, name, as_attachment=True) if name in _DOWNLOADS else abort(404)


def _file(run: Run, name: str, as_attachment: bool) -> Response:
    path = results.report_folder(run, translator().language) / name
    if not path.is_file():
        abort(404)
    download = f"{run.result.name}-{name}"
    return send_file(path, as_attachment=as_attachment, download_name=download)


def _finished(number: int) -> Run:
    run = site().run(number)
    return run if site().runner.state(run) is State.DONE else abort(404)


def _shown(run: Run) -> ResponseReturnValue:
    return redirect(url_for(".page", number=run.number), 303)


def _acted(run: Run, action: str) -> Run:
    """Does what a button asks, and gives the run to show next."""
    workspace, language = site().workspace, translator().language
    if action == "cancel":
        site().runner.cancel(run)
        return run
    if action == "variances" and (grid := Grid.of(results.loaded(run.result))):
        settings = sections_of(run.settings) | {run.method: grid.read(request.form)}
        run = workspace.add_variant(run, settings, language)
    elif action == _CLOSED_LOOP:
        settings = {action: _closed_loop().read(request.form)}
        run = workspace.add_run(action, action, [_finished(run.number)], settings, language)
    elif action != "again":
        abort(404)
    site().runner.start(run)
    return run


def _closed_loop() -> Form:
    kind = registry.method_named(_CLOSED_LOOP).settings_type
    return Form(_CLOSED_LOOP, kind, {}, translator(), leading=_DESIGN)


def _progress(run: Run) -> dict[str, object]:
    state, now, t = site().runner.state(run), Progress.of(run), translator()
    text = t.label(now.stage) if state is State.RUNNING else t(state.value)
    if now.total:
        text = t("{stage}: {done} of {total}", stage=text, done=now.done, total=now.total)
    if now.minutes_left:
        text = t("{progress}, about {minutes} min left", progress=text, minutes=now.minutes_left)
    return {"active": state.is_active, "text": text, **asdict(now)}
