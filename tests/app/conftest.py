import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest


def start(folder, *arguments):
    """The command, with its copies in a folder of its own."""
    (scratch := folder / "scratch").mkdir()
    process = subprocess.Popen(
        [sys.executable, "-m", "skhff", "app", "--no-browser", *map(str, arguments)],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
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


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A laptop's window. It must ask no other host, and its scripts must not fail."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not installed")
    from playwright.sync_api import expect, sync_playwright

    monkeypatch.chdir(tmp_path)
    expect.set_options(timeout=180_000)  # the first run compiles
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
        page.set_default_timeout(180_000)
        own = ("http://127.0.0.1:", "data:", "blob:", "file:")
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog) or dialog.dismiss())
        yield page
        browser.close()
    assert faults == []
