"""`compare_groups` with subjects, doses and two factors."""

import numpy as np
import pandas as pd
import pytest
from designs import cultures
from matplotlib.figure import Figure

import skhff


def compare(X, groups, **options):
    return skhff.compare_groups(X, groups, n_simulations=99, random_state=0, **options)


def row_of(found, term, quantity="period"):
    return found.to_frame().set_index(["term", "quantity"]).sort_index().loc[term, quantity]


@pytest.fixture(scope="module")
def dishes():
    rng = np.random.default_rng(0)
    return np.vstack([cultures(rng, 4, 2), cultures(rng, 4, 2, period=4)])


def test_dishes_are_the_replicates_and_the_result_says_so(dishes):
    dish = pd.Series(np.arange(16) // 2, name="Dish ID")
    found = compare(
        dishes, dish >= 4, subjects=dish, blocks=dish.to_numpy() % 2, quantities=["period"]
    )
    (row,) = found.differences
    assert row.pvalue < 0.01 and row.difference == pytest.approx(4, abs=1) and row.term == "group"
    for text in (found.summary(), found.methods()):
        assert "4 dishes of 2 signals in each group" in text and "2 blocks" in text
    assert found.signals()["subject"].tolist() == dish.tolist()
    assert found.plot(figure=Figure()).axes[-1].get_ylabel() == "period"


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"subjects": np.arange(16) // 8}, "groups and subjects are confounded"),
        (
            {"subjects": np.arange(16) // 2, "blocks": np.arange(16) // 8},
            "confounded with subjects and blocks",
        ),
        ({"blocks": np.arange(16) // 8}, "confounded with blocks"),
    ],
)
def test_a_design_that_cannot_answer_gets_words_and_no_number(dishes, design, words):
    found = compare(dishes, np.arange(16) // 8, **design)
    assert not found.differences and words in repr(found) and "could not be compared" in repr(found)


def test_a_trend_with_dose_is_found_from_one_well_a_dose(rng):
    X = np.vstack([cultures(rng, 1, 1, 0.4, period=k) for k in (0, 0, 0, 0, 0, 1, 2, 3, 4)])
    doses = [np.nan] * 4 + [1, 3, 10, 30, 100]
    found = compare(X, ["vehicle"] * 4 + ["drug"] * 5, dose=doses, quantities="period")
    row = row_of(found, "dose")
    assert row.pvalue < 0.05 and row.difference == pytest.approx(4, abs=1)
    assert "highest, drug gave a longer period" in found.summary()
    curve = found.plot(figure=Figure()).axes[-1].lines[-1].get_ydata()
    assert curve[-1] - curve[0] == pytest.approx(row.difference)


def test_two_factors_give_both_effects_and_their_interaction(rng):
    X = np.vstack([cultures(rng, 4, 1, 0.5, period=k) for k in (4, 0, 0, 0)])
    frame = pd.DataFrame(
        {"strain": np.repeat(["ko", "wt"], 8), "drug": np.tile(np.repeat([1, 0], 4), 2)}
    )
    found = compare(X, frame, reference=("wt", 0), quantities=["period"])
    for term, change in {"strain": 2, "drug": 2, "strain:drug": 4}.items():
        assert row_of(found, term).difference == pytest.approx(change, abs=0.8)
    assert "The factors interacted (strain:drug): ko:1 had a longer" in found.summary()
    assert "a combination has no signal" in repr(compare(X[4:], frame[4:].reset_index(drop=True)))


def test_series_are_matched_by_their_index(dishes):
    X, groups = pd.DataFrame(dishes).rename(index="w{}".format), ["a"] * 8 + ["b"] * 8
    mixed = pd.Series(groups, X.index).sample(frac=1, random_state=0)
    with pytest.warns(skhff.AssumptionWarning, match="matched by its index"):
        assert compare(X, mixed).signals()["group"].tolist() == groups
    with pytest.raises(ValueError, match="only in part"):
        compare(X, mixed.rename({"w3": "w03"}))
    time = pd.Series(np.arange(120.0)).sample(frac=1, random_state=0)
    with pytest.warns(skhff.AssumptionWarning, match="matched by its index"):
        assert skhff.hff_test(X.iloc[0], time=time, n_simulations=19).period == pytest.approx(
            24, abs=2
        )


def test_what_a_signal_earns_alone_reaches_the_comparison(dishes, rng):
    errors = np.where(rng.random((8, 120)) < 0.3, 50.0, 1.0)
    X, hours = dishes[:8] + (errors - 1) * rng.normal(size=errors.shape), np.arange(120.0)
    assert compare(X, [0, 1] * 4, y_err=errors).measures.rhythmic.sum() >= 7
    assert "cycles apart" in repr(compare(dishes[:8], [0, 1] * 4, time=hours + 240 * np.c_[:8]))
    late, early = (
        compare(dishes[:8], [0, 1] * 4, time=start + hours / 1440) for start in (2_460_000, 0)
    )
    assert row_of(late, "group", "peak_time").high == pytest.approx(
        row_of(early, "group", "peak_time").high, abs=1e-5
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"quantities": ["phase"]}, "quantities must name"),
        ({"quantities": ["period"], "period": 24}, "cannot differ"),
        ({"dose": [0, 0, -1, 2]}, "dose is -1 in row 2"),
        ({"dose": [0, 0, "1 uM", "2 mg"]}, "one kind"),
        ({"dose": [0, 0, "1,000", "2"]}, "thousands"),
        (
            {"groups": pd.DataFrame({"a": [0, 0, 1, 1], "b": list("xxyy")})},
            "a and b are confounded",
        ),
        ({"groups": pd.DataFrame(np.eye(4)[:, :3])}, "one factor, or two"),
    ],
)
def test_bad_designs_are_named(dishes, options, words):
    with pytest.raises(ValueError, match=words):
        compare(dishes[:4], **{"groups": list("aabb")} | options)


def test_the_cry_knockouts(real_data):
    data = pd.read_csv(real_data / "designs" / "cry_knockouts.csv", index_col=0)
    layout = pd.read_csv(real_data / "designs" / "cry_knockouts_layout.csv", index_col=0)
    found = skhff.compare_groups(
        data.T, layout.genotype, time=data.index, blocks=layout.run, random_state=0
    )
    table = found.to_frame().set_index(["group", "quantity"])
    assert table.high["CRY1", "period"] < 0 < table.low["CRY2", "period"]
    assert "No rhythm was detected in CRY1_2" in repr(found)


def test_a_clock_that_fades_early_has_a_period_and_gaps_do_not_stop_the_look(rng):
    hours = np.arange(200.0)
    kept = 4 * np.cos(2 * np.pi * hours / 24) + rng.normal(size=(5, 200))
    fading = 5 * np.exp(-hours / 30) * np.cos(2 * np.pi * hours / 20) + rng.normal(size=(5, 200))
    fading += np.cumsum(rng.normal(0, 4, (5, 200)) * (hours > 100), axis=1)
    flat = rng.normal(size=(3, 200))
    flat[:, 20:60] = np.nan
    groups = ["control"] * 5 + ["weak"] * 5 + ["none"] * 3
    found = skhff.compare_groups(np.vstack([kept, fading, flat]), groups, random_state=0)
    table = found.to_frame().set_index(["group", "quantity"])
    assert table.difference["weak", "period"] == pytest.approx(-4, abs=1.5)
    assert ("none", "period") not in table.index
