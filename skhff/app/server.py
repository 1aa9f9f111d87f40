"""The routes, and who may use them. Nothing heavy is imported until the page is up."""

import io
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from skhff.app.jobs import Workers
from skhff.app.wording import for_page
from skhff.commands.arguments import in_words
from skhff.report.sheets import finite

_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_STEPS = "state", "clear", "example", "read", "fill", "choose", "assign", "run", "cancel"


def make_app(host: str, token: str, folder: Path, first: Path | None = None) -> Flask:
    """It keeps its copies of the user's files in `folder`."""
    # The secret is in each path. A cookie would go to every other port of this computer too.
    base, hosts = f"/{token}", {host, host.removesuffix(":80")}
    app = Flask(__name__, static_url_path=f"{base}/static")
    app.json.sort_keys = False  # type: ignore[attr-defined]
    loading = ThreadPoolExecutor(1).submit(_start_desk, folder, Workers(), first)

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
        return {"error": for_page(in_words(error))}, 400

    @app.get(base + "/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get(base + "/plotly.js")
    def plotly() -> Response:
        spec = find_spec("plotly")
        assert spec and spec.origin
        return send_file(Path(spec.origin).parent / "package_data" / "plotly.min.js")

    _add_workspaces(app, base, loading.result)
    return app


def _add_workspaces(app: Flask, base: str, desk: Callable[[], Any]) -> None:
    """Each step answers with the whole state."""

    def state(workspace: Any) -> Any:
        return finite(workspace.state(request.args.getlist("have")))

    @app.post(base + "/open")
    def open_workspace() -> Any:
        key, fault = desk().open(**request.get_json())
        return {"workspace": key, "fault": for_page(fault)}

    @app.post(base + "/<key>/file")
    def file(key: str) -> Any:
        workspace, name = desk()[key], request.args["name"]
        _check_size(name, max(request.args.get("size", 0, int), request.content_length or 0))
        with workspace.lock:
            workspace.receive(name, request.args["role"], request.stream)
            return state(workspace)

    @app.post(base + f"/<key>/<any({','.join(_STEPS)}):step>")
    def take_step(key: str, step: str) -> Any:
        with (workspace := desk()[key]).lock:
            if step != "state":
                getattr(workspace, step)(**request.get_json())
            return state(workspace)

    @app.post(base + "/<key>/<any(curves,signal):view>")
    def look(key: str, view: str) -> Any:
        return finite(getattr(desk()[key], view)(**request.get_json()))

    drawing = threading.Lock()  # Matplotlib is not safe among threads

    @app.get(base + "/<key>/download/<kind>")
    def download(key: str, kind: str) -> Response:
        with drawing:
            name, content = desk()[key].download(kind, request.args.get("result", ""))
        response = send_file(io.BytesIO(content), download_name=name, as_attachment=True)
        response.headers["X-Name"] = quote(name)
        return response


def _check_size(name: str, size: int) -> None:
    from skhff.io.table import check_size

    try:
        check_size(size)
    except ValueError as error:
        while request.stream.read(1 << 20):  # a browser takes no answer before it has sent all
            pass
        raise ValueError(f"{name}: {error}") from None


def _start_desk(folder: Path, workers: Workers, first: Path | None) -> Any:
    from skhff.app.desk import Desk

    return Desk(folder, workers, first)
