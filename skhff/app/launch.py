"""Start the server on this computer alone, and clear up after it."""

import logging
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from importlib.util import find_spec
from pathlib import Path

HOST = "127.0.0.1"


def launch(file: str | None, port: int, *, browser: bool) -> int:
    if not (find_spec("flask") and find_spec("plotly")):
        raise ValueError(
            "The page needs the app extra. Install it with: pip install 'skhff[app]', or from a "
            "clone: pip install '.[app]'."
        )
    from werkzeug.serving import make_server

    from skhff.app.server import make_app

    first = Path(file).resolve() if file else None
    if first and not first.is_file():
        raise ValueError(f"{file} is not a file. Check the path, or drop the file on the page.")
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError):
        raise ValueError(f"Port {port} is not free. Choose another, or leave --port out.") from None
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # its log of requests holds the token
    for name in ("SIGTERM", "SIGHUP"):  # so that closing the terminal removes the copies too
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with (
        listener,
        tempfile.TemporaryDirectory(prefix="skhff-", ignore_cleanup_errors=True) as folder,
    ):
        app = make_app(f"{HOST}:{port}", token, Path(folder), first)
        server = make_server(HOST, port, app, threaded=True, fd=listener.fileno())
        address = f"http://{HOST}:{port}/{token}/"
        print(f"skhff is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
    return 0
