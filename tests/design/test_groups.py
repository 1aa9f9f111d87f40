"""Comparing groups of signals."""

import pickle

import numpy as np
import pandas as pd
import pytest
from experiments import HOURS, Pool, wells

import skhff
from skhff.results.measures import unwrapped_peaks


def compare(X, groups, **options):
    return skhff.compare_groups(X, groups, **{"n_simulations": 99, "random_state": 0} | options)


def by_quantity(comparison, group):
    return comparison.to_frame().set_index(["group", "quantity"]).loc[group]


def test_peaks_on_either_side_of_the_start_are_neighbours():
    peaks = unwrapped_peaks(np.array([23.5, 0.5, 49.0, 25.0]), np.array([24, 24, 24, 26.0]), 0)
    np.testing.assert_allclose(peaks, [-0.5, 0.5, 1, -1])


def test_halves_seldom_differ_and_intervals_cover(rng):
    pool = Pool(wells(rng, 40), HOURS)
    tables = pd.concat({k: pool.compared(rng.permutation(40)[:10]) for k in range(600)})
    assert (tables["pvalue"].groupby(level=0).min() <= 0.05).mean() <= 0.065
    assert ((tables["low"] <= 0) & (tables["high"] >= 0)).groupby(level=1).mean().min() >= 0.92


def test_each_change_is_found_in_the_users_units(rng):
    changes = {"period": 2.0, "amplitude": 2.0, "peak_time": -8.0, "damping": 0.01}
    X = np.vstack([wells(rng, 8), *(wells(rng, 8, **{k: v}) for k, v in changes.items())])
    found = compare(X, np.repeat(["control", *changes], 8), fs=2, time=None)
    for (name, change), unit in zip(changes.items(), (0.5, 1, 0.5, 2), strict=True):
        row = by_quantity(found, name).loc[name]
        assert row["pvalue"] <= 0.05 and row["difference"] == pytest.approx(change * unit, rel=0.3)
    assert "an earlier first peak (difference -" in pickle.loads(pickle.dumps(found)).summary()


def test_a_lost_rhythm_a_lone_signal_and_an_empty_row_get_words(rng):
    X = np.vstack([wells(rng, 7), rng.standard_normal((6, 120)), np.full((1, 120), np.nan)])
    X[0, 100:], X[1, 40:50], X[7] = np.nan, np.nan, 0
    groups = ["wt"] * 6 + ["lone"] + ["ko"] * 7
    found = compare(pd.DataFrame(X).rename(index="s{}".format), groups, time=HOURS)
    table = by_quantity(found, "ko")
    assert table.index.tolist() == ["rhythmic", "amplitude"] and (table["pvalue"] <= 0.05).all()
    assert table.loc["amplitude", "difference"] == pytest.approx(-3, abs=0.6)
    assert found.to_frame().notna().all(axis=None) and len(found.to_frame()) == 2
    for words in (
        "Left out s13: It has no values",
        "lone has one signal",
        "No rhythm was detected in ko",
    ):
        assert words in repr(found)
    found.plot().canvas.draw()
    nothing = compare(X[7:13], [1, 1, 1, 2, 2, 2])
    assert "No group has a period" in nothing._repr_html_()
    nothing.plot().canvas.draw()
    assert by_quantity(compare(X[7:13], [1, 1, 1, 2, 2, 2], period=24), 2).index[1] == "amplitude"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"groups": ["a", "b"]}, "each of the 4 rows"),
        ({"groups": ["a"] * 4}, "two groups or more"),
        ({"groups": ["a", None, "b", "b"]}, "no label for row 1"),
        ({"reference": "c"}, r"Choose among \['a', 'b'\]"),
        ({"blocks": [1]}, "blocks must"),
        ({"time": np.arange(4)}, "transpose"),
        ({"period": 500}, "No signal of 'a' can be tested.*too long"),
    ],
)
def test_bad_input_is_named(rng, options, words):
    with pytest.raises(ValueError, match=words):
        compare(wells(rng, 4), **{"groups": list("aabb")} | options)


def real(folder, name):
    data = pd.read_csv(folder / "experiments" / f"{name}.csv", index_col=0)
    layout = pd.read_csv(folder / "experiments" / f"{name}_layout.csv", index_col=0)
    return compare(data.T, layout["group"][data.columns], time=data.index, n_simulations=499)


def test_the_knockout_has_lost_its_amplitude_and_has_no_period(real_data):
    table = by_quantity(real(real_data, "cyanobacteria"), "kaiA1B1C1_knockout")
    assert table.loc["amplitude", "pvalue"] < 0.001 and table.loc["amplitude", "high"] < 0
    assert "period" not in table.index


def test_fgf_gives_more_cycles(real_data):
    row = by_quantity(real(real_data, "her1"), "FGF").loc["cycles"]
    assert row["pvalue"] <= 0.05 and row["low"] < 6.43 - 3.98 < row["high"]
