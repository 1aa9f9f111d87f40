"""The lag between two rhythms, and the commands for populations and lags."""

import json
import pickle

import numpy as np
import pandas as pd
import plates
import pytest

import skhff
from skhff.cli.main import main
from skhff.design.population.repairing import repairing_pvalue


def test_one_pair(rng):
    found = [skhff.phase_lag(*plates.pairs(rng, 1, -3.0)[:, 0], random_state=0) for _ in range(12)]
    low, high = np.transpose([result.confidence_interval("lag") for result in found])
    assert np.sum((low < -3) & (high > -3)) >= 8 and np.median(high - low) < 2.5
    result = pickle.loads(pickle.dumps(found[0]))
    assert np.isnan(result.pvalue) and "4 pairs or more" in result.summary()
    assert "Y leads X" in result.summary() and len(result.plot().axes) == 2
    assert result.track["lag"].median() == pytest.approx(-3, abs=1.5)


def test_ten_pairs_near_antiphase(rng):
    result = skhff.phase_lag(*plates.pairs(rng, 10, 9.0), blocks=[0, 1] * 5, random_state=0)
    assert result.lag == pytest.approx(9, abs=0.6) and result.pvalue <= 0.05
    assert "antiphase" in result.summary() and "coupl" not in result.summary()
    assert result.to_frame().shape == (10, 6) and len(result.plot().axes) == 3


def test_a_lag_that_changes(rng):
    t = np.arange(400)
    x, y = 5 * np.cos(2 * np.pi * (t - [0 * t, t / 80]) / 20) + rng.standard_normal((2, 400))
    result = skhff.phase_lag(x, y, random_state=0)
    assert np.abs(result.track["lag"] - result.track["time"] / 80).median() < 0.4
    assert "not steady" in result.summary()


@pytest.mark.parametrize("period", [np.inf, 17, 9])
def test_no_common_rhythm_gets_no_lag(rng, period):
    waves = 4 * np.cos(2 * np.pi * np.arange(300) / [[20], [period]])
    found = [skhff.phase_lag(*waves + rng.standard_normal((2, 300))) for _ in range(5)]
    none = [result for result in found if np.isnan(result.lag)]
    assert len(none) >= 3 and none[0].summary().startswith("No common rhythm")
    assert none[0].track.empty and none[0].plot()


def test_what_a_block_shares_is_not_specific_to_a_pair(rng):
    blocks, within, across = np.arange(12) // 4, [], []
    for seed in range(200):
        phase = rng.normal(0, 0.3, (3, 30)).cumsum(axis=1)[blocks]
        x, y = np.exp(1j * (phase + rng.normal(0, 0.1, (2, 12, 30)).cumsum(axis=2)))
        within.append(repairing_pvalue(x, y, blocks, 199, seed) <= 0.05)
        across.append(repairing_pvalue(x, y, 0 * blocks, 199, seed) <= 0.05)
    assert np.mean(within) < 0.12 and np.mean(across) > 0.8


def test_bad_input(rng):
    with pytest.raises(ValueError, match="one shape"):
        skhff.phase_lag(np.ones(50), np.ones(60))
    result = skhff.phase_lag(*plates.pairs(rng, 4, 3.0), blocks=[0, 0, 1, 1])
    assert np.isnan(result.pvalue) and "only 4 pairing" in result.summary()


@pytest.fixture
def cells(rng, tmp_path, monkeypatch):
    """Four cells in two colours, in one file with a layout, and in a file a colour."""
    monkeypatch.chdir(tmp_path)
    x, y = plates.pairs(rng, 4, 3.0).round(4)
    hours, ids = pd.Index(np.arange(140), name="time (h)"), [f"c{k}" for k in range(4)]
    green, red = pd.DataFrame(x.T, hours, ids), pd.DataFrame(y.T, hours, ids).iloc[:, ::-1]
    green.to_csv("green.csv")
    red.set_axis(pd.Index(hours * 60, name="time (min)")).to_csv("red.csv")
    (both := green.add_prefix("green_").join(red.add_prefix("red_"))).to_csv("both.csv")
    parts = both.columns.str.split("_")
    layout = pd.DataFrame({"name": both.columns, "dye": parts.str[0], "cell": parts.str[1]})
    layout.to_csv("layout.csv", index=False)
    return x, y, both


def run(capsys, line):
    assert main([*line.split(), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("line", "sign"),
    [
        (r"both.csv --pair-pattern _(c\d)", 1),
        ("both.csv --layout layout.csv --pairs cell --reference red", -1),
        ("green.csv red.csv --report lag.html", 1),
    ],
)
def test_each_way_of_pairing_gives_the_functions_lag(cells, capsys, line, sign):
    expected, found = skhff.phase_lag(*cells[:2], random_state=0), run(capsys, f"lag {line}")
    assert found["lag"] == pytest.approx(sign * expected.lag, abs=1e-3)
    assert found["pvalue"] == pytest.approx(expected.pvalue)


def test_unpaired_signals_get_the_ways_to_pair_them(cells, capsys):
    assert main(["lag", "both.csv"]) == 2
    assert "--pair-pattern" in capsys.readouterr().err


def test_the_population_command_gives_the_functions_numbers(cells, capsys):
    found = run(capsys, "population both.csv --layout layout.csv --subjects dye --plot p.png")
    expected = skhff.population_test(cells[2].T, subjects=[*"ggggrrrr"], random_state=0)
    assert (found["pvalue"], found["period"]) == pytest.approx((expected.pvalue, expected.period))
    assert [row["order"] for row in found["synchrony"]] == pytest.approx(
        expected.synchrony["order"]
    )


def test_dated_files_are_lined_up_and_answered_in_dates(cells, capsys):
    dates = pd.date_range("2024-03-01", periods=140, freq="h", name="date")
    pd.DataFrame({"a": cells[0][0]}, dates).to_csv("a.csv")
    pd.DataFrame({"b": cells[1][0]}, dates)[7:].to_csv("b.csv")
    found = run(capsys, "lag a.csv b.csv")
    assert found["lag"] / 3600 == pytest.approx(3, abs=1.5)
    assert found["track"][0]["date"].startswith("2024-03-01T0")


def test_a_plate_with_few_calls_points_to_the_population_test(rng, tmp_path, capsys):
    pd.DataFrame(rng.normal(size=(60, 24))).add_prefix("w").to_csv(path := tmp_path / "plate.csv")
    main(["test", str(path)])
    assert "skhff population" in capsys.readouterr().out
