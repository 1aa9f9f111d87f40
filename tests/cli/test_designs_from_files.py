"""A layout or a sample sheet gives the design by naming its columns."""

import json
from pathlib import Path

import pandas as pd
import pytest

import skhff
from skhff.cli.main import main
from skhff.example_files import write_examples
from skhff.io.groups import read_layout

WELLS, GROUPS = ["A1", "A2", "B1", "B2"], ["control", "control", "drug", "drug"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_examples()

    def run(line):
        quick = ["--n-simulations", "19"] * line.startswith("compare")
        status = main([*line.split(), *quick, "--format", "json"])
        out, err = capsys.readouterr()
        return json.loads(out) if status < 2 else err

    return run


def test_two_factors_with_subjects(run):
    found = run(
        "compare slices.csv --groups slices_layout.csv --factors strain,drug --subjects mouse "
        "--quantities period"
    )
    assert [row["term"] for row in found["results"]] == ["strain", "drug", "strain:drug"]
    assert found["results"][2]["difference"] == pytest.approx(2.5, abs=1)
    assert "4 mice of 3 signals" in found["summary"] and not found["notes"]


def test_doses_with_units_and_a_column_that_was_not_used(run):
    line = "compare doses.csv --groups doses_layout.csv --quantities period"
    found = run(line + " --dose dose")
    assert [
        row["group"] for row in found["results"] if row["term"] == "dose" and row["pvalue"] < 0.01
    ] == ["longer"]
    assert found["signals"][6]["dose"] == 0.01
    assert "'dose' look like part of the design" in run(line)["notes"][0]
    assert "--subjects 'rat' is no column" in run(line + " --subjects rat")


def test_a_screen_of_people_at_clock_times(run):
    line = "screen blood.csv --samples blood_samples.csv --period 24h"
    found = run(line + " --subjects person")
    table = pd.DataFrame(found["results"])
    assert (
        "7 people of 6 samples" in found["methods"] and (table.change[:30] == "phase").mean() > 0.7
    )
    assert "'person' look like" in run(line)["notes"][0]


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        (lambda h: {"age": 70 - h % 9, "Time (h)": h}, 0),
        (lambda h: {"ZT": "ZT" + h.astype(str)}, 0),
        (
            lambda h: {
                "taken": 1,
                "time": pd.Timestamp("2024-03-01 08:30") + pd.to_timedelta(h, "h"),
            },
            8.5,
        ),
        (
            lambda h: {
                "date": (d := pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta(h, "h")).dt.date,
                "time": d.dt.strftime("%I:%M %p"),
            },
            9,
        ),
    ],
)
def test_a_sheets_times_may_be_clock_times_or_dates(run, columns, first):
    hours = pd.Series(range(0, 24, 4)).repeat(14).reset_index(drop=True)
    sheet = pd.DataFrame(columns(hours) | {"sample": [f"S{k + 1}" for k in range(84)]})
    Path("sheet.csv").write_text("Samples of March\n\n" + sheet.to_csv())
    table = skhff.read_samples("blood.csv", samples="sheet.csv")
    assert (table.time.tolist(), table.time_unit) == ((hours + first).tolist(), "h")


@pytest.mark.parametrize(
    "text",
    [
        "Plate of 3 March\n\nwell,group\nA1,control\nA2,control\nB1,drug\nB2,drug\n\nChecked",
        "sep=;\nwell;group\nA1;control\nA2;Control\nB1;drug\nB2;drug",
        "well,group,dose\n,,uM\nA1,control,0\nA2,control,0\nB1,drug,1\nB2,drug,1",
        "Position,Condition\nWell,Group\nA1,control\nA2,control\nB1,drug\nB2,drug",
        "Row,Col,Treatment\nA,01,control\nA,02,control\nB,01,drug\nB,02,drug",
        "Operator:,none\nwell,replicate,drug\nB2,2,drug\nA1,1,control\nA2,2,control\nB1,1,drug",
        '"","id","group"\n"1","A1","control"\n"2","A2","control"\n"3","B1","drug"\n"4","B2","drug"',
    ],
)
def test_a_layout_is_read_as_people_save_it(tmp_path, text):
    (tmp_path / "layout.csv").write_text(text)
    assert next(iter(read_layout(tmp_path / "layout.csv", WELLS).labels.values())) == GROUPS
