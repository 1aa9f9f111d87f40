"""What an event does to a rhythm."""

import json

import numpy as np
import pandas as pd
import pytest
from levels import pulsed
from matplotlib.figure import Figure

import skhff
from skhff.cli.main import main

GROUPS = ["vehicle"] * 6 + ["drug"] * 6


def compare(X, groups=None, **options):
    return skhff.compare_groups(X, groups, n_simulations=99, random_state=0, **options)


def by_quantity(found):
    return found.to_frame().set_index("quantity")


@pytest.fixture(scope="module")
def plate():
    rng = np.random.default_rng(0)
    return np.vstack([pulsed(rng, 6), pulsed(rng, 6, 4)])


def test_a_delay_is_no_change_of_period_and_earns_a_note_without_its_event(plate):
    table = by_quantity(found := compare(plate, GROUPS, event=72))
    assert table.index.tolist() == ["phase_shift", "period_change", "amplitude_change"]
    assert table.pvalue["phase_shift"] < 0.01 and table.difference["phase_shift"] == pytest.approx(
        4, abs=1
    )
    assert abs(table.difference["period_change"]) < 0.7 and "a phase delay" in found.summary()
    (note,) = [note for note in compare(plate, GROUPS).notes if "all step" in note]
    assert "drug" in note


def test_a_stretch_is_left_out_and_one_group_is_tested_against_zero(rng):
    X, dates = pulsed(rng, 6, -5), pd.date_range("2024-05-01", periods=168, freq="h")
    X[:, 72:80] += 40
    found = compare(X, time=dates, event=(dates[72], "80h"), subjects=np.arange(6) // 2)
    assert by_quantity(found).difference["phase_shift"] / 3600 == pytest.approx(-5, abs=1)
    assert "3 subjects" in found.summary() and found.plot(figure=Figure()).axes


def test_a_time_for_each_signal_draws_the_phase_response(rng):
    times = np.arange(66, 90, 3.0)
    shifts = 3 * np.sin(2 * np.pi * (times - 6) / 24)
    found = compare(pulsed(rng, 8, shifts, times), event=times)
    (ax,) = [
        ax for ax in found.plot(figure=Figure()).axes if "phase response" in ax.get_title("left")
    ]
    phase, shift = ax.lines[0].get_data()
    assert np.corrcoef(shift, np.sin(2 * np.pi * phase))[0, 1] > 0.8


def test_levels_are_compared_when_asked(plate):
    X = plate + np.repeat([[5], [15]], 6, axis=0)
    table = by_quantity(compare(X, GROUPS, quantities=["baseline", "relative_amplitude"]))
    assert (
        table.difference["baseline"] == pytest.approx(10, abs=0.3)
        and table.high["relative_amplitude"] < 0
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"event": [1, 2]}, "each of the 12 signals"),
        ({"event": (9, 3)}, "stops before"),
        ({"event": pd.Timestamp("2024")}, "time has none"),
        ({"quantities": ["phase_shift"]}, "With an event"),
    ],
)
def test_bad_events_are_named(plate, options, words):
    with pytest.raises(ValueError, match=words):
        compare(plate, GROUPS, **options)


def test_the_command_takes_an_event_from_the_layout(plate, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(plate.T).add_prefix("w").to_csv("f.csv", index_label="time (h)")
    layout = {"well": [f"w{k}" for k in range(12)], "pulse (d)": 3, "group": GROUPS}
    pd.DataFrame(layout).to_csv("l.csv", index=False)
    line = ["compare", "f.csv", "--groups", "l.csv", "--event", "pulse", "--format", "json"]
    assert main([*line, "--n-simulations", "99"]) == 0
    assert json.loads(capsys.readouterr().out)["results"][0]["difference"] == pytest.approx(
        4, abs=1
    )


def test_released_flies_change_their_period_and_have_no_phase_shift(real_data):
    data = pd.read_csv(real_data / "designs" / "flies_released.csv", index_col=0)
    table = by_quantity(compare(data.T[::2], time=data.index, event=192))
    assert "phase_shift" not in table.index
    assert table.difference["period_change"] == pytest.approx(11.7, abs=0.3)
