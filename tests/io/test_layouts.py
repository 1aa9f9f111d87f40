"""Every layout and format reads back the table that was written, however it was saved."""

import bz2
import datetime
import gzip
import io
import sys

import edfio
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat, wavfile

from skhff import read_signals
from skhff.cli.main import main
from skhff.io.formats import bulk

N = 24
TIME = 2.0 * np.arange(N)
VALUES = np.round(np.random.default_rng(1).uniform(10, 99, (4, N)), 2)
WELLS = ["A1", "A2", "B1", "B2"]
shared_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def wide(values):
    return [["time (h)", *WELLS], *zip(TIME, *values, strict=True)]


def stacked(values):
    rows = (
        [w, t, v]
        for w, row in zip(WELLS, values, strict=True)
        for t, v in zip(TIME, row, strict=True)
    )
    return [["well", "time (h)", "od"], *rows]


def interleaved(values):
    head, *rows = stacked(values)
    return [head[::-1], *(row[::-1] for row in sorted(rows, key=lambda row: row[1]))]


def across(heading):
    def layout(values):
        return [
            ["name", *map(heading, TIME)],
            *([w, *r] for w, r in zip(WELLS, values, strict=True)),
        ]

    return layout


def reader_rows(values):
    known = [
        ["Cycle Nr", *range(1, N + 1)],
        ["Time [h]", *TIME],
        ["Temp [°C]", *[30.1, 29.9] * (N // 2)],
    ]
    return [*known, *across(str)(values)[1:], [], ["End Time", "17:30:00"]]


def blocks(values):
    rows = []
    for t, (a, b, c, d) in zip(TIME, values.T, strict=True):
        rows += [["Time [h]", t], ["<>", 1, 2, 3], ["A", a, b, ""], ["B", c, d, ""], []]
    return rows


def beside(values):
    notes = [["Operator", "lab"], ["Gain", 20], ["Mode", "fast"], *[["", ""]] * N]
    return [[*note, "", *row] for note, row in zip(notes, wide(values)[1:], strict=False)]


def cluttered(values):
    head = ["RECORD", "Year", "time (h)", "time (min)", "Status", *WELLS[:1], "A1 SD", *WELLS[1:]]
    units = ["", "", "h", "min", "", "V", "V", "V", "V", "V"]
    rows = (
        [70 + i, 2021, t, 60 * t, i % 7 // 6, a, 0.5 + i % 3, *rest]
        for i, (t, a, *rest) in enumerate(wide(values)[1:])
    )
    return [head, units, *rows]


def stated(values):
    return [["Sample interval", 2, "h"], [], WELLS, *values.T]


LAYOUTS = {
    **{
        f.__name__: f
        for f in (wide, stacked, interleaved, reader_rows, blocks, beside, cluttered, stated)
    },
    "circadian": across(lambda t: f"ZT{t:g}"),
    "numbers": across(lambda t: f"{t:g}"),
    "durations": across(lambda t: f"{t:g} h"),
}
STYLES = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
        "ending": st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "title": st.sampled_from(["", "Run of the day\n\n"]),
        "upper": st.booleans(),
    }
)


def saved(rows, marks=",.", ending="\n", encoding="utf-8", title="", upper=False):
    lines = (marks[0].join(str(cell).replace(".", marks[1]) for cell in row) for row in rows)
    text = title + "\n".join(lines) + "\n"
    return (text.upper() if upper else text).replace("\n", ending).encode(encoding)


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content if isinstance(content, bytes) else saved(content))
        return read_signals(path, **options)

    return write_and_read


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(shared_folder, max_examples=25)
@given(style=STYLES, seed=st.integers(0, 999))
def test_a_table_reads_back(read, layout, style, seed):
    values = np.round(np.random.default_rng(seed).uniform(10, 99, VALUES.shape), 2)
    signals = read(saved(LAYOUTS[layout](values), **style))
    np.testing.assert_array_equal(signals.values, values)
    np.testing.assert_allclose(signals.time, TIME)
    assert signals.names == WELLS or layout == "beside"
    assert signals.time_unit == ("" if layout in ("numbers", "beside") else "h")


def written(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def as_xls(stream):
    book = xlwt.Workbook()
    sheet = book.add_sheet("run")
    for i, row in enumerate(wide(VALUES)):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(stream)


FRAME = pd.DataFrame(VALUES.T, pd.Index(TIME, name="time (h)"), WELLS)
FORMATS = {
    "gzip": gzip.compress(saved(wide(VALUES))),
    "bzip2": bz2.compress(saved(stacked(VALUES))),
    "xlsx": written(FRAME.to_excel),
    "xls": written(as_xls),
    "parquet": written(FRAME.to_parquet),
    "matlab": written(lambda s: savemat(s, {"t": TIME, "run": {"y": VALUES}, "note": "x"})),
    "wav": written(lambda s: wavfile.write(s, 8000, (256 * VALUES.T).astype(np.int16))),
    "edf": written(
        edfio.Edf(
            [edfio.EdfSignal(row, 2, label=w) for w, row in zip(WELLS, VALUES, strict=True)]
        ).write
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats(read, name):
    signals = read(FORMATS[name])
    np.testing.assert_allclose(signals.values * (128 if name == "wav" else 1), VALUES, atol=0.005)
    assert signals.fs == {"wav": 8000, "edf": 2}.get(name, 0.5)


@pytest.mark.parametrize("name", [*LAYOUTS, *FORMATS])
@settings(shared_folder, max_examples=40)
@given(
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 40),
            st.sampled_from(
                [b"", b"\n", b",", b'"', b"x", b"-", b":", b"\xff", b"\0", b"9e999", b"\n\nA,1,2"]
            ),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_a_damaged_file_gives_signals_or_a_value_error(read, name, damage):
    content = FORMATS.get(name) or saved(LAYOUTS[name](VALUES))
    for share, lost, added in damage:
        at = int(share * len(content))
        content = content[:at] + added + content[at + lost :]
    try:
        signals = read(content)
    except ValueError as error:
        assert str(error).startswith("data: ")
    else:
        assert signals.values.shape == (len(signals.names), signals.time.shape[-1])


@pytest.mark.parametrize(("at", "byte"), [(145, b"\xff"), (489, b"x")])
def test_a_matlab_file_with_a_damaged_tag_or_flag_crashes_nothing(read, at, byte):
    with pytest.raises(ValueError, match="not a whole, readable MATLAB file"):
        read(FORMATS["matlab"][:at] + byte + FORMATS["matlab"][at + 1 :])


def test_what_is_left_out_is_listed_and_can_be_asked_for(read):
    signals = read(cluttered(VALUES))
    assert list(signals.left_out) == ["RECORD", "Year", "time (min)", "Status", "A1 SD"]
    assert signals.errors[0, :3].tolist() == [0.5, 1.5, 2.5]
    assert np.isnan(signals.errors[1:]).all()
    assert read(cluttered(VALUES), columns=["RECORD"]).values[0, 0] == 70


def test_a_name_alone_drops_no_signal(read, rng):
    names = ["sample", "cell", "id", "status", "depth", "min", "se", "sparse"]
    columns = rng.poisson(40, (len(names), N)).astype(float)
    columns[3] += rng.random(N)
    columns[6] -= 40
    columns[-1, 3:] = np.nan
    assert read([["time", *names], *zip(TIME, *columns, strict=True)]).names == names


def test_tracks_of_unequal_length_share_a_clock_or_keep_their_own(read, rng):
    head, *rows = stacked(VALUES)
    signals = read([head, *(rows[i] for i in rng.permutation(4 * N) if not 5 <= i < N)])
    assert (signals.even, signals.time.shape) == (True, (N,))
    assert np.isnan(signals.values[signals.names.index("A1")]).sum() == N - 5
    own = read([head, *([w, t + rng.uniform(0, 1.9), v] for w, t, v in rows[4:])])
    assert (own.even, own.time.shape, np.isnan(own.time).sum()) == (False, (4, N), 4)


def test_two_columns_can_name_a_signal(read):
    rows = [[well[0], well[1], t, v] for well, t, v in stacked(VALUES)[1:]]
    signals = read([["strain", "replicate", "time", "od"], *rows])
    assert signals.names == ["A 1", "A 2", "B 1", "B 2"]
    np.testing.assert_array_equal(signals.values, VALUES)


def test_replicates_under_time_headings(read):
    head = [f"CT{t:g}_rep{k}" for t in TIME[:12] for k in (1, 2)]
    signals = read([["gene", *head], *across(str)(VALUES)[1:]])
    assert (signals.names[:2], signals.time.tolist()) == (["A1 rep1", "A1 rep2"], list(TIME[:12]))
    np.testing.assert_array_equal(signals.values[1], VALUES[0, 1::2])


def stamps(start, step, pattern):
    return [
        text.split(",") for text in pd.date_range(start, periods=N, freq=step).strftime(pattern)
    ]


@pytest.mark.parametrize(
    ("head", "cells", "step"),
    [
        ("when", stamps("2021-03-15 05:00", "h", "%m/%d/%y %I:%M %p"), 3600),
        ("when", stamps("2021-06-20", "12h", "%y/%m/%d %H:%M"), 43_200),
        ("when", stamps("2000-01-01", "MS", "%b-%Y"), 30.4),
        ("DATE", stamps("2023-12-20", "D", "%Y%m%d"), 1),
        ("year,month,day,hour", stamps("2023-12-30", "6h", "%Y,%m,%d,%H"), 21_600),
        ("Year,DOY", stamps("2023-12-20", "D", "%Y,%j"), 1),
        ("time", [[pd.Timedelta(hours=3 * i)] for i in range(N)], 10_800),
        ("time", stamps("2024-01-01", "6h", "%H:%M:%S"), 21_600),
        (
            "time",
            stamps(pd.Timestamp("2021-10-30 20:00", tz="Europe/Paris"), "h", "%Y-%m-%d %H:%M"),
            3600,
        ),
        (
            "time",
            stamps(
                pd.Timestamp("2021-11-06 23:00", tz="America/New_York"), "15min", "%Y-%m-%d %H:%M"
            ),
            900,
        ),
    ],
)
def test_more_forms_of_time(read, head, cells, step):
    signals = read(
        [[*head.split(","), "y"], *([*c, v] for c, v in zip(cells, VALUES[0], strict=True))]
    )
    np.testing.assert_array_equal(signals.values, VALUES[:1])
    assert (signals.even, 1 / signals.fs) == (True, pytest.approx(step, rel=0.01))


def test_durations_past_a_day_in_a_workbook(read):
    book = openpyxl.Workbook()
    book.active.append(["Time", "A1"])
    for i, value in enumerate(VALUES[0]):
        book.active.append([i / 8, value])
        book.active.cell(i + 2, 1).number_format = "h:mm:ss"
        book.active.cell(i + 2, 16_384).number_format = "0.0"
    signals = read(written(book.save))
    assert (signals.names, signals.time[-1]) == (
        ["A1"],
        datetime.timedelta(hours=69).total_seconds(),
    )


def test_plot_commands_and_monitors(read):
    legends = b'@ xaxis label "Time (ps)"\n@TYPE xy\n@ s0 legend "Kinetic En."\n'
    signals = read(legends + saved(zip(TIME, VALUES[0], strict=True), " ."))
    assert (signals.names, signals.time_unit) == (["Kinetic En."], "ps")
    times = stamps("2021-03-08", "h", "%d %b %y,%H:%M:%S")
    rows = [
        [i, *t, 50 if i == 3 else 1, *[0] * 6, *(np.arange(32) * i % 7)]
        for i, t in enumerate(times)
    ]
    signals = read(saved(rows, "\t."))
    assert (signals.values.shape, np.isnan(signals.values[:, 3]).all()) == ((32, N), True)


def test_short_text_in_a_code_page(read):
    rows = list(zip(TIME, VALUES[0], strict=True))
    for page, names in [("cp1251", ["Время", "Ток"]), ("cp932", ["時間", "電流"])]:
        assert read(saved([names, *rows], encoding=page)).names == names[1:]
    with pytest.raises(ValueError, match="Ток.*encoding option"):
        read(saved([["t", "Ток"], *rows], encoding="cp1251"))
    assert read(saved([["t", "Größe"], *rows], encoding="cp1252")).names == ["Größe"]


@pytest.mark.parametrize(
    ("rows", "words", "remedy"),
    [
        (
            [["", *range(1, 9)], *([f"r{i}", *VALUES[i % 4, :8]] for i in range(N))],
            "times or channels",
            {"signals_in": "rows"},
        ),
        ([*reader_rows(VALUES), *reader_rows(VALUES + 1)], "2 tables", {"table": 2}),
        (
            [["id", "t", *"uvwxy"], *([w, t, *[v] * 5] for w, t, v in stacked(VALUES)[1:])],
            "5 measurements",
            {"columns": "w"},
        ),
    ],
)
def test_two_readings_are_both_named(read, rows, words, remedy):
    with pytest.raises(ValueError, match=words):
        read(rows)
    assert len(read(rows, **remedy).names) in (4, N)


def test_limits_and_extras(read, monkeypatch):
    with pytest.raises(ValueError, match="Unpacked.*limit is 200 MB"):
        read(gzip.compress(bytes(10**6), 1) * 201)
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.raises(ValueError, match=r"pip install 'skhff\[edf\]'"):
        read(FORMATS["edf"])


@pytest.mark.parametrize("marks", [",.", ";,", " ."])
@pytest.mark.parametrize(
    "oddity",
    [[], ["9e9", "NA", 2.5], ["9e9", "oops", 1], ["9e9", 1], ["9e9", 1, 2, 3], ["Total", 7, 8]],
)
def test_a_long_file_reads_as_it_would_cell_by_cell(read, rng, monkeypatch, marks, oddity):
    rows = [["time", "a", "b"], *([i / 4, *np.round(rng.normal(size=2), 4)] for i in range(3000))]
    rows += [[750, *oddity[1:]] if "9e9" in oddity else oddity]

    def outcome():
        try:
            signals = read(saved(rows, marks, title="A title\n"))
        except ValueError as error:
            return str(error)
        return signals.description, signals.time.tolist(), np.nan_to_num(signals.values).tolist()

    slowly = outcome()
    monkeypatch.setattr(bulk, "LEAST_BYTES", 0)
    assert outcome() == slowly


def test_inspect_tests_nothing_and_says_all(tmp_path, capsys):
    (tmp_path / "in.csv").write_bytes(saved(cluttered(VALUES)))
    assert main(["inspect", str(tmp_path / "in.csv")]) == 0
    out = capsys.readouterr().out
    wanted = [
        "a column a signal",
        "even steps of 2 h",
        f"{VALUES[1, 0]:g}, ",
        "a counter",
        "--columns",
    ]
    assert [text for text in wanted if text not in out] == []
    assert "p-value" not in out


def test_totals_annotations_and_a_missing_header_mislead_nothing(read):
    genes, long = LAYOUTS["circadian"](VALUES), stacked(VALUES)
    for rows in (
        [*genes, ["Total", *VALUES.sum(axis=0)]],
        [[*row, "note"] for row in genes],
        [[*row[1:9], row[0], *row[9:]] for row in genes],
        [row[1:] for row in genes],
        [*long, ["Total", 2208, 5000.5]],
        long[1:],
    ):
        np.testing.assert_array_equal(read(rows).values, VALUES)
