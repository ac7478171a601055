"""The first page, and the page of one set of data."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import baranov
from baranov.api.example import TEMPLATES, examples
from baranov.app import corrections, results, uploads
from baranov.app.choices import Choices
from baranov.app.guard import REPORT_POLICY
from baranov.app.runner import State
from baranov.app.site import said, site, translator
from baranov.app.workspace import Run, Upload
from baranov.data.understood import total_headings, unit_label, unit_of
from baranov.errors import InputError, refusal
from baranov.io.readers.settings import sections_of
from baranov.report.blocks import Chart, Headline, Part
from baranov.report.contents import Contents
from baranov.report.drawing import png_of
from baranov.report.page import html_of
from baranov.report.sections.inputs import data_sections

views = Blueprint("data", __name__)


@views.route("/", methods=["GET", "POST"])
def home() -> ResponseReturnValue:
    error = ""
    if request.method == "POST":
        try:
            return redirect(url_for(".page", number=_added().number), 303)
        except InputError as refused:
            error = said(refused)
    runs = [(run, site().runner.state(run)) for run in site().workspace.runs().values()]
    t = translator()
    page = render_template(
        "home.html",
        error=error,
        examples=[(example, t(example.title)) for example in examples().values()],
        uploads=site().workspace.uploads().values(),
        runs=[(run, state, _outcome(run) if state is State.DONE else None) for run, state in runs],
        folder=site().workspace.folder,
        limits={"files": uploads.MOST_FILES, "megabytes": uploads.MOST_BYTES // 10**6},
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


@views.route("/data/<int:number>", methods=["GET", "POST"])
def page(number: int) -> ResponseReturnValue:
    upload, t = site().upload(number), translator()
    findings, choices, error = None, None, ""
    say = partial(_said, upload)
    try:
        if "correct" in request.form:
            corrections.store(upload, request.form)
            return redirect(url_for(".page", number=number, corrected=1), 303)
        findings = baranov.check(upload.path)
        choices = Choices.of(upload.path, findings.data, t)
        if earlier := site().workspace.runs().get(request.args.get("like", 0, int)):
            choices = choices.as_in(earlier.method, sections_of(earlier.settings))
        if request.method == "POST":
            method, settings = choices.read(request.form)
            run = site().workspace.add_run(
                "assess", method, upload, settings, t.language, model=method
            )
            site().runner.start(run)
            return redirect(url_for("runs.page", number=run.number), 303)
    except InputError as refused:
        # The lists below the message show what the input holds.
        error = say(getattr(refused, "brief", refused))
    shown = render_template(
        "data.html",
        upload=upload,
        findings=findings,
        choices=choices,
        parts=corrections.parts_of(upload, findings.data if findings else None, t),
        error=error,
        say=say,
        totals=total_headings(findings.data if findings else None),
        unit_label=unit_label,
        unit_of=unit_of,
    )
    return shown, 400 if error and request.method == "POST" else 200


@views.get("/data/<int:number>/tables")
def tables(number: int) -> Response:
    """The plots and tables of the data, as the report will show them."""
    data, t = baranov.check(site().upload(number).path).data, translator()
    contents = Contents(data.name, sections=list(data_sections(data, t)))
    with results.DRAWING:
        images = {chart.name: png_of(chart, t) for chart in contents.all(Chart)}
    shown = f'<!DOCTYPE html><html lang="{t.language}">{html_of(contents, images, t, [Part.DATA])}'
    return Response(shown, headers={"Content-Security-Policy": REPORT_POLICY})


def _added() -> Upload:
    if name := request.form.get("example"):
        if name not in examples():
            raise refusal("no-such-example", name=name, known=", ".join(examples()))
        return site().workspace.add_upload(name, partial(baranov.example, name))
    sent = (
        (upload_file.filename, upload_file.stream)
        for upload_file in request.files.getlist("files")
        if upload_file.filename
    )
    title, files = uploads.gathered(sent)

    def fill(folder: Path) -> Path:
        uploads.write(files, folder)
        return folder / next(iter(files)) if len(files) == 1 else folder

    return site().workspace.add_upload(title, fill)


def _said(upload: Upload, cause: str | Exception) -> str:
    return said(cause, upload.files, upload.files.parent)


def _outcome(run: Run) -> Headline | None:
    try:
        return next(iter(results.headlines(run.result, translator().language)), None)
    except InputError:  # Its own page says what is wrong with the folder.
        return None
