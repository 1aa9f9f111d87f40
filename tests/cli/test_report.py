"""The report, in a real browser."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from skhff.cli.main import main

HOSTILE = '</script><img src=x onerror="document.title=1">'
# Runs inside the page, and leaves what it saw in the document.
VISIT = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const names = () => all("#signals tbody tr").map((r) => r.cells[0].textContent);
const box = byId("name");
const type = (text) => { box.value = text; box.dispatchEvent(new Event("input")); };
const seen = {first: names().length};
byId("more").click(); seen.all = names().length;
byId("only").click();
const period = all("#signals th").find((h) => h.textContent === "period");
period.click(); seen.rising = names();
period.click(); seen.falling = names();
byId("only").click(); type("GENE 11"); seen.filtered = names().sort();
seen.title = document.title;
seen.broken = [...document.images].filter((image) => !image.src.startsWith("data:")).length;
document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(seen);
</script>"""


def write(folder, frame, *options):
    frame.to_csv(folder / "in.csv")
    line = ["test", folder / "in.csv", "--report", folder / "r.html", *options]
    assert main(list(map(str, line))) == 0
    return (folder / "r.html").read_text("utf-8")


def test_it_leads_with_a_sentence_in_usual_units(tmp_path, rng, capsys):
    time = pd.Index(1800.0 * np.arange(300), name="time (s)")
    y = 4 * np.cos(2 * np.pi * (time / 86_400 - 0.25)) + 0.3 * rng.standard_normal(300)
    page = write(tmp_path, pd.DataFrame({"glow (RLU)": y}, time), "--period-range", "20h", "30h")
    finding = re.search(r'class="finding">(.*?)</p>\s*<img', page)[1]
    pattern = r"p ≤ 0.0005\), with a period of (\S+) h \(95% CI .*of (\S+) RLU .* peak at (\S+) h"
    assert list(map(float, re.search(pattern, finding).groups())) == pytest.approx(
        [24, 4, 6], rel=0.03
    )
    assert re.search(r"\b2[34]\.?\d* h ", capsys.readouterr().out)


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_the_table_sorts_and_filters_and_names_stay_text(tmp_path, rng):
    frame = pd.DataFrame(rng.standard_normal((40, 112)), pd.RangeIndex(40, name="time (h)"))
    frame.columns = ["slow", HOSTILE, "fast", *(f"gene {i}" for i in range(3, 112))]
    for name, period in [("slow", 10), (HOSTILE, 7), ("fast", 3)]:
        frame[name] += 20 * np.sin(2 * np.pi * frame.index / period)
    page = write(tmp_path, frame, "--alpha", "0.02")
    (tmp_path / "visit.html").write_text(page.replace("</body>", VISIT + "</body>"), "utf-8")
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-background-networking"]
    browser += [f"--user-data-dir={tmp_path}/profile", "--dump-dom"]
    document = subprocess.run(
        [*browser, (tmp_path / "visit.html").as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    seen = json.loads(html.unescape(re.search("<output>(.*)</output>", document)[1]))
    assert (seen["first"], seen["all"], seen["broken"]) == (100, 112, 0)
    assert seen["rising"] == seen["falling"][::-1] == ["fast", HOSTILE, "slow"]
    assert seen["filtered"] == ["gene 11", "gene 110", "gene 111"]
    assert seen["title"].startswith("skhff")
