"""The routes, and who may use them. Nothing heavy is imported until the page is up."""

import io
import secrets
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from skhff.commands.arguments import in_words
from skhff.report.sheets import finite

_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_ACTIONS = ("read", "example", "curves", "run", "progress", "cancel", "signal")


def make_app(host: str, token: str, first: Path | None = None) -> Flask:
    """It keeps its copies of the user's files in the working folder."""
    # The secret is in each path. A cookie would go to every other port of this computer too.
    base, hosts = f"/{token}", {host, host.removesuffix(":80")}
    app = Flask(__name__, static_url_path=f"{base}/static")
    app.json.sort_keys = False  # type: ignore[attr-defined]
    loading = ThreadPoolExecutor(1).submit(_start_session, first)

    @app.before_request
    def admit() -> None:
        given = request.path.split("/")[1]
        own = request.headers.get("Origin", f"http://{host}") in {f"http://{h}" for h in hosts}
        own &= request.headers.get("Host") in hosts
        if not (own and secrets.compare_digest(given.encode(), token.encode())):
            abort(403, "Open the address that the command printed, with its token.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        return response

    @app.errorhandler(Exception)
    def explain(error: Exception) -> tuple[dict[str, str], int]:
        if isinstance(error, HTTPException):
            return {"error": error.description or ""}, error.code or 400
        return {"error": in_words(error)}, 400

    @app.get(base + "/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get(base + "/plotly.js")
    def plotly() -> Response:
        spec = find_spec("plotly")
        assert spec and spec.origin
        return send_file(Path(spec.origin).parent / "package_data" / "plotly.min.js")

    @app.post(base + "/file")
    def file() -> Any:
        size = max(request.args.get("size", 0, int), request.content_length or 0)
        return finite(
            loading.result().receive(
                request.args["name"], size, request.stream, request.args.get("role", "")
            )
        )

    @app.post(base + f"/<any({','.join(_ACTIONS)}):action>")
    def act(action: str) -> Any:
        return finite(getattr(loading.result(), action)(**request.get_json()))

    @app.get(base + "/download/<kind>")
    def download(kind: str) -> Response:
        name, content = loading.result().download(kind)
        return send_file(io.BytesIO(content), download_name=name, as_attachment=True)

    return app


def _start_session(first: Path | None) -> Any:
    from skhff.app.session import Session

    return Session(first)
