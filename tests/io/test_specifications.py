"""What MATLAB, NumPy, FITS, Arrow, WAV and Excel files may hold by their specifications."""

import struct

import numpy as np
import openpyxl
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from scipy.io import savemat

from skhff import AssumptionWarning, read_signals

T = np.arange(60) / 2
Y = np.random.default_rng(0).normal(size=(2, 60))
CELLS = np.empty(2, object)
CELLS[:] = Y[0], Y[1]


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "scope",
    [
        {"signals": Y, "stamps": T},
        {"data": {"signals": Y, "t": T}},
        {"time": T, "traces": CELLS},
        {"images": np.zeros((90, 90, 3)), "t": T, "signals": Y},
    ],
)
def test_matlab_variables_are_known_by_what_they_are(tmp_path, scope, compressed):
    savemat(tmp_path / "f.mat", scope, do_compression=compressed)
    signals = read_signals(tmp_path / "f.mat")
    assert signals.step == 0.5 and np.array_equal(signals.values, Y)


def test_a_matlab_object_does_not_hide_the_arrays_beside_it(tmp_path):
    def element(kind, data):
        return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)

    numbers = [
        (6, struct.pack("=II", 13, 0)),
        (5, struct.pack("=ii", 1, 1)),
        (1, b""),
        (6, bytes(4)),
    ]
    parts = [(6, struct.pack("=II", 17, 0)), (1, b"when"), (1, b"MCOS"), (1, b"datetime")]
    inner = element(14, b"".join(element(*part) for part in numbers))
    thing = element(14, b"".join(element(*part) for part in parts) + inner)
    savemat(path := tmp_path / "f.mat", {"t": T, "y": Y})
    path.write_bytes(path.read_bytes() + thing)
    assert np.array_equal(read_signals(path).values, Y)
    path.write_bytes(path.read_bytes()[:128] + thing)
    with pytest.raises(ValueError, match="only an object"):
        read_signals(path)


@pytest.mark.parametrize(
    "arrays",
    [
        {"t": 60 * T, "y": Y, "settings": {"gain": 2}},
        {"y": Y, "since": (60 * T).astype("m8[s]")},
        {"readings": np.rec.fromarrays([60 * T, *Y], names="time,a,b")},
    ],
)
def test_archives_of_objects_durations_and_fields(tmp_path, arrays):
    np.savez(tmp_path / "f.npz", **arrays)
    signals = read_signals(tmp_path / "f.npz")
    assert signals.step == 30 and np.array_equal(signals.values, Y)


@pytest.mark.parametrize(
    ("columns", "keywords", "step", "unit"),
    [
        ([("TIME", "D", "s", T), ("RATE", "2D", None, Y.T)], {}, 0.5, "s"),
        (
            [
                ("TIME", "60D", "s", T[None]),
                *((f"FLUX{k}", "60D", None, y[None]) for k, y in enumerate(Y)),
            ],
            {},
            0.5,
            "s",
        ),
        (
            [("TIME", "D", "BJD - 2454833", T), ("RATE", "2D", None, Y.T)],
            {"TIMEUNIT": "d"},
            0.5,
            "day",
        ),
        ([("TIME", "D", "10**3 s", T), ("RATE", "2D", None, Y.T)], {}, 500, "s"),
    ],
)
def test_fits_vectors_and_units(tmp_path, columns, keywords, step, unit):
    table = fits.BinTableHDU.from_columns([fits.Column(*c[:3], array=c[3]) for c in columns])
    table.header.update(keywords)
    table.writeto(tmp_path / "f.fits")
    signals = read_signals(tmp_path / "f.fits")
    assert (signals.step, signals.time_unit) == (step, unit) and np.array_equal(signals.values, Y)


def test_fits_times_in_two_parts_and_null_counts(tmp_path):
    counts = MaskedColumn(np.arange(60) * 7 % 11, mask=np.arange(60) == 9)
    Table({"time": Time(59000 + T, format="mjd"), "COUNTS": counts}).write(tmp_path / "f.fits")
    signals = read_signals(tmp_path / "f.fits")
    assert (signals.step, signals.time_unit) == (0.5, "day")
    np.testing.assert_array_equal(signals.values[0], counts.astype(float).filled(np.nan))


def test_parquet_durations_are_time_under_any_name(tmp_path):
    pd.DataFrame({"y": Y[0], "since": pd.to_timedelta(T, "min")}).to_parquet(tmp_path / "f.parquet")
    assert read_signals(tmp_path / "f.parquet").step == 30


def test_rf64_is_a_wav_file(tmp_path):
    samples, unknown = (1000 * Y[0]).astype("<i2"), b"\xff" * 4
    body = (
        b"fmt "
        + struct.pack("<IHHIIHH", 16, 1, 1, 100, 200, 2, 16)
        + b"data"
        + unknown
        + samples.tobytes()
    )
    sizes = b"ds64" + struct.pack("<IQQQI", 28, 40 + len(body), 120, 60, 0)
    (tmp_path / "f").write_bytes(b"RF64" + unknown + b"WAVE" + sizes + body)
    assert np.array_equal(read_signals(tmp_path / "f").values[0] * 2**15, samples)


@pytest.mark.parametrize(
    ("start", "words"), [(b"\x89HDF\r\n\x1a\n", "HDF5"), (b"<?xml version", "as CSV")]
)
def test_other_formats_are_named(tmp_path, start, words):
    (tmp_path / "f").write_bytes(start + b" " * 100)
    with pytest.raises(ValueError, match=words):
        read_signals(tmp_path / "f")


def test_formulas_without_values_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ("time", "raw", "scaled"),
        *((t, y, "=2*B2") for t, y in zip(T, Y[0], strict=True)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    with pytest.warns(AssumptionWarning, match="60 formula"):
        assert read_signals(tmp_path / "f.xlsx").names == ["raw"]
