"""One known table, written with the flaws that exports have, reads back as it is."""

import itertools
import warnings
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skhff
import skhff.io.reader
from skhff.io.groups import read_layout

START, NAMES = datetime(2023, 6, 19, 9, 20), ["Well 101", "Well 102", "Well 103"]
CLOCKS = {
    "hours": lambda k: [f"{k / 2:g}"],
    "dates": lambda k: [f"{START + timedelta(minutes=30 * k):%m/%d/%Y %I:%M:%S %p}"],
    "weekdays": lambda k: f"{START + timedelta(minutes=30 * k):%Y/%m/%d,%a,%H:%M}".split(","),
}
HEADS = {"hours": ["Time (h)"], "dates": ["DATE/TIME"], "weekdays": ["Date", "Day", "Time"]}
PLATE = [
    [],
    ["Results"],
    ["", "1", "2", "3"],
    ["A", "1.5", "2.5", "3.5"],
    ["B", "4.5", "5.5", "6.5"],
]


def known(seed=0, size=40):
    values = np.random.default_rng(seed).normal(5, 1, (3, size)).round(3)
    values[2] = np.where(np.arange(size) < size // 2, 0.062, 0.061)  # a blank well
    return values


def read(path, rows=None, sep=",", **options):
    """The signals, and all the warnings."""
    if rows is not None:
        path.write_text("\n".join(sep.join(map(str, row)) for row in rows), "utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return skhff.read_signals(path, **options), " ".join(str(each.message) for each in said)


@pytest.mark.parametrize("sep", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("clock", "above", "below"),
    list(
        itertools.product(
            CLOCKS, ["", "doses", "hint", "plates"], ["", "dilutions", "stopped", "reset", "plates"]
        )
    ),
)
def test_odd_rows_and_other_tables_are_left_out_by_name(tmp_path, sep, clock, above, below):
    values, blank = known(), [""] * len(HEADS[clock])
    rows = [[*CLOCKS[clock](k), *line] for k, line in enumerate(values.T)]
    rows = [HEADS[clock] + NAMES, *[[*blank, 0, 0.1, 1]] * (above == "doses"), *rows]
    rows = {"hint": [[f"sep={sep}"]], "plates": [*PLATE, *PLATE, []]}.get(above, []) + rows
    rows += {
        "dilutions": [[*blank, 100, 100, 1000]],
        "stopped": [[*CLOCKS[clock](40), "Aborted", "Aborted", "Aborted"]],
        "reset": [[*CLOCKS[clock](0), 0, 0, 0]],
        "plates": PLATE * 4,
    }.get(below, [])
    signals, said = read(tmp_path / "f.txt", rows, sep)
    np.testing.assert_array_equal(signals.values, values)
    assert signals.names == NAMES and signals.step == (0.5 if clock == "hours" else 1800)
    assert signals.origin == (None if clock == "hours" else START)
    assert said.count("was left out") == (above == "doses") + (below not in ("", "plates"))


def test_a_row_of_doses_labels_the_signals(tmp_path):
    rows = [["Time", *NAMES], ["", 0, 0, 1], *([k, *line] for k, line in enumerate(known().T))]
    assert list(read(tmp_path / "f.csv", rows)[0].labels.values()) == [["0", "0", "1"]]


def test_rows_of_signals_end_where_their_table_does(tmp_path):
    values = known(size=20)
    table = [["Cycle Nr.", *range(1, 61)], ["Time [s]", *range(0, 1200, 60)]]
    table += [[f"A{k + 1}", *line] for k, line in enumerate(values)]
    after = [["PLATE MAP"], [], ["", *range(1, 13)], ["A", *"X" * 12]]
    for rows, options in ((table + after, {}), ([*table, [], ["Green"], *table], {"table": 2})):
        np.testing.assert_array_equal(read(tmp_path / "f.csv", rows, **options)[0].values, values)


@pytest.mark.parametrize("other", ["cell\u00a0one", "Cell One", "cell  one", "\uff43ell one"])
def test_ids_that_look_alike_are_one_unless_they_share_times(tmp_path, other):
    rows = [["name", "time", "value"]]
    rows += [[name, k, value] for name in ("cell one", "b") for k, value in enumerate(known()[0])]
    twice = rows + [[other, k, 1.5] for k in range(40)]
    signals, said = read(tmp_path / "f.csv", twice)
    assert len(signals.names) == 3 and "two signals" in said
    rows[20:30] = [[other, *row[1:]] for row in rows[20:30]]
    signals, said = read(tmp_path / "f.csv", rows)
    assert signals.names == ["cell one", "b"] and "one signal" in said
    np.testing.assert_array_equal(signals.values[0], known()[0])


def test_counters_are_known_by_what_they_do(tmp_path):
    cells = [(k, j, value) for k, line in enumerate(known().T) for j, value in enumerate(line, 1)]
    with pytest.raises(ValueError, match="'thing' counts up and starts again.*time option"):
        read(tmp_path / "f.csv", [["step", "thing", "light"], *cells])
    signals, _ = read(tmp_path / "f.csv", [["ImageNumber", "ObjectNumber", "light"], *cells])
    np.testing.assert_array_equal(signals.values, known())
    rows = [
        ["Lap", "Well", "time", "light"],
        *([k + 1, f"A{j}", 600 * k + j, v] for k, j, v in cells),
    ]
    signals, _ = read(tmp_path / "f.csv", rows)
    assert signals.names == ["A1", "A2", "A3"] and signals.left_out == {"Lap": "a counter"}


def test_a_date_without_headings_is_no_signal(tmp_path):
    dates = pd.date_range("2021-03-31", periods=40, freq="h")
    rows = [
        [3600 * k, d.year, d.month, d.day, d.hour, v]
        for k, (d, v) in enumerate(zip(dates, known()[0], strict=True))
    ]
    np.testing.assert_array_equal(read(tmp_path / "f.txt", rows, " ")[0].values, known()[:1])


def test_numbers_in_brackets_are_read_and_others_are_named(tmp_path):
    rows = [[k, f"({a} {b} {c})"] for k, (a, b, c) in enumerate(known().T)]
    np.testing.assert_array_equal(read(tmp_path / "f.txt", rows, " ")[0].values, known())
    rows = [
        ["time", "a", "b", "mood"],
        *([k, a, f"{b} mV", "calm"] for k, (a, b, _) in enumerate(known().T)),
    ]
    said = read(tmp_path / "f.csv", rows)[1]
    assert "'b' (numbers among text)" in said and "mood" not in said


def test_an_hour_a_row_is_one_signal_and_a_plate_of_sixty_wells_is_not(tmp_path):
    steps, hours = (
        np.random.default_rng(0).poisson(9, (20, 60)),
        pd.date_range("2023", periods=20, freq="h"),
    )
    for stem, shape in (("Steps", (1, 1200)), ("well", (60, 20))):
        rows = [
            ["hour", *(f"{stem}{k:02}" for k in range(60))],
            *([h, *line] for h, line in zip(hours, steps, strict=True)),
        ]
        assert read(tmp_path / "f.csv", rows)[0].values.shape == shape


def test_labelled_header_rows_and_remarks(tmp_path):
    head = [["Kind:", *["Wheel"] * 3], ["Animal:", *NAMES], ["Sensor:", 2, 2, 2]]
    rows = [[*CLOCKS["dates"](k), *line] for k, line in enumerate(known().T)]
    assert read(tmp_path / "f.csv", head + rows)[0].names == NAMES
    rows = [
        ["!taxon", *[10090] * 40],
        *([name, *line] for name, line in zip("abc", known(), strict=True)),
    ]
    np.testing.assert_array_equal(
        read(tmp_path / "f.csv", rows, signals_in="rows")[0].values, known()
    )


def test_a_change_of_the_clocks_is_noted_and_the_origin_is_local(tmp_path):
    dates = pd.date_range("2023-03-25 09:00", periods=40, freq="h", tz="Europe/Berlin")
    signals, said = read(tmp_path / "f.csv", [["time", "y"], *zip(dates, known()[0], strict=True)])
    assert "clocks changed" in said and signals.even
    assert (
        signals.origin.isoformat()
        == datetime(2023, 3, 25, 9, tzinfo=timezone(timedelta(hours=1))).isoformat()
    )
    assert not read(
        tmp_path / "f.csv", [["time", "y"], *zip(dates[20:], known()[0], strict=False)]
    )[1]


CELL = st.sampled_from(
    [
        "",
        "A1",
        "a2",
        "well",
        "group",
        "Row",
        "Col",
        "time",
        "1",
        "08:00",
        "2024-01-01",
        "ZT4",
        "S1",
        "S2",
        "(1 2)",
        "x:",
        "!",
        "sep=;",
        '"',
        "uM",
    ]
)


@settings(max_examples=150)
@given(st.lists(st.lists(CELL, max_size=5), max_size=8), st.integers(0, 9))
def test_any_side_file_is_read_or_refused_in_words(tmp_path_factory, rows, copies):
    folder = tmp_path_factory.mktemp("fuzz")
    (side := folder / "side.csv").write_text("\n".join(map(",".join, rows + rows[-2:] * copies)))
    (data := folder / "data.csv").write_text("gene,S1,S2\ng,1,2\n")
    for reading in (
        lambda: read_layout(side, ["A1", "A2"]),
        lambda: skhff.read_samples(data, samples=side),
        lambda: read(side),
    ):
        try:
            reading()
        except ValueError as error:
            assert str(error).startswith(("side.csv: ", "data.csv: ")) and str(error).endswith(".")


@pytest.mark.parametrize(
    "end", [[[40_000, *["Aborted"] * 3]], [["Total", 1, 2, 3]], [[], ["Signed"]]]
)
def test_a_large_file_ends_as_a_small_one_does(tmp_path, monkeypatch, end):
    values, sizes = known(size=40_000), []
    original = skhff.io.reader.load_text
    monkeypatch.setattr(
        "skhff.io.reader.load_text",
        lambda data, how: sizes.append(len(data)) or original(data, how),
    )
    signals, said = read(
        tmp_path / "f.csv", [["time", *NAMES], *([k, *v] for k, v in enumerate(values.T)), *end]
    )
    np.testing.assert_array_equal(signals.values, values)
    assert max(sizes) < 100_000 and ("line 40002 was left out" in said) == (end[0][:1] == [40_000])
