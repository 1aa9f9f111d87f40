"""How soon the page answers, in headless Chromium, as a Markdown table.

python examples/benchmarks/page.py [--quick] [--screenshot FILE.png]
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright
from studies import header, row

# True once the curves hold so many traces, and the first of them starts beyond this time.
DRAWN = "([count, after]) => (d = curves.data) && d.length === count && d[0].x[0] >= after"


def write(path: Path, samples: int, names: list[str]) -> Path:
    values = np.random.default_rng(0).standard_normal((samples, len(names))).round(3)
    pd.DataFrame(values, columns=names).rename_axis("time").to_csv(path)
    return path


def timed(name: str, page: Page, act: Callable[[], object], count: int, after: float = 0) -> None:
    start = time.perf_counter()
    act()
    while not page.evaluate(DRAWN, [count, after]):
        page.wait_for_timeout(10)
    page.evaluate("() => new Promise(requestAnimationFrame)")
    row(name, f"{time.perf_counter() - start:.1f}")


def shown(name: str, page: Page, act: Callable[[], object], selector: str) -> None:
    start = time.perf_counter()
    act()
    page.wait_for_selector(selector, timeout=300_000)
    row(name, f"{time.perf_counter() - start:.1f}")


def large(page: Page, folder: Path) -> None:
    letters = [*ascii_uppercase, *("A" + letter for letter in "ABCDEF")]
    wells = [f"{letter}{number}" for letter in letters for number in range(1, 49)]
    plate = write(folder / "large.csv", 100, wells)
    shown(
        "A 1,536-well plate, drawn",
        page,
        lambda: page.set_input_files("#file", plate),
        "#well-1535",
    )
    shown(
        "A well selected in it", page, lambda: page.click("#well-7"), "#well-7[aria-pressed=true]"
    )
    heads = [f"{group}_ZT{hour}_{k}" for group in "AB" for hour in range(0, 24, 4) for k in (1, 2)]
    values = np.random.default_rng(0).normal(8, 1, (50_000, len(heads))).round(2)
    pd.DataFrame(values, columns=heads).add_prefix("g", 0).to_csv(genes := folder / "genes.csv")
    shown(
        "50,000 genes, read",
        page,
        lambda: page.set_input_files("#file", genes),
        "text=Screen the rows",
    )
    page.fill("#period", "24")
    shown("Screened and listed", page, lambda: page.click("#run"), "text=400 of 50000 listed")
    shown("One found by name", page, lambda: page.fill("#find", "g49999"), "#open-49999")


def visit(page: Page, folder: Path) -> None:
    wells = [f"{letter}{number}" for letter in "ABCDEFGH" for number in range(1, 13)]
    plate = write(folder / "plate.csv", 1000, wells)
    long = write(folder / "long.csv", 10**4 if "--quick" in sys.argv else 10**6, ["y"])
    command, start = [sys.executable, "-m", "skhff", "app", "--no-browser"], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with page.expect_response("**/state?*"):
                page.goto(re.search(r"http\S+", server.stdout.readline())[0])
                row("From the command to the page", f"{time.perf_counter() - start:.1f}")
            timed(
                "A 96 × 1,000 plate, drawn", page, lambda: page.set_input_files("#file", plate), 96
            )
            timed("A million samples, drawn", page, lambda: page.set_input_files("#file", long), 1)
            zoom = "Plotly.relayout(curves, {'xaxis.range[0]': 2000, 'xaxis.range[1]': 9e5}) && 0"
            timed("A zoom in them", page, lambda: page.evaluate(zoom), 1, 1000)
            if "--quick" not in sys.argv:
                large(page, folder)
            if "--screenshot" in sys.argv:
                page.select_option("#example", "plate.csv")
                page.wait_for_selector("#well-23")
                page.click("#run")
                page.wait_for_selector("#open-0", timeout=120_000)
                page.screenshot(path=sys.argv[-1])
        finally:
            server.terminate()


if __name__ == "__main__":
    header("Step", "Seconds")
    if chromium := shutil.which("chromium"):
        with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
            browser = playwright.chromium.launch(executable_path=chromium)
            visit(browser.new_page(viewport={"width": 1366, "height": 680}), Path(folder))
