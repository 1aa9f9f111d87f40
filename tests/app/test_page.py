"""The whole path in a real browser, with mistakes, reloads and two tabs."""

import base64
import re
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
DROP = """([place, name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
  document.querySelector(place).dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def drop(page, name, role="data"):
    place = f".slot[data-role={role}]" if role else "body"
    page.evaluate(DROP, [place, name, base64.b64encode(Path(name).read_bytes()).decode()])


def download(page, kind):
    with page.expect_download() as started:
        page.locator(f"[data-download={kind}]").click()
    Path(name := started.value.suggested_filename).write_bytes(
        Path(started.value.path()).read_bytes()
    )
    return Path(name)


def run(page, sentence):
    with page.expect_response("**/run?*"):
        page.locator("#run").press("Enter")
    expect(page.locator("#sentence")).to_contain_text(sentence)
    expect(page.locator("#running")).to_be_hidden()
    expect(page.locator("#stale")).to_be_hidden()


def same_everywhere(page):
    """The page's table, once the command and the Python that it offers have given the same."""
    path = download(page, "csv")
    assert main([*shlex.split(download(page, "command").read_text())[1:], "-o", "again.csv"]) == 0
    assert Path("again.csv").read_bytes() == path.read_bytes()
    table = pd.read_csv(path)
    numbers = table.select_dtypes("number")
    again = runpy.run_path(download(page, "python"))["frame"][list(numbers)]
    again = again.replace("", None).astype(float)
    np.testing.assert_allclose(again.where(np.isfinite), numbers.where(np.isfinite), rtol=1e-12)
    return table


def column(page, place):
    return page.locator(f"#table tbody td:nth-child({place})").all_inner_texts()


def test_a_plate_keeps_its_work_through_mistakes_reloads_and_a_saved_file(page, held):
    write_examples()
    drop(page, "plate.csv", role=None)
    expect(page.locator("#curves .scatterlayer .trace")).to_have_count(24)
    box = page.locator("#curves .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.1 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 50, steps=4)
    page.mouse.up()
    expect(page.locator("#start")).not_to_have_value("")
    page.locator("#edge-A").press("ArrowDown")
    page.keyboard.press("Space")
    page.locator("#shortest").fill("10h ")
    expect(page.locator("#run")).to_have_text("Test 6 selected")
    with held():
        page.locator("#run").click()
        expect(page.locator("#running")).to_be_visible()
        page.reload()
        expect(page.locator("#running")).to_be_visible()
    expect(page.locator("#sentence")).to_contain_text("of 6 signal(s).")
    table = same_everywhere(page)
    assert table["n_samples"].tolist() == pytest.approx([230] * 6, abs=3)
    page.get_by_role("button", name="period", exact=True).click()
    assert column(page, 2)[:6] == table.sort_values("period")["name"].tolist()
    page.locator("#well-6").click()
    expect(page.locator("#finding")).to_contain_text("B1 oscillated significantly")
    expect(page.locator("#one .legendtext")).to_contain_text(["fitted rhythm", "p = 0.05"])
    expect(page.locator("#stale")).to_be_hidden()

    page.locator("#analysis").select_option("compare")
    drop(page, "plate_layout.csv", role=None)
    page.get_by_role("button", name="Layout", exact=True).click()
    expect(page.locator("#key")).to_contain_text("g3: knockout")
    Path("typo.csv").write_text(Path("plate_layout.csv").read_text().replace("D6", "Z6"))
    drop(page, "typo.csv", "layout")
    expect(page.locator("#message")).to_contain_text("'Z6'")
    run(page, "drug had a longer period")
    assert "plate_layout.csv" in page.locator("#command").text_content()
    page.locator("#unassign").click()
    expect(page.locator("#stale")).to_be_visible()
    run(page, "of 6 in drug")
    download(page, "groups")
    table = same_everywhere(page).set_index(["group", "quantity"])
    assert table.loc[("drug", "period"), "difference"] == pytest.approx(2.5, abs=0.6)
    assert len(pd.read_excel(download(page, "xlsx"))) == len(table)

    saved, csv = download(page, "workspace"), download(page, "csv").read_bytes()
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("#description")).to_contain_text("Your data stay")
    other.set_input_files("#saved", saved)
    expect(other.locator("#sentence")).to_contain_text("of 6 in drug")
    expect(other.locator("#stale")).to_be_hidden()
    assert download(other, "csv").read_bytes() == csv
    drop(other, "cell.csv")
    expect(other.locator("#result")).to_be_hidden()
    assert download(page, "csv").read_bytes() == csv

    with page.context.expect_page() as opened:  # as a duplicated tab, it starts with the same key
        page.evaluate("window.open(location.href) && 0")
    opened.value.get_by_label("Clear the data").click()
    expect(opened.value.locator("#asking")).to_be_hidden()
    page.reload()
    expect(page.locator("#sentence")).to_contain_text("of 6 in drug")


def test_a_screen_with_its_sheet_and_a_cancelled_run(page, held):
    write_examples()
    genes = pd.read_csv("genes.csv", index_col=0)
    parts, names = genes.columns.str.split("_"), [f"S{k:02}" for k in range(1, 37)]
    sheet = {"sample": names, "time": parts.str[1].str[2:].astype(int), "diet": parts.str[0]}
    pd.DataFrame(sheet).to_csv("sheet.csv", index=False)
    genes.columns = names
    genes.insert(0, "symbol", [f"Cry{k}" for k in range(1000, 0, -1)])
    genes.to_csv("table.csv")
    drop(page, "table.csv")
    drop(page, "sheet.csv", "sheet")
    expect(page.locator("#analysis")).to_have_value("screen")
    page.locator("#run").click()
    expect(page.locator("#message")).to_contain_text("Known period")
    page.locator("#period").fill("24h")
    page.locator("#source").select_option("diet")
    run(page, "Of 1,000 rows")
    table = same_everywhere(page)
    assert column(page, 1)[:50] == table.sort_values("differs_pvalue")["name"][:50].tolist()
    page.locator("#find").fill("cry1")
    page.locator("#table tbody button").first.click()
    expect(page.locator("#finding")).to_have_text("gene1000")
    expect(page.locator("#one .legendtext")).to_have_text(["WT", "KO"])

    page.locator("#period").fill("12")
    page.locator("#period").blur()
    expect(page.locator("#stale")).to_be_visible()
    with held():
        page.locator("#run").click()
        page.locator("#cancel").click()
        expect(page.locator("#message")).to_have_text("Cancelled.")
    expect(page.locator("#stale")).to_be_visible()
    assert pd.read_csv(download(page, "csv")).equals(table)


def test_a_population_and_a_lag(page):
    write_examples()
    page.locator("#example").select_option("colours.csv")
    expect(page.locator("#analysis")).to_have_value("lag")
    run(page, "red follows green")
    assert same_everywhere(page)["lag"].mean() == pytest.approx(5, abs=0.5)
    page.locator("#analysis").select_option("population")
    page.locator("#subject_pattern").fill("green|red")
    run(page, "16 signals of 2 subjects share a rhythm")
    assert same_everywhere(page)["probability"].min() > 0.9
    page.wait_for_function("() => figure.naturalWidth > 500")


def test_dates_and_an_event_picked_on_the_curves(page, rng):
    hours = np.arange(240)
    waves = 6 * np.cos(2 * np.pi * (hours - 5 * (hours > 120)) / 24) + rng.normal(size=(4, 240))
    dates = pd.date_range("2024-03-01", periods=240, freq="h", name="date")
    pd.DataFrame(waves.T, dates, [*"abcd"]).to_csv("dated.csv")
    drop(page, "dated.csv")
    expect(page.locator("#curves .xtick").first).to_contain_text("Mar")
    page.locator("#analysis").select_option("compare")
    page.locator("#pick").click()
    page.locator("#curves .nsewdrag").click(force=True)
    expect(page.locator("#event")).to_have_value(re.compile("2024-03-0[56] "))
    page.locator("#start").fill("2024-03-01 12:00")
    run(page, "a phase delay at the event")
    download(page, "groups")
    shift = same_everywhere(page).set_index("quantity")["difference"]["phase_shift"]
    assert shift / 3600 == pytest.approx(5, abs=1.5)


def test_bad_files_questions_and_hostile_names(page, rng):
    np.savetxt("wide.csv", rng.standard_normal((3, 40)), delimiter=",")
    drop(page, "wide.csv")
    page.locator("#question select").select_option("rows")
    expect(page.locator("#description")).to_contain_text("3 signal(s) of 40 samples")
    for name, content in {"bad.xlsx": b"PK\x03\x04" + bytes(100), "head.csv": b"a,b,c\n"}.items():
        Path(name).write_bytes(content)
        drop(page, name)
        expect(page.locator("#message")).to_contain_text(name)
    page.locator("#reading summary").click()
    page.get_by_label("Columns to read").fill("absent")
    page.keyboard.press("Enter")
    expect(page.locator("#message")).to_contain_text("absent")
    expect(page.locator("#description")).to_contain_text("3 signal(s) of 40 samples")

    names = [HOSTILE, "=1+1", 'a,"b"', "-d"]
    waves = 5 * np.sin(np.arange(80))[:, None] + rng.standard_normal((80, 4))
    pd.DataFrame(waves, columns=names).rename_axis("time").to_csv("names.csv")
    drop(page, "names.csv")
    expect(page.locator("#curves .legendtext")).to_have_text(names)
    page.locator("#analysis").select_option("compare")
    for row, group in enumerate([HOSTILE, HOSTILE, "+drug", "+Drug "]):
        page.locator(f"#row-{row}").click()
        page.locator("#group").fill(group)
        page.locator("#group").press("Enter")
        expect(page.locator("#group")).to_have_value("")
    page.get_by_label("Unit of time").fill("h")
    page.keyboard.press("Enter")
    run(page, f"2 of 2 in {HOSTILE}, 2 of 2 in +drug")
    page.locator("#analysis").select_option("test")
    run(page, "Oscillation in 4 of 4")
    page.locator("#open-0").click()
    expect(page.locator("#finding")).to_contain_text(HOSTILE)
    assert column(page, 2) == names and page.locator("img").count() == 1
