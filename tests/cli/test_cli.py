import csv
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import skhff
from skhff.cli.main import main


@pytest.fixture
def table(wavy, rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    columns = {"time (min)": 100 + 2.0 * np.arange(500), "wavy": wavy, "flat": rng.normal(size=500)}
    frame = pd.DataFrame(columns)
    frame.to_csv("in.csv", index=False)
    return frame


@pytest.fixture
def run(capsys):
    def command(line, *more):
        status = main([*line.split(), *more])
        return status, *capsys.readouterr()

    return command


def test_table(table, run):
    status, out, err = run("test in.csv")
    assert (status, err) == (0, "")
    assert "2 signal(s) of 500 samples, step 2 min" in out
    wavy, flat = out.splitlines()[3:5]
    assert wavy.split()[:4] == ["wavy", "oscillation", "0.0005", "0.001"]
    assert (float(wavy.split()[4]), wavy.split()[5]) == (pytest.approx(25, rel=0.01), "min")
    assert "none found" in flat
    assert run("test in.csv --jobs 2")[1] == out


def test_none_found_says_what_was_not_searched(table, run):
    assert "--min-frequency" in run("test in.csv --columns flat")[1]
    assert "--min-frequency" not in run("test in.csv --columns wavy")[1]
    assert "--min-frequency" not in run("test in.csv --columns flat --min-frequency 0.01")[1]


def test_json_holds_what_a_rerun_needs(table, run):
    document = json.loads(run("test in.csv --format json --seed 5 --m 2 --columns flat")[1])
    (found,) = document["results"]
    settings = {name: document["settings"][name] for name in ("m", "lam", "n_simulations")}
    again = skhff.hff_test(table["flat"], fs=found["fs"], random_state=document["seed"], **settings)
    assert (document["schema_version"], found["name"], found["G"]) == (1, "flat", again.G)
    assert [found[k] for k in ("D", "pvalue", "period")] == pytest.approx(
        [again.D, again.pvalue, again.period]
    )


def test_bursts_are_in_the_files_time(table, run):
    line = "bursts in.csv --columns 2 --time-range 300 1000 --n-simulations 99 --format"
    (found,) = json.loads(run(line, "json")[1])["results"]
    assert found["n_samples"] == 351
    assert 300 <= found["bursts"][0]["start"] < found["bursts"][0]["stop"] <= 1000
    (row,) = csv.DictReader(io.StringIO(run(line, "csv")[1]))
    assert float(row["burst_start"]) == found["bursts"][0]["start"]
    assert "amplitude" in run(line, "table")[1]


def test_bad_columns_and_files_do_not_stop_the_others(table, run):
    table["dirty"] = [*table["flat"][:-1], "oops"]
    table["infinite"] = np.where(np.arange(500) == 9, np.inf, 1.0)
    table["constant"] = 3
    table["short"] = np.where(np.arange(500) < 200, table["flat"], np.nan)
    table.to_csv("in.csv", index=False)
    status, out, err = run("test absent.csv in.csv --format json")
    assert (status, len(err.splitlines())) == (1, 3)
    document = json.loads(out, parse_constant=pytest.fail)
    assert [error["name"] for error in document["errors"]] == [None, "dirty", "infinite"]
    verdicts = [found["verdict"] for found in document["results"]]
    assert verdicts == ["oscillation", "none found", "not tested", "none found"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required"),
        ("test absent.csv", "No such file"),
        ("test .", "not a regular file"),
        ("test in.csv --m big", "not an integer"),
        ("test in.csv --alpha 5", "alpha"),
        ("test in.csv --columns nope", "no column 'nope'"),
        ("test in.csv --table 3", "no table 3"),
        ("test in.csv --encoding nope", "Set --encoding"),
        ("test in.csv --time-range 0 1", "holds no sample"),
        ("test in.csv --plot a.doc", ".png"),
        ("test in.csv --report no/a.html", "folder is missing"),
        ("test in.csv --report a -o a", "two outputs"),
    ],
)
def test_an_error_is_one_line(table, run, line, words):
    status, out, err = run(line)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


def test_an_input_is_never_overwritten(table, run, tmp_path):
    before = (tmp_path / "in.csv").read_bytes()
    os.symlink("in.csv", "soft.png")
    os.link("in.csv", "hard.html")
    for option in ("-o ./in.csv", "--plot soft.png", "--report hard.html"):
        assert "is an input" in run(f"test in.csv {option}")[2]
    assert (tmp_path / "in.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_file(table, run, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError("No space left")

    (tmp_path / "out.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert run("test in.csv -o out.txt")[0] == 2
    assert (tmp_path / "out.txt").read_text() == "old"
    assert sorted(os.listdir()) == ["in.csv", "out.txt"]


@pytest.mark.parametrize("command", ["test", "bursts", "test --method paper"])
def test_names_stay_text(table, run, tmp_path, command):
    names = ['"><script>alert(1)</script>', "=1+1 $\\bad{$"]
    table.set_axis(["time", *names], axis=1).to_csv("in.csv", index=False)
    options = "--n-simulations 99 --format csv --plot a.svg --report a.html"
    status, out, _ = run(f"{command} in.csv {options}")
    assert status == 0
    assert [row["name"] for row in csv.DictReader(io.StringIO(out))] == [names[0], "'" + names[1]]
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "<script>alert" not in page + (tmp_path / "a.svg").read_text("utf-8")
    assert page.count("</script>") == 2
    assert "&lt;script&gt;" in page
    assert "simulated 99 times (seed 0)" in page
    assert page.count("src=") == page.count('src="data:image/png') >= 2


def test_demo_finds_the_seasons(run):
    (found,) = json.loads(run("demo --format json")[1])["results"]
    assert (found["significant"], found["period"]) == (True, pytest.approx(1, rel=0.01))


def test_the_rhythm_is_in_the_files_own_time(table, run):
    (found,) = json.loads(run("test in.csv --columns wavy --period 25 --format json")[1])["results"]
    assert (found["period"], found["period_low"]) == (25, 25)
    assert found["peak_time_low"] < 100 + 25 / 4 < found["peak_time_high"]
    assert found["amplitude_low"] < 0.1 < found["amplitude_high"]
    assert "amplitude_high" in run("test in.csv --columns wavy --period 1500s --format csv")[1]
    assert "none found" in run("test in.csv --columns wavy --period-range 40 90")[1]


def test_uneven_time_error_bars_and_many_gaps_need_no_option(table, run, rng):
    table["wavy_err"] = rng.uniform(0.08, 0.12, 500)
    table.sample(300, random_state=0).sort_index().to_csv("in.csv", index=False)
    status, out, _ = run("test in.csv --columns wavy --n-simulations 99 --plot a.png")
    first, *_, last = out.splitlines()
    assert (status, "own times" in first, "error bars" in first) == (0, True, True)
    assert (last.split()[1], float(last.split()[4])) == ("oscillation", pytest.approx(25, rel=0.01))


def test_a_negative_time_with_an_exponent(table, run):
    assert "201 samples kept" in run("test in.csv --n-simulations 19 --time-range -1e-3 500")[1]


def test_files_are_written_though_nothing_reads_the_screen(table, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = "-m skhff test in.csv --columns flat --n-simulations 19 --plot a.png"
    subprocess.run([sys.executable, *line.split()], stdout=writer, timeout=120)
    os.close(writer)
    assert (tmp_path / "a.png").stat().st_size > 10_000


def test_the_output_has_the_format_that_its_name_says(table, run):
    table.rename(columns={"wavy": "=1+1"}).to_csv("in.csv", index=False)
    for name in ("x.csv", "x.JSON", "x.xlsx"):
        assert run(f"test in.csv --n-simulations 99 -o {name}")[0] == 0
    with open("x.JSON") as file:
        pvalues = [row["pvalue"] for row in json.load(file)["results"]]
    assert pd.read_csv("x.csv")["pvalue"].tolist() == pvalues
    assert pd.read_excel("x.xlsx")["pvalue"].tolist() == pvalues
    cell = openpyxl.load_workbook("x.xlsx")["results"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert run("test in.csv --format xlsx")[0] == run("test in.csv -o x.xls")[0] == 2


def test_a_pattern_is_expanded(table, run):
    table.to_csv("other.csv", index=False)
    out = run("inspect *.csv")[1]
    assert out.index("in.csv") < out.index("other.csv")
    assert "*.txt: No such file" in run("inspect *.txt")[2]


def test_every_span_of_time_takes_the_same_units(table, run):
    line = "test in.csv --columns wavy --n-simulations 99 --format json --time-unit minutes"
    out = run(line, "--time-range", "2h", "0.5d", "--period", "1500s")[1]
    (row,) = json.loads(out)["results"]
    assert (row["n_samples"], row["period"]) == (301, 25)


def test_one_unit_a_column_and_none_for_a_year_of_the_calendar(table, run, rng):
    t = np.arange(0, 3000, 5)
    waves = {f"p{p}": np.cos(2 * np.pi * t / p) + rng.normal(0, 0.3, t.size) for p in (280, 320)}
    pd.DataFrame({"time (s)": t} | waves).to_csv("in.csv", index=False)
    rows = run("test in.csv --n-simulations 99")[1].splitlines()[3:5]
    assert len({row.split()[5] for row in rows}) == 1
    pd.DataFrame({"year": 1950 + t / 60} | waves).to_csv("in.csv", index=False)
    assert re.search(r" 19\d\d\.\d+  ", run("test in.csv --n-simulations 99")[1])


def test_rhythms_over_time_are_in_every_output(table, run, rng):
    t = np.arange(500)
    table["wavy"] = 5 * np.sin(t / 2) * (t > 250) + np.sin(t / 9) + 0.2 * rng.normal(size=500)
    table.to_csv("in.csv", index=False)
    assert "peak amplitude" in run("test in.csv --tracks tracks.csv --report r.html")[1]
    burst, slow = json.loads(run("test in.csv --format json")[1])["results"][0]["rhythms"]
    assert (burst["start"], burst["stop"]) == pytest.approx((600, 1098), abs=40)
    assert np.diff(slow["peak_times"]) == pytest.approx(36 * np.pi, rel=0.02)
    rows = pd.read_csv(io.StringIO(run("test in.csv --format csv")[1]))
    assert rows["n_rhythms"].tolist() == [2, 0]
    assert rows["second_period"][0] == pytest.approx(slow["period"])
    tracks = pd.read_csv("tracks.csv").query("rhythm == 1")
    assert tracks["time"].tolist() == table["time (min)"].tolist()
    assert tracks["period"].isna().tolist() == (tracks["time"] < burst["start"]).tolist()
    assert "Another rhythm" in Path("r.html").read_text("utf-8")
    assert "--tracks needs" in run("test in.csv --tracks t.txt")[2]
