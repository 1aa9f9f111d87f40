"""Who may use the server, what it reads, and what it leaves behind."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest

from skhff.app import launch as launching
from skhff.app.recipes import command_line
from skhff.cli.main import main


def ask(server, path, body=None, secret=None, **headers):
    secret = urlsplit(server.address).path.rstrip("/") if secret is None else secret
    connection = http.client.HTTPConnection(urlsplit(server.address).netloc, timeout=120)
    headers["Content-Type"] = "application/json"
    connection.request("GET" if body is None else "POST", secret + path, body, headers)
    response = connection.getresponse()
    return response.status, response.read(), response.headers


def test_only_its_own_page_is_answered_and_no_copy_is_left(launch):
    server = launch()
    address = urlsplit(server.address)
    assert address.hostname == "127.0.0.1"
    status, _, headers = ask(server, "/")
    assert "Set-Cookie" not in headers  # a browser would send it to every other port
    assert status == 200 and "default-src 'self'" in headers["Content-Security-Policy"]
    for path in ("/", "/static/page.js", "/plotly.js", "/download/csv"):
        assert ask(server, path, secret="")[0] == ask(server, path, secret="/wrong")[0] == 403
        assert ask(server, path, Host="elsewhere.test")[0] == 403
        assert ask(server, path, Origin="http://127.0.0.1:1")[0] == 403
    assert ask(server, "/", secret="", Upgrade="websocket", Connection="Upgrade")[0] == 403
    assert ask(server, "/plotly.js")[0] == 200

    status, body, _ = ask(server, "/file?name=big.csv&size=300000000", b"")
    assert status == 400 and "the limit is 200 MB" in json.loads(body)["error"]
    text = "time,y\n" + "".join(f"{k},{k % 3}\n" for k in range(30))
    assert json.loads(ask(server, "/file?name=../up.csv", text)[1])["names"] == ["y"]
    (copy,) = server.scratch.glob("**/*.csv")
    assert copy.parent.parent == server.scratch
    server.process.terminate()
    assert server.process.wait(60) == 0 and not list(server.scratch.iterdir())


def test_the_page_cannot_name_another_file():
    options = {
        "groups": "other.csv",
        "output": "x",
        "sheet": "--plot=x",
        "time_range": ["--plot=x", 2],
    }
    line = command_line("compare", "in.csv", options, "")
    assert line == ["compare", "in.csv", "--time-range", "-plot=x", "2", "--sheet=--plot=x"]


@pytest.mark.parametrize("fault", ["extra", "port", "file"])
def test_what_keeps_it_from_starting_is_named(monkeypatch, capsys, fault):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        if fault == "extra":
            monkeypatch.setattr(launching, "find_spec", lambda name: None)
        file = ["absent.csv"] * (fault == "file")
        assert main(["app", *file, "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    remedy = {"extra": "pip install 'skhff[app]'", "port": "not free", "file": "Check the path"}
    assert remedy[fault] in capsys.readouterr().err
