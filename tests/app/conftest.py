import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

PATIENCE = 90_000  # milliseconds; the first run compiles


def start(folder, *arguments):
    """The command, with its copies in a folder of its own."""
    (scratch := folder / "scratch").mkdir()
    process = subprocess.Popen(
        [sys.executable, "-m", "skhff", "app", "--no-browser", *map(str, arguments)],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
    )
    address = re.search(r"http\S+", process.stdout.readline())[0]
    return SimpleNamespace(process=process, address=address, scratch=scratch)


@pytest.fixture
def launch(tmp_path):
    started = []
    yield lambda *arguments: started.append(start(tmp_path, *arguments)) or started[-1]
    for server in started:
        server.process.terminate()
        server.process.communicate(timeout=60)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Each tab has its own workspace, so one serves many tests."""
    yield (started := start(tmp_path_factory.mktemp("server")))
    started.process.terminate()
    started.process.communicate(timeout=60)


@pytest.fixture
def held(server):
    """Within it the server answers, but its workers stand still, so no run can finish."""

    @contextmanager
    def hold():
        os.killpg(server.process.pid, signal.SIGSTOP)
        os.kill(server.process.pid, signal.SIGCONT)
        try:
            yield
        finally:
            os.killpg(server.process.pid, signal.SIGCONT)

    return hold


@pytest.fixture
def page(tmp_path, monkeypatch, request):
    """A laptop's window, on the page. It must ask no other host, and its scripts must not fail."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not installed")
    from playwright.sync_api import expect, sync_playwright

    monkeypatch.chdir(tmp_path)
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        window, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
        window.set_default_timeout(PATIENCE)
        own = ("http://127.0.0.1:", "data:", "blob:", "file:")
        window.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        window.on("weberror", lambda error: faults.append(error.error))
        window.on("dialog", lambda dialog: faults.append(dialog) or dialog.dismiss())
        page = window.new_page()
        page.goto(request.getfixturevalue("server").address)
        expect(page.locator("#description")).to_contain_text("Your data stay")
        yield page
        browser.close()
    assert faults == []
