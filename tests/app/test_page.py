"""The whole path in a real browser: the page's numbers must be the command's."""

import base64
import io
import runpy
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from skhff.cli.main import main
from skhff.datasets import write_examples

HOSTILE = "<img src=x onerror=alert(1)>"
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
  }
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def drop(page, *names):
    page.evaluate(DROP, [[n, base64.b64encode(Path(n).read_bytes()).decode()] for n in names])


def download(page, text):
    with page.expect_download() as started:
        page.locator("#downloads").get_by_text(text, exact=True).click()
    return Path(started.value.path()).read_bytes()


def same_everywhere(page, *columns):
    """The page's table, once the command and the Python that it offers have given the same."""
    content = download(page, "CSV")
    assert main([*shlex.split(download(page, "Command").decode())[1:], "-o", "again.csv"]) == 0
    assert Path("again.csv").read_bytes() == content
    Path("again.py").write_bytes(download(page, "Python"))
    table, again = pd.read_csv(io.BytesIO(content)), runpy.run_path("again.py")["frame"]
    np.testing.assert_allclose(again[list(columns)], table[list(columns)], rtol=1e-6)
    return table


def column(page, place):
    return page.locator(f"#table tbody td:nth-child({place})").all_inner_texts()


def test_a_plate_and_then_its_groups(page, launch):
    write_examples()
    page.goto(launch().address)
    drop(page, "plate.csv")
    expect(page.locator("#curves .scatterlayer .trace")).to_have_count(24)
    box = page.locator("#curves .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.1 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 50, steps=4)
    page.mouse.up()
    expect(page.locator("#start")).not_to_have_value("")
    for row in "AB":
        page.get_by_label(f"Select row {row}").press("Space")
    page.get_by_role("button", name="Test 12 selected").press("Enter")
    expect(page.locator("#sentence")).to_have_text("Oscillation in 8 of 12 signal(s).")
    table = same_everywhere(page, "pvalue", "qvalue", "period")
    assert table["n_samples"].tolist() == pytest.approx([230] * 12, abs=3)
    page.get_by_role("button", name="period", exact=True).click()
    shown = [name for name in column(page, 2) if name in set(table["name"])]
    assert shown == table.sort_values("period")["name"].tolist()
    assert page.locator("#well-0").inner_text() == f"{table['period'][0]:.1f}"
    page.locator("#open-0").press("Enter")
    expect(page.locator("#finding")).to_contain_text("A1 oscillated significantly")
    expect(page.locator("#one .legendtext")).to_contain_text(
        ["fitted rhythm", "period", "p = 0.05"]
    )

    Path("typo.csv").write_text(Path("plate_layout.csv").read_text().replace("D6", "Z6"))
    drop(page, "typo.csv")
    expect(page.locator("#message")).to_contain_text("'Z6'")
    drop(page, "plate_layout.csv")
    page.locator("#compare").click()
    expect(page.locator("#sentence")).to_contain_text("drug had a longer period")
    Path("groups.csv").write_bytes(download(page, "Layout"))
    table = same_everywhere(page, "difference", "pvalue").set_index(["group", "quantity"])
    assert table.loc[("drug", "period"), "difference"] == pytest.approx(2.5, abs=0.5)
    assert download(page, "SVG").startswith(b"<?xml") and download(page, "PDF").startswith(b"%PDF")
    assert len(pd.read_excel(io.BytesIO(download(page, "Excel")))) == len(table)
    Path("report.html").write_bytes(download(page, "Report"))
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".finding")).to_contain_text("knockout had a smaller share")
    assert page.locator("img").evaluate("(image) => image.naturalWidth") > 1000


def test_a_screen_and_a_cancelled_run(page, launch, rng):
    write_examples()
    page.goto(launch("genes.csv").address)
    page.locator("#screen").click()
    expect(page.locator("#message")).to_contain_text("--period")
    page.locator("#period").fill("24h")
    page.locator("#screen").click()
    expect(page.locator("#sentence")).to_contain_text("Of 1,000 rows")
    table = same_everywhere(page, "pvalue_WT", "differs_qvalue")
    assert column(page, 1)[:50] == table.sort_values("differs_pvalue")["name"][:50].tolist()
    page.locator("#table tbody button").first.click()
    expect(page.locator("#one .legendtext")).to_have_text(["WT", "KO"])

    pd.DataFrame(rng.standard_normal((400, 300))).add_prefix("s").rename_axis("time").to_csv(
        "big.csv"
    )
    drop(page, "big.csv")
    page.locator("#test").click()
    page.locator("#cancel").click()
    expect(page.locator("#message")).to_have_text("Cancelled.")
    expect(page.locator("#result")).to_be_hidden()


def test_bad_files_questions_and_hostile_names(page, launch, rng):
    page.goto(launch().address)
    Path("bad.xlsx").write_bytes(b"PK\x03\x04" + bytes(100))
    drop(page, "bad.xlsx")
    expect(page.locator("#message")).to_contain_text("bad.xlsx")
    np.savetxt("wide.csv", rng.standard_normal((3, 40)), delimiter=",")
    drop(page, "wide.csv")
    page.locator("#question select").select_option("rows")
    expect(page.locator("#description")).to_contain_text("3 signal(s) of 40 samples")
    expect(page.locator("#message")).to_be_hidden()

    names = [HOSTILE, "=1+1", 'a,"b"', "-d"]
    waves = 5 * np.sin(np.arange(80))[:, None] + rng.standard_normal((80, 4))
    pd.DataFrame(waves, columns=names).rename_axis("time").to_csv("names.csv")
    drop(page, "names.csv")
    expect(page.locator("#curves .legendtext")).to_have_text(names)
    for group, rows in {HOSTILE: (0, 1), "+drug": (2, 3)}.items():
        for row in rows:
            page.locator(f"#row-{row}").check()
        page.locator("#group").fill(group)
        page.locator("#assign").click()
    page.locator("#compare").click()
    expect(page.locator("#sentence")).to_contain_text(f"2 of 2 in {HOSTILE}, 2 of 2 in +drug")
    page.locator("#all").check()
    page.locator("#test").click()
    page.locator("#open-0").click()
    expect(page.locator("#finding")).to_contain_text(HOSTILE)
    assert column(page, 2) == names and page.locator("img").count() == 1
