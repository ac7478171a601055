"""Only the browser that was given the address may use the page."""

from secrets import compare_digest

from flask import Flask, Response, request

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'; "
    "form-action 'none'; base-uri 'none'; sandbox allow-same-origin"
)
"""For a page that is made of a user's data: no script runs in it."""

_REFUSAL = (
    "Open the whole address that baranov printed when it started.\n"
    "Откройте полный адрес, который baranov напечатал при запуске.\n"
)


def guard(app: Flask, token: str) -> None:
    """The token is in every address, as a cookie would go to other ports of this computer too."""

    @app.before_request
    def refuse_strangers() -> Response | None:
        port, host = request.environ["SERVER_PORT"], request.headers.get("Host", "")
        is_ours = host in (f"127.0.0.1:{port}", f"localhost:{port}")
        is_ours &= request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        if is_ours and compare_digest(request.args.get("token", "").encode(), token.encode()):
            return None
        return Response(_REFUSAL, 403, mimetype="text/plain")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response
