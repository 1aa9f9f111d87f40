"""Dated data get dates back, and files hold what their names promise."""

import io
import json
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import joblib
import numpy as np
import openpyxl
import pandas as pd
import pytest

import skhff
from skhff.cli.main import main
from skhff.report.sheets import as_xlsx

QUICK = {"n_simulations": 99, "random_state": 0}
DATES = pd.date_range("2024-04-08 09:20", periods=240, freq="30min")
Y = np.cos(2 * np.pi * (DATES.hour + DATES.minute / 60 - 15.5) / 24).to_numpy()
Y = Y + np.random.default_rng(0).normal(0, 0.05, 240)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"time": DATES, "Ca (\u00b5M)": Y}).to_csv("f.csv", index=False)
    return lambda line: (main([*line.split(), "--n-simulations", "99"]), *capsys.readouterr())


def test_a_peak_is_given_by_the_clock(run):
    assert "2024-04-08 15:" in run("test f.csv --period 24h")[1]
    (row,) = json.loads(run("test f.csv --period 24h --format json")[1])["results"]
    result = skhff.hff_test(Y, time=DATES, period="24h", **QUICK)
    for peak in (datetime.fromisoformat(row["peak_date"]), result.date_of(result.rhythm.peak_time)):
        assert abs(peak - datetime(2024, 4, 8, 15, 30)).total_seconds() < 300
    assert row["origin"] == "2024-04-08T09:20:00" and "from 2024-04-08 09:20" in result.summary()


def test_times_that_would_mislead_earn_a_warning():
    stray = DATES.to_numpy().copy()
    stray[7] = np.datetime64("2023-04-08")
    spring = pd.date_range("2023-03-23", periods=240, freq="30min", tz="Europe/Berlin")
    for y, options, words in [
        (Y, {"time": stray}, "time of sample 7 lies further"),
        (Y, {"time": spring}, "clocks changed"),
        (pd.Series(Y, DATES)[::-1], {"fs": 48}, "not in order. Pass time="),
    ]:
        with pytest.warns(skhff.AssumptionWarning) as said:
            skhff.hff_test(y, **options, **QUICK)
        assert any(words in str(each.message) for each in said)


def test_arrow_durations_and_shared_memory():
    time = pd.Series(DATES - DATES[0]).convert_dtypes(dtype_backend="pyarrow")
    assert skhff.hff_test(Y, time=time, **QUICK).period == pytest.approx(86400, rel=0.01)
    with joblib.parallel_config(require="sharedmem"):
        test = skhff.HFFeatureTest(n_jobs=2, **QUICK).fit(np.tile(Y[:32], (50, 1)))
    assert len({*test.pvalue_}) == 1


def test_files_hold_what_their_names_promise(run):
    assert run("test f.csv --report r.pdf")[0] == 2 and not Path("r.pdf").exists()
    assert run("test f.csv -o out.csv")[0] == 0
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    pd.DataFrame({"time": DATES, "\U00013000": Y}).to_csv("f.csv", index=False)
    assert "font lacks" in run("test f.csv --plot f.png")[2]


def test_a_long_text_is_whole_in_a_workbook():
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx([["x" * 40_000]], ["y" * 40_000])))
    assert "".join(row[0] for row in book["notes"].values) == "y" * 40_000 + "x" * 40_000


def test_the_status_tells_of_what_was_not_tested(run):
    pd.DataFrame({"time": DATES, "a": Y, "flat": 1.5}).to_csv("f.csv", index=False)
    assert run("test f.csv")[0] == 1 and run("test f.csv --columns flat")[0] == 2


def test_the_file_is_written_though_nobody_reads_the_notes(run):
    reader, writer = os.pipe()
    os.close(reader)
    line = [
        sys.executable,
        "-m",
        "skhff",
        "test",
        "f.csv",
        "--n-simulations",
        "19",
        "-o",
        "out.csv",
    ]
    subprocess.run(line, stdout=writer, stderr=writer, check=False)
    os.close(writer)
    assert Path("out.csv").exists()
