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

from flask import Flask, render_template, request, url_for
from jinja2 import StrictUndefined
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from baranov import __version__, registry
from baranov import messages as msg
from baranov.app import data_views, run_views, uploads
from baranov.app.guard import guard
from baranov.app.runner import Runner
from baranov.app.site import Site, said, translator
from baranov.app.workspace import Workspace
from baranov.errors import InputError, refusal
from baranov.report.words import fleet_name

HOST = "127.0.0.1"


def application(workspace: Workspace, runner: Runner, token: str) -> Flask:
    app = Flask(__package__)
    app.extensions["baranov"] = Site(workspace, runner)
    app.config["MAX_CONTENT_LENGTH"] = uploads.MOST_BYTES
    app.config["MAX_FORM_PARTS"] = uploads.MOST_FILES + 1
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    guard(app, token)
    app.register_blueprint(data_views.views)
    app.register_blueprint(run_views.views)
    app.register_error_handler(Exception, _trouble)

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
            "in_language": _in_language,
            "fleet_name": fleet_name,
            "term": msg.term,
            "title_of": lambda name: t(registry.title_of(name)),
        }

    return app


def serve(folder: Path, port: int, jobs: int | None, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. ``announce`` is given the address once it can be opened."""
    if not 0 <= port < 2**16:
        raise refusal("port-not-free", port=port)
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise refusal("port-not-free", port=port) from None
    token, runner = secrets.token_urlsafe(24), Runner(jobs)
    with listener:
        server = create_server(
            application(Workspace(folder), runner, token),
            sockets=[listener],
            threads=6,
            # Above the page's own limit, which has a better message.
            max_request_body_size=2 * uploads.MOST_BYTES,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        announce(f"http://{HOST}:{listener.getsockname()[1]}/?token={token}")
        try:
            server.run()
        finally:
            runner.close()


def open_browser(address: str) -> None:
    """Aside, since a browser in the terminal would not return."""
    Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _in_language(language: str) -> str:
    """This page's address; a form is posted to the address of the page that it is on."""
    if request.endpoint not in ("data.home", "data.page", "runs.page"):
        return url_for("data.home", lang=language)
    values: dict[str, Any] = dict(request.view_args or {})
    return url_for(request.endpoint, **values, like=request.args.get("like"), lang=language)


def _trouble(error: Exception) -> tuple[str, int]:
    cause: str | Exception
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
