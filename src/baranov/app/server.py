"""The page's Flask application, and serving it to this computer alone."""

import logging
import secrets
import signal
import socket
import sys
import traceback
import webbrowser
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from typing import Any

from flask import Flask, g, render_template, request, url_for
from jinja2 import StrictUndefined
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from baranov import __version__, registry
from baranov import messages as msg
from baranov.app import data_views, run_views, stock_views, uploads
from baranov.app.guard import guard
from baranov.app.results import outcome_of
from baranov.app.runner import Runner
from baranov.app.single import publish, sole_use
from baranov.app.site import Site, draft, said, translator, typed
from baranov.app.steps import kind_of
from baranov.app.workspace import Workspace
from baranov.errors import InputError, refusal
from baranov.report.words import fleet_name

HOST = "127.0.0.1"

Announce = Callable[[str, bool], None]
"""It is given the address once that can be opened, and whether this program serves it."""


def application(workspace: Workspace, runner: Runner, token: str) -> Flask:
    app = Flask(__package__)
    app.extensions["baranov"] = Site(workspace, runner)
    app.config["MAX_CONTENT_LENGTH"] = uploads.MOST_BYTES
    app.config["MAX_FORM_PARTS"] = uploads.MOST_FILES + 1
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    guard(app, token)
    app.register_blueprint(stock_views.views)
    app.register_blueprint(data_views.views)
    app.register_blueprint(run_views.views)
    app.register_error_handler(Exception, _trouble)

    @app.before_request
    def keep_draft() -> tuple[str, int] | None:
        """A page sends what is typed to its own address, marked as a draft."""
        if "draft" in request.args and request.method == "POST" and request.view_args:
            draft().keep(request.form, translator().language)
            return "", 204
        return None

    @app.url_defaults
    def in_every_address(endpoint: str, values: dict[str, Any]) -> None:
        values.setdefault("lang", translator().language.value)
        values["token"] = token

    @app.context_processor
    def for_every_page() -> dict[str, Any]:
        t = translator()
        return {
            "t": t,
            "version": __version__,
            "here": _here,
            "typed": {} if g.get("is_trouble") else typed(),
            "faults": g.get("faults", {}),
            "pointed": {*request.args.getlist("box"), *g.get("pointed", ())},
            "fleet_name": fleet_name,
            "term": msg.term,
            "state_of": runner.state,
            "outcome_of": lambda run: outcome_of(run, t.language),
            "kind_of": lambda run: t(kind_of(run)),
            "title_of": lambda name: t(registry.title_of(name)),
        }

    return app


def serve(folder: Path, port: int, jobs: int | None, announce: Announce) -> None:
    """Until Ctrl-C; or not at all, if another program already serves this folder."""
    if not 0 <= port < 2**16:
        raise refusal("port-not-free", port=port)
    with sole_use(folder) as first:
        if first:
            announce(first, False)
        else:
            _serve(Workspace(folder), port, jobs, announce)


def _serve(workspace: Workspace, port: int, jobs: int | None, announce: Announce) -> None:
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise refusal("port-not-free", port=port) from None
    token, runner = secrets.token_urlsafe(24), Runner(jobs)
    with listener:
        server = create_server(
            application(workspace, runner, token),
            sockets=[listener],
            threads=6,
            # Above the page's own limit, which has a better message.
            max_request_body_size=2 * uploads.MOST_BYTES,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        address = f"http://{HOST}:{listener.getsockname()[1]}/?token={token}"
        publish(workspace.folder, address)
        announce(address, True)
        try:
            server.run()
        finally:
            runner.close()


def open_browser(address: str, wait: bool = False) -> None:
    """Aside, since a browser in the terminal would not return."""
    Thread(target=webbrowser.open, args=[address], daemon=not wait).start()


def _here(**changes: Any) -> str:
    """This page's address; a form is posted to the address of the page that it is on."""
    if request.endpoint not in ("stocks.page", "data.page", "runs.page"):
        return url_for("stocks.home", **changes)
    kept = {name: request.args.getlist(name) for name in ("like", "box", "afresh")}
    return url_for(request.endpoint, **{**(request.view_args or {}), **kept, **changes})


def _trouble(error: Exception) -> tuple[str, int]:
    cause: str | Exception
    g.is_trouble = True
    if isinstance(error, RequestEntityTooLarge):
        cause, status = uploads.too_large(), 413
    elif isinstance(error, HTTPException):
        cause, status = msg.note("page-not-found"), error.code or 404
    elif isinstance(error, InputError):
        cause, status = error, 400
    else:
        traceback.print_exception(error)
        cause, status = msg.note("page-failed", cause=error), 500
    return render_template("base.html", error=said(cause)), status
