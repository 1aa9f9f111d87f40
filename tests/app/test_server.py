"""Who may use the server, what it reads, and what it leaves behind."""

import http.client
import json
import multiprocessing.connection
import socket
import zipfile
from io import BytesIO
from urllib.parse import urlsplit

import pytest

from skhff.app import archive
from skhff.app import launch as launching
from skhff.app.form import Form
from skhff.app.inputs import Inputs, keep
from skhff.app.jobs import Job, Workers
from skhff.app.plans import plan_of
from skhff.app.wording import for_page
from skhff.cli.main import main
from skhff.example_files import example_bytes


def ask(server, path, body=None, secret=None, **headers):
    secret = urlsplit(server.address).path.rstrip("/") if secret is None else secret
    connection = http.client.HTTPConnection(urlsplit(server.address).netloc, timeout=120)
    headers["Content-Type"] = "application/json"
    connection.request("GET" if body is None else "POST", secret + path, body, headers)
    response = connection.getresponse()
    return response.status, response.read(), response.headers


def opened(server):
    return "/" + json.loads(ask(server, "/open", '{"known": null, "copy": false}')[1])["workspace"]


def test_only_its_own_page_is_answered_and_no_copy_is_left(launch):
    server = launch()
    address = urlsplit(server.address)
    assert address.hostname == "127.0.0.1"
    status, _, headers = ask(server, "/")
    assert "Set-Cookie" not in headers  # a browser would send it to every other port
    assert status == 200 and "default-src 'self'" in headers["Content-Security-Policy"]
    for path in ("/", "/static/page.js", "/plotly.js", "/any/download/csv"):
        assert ask(server, path, secret="")[0] == ask(server, path, secret="/wrong")[0] == 403
        assert ask(server, path, Host="elsewhere.test")[0] == 403
        assert ask(server, path, Origin="http://127.0.0.1:1")[0] == 403
    assert ask(server, "/", secret="", Upgrade="websocket", Connection="Upgrade")[0] == 403
    assert ask(server, "/plotly.js")[0] == 200

    tab = opened(server)
    status, body, _ = ask(server, f"{tab}/file?role=data&name=big.csv&size=300000000", b"")
    assert status == 400 and "the limit is 200 MB" in json.loads(body)["error"]
    text = "time,y\n" + "".join(f"{k},{k % 3}\n" for k in range(30))
    state = json.loads(ask(server, f"{tab}/file?role=data&name=../up.csv", text)[1])
    assert state["inputs"]["signals"]["names"] == ["y"]
    (copy,) = server.scratch.glob("**/*.csv")
    assert copy.parents[2] == server.scratch
    server.process.terminate()
    assert server.process.wait(60) == 0 and not list(server.scratch.iterdir())


def test_the_page_cannot_name_another_file(tmp_path):
    inputs = Inputs().with_file(
        "data", keep("-in.csv", BytesIO(example_bytes("cell.csv")), tmp_path)
    )
    inputs = inputs.with_reading({"output": "x", "na_values": "--plot=x"})
    form = Form().with_boxes({"groups": "other.csv", "output": "x"})
    assert plan_of("test", inputs, form).line == ["test", "./-in.csv", "--na-values=--plot=x"]
    with pytest.raises(ValueError, match="no value for"):
        plan_of("test", inputs, form.with_boxes({"start": "--plot=x"})).line  # noqa: B018


def test_cancel_ends_the_process(tmp_path):
    inputs = Inputs().with_file(
        "data", keep("a.csv", BytesIO(example_bytes("plate.csv")), tmp_path)
    )
    before, finished = {*multiprocessing.active_children()}, []
    workers = Workers()
    (process,) = {*multiprocessing.active_children()} - before
    Job(workers, plan_of("test", inputs, Form()), tmp_path, finished.append).cancel()
    assert multiprocessing.connection.wait([process.sentinel], 60) and not finished


def test_a_workspace_of_version_1_opens_and_a_later_one_is_refused(tmp_path):
    """The layout of the file is written out here, so that a change to it shows."""
    form = {"boxes": {"analysis": "compare"}, "chosen": ["A1"], "edits": {"": {"A2": "ctrl"}}}
    index = {"files": {"data": "p.csv"}, "reading": {"columns": "A1,A2"}, "form": form}
    index["results"] = {"test": {"key": "k", "view": {"file": "p.csv", "kind": "test"}}}

    def unpacked(version):
        with zipfile.ZipFile(content := BytesIO(), "w") as saved:
            saved.writestr("workspace.json", json.dumps(index | {"workspace_version": version}))
            saved.writestr("data/p.csv", example_bytes("plate.csv"))
            saved.writestr("results/test.csv", "name")
        return archive.unpacked(keep("w.skhff", BytesIO(content.getvalue()), tmp_path), tmp_path)

    inputs, form, results = unpacked(1)
    assert form.groups(inputs) == ["", "ctrl"] and form.chosen == ("A1",)
    assert results["test"].download("csv") == ("p-test.csv", b"name")
    with pytest.raises(ValueError, match="later release"):
        unpacked(archive.VERSION + 1)


def test_messages_name_the_pages_controls_and_leave_names_alone():
    text = "'a --period' needs --period-range, or the time_unit option. See 'skhff test --help'."
    assert for_page(text) == "'a --period' needs “Periods”, or “Unit of time”."


@pytest.mark.parametrize("fault", ["extra", "port", "file"])
def test_what_keeps_it_from_starting_is_named(monkeypatch, capsys, fault):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        if fault == "extra":
            monkeypatch.setattr(launching, "find_spec", lambda name: None)
        file = ["absent.csv"] * (fault == "file")
        assert main(["app", *file, "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    remedy = {"extra": "pip install 'skhff[app]'", "port": "not free", "file": "Check the path"}
    assert remedy[fault] in capsys.readouterr().err
