"""Tables of instruments and offices, named arrays, and columns that must not go missing."""

import io
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from astropy.table import Table
from scipy.io import savemat

import skhff
from skhff import read_signals

Y = np.round(np.random.default_rng(3).uniform(10, 99, (3, 40)), 1)
T = np.arange(40) * 2.0


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        if callable(content):
            content(stream := io.BytesIO())
            content = stream.getvalue()
        elif isinstance(content, list):
            content = "".join(",".join(map(str, row)) + "\n" for row in content)
        (tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_signals(tmp_path / "data", **options)

    return write_and_read


def awd(code, line):
    head = ["wrist", "09-Mar-2021", "10:20", f" {code} ", "00", "V1", "X"]
    return "\r\n".join([*head, *(line(i) + " M" * (i == 7) for i in range(40))])


def test_an_awd_record(read):
    signals = read(awd(2, lambda i: f"{Y[0, i]:.0f} , {Y[1, i]}"))
    assert (signals.names, signals.step, signals.time_unit) == (["activity", "light"], 30, "s")
    np.testing.assert_array_equal(signals.values, [Y[0].round(), Y[1]])
    with pytest.raises(ValueError, match="not a known code.*fs"):
        read(awd(7, str))
    assert read(awd(4, lambda i: f"{Y[0, i]:.0f}").replace("10:20", "09:38:00 PM ")).step == 60


def test_json_and_other_archives_are_named_and_refused(read, tmp_path):
    with pytest.raises(ValueError, match="It is JSON.*CSV"):
        read('{\n  "rate": 100,\n  "gain": 2.5\n}')
    with zipfile.ZipFile(tmp_path / "sheet.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(ValueError, match="OpenDocument.*Save the sheet"):
        skhff.read_signals(tmp_path / "sheet.ods")


@pytest.mark.parametrize(("usual", "other"), [("EGV", "Calibration"), (0, 1)])
def test_events_between_the_samples_are_left_out(read, usual, other):
    stamps = pd.date_range("2021-02-13 06:00", periods=40, freq="5min")
    rows = [[when, usual, y] for when, y in zip(stamps, Y[0], strict=True)]
    rows += [[stamps[k] + pd.Timedelta("71s"), other, 500] for k in (3, 20)]
    signals = read([["Timestamp", "Record Type", "glucose"], *sorted(rows)], columns="glucose")
    assert (signals.values[0].tolist(), signals.step) == (Y[0].tolist(), 300)
    assert "2 rows left out" in signals.description


def test_marked_samples_stay(read):
    rows = zip(T, np.arange(40) % 9 == 0, Y[0], strict=True)
    signals = read([["time", "event", "y"], *([t, int(e), y] for t, e, y in rows)], columns="y")
    assert signals.values[0].tolist() == Y[0].tolist()


@pytest.mark.parametrize("flag", [" p", " ep", "*", " (e)"])
@pytest.mark.parametrize("across", [True, False])
def test_flags_after_numbers(read, flag, across):
    cells = [[f"{y}{flag * (i % 3 == 0)}" for i, y in enumerate(row)] for row in Y]
    cells[2][5] = ":"
    rows = [["geo\\time" if across else "year", *range(2020, 1980, -1)]]
    rows += [[name, *row] for name, row in zip(["AT", "BE", "CY"], cells, strict=True)]
    signals = read(rows if across else list(zip(*rows, strict=True)))
    assert signals.names == ["AT", "BE", "CY"]
    np.testing.assert_array_equal(signals.values[:2], Y[:2, ::-1])
    assert np.isnan(signals.values[2, -6])


@pytest.mark.parametrize("heading", ["alpha{:g}", "cdc15_{:g}", "wild type {:g}h", "{:g} d"])
def test_headings_with_a_prefix(read, heading):
    signals = read([["gene", *map(heading.format, T)], *([f"g{i}", *y] for i, y in enumerate(Y))])
    assert (signals.values.tolist(), signals.time.tolist()) == (Y.tolist(), T.tolist())


def test_names_in_several_rows(read):
    columns = pd.MultiIndex.from_tuples([("WT", "r1"), ("WT", "r2"), ("KO", "r1")])
    signals = read(pd.DataFrame(Y.T, pd.Index(T, name="time"), columns).to_csv())
    assert (signals.names, signals.time.tolist()) == (["WT r1", "WT r2", "KO r1"], T.tolist())


def test_treatments_under_the_names_are_no_units(read):
    rows = [["time (h)", "A1", "A2"], ["", "DMSO", "drug 5uM"], *zip(T, *Y[:2], strict=True)]
    assert (read(rows).names, read(rows).units) == (["A1", "A2"], ["", ""])


def test_error_bars_are_paired_and_named_in_a_warning(read):
    rows = [["time", "mnvel", "errvel"], *zip(T, Y[0], Y[1] / 20, strict=True)]
    with pytest.warns(UserWarning, match="not among the signals: 'errvel'"):
        np.testing.assert_allclose(read(rows).errors, Y[1:2] / 20)


@pytest.mark.parametrize("names", [["NE", "SE", "SW"], ["ND", "SD", "MN"], ["PAR1", "BZh", "c"]])
def test_a_name_that_looks_like_something_else(read, names):
    assert read([names, *Y.T]).names == names
    assert read([names[1:], *Y[1:].T]).names == names[1:]


@pytest.mark.parametrize("heading", ["id", "batch"])
def test_ids_stay_as_written_in_a_big_file(read, heading):
    ids, size = ["1.1", "1.10", "007"], 15_000
    table = {heading: np.repeat(ids, size), "time": np.tile(np.arange(size), 3)}
    frame = pd.DataFrame(table | {"y": np.resize(Y, 3 * size) / 7})
    assert read(frame.to_csv(index=False)).names == ids


def test_a_longer_line_late_in_a_big_file_is_not_cut(read):
    rows = [["time", "y"], *zip(range(40_000), np.resize(Y, 40_000) / 7, strict=True), [4e4, 1, 2]]
    with pytest.raises(ValueError, match="Line 40002 has 3 cells"):
        read(rows)


def test_matlab_structs_keep_their_rates(read):
    scope = {"slow": {"y": Y[0, :20], "fs": 10.0}, "fast": {"y": Y[1], "fs": 1000.0}}
    signals = read(lambda stream: savemat(stream, scope))
    assert signals.names == ["slow.y", "fast.y"]
    steps = [np.diff(signals.time[~np.isnan(values)]).mean() for values in signals.values]
    assert steps == pytest.approx([0.1, 0.001])


@pytest.mark.parametrize(
    "save",
    [
        lambda stream, scope: savemat(stream, scope, format="4"),
        lambda stream, scope: savemat(stream, scope),
        lambda stream, scope: np.savez(stream, **scope),
        lambda stream, scope: np.savez_compressed(stream, **scope),
    ],
)
def test_named_arrays(read, save):
    signals = read(lambda stream: save(stream, {"event_time": T[:3], "t": T, "y": Y}))
    assert (signals.values.tolist(), signals.step) == (Y.tolist(), 2)
    assert "passed over event_time" in signals.description


def test_an_archive_of_objects_is_not_unpickled(read):
    with pytest.raises(ValueError, match="no signal as an array of numbers, only y"):
        read(lambda stream: np.savez(stream, y=np.array([{}, 1], dtype=object)))


def test_a_fits_light_curve(read):
    columns = {
        "TIME": np.r_[np.nan, T[1:]],
        "TIMECORR": T / 1e3,
        "FLUX": Y[0],
        "FLUX_ERR": Y[1] / 50,
    }
    table = Table(columns | {"QUALITY": np.zeros(40, int)}, units={"TIME": "d"})
    signals = read(lambda stream: table.write(stream, format="fits"))
    assert (signals.names, signals.time_unit) == (["FLUX"], "day")
    np.testing.assert_array_equal([signals.values[0], signals.errors[0]], [Y[0, 1:], Y[1, 1:] / 50])


def test_each_sheet_has_its_own_extent_and_no_filter_of_warnings_changes(read, monkeypatch):
    monkeypatch.setattr("skhff.io.table.MAX_CELLS", 1000)
    book = openpyxl.Workbook()
    for row in [("time", "y"), *zip(T, Y[0], strict=True)]:
        book.active.append(row)
    book.create_sheet("wide").append(list(range(200)))
    filters, load = list(warnings.filters), openpyxl.load_workbook

    def loading(*arguments, **keywords):
        assert warnings.filters == filters
        return load(*arguments, **keywords)

    monkeypatch.setattr(openpyxl, "load_workbook", loading)
    assert read(book.save, sheet="Sheet").values.tolist() == Y[:1].tolist()


def test_dates_in_a_big_file(read):
    dates = pd.date_range("2020", periods=30_000, freq="min").astype(str).tolist()
    rows = [["time", "y"], *zip(dates, np.resize(Y, 30_000), strict=True)]
    np.testing.assert_array_equal(read(rows).time, 60 * np.arange(30_000))
    rows[20_000] = ["2020-13-01 00:00:00", 1]
    with pytest.raises(ValueError, match="line 20001.*not a date"):
        read(rows)


def test_a_short_table_of_statistics_above_a_long_record_is_passed_over(read):
    above = ["Interval,Number,Mean,Most", *(f"REST,{k},{k % 7}.5,{k % 5}" for k in range(20))]
    lines = [f"{30 * i},{i * i % 97},{'ACTIVE' if i % 9 else 'REST'}" for i in range(1500)]
    text = "\n".join([*above, "", "Epoch by epoch", "time (s),activity,state", *lines])
    for signals in read(text), read(text, table=2):
        assert (signals.names, signals.values.shape, signals.step) == (["activity"], (1, 1500), 30)
