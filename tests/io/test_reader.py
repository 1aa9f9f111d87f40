import datetime
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from skhff import read_signals

TIME = np.arange(40) * 0.5
VALUES = np.round(np.random.default_rng(0).normal([[0], [1500]], [[1], [300]], (2, 40)), 2)
ROWS = [
    ["time (s)", "a µ", "b"],
    *([f"{x:.2f}" for x in row] for row in zip(TIME, *VALUES, strict=True)),
]


def text(rows=ROWS, sep=","):
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


def with_times(times, name="time"):
    return text(
        [[name, "a", "b"], *([t, *row[1:]] for t, row in zip(times, ROWS[1:], strict=True))]
    )


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_signals(path, **options)

    return write_and_read


CLEAN = text()
SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": text(sep="\t"),
    "bars": text(sep=" | "),
    "spaces": text(sep="   ").replace("a µ", '"a µ"'),
    "decimal comma": text(sep=";").replace(".", ","),
    "quoted decimal comma": text([[f'"{c}"'.replace(".", ",") for c in row] for row in ROWS]),
    "thousands": text([ROWS[0], *([*r[:2], f"{float(r[2]):,.2f}"] for r in ROWS[1:])], "\t"),
    "thousands points": text([ROWS[0], *([*r[:2], f"{float(r[2]):_.2f}"] for r in ROWS[1:])], ";")
    .replace(".", ",")
    .replace("_", "."),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "metadata": 'Run,7\nNote,"5 inch\nRate:,2\n\n' + CLEAN,
    "numeric metadata": "40,2,1\n" + CLEAN,
    "a rare remark": text([[*row, {0: "note", 9: "ATP"}.get(i, "")] for i, row in enumerate(ROWS)]),
    "footer": CLEAN + "Total,3.5,9\n\nEnd of file\n",
    "units row": text([["time (s)", "a µ", "b"], ["s", "V", "counts"], *ROWS[1:]]),
    "comments": "# " + text(ROWS[:9]) + "# lid opened\n" + text(ROWS[9:]),
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "time last": text([[*row[1:], row[0]] for row in ROWS]),
    "row numbers": text([[i - 1 if i else "", *row] for i, row in enumerate(ROWS)]),
    "labels": text([["run" if i else "id", *row] for i, row in enumerate(ROWS)]),
    "newest first": text([ROWS[0], *ROWS[:0:-1]]),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_reads_as_the_clean_file(read, form):
    signals = read(SAME[form])
    np.testing.assert_array_equal(signals.values, VALUES)
    np.testing.assert_array_equal(signals.time, TIME)
    assert (signals.names, signals.fs, signals.time_unit) == (["a µ", "b"], 2, "s")


def test_without_header_or_time(read):
    assert read(text(ROWS[1:])).fs == 2
    signals = read(text([row[1:] for row in ROWS[1:]]), fs=10)
    np.testing.assert_array_equal(signals.values, VALUES)
    assert (signals.names, signals.time[1]) == (["column 1", "column 2"], 0.1)
    assert read(pd.DataFrame(VALUES.T).to_csv(index=False)).values.shape == (2, 40)


def test_signals_in_rows(read):
    across = "Plate 7\n" + text(list(zip(*ROWS, strict=True)))
    np.testing.assert_array_equal(read(across, signals_in="rows").values, VALUES)
    np.testing.assert_array_equal(read(across).values, VALUES)


def test_a_single_column(read):
    commas = text([[row[1].replace(".", ",")] for row in ROWS])
    np.testing.assert_array_equal(read(commas).values, VALUES[:1])
    with pytest.raises(ValueError, match="one number or two"):
        read(commas.split("\n", 1)[1])
    np.testing.assert_array_equal(read("y\n1.5\n2\n\n3\n1\n").values, [[1.5, 2, np.nan, 3, 1]])


@pytest.mark.parametrize("mark", ["", "NA", "nan", "#N/A", "-", "OVRFLW", "-9999"])
def test_missing_marks(read, mark):
    signals = read(text([*ROWS[:5], [ROWS[5][0], mark, ROWS[5][2]], *ROWS[6:]]))
    assert np.argwhere(np.isnan(signals.values)).tolist() == [[0, 4]]


def test_a_bad_cell_is_reported_or_skipped(read):
    content = text([*ROWS[:5], [ROWS[5][0], "oops", ROWS[5][2]], *ROWS[6:]])
    with pytest.raises(ValueError, match="'a µ', line 6: 'oops'"):
        read(content)
    signals = read(content, errors="skip")
    assert (signals.names, list(signals.skipped)) == (["b"], ["a µ"])
    assert np.isnan(read(content, na_values=["oops"]).values[0, 4])


def test_columns_by_name_or_position(read):
    assert read(CLEAN, columns=["B", 1]).names == ["b", "a µ"]
    assert read(CLEAN, time=False).values.shape == (3, 40)
    assert read(CLEAN.replace("a µ", "b")).names == ["b", "b (2)"]


def stamps(start, step, pattern):
    return pd.date_range(start, periods=40, freq=step).strftime(pattern)


@pytest.mark.parametrize(
    ("times", "step", "unit"),
    [
        (stamps("2024-01-01", "4min", "%H:%M:%S"), 240, "s"),
        (stamps("2024-01-01 23:00", "4min", "%H:%M:%S"), 240, "s"),
        (stamps("2024-01-01 11:00", "4min", "%I:%M:%S %p"), 240, "s"),
        (stamps("2024-01-01", "250ms", "%M:%S.%f"), 0.25, "s"),
        (stamps("2024-01-01", "10s", "%Y-%m-%dT%H:%M:%S"), 10, "s"),
        (
            stamps(
                pd.Timestamp("2024-03-09 20:00", tz="America/New_York"), "h", "%Y-%m-%d %H:%M%z"
            ),
            3600,
            "s",
        ),
        (stamps("2024-01-01", "D", "%d/%m/%Y"), 1, "day"),
        (stamps("2024-01-01", "7D", "%m/%d/%y"), 7, "day"),
        (stamps("2024-01-01", "D", "%d %b %Y"), 1, "day"),
        (stamps("2024-01-01", "MS", "%Y-%m"), 30.44, "day"),
        (np.round(np.arange(40) / 3, 1), 1 / 3, ""),
        (1.7e9 + np.arange(40) + np.random.default_rng(0).uniform(-0.05, 0.05, 40), 1, ""),
    ],
)
def test_time_in_any_form(read, times, step, unit):
    signals = read(with_times(times))
    np.testing.assert_array_equal(signals.values, VALUES)
    assert (1 / signals.fs, signals.time_unit) == (pytest.approx(step, rel=2e-3), unit)


def test_date_and_clock_in_two_columns(read):
    signals = read(with_times(stamps("2024-01-01", "2h", "%Y-%m-%d,%H:%M"), "date,clock"))
    assert (signals.names, signals.fs) == (["a", "b"], pytest.approx(1 / 7200))


def test_skipped_samples_become_gaps(read):
    signals = read(text([*ROWS[:11], *ROWS[14:]]))
    np.testing.assert_allclose(signals.time, TIME)
    assert np.flatnonzero(np.isnan(signals.values[0])).tolist() == [10, 11, 12]


def test_uneven_time_is_resampled_only_on_request(read):
    times = np.round(np.random.default_rng(0).uniform(0.3, 1.7, 40).cumsum(), 3)
    content = text([["time", "y"], *zip(times, np.round(3 * times + 1, 3), strict=True)])
    assert (read(content).even, read(content).time.tolist()) == (False, times.tolist())
    signals = read(content, resample=True)
    np.testing.assert_allclose(signals.values[0], 3 * signals.time + 1)
    np.testing.assert_allclose(np.diff(signals.time), 1 / signals.fs)


@pytest.mark.parametrize(
    ("content", "words", "remedy"),
    [
        (
            with_times(stamps("2024-01-01", "min", "%H:%M")),
            "minutes or hours",
            {"time_format": "h:mm"},
        ),
        (
            with_times([f"01/{1 + i % 12:02}/{2020 + i // 12} 09:00" for i in range(40)]),
            "day or the month",
            {"time_format": "%d/%m/%Y %H:%M"},
        ),
        (
            text([["t", "y"], *([i, f"1,{100 + 7 * i}"] for i in range(40))], "\t"),
            "decimals or thousands",
            {"decimal": ","},
        ),
        (
            "Run 1\n" + text([[i, 100 + i % 7] for i in range(40)]),
            "one number or two",
            {"decimal": "."},
        ),
        (text(VALUES), "signals_in", {"signals_in": "rows"}),
        (CLEAN + CLEAN, "2 tables", {"table": 2}),
        (with_times(np.exp(TIME / 5), "OD"), "uneven time or a smooth signal", {"time": False}),
        (
            text([[*row, i * 3 if i else "time 2"] for i, row in enumerate(ROWS)]),
            "Several columns",
            {"time": 0},
        ),
    ],
)
def test_what_it_cannot_tell_it_asks(read, content, words, remedy):
    with pytest.raises(ValueError, match=words):
        read(content)
    assert read(content, **remedy).values.shape[1] == 40


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no numbers"),
        ("time,y\n", "no numbers"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"PK\x03\x04 broken", "xlsx"),
        (b"\x93NUMPY broken", "array"),
        (text([*ROWS[:5], [*ROWS[5], 7], *ROWS[6:]]), "Line 6 has 4 cells"),
        (text([*ROWS[1:5], ROWS[5][:2], *ROWS[6:]], " "), "Line 5 has 2 of 3"),
        (with_times([*TIME[:20], *TIME[:20]]), "goes back at line 22"),
        (with_times([*TIME[:39], 1e12]), "Time jumps"),
    ],
)
def test_broken_files_are_refused(read, content, words):
    with pytest.raises(ValueError, match=f"data.txt: .*{words}"):
        read(content)


def test_size_limit(tmp_path):
    path = tmp_path / "huge.csv"
    path.touch()
    os.truncate(path, 201 * 10**6)
    with pytest.raises(ValueError, match="limit is 200 MB"):
        read_signals(path)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    page = book.create_sheet("run")
    page.append(["time", "a", "b"])
    for index, row in enumerate(VALUES.T):
        page.append([datetime.timedelta(hours=index), *row])
    book.save(tmp_path / "a.xlsx")
    signals = read_signals(tmp_path / "a.xlsx")
    np.testing.assert_array_equal(signals.values, VALUES)
    assert signals.fs == pytest.approx(1 / 3600)
    book.copy_worksheet(page)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match="sheet option"):
        read_signals(tmp_path / "a.xlsx")
    assert read_signals(tmp_path / "a.xlsx", sheet="run").names == ["a", "b"]


def test_npy(tmp_path):
    for array, expected in [
        (VALUES, VALUES),
        (np.column_stack([TIME, *VALUES]), VALUES),
        (VALUES[0], VALUES[:1]),
    ]:
        np.save(tmp_path / "a.npy", array)
        np.testing.assert_array_equal(read_signals(tmp_path / "a.npy").values, expected)
    np.save(tmp_path / "a.npy", np.array([{}], dtype=object))
    with pytest.raises(ValueError, match="array of numbers"):
        read_signals(tmp_path / "a.npy")


def test_oscilloscope_header(read):
    head = [["X", "CH1", "Start", "Increment", ""], ["Sequence", "Volt", "-1e-3", "2e-6", ""]]
    signals = read(text(head + [[i, row[1], ""] for i, row in enumerate(ROWS[1:])]))
    assert (signals.names, signals.units, signals.fs, signals.time[0]) == (
        ["CH1"],
        ["Volt"],
        5e5,
        -1e-3,
    )


def test_plate_blocks(read):
    rows = [["Plate:", "P1", "PlateFormat"], ["Time(hh:mm:ss)", "Temperature(°C)", *range(1, 13)]]
    for number in range(20):
        for line in range(8):
            start = ["", ""] if line else [f"{number}:00", "37,0"]
            rows.append(start + [f"{number},{line}{well:02}5" for well in range(12)])
        rows.append([])
    signals = read(text(rows, "\t"))
    assert (signals.values.shape, signals.fs) == ((96, 20), pytest.approx(1 / 60))
    assert signals.values[signals.names.index("C4"), 7] == 7.2035
    with pytest.raises(ValueError, match="single whole plate"):
        read(text(rows[:5] + rows[7:], "\t"))
