"""`screen` with subjects, batches, covariates and groups."""

import numpy as np
import pandas as pd
import pytest
import screens
from experiments import false_and_found
from scipy.ndimage import uniform_filter1d
from screens import DAY, DESIGNS, cohorts, cosine, screened, table

import skhff

THRICE, TWO_DAYS = np.repeat(DAY, 3), np.arange(0, 48, 2.0)
pytestmark = pytest.mark.filterwarnings("ignore::skhff.AssumptionWarning")


def calls(result):
    return int((result.qvalue <= 0.05).sum())


def counts(rng, depths, rows=1000):
    return 1.0 * rng.poisson(
        rng.lognormal(5, 1.2, (rows, 1)) * rng.gamma(50, 0.02, (rows, 18)) * depths
    )


@pytest.mark.parametrize("name", DESIGNS)
def test_the_design_is_allowed_for(rng, name):
    result = screened(table(rng, DESIGNS[name], 4000, 0.1, height=3.5), **DESIGNS[name])
    assert 0.035 <= np.mean(result.pvalue[400:] <= 0.05) <= 0.065
    assert false_and_found(result.pvalue)[1] > 0.85
    assert result.design in result.summary() and result.design in result.methods()


@pytest.mark.skipif(not screens.has_r("limma"), reason="needs R with limma")
@pytest.mark.parametrize("name", ["7 people, 3 batches", "a covariate that leans on time"])
def test_the_pvalues_are_limmas(rng, name):
    X = table(rng, DESIGNS[name], lost=0.05, height=2)
    ours, theirs = screened(X, **DESIGNS[name]).pvalue, screens.limma(X, **DESIGNS[name])[0]
    assert np.quantile(np.abs(np.log(ours / theirs)), 0.9) < 0.15
    assert false_and_found(ours)[1] >= 0.95 * false_and_found(theirs)[1]


def test_a_drift_that_subjects_share_is_no_rhythm(rng):
    design = DESIGNS["4 people, 2 days"]
    X = np.tile(rng.normal(size=(2000, 12)).cumsum(axis=1), 4) + rng.normal(size=(2000, 48))
    assert np.mean(screened(X, **design).pvalue <= 0.05) <= 0.075


@pytest.mark.parametrize("more", [{}, {"paired": True}, {"rhythmic": 0.3}, {"noise": 1.3}])
def test_people_who_differ_are_no_difference_between_their_groups(rng, more):
    X, design = cohorts(rng, (7, 7), rows=3000, shift=4, **more)
    frame = screened(X, **design).to_frame()
    assert (frame.differs_pvalue[300:] <= 0.05).mean() <= 0.065
    assert (frame.differs_pvalue[:300] <= 0.05).mean() >= 0.85
    assert (frame.level_change_pvalue <= 0.05).mean() <= 0.065
    assert frame.peak_shift[:300].mean() == pytest.approx(4, abs=0.25)


def test_a_noisier_group_is_no_different_one(rng):
    time, group = np.r_[np.repeat(DAY, 4), np.repeat(DAY, 2)], np.arange(36) >= 24
    result = screened(rng.normal(size=(5000, 36)) * np.where(group, 3, 1), time=time, groups=group)
    assert 0.035 <= np.mean(result.differs_pvalue <= 0.05) <= 0.065


def test_each_kind_of_change_is_named(rng):
    kinds = {"same": (5, 5, 0), "gain": (0, 5, 0), "loss": (5, 0, 0)}
    kinds |= {"amplitude": (4, 9, 0), "phase": (5, 5, -5), "both": (4, 9, 5)}
    X = rng.normal(size=(1200, 2, 18)) + [[0], [2]]
    for k, (first, second, shift) in enumerate(kinds.values()):
        X[100 * k : 100 * k + 100] += [
            first * cosine(THRICE, 2),
            second * cosine(THRICE, 2 + shift),
        ]
    X[-1] = [5 * cosine(THRICE, 0) + rng.normal(size=18), np.zeros(18)]
    frame = screened(
        X.reshape(1200, -1), time=np.tile(THRICE, 2), groups=np.arange(36) // 18
    ).to_frame()
    for k, (kind, (first, second, shift)) in enumerate(kinds.items()):
        own = frame[100 * k : 100 * k + 100]
        assert (own.change == kind).mean() > 0.8
        assert own.amplitude_change.mean() == pytest.approx(second - first, abs=0.6)
        assert not first * second or own.peak_shift.mean() == pytest.approx(shift, abs=0.2)
    assert frame.level_change.median() == pytest.approx(2, abs=0.05)
    assert frame.change.iloc[-1] == "loss"


def test_three_groups_are_each_set_against_the_first(rng):
    X, time = rng.normal(size=(2000, 54)), np.tile(THRICE, 3)
    X[:100, 36:] += 4 * cosine(THRICE, 0)
    frame = screened(X, time=time, groups=np.repeat(list("abc"), 18)).to_frame()
    assert (frame.change_c[:100] == "gain").mean() > 0.9 and (frame.change_b == "same").mean() > 0.9
    assert 0.025 <= (frame.differs_pvalue[100:] <= 0.05).mean() <= 0.065


@pytest.mark.parametrize("height", [0.7, 3])
def test_intervals_cover(rng, height):
    peak = rng.uniform(0, 24, 2000)
    X = rng.normal(size=(2000, 18)) + height * cosine(THRICE, peak[:, None])
    assert all(
        0.92 <= share <= 0.985 for share in screens.covered(screened(X, time=THRICE), height, peak)
    )


def test_other_rhythms_hide_none_and_fake_none(rng):
    X = rng.normal(size=(2000, 24))
    X[:200] += 2 * cosine(TWO_DAYS, 3, 12)
    X[:400] += 8 * cosine(TWO_DAYS, rng.uniform(0, 24, (400, 1)))
    false, found = false_and_found(screened(X, time=TWO_DAYS, period=12).pvalue)
    assert false < 0.1 and found > 0.95
    X = rng.normal(size=(2000, 24))
    X[:200] += 8 * (TWO_DAYS % 24 == 6)
    X[200:300] += 4 * cosine(TWO_DAYS, 0, 12)
    called = screened(X, time=TWO_DAYS).qvalue <= 0.05
    assert called[:200].mean() > 0.5 and called[200:300].mean() < 0.05


def test_a_range_of_periods_is_searched_and_paid_for(rng):
    X, periods = rng.normal(size=(1500, 24)), rng.uniform(19, 29, 150)
    X[:150] += 3 * cosine(TWO_DAYS, 5, periods[:, None])
    result = screened(X, time=TWO_DAYS, period_range=(18, 30))
    assert (
        0.025 <= np.mean(result.pvalue[150:] <= 0.05) <= 0.07
        and (result.qvalue[:150] <= 0.05).mean() > 0.95
    )
    assert np.median(np.abs(result.to_frame().period[:150] - periods)) < 1
    assert "period 18 to 30" in result.summary() and result.plot().axes


def test_a_row_that_one_sample_hides_is_flagged(rng):
    X = rng.normal(size=(1000, 18))
    X[:200] += 2.5 * cosine(THRICE, 0)
    X[:100, 9] += 20
    flagged = screened(X, time=THRICE).outlier
    assert flagged[:100].mean() > 0.9 and flagged[100:].mean() < 0.01


@pytest.mark.parametrize("flaw", ["blank", "fractions", "ones", "gaps"])
def test_depth_is_scaled_away_in_untidy_counts(rng, flaw):
    X = counts(rng, 1 + 0.4 * cosine(THRICE, 0))
    X = {
        "blank": np.where(np.arange(18) == 4, np.nan, X),
        "fractions": X + (rng.random(X.shape) < 0.3) * 0.37,
        "ones": np.vstack([X, np.zeros((200, 18))]) + 1,
        "gaps": np.where(rng.random(X.shape) < 0.1, np.nan, X),
    }[flaw]
    result = screened(X, time=THRICE)
    assert calls(result) <= 5 and "depth is itself rhythmic" in repr(result) and result.offset == 1


def test_a_rhythm_that_most_rows_share_needs_size_factors_or_controls(rng):
    depths = rng.uniform(0.5, 2, 18)
    X = np.vstack([counts(rng, depths, 40), counts(rng, depths * 2 ** cosine(THRICE, 0), 460)])
    for given in ({"size_factors": depths}, {"controls": range(40)}):
        called = screened(X, time=THRICE, **given).qvalue <= 0.05
        assert called[40:].mean() > 0.95 and called[:40].sum() <= 9


def test_a_new_table_is_scaled_by_its_own_depths(rng):
    model = skhff.RhythmScreen(time=THRICE).fit(X := counts(rng, 1 + 0.4 * cosine(THRICE, 0)))
    assert model.predict(counts(rng, 1, 500)).sum() <= 5
    np.testing.assert_array_equal(model.transform(X[:3])[:, 2], model.pvalue_[:3])
    with pytest.raises(ValueError, match="17 columns"):
        model.fit(X[:, 1:])
    assert model.transform(X).shape == (1000, 3)


def test_what_bears_on_the_table_is_said(rng):
    smooth = uniform_filter1d(rng.normal(size=(200, 140)), 9)[:, 10:-10]
    assert "smoothed" in repr(screened(smooth, time=np.arange(120)))
    assert "smoothed" not in repr(
        screened(rng.normal(size=(200, 120)).cumsum(axis=1), time=np.arange(120))
    )
    twins = rng.normal(size=(300, 6)).repeat(3, axis=1) + rng.normal(0, 0.1, (300, 18))
    assert "technical replicates" in repr(screened(twins, time=THRICE))
    assert "technical" not in repr(screened(rng.normal(size=(300, 18)), time=THRICE))
    intensities = np.round(2 ** rng.normal(rng.normal(24, 2, (300, 1)), 0.2, (300, 18))) * (
        rng.random((300, 18)) > 0.1
    )
    assert "Zeros were taken as missing" in repr(screened(intensities, time=THRICE))
    assert "Zeros" not in repr(
        screened(rng.poisson(rng.lognormal(1, 2, (300, 1)), (300, 18)), time=THRICE)
    )


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (
            {"blocks": pd.Series(np.tile(THRICE, 2), name="batch")},
            r"confounded with blocks \(batch\)",
        ),
        (
            {"covariates": pd.DataFrame({"rin": np.tile(cosine(THRICE, 1), 2), "age": range(36)})},
            "with rin:",
        ),
        (
            {"groups": np.arange(36) // 18, "subjects": np.arange(36) // 18},
            "groups and subjects are confounded",
        ),
        ({"covariates": np.full(36, np.nan)}, "lack covariate 1"),
        ({"period_range": (20, 28), "period": 24}, "or else period_range"),
        ({"size_factors": np.zeros(36)}, "above 0"),
        ({"controls": ["Actb"]}, "Actb"),
    ],
)
def test_a_design_that_cannot_answer_is_refused_by_name(rng, design, words):
    with pytest.raises(ValueError, match=words):
        screened(rng.normal(size=(5, 36)), time=np.tile(THRICE, 2), **design)


def real(folder, name):
    X, sheet = (
        pd.read_csv(folder / "designs" / f"{name}{end}.csv", index_col=0)
        for end in ("", "_samples")
    )
    return screened(X, time=sheet["time (h)"], groups=sheet.condition, subjects=sheet.subject)


def test_the_muscle_and_the_donors(real_data):
    muscle, donors = real(real_data, "muscle"), real(real_data, "donors_qpcr")
    assert ((muscle.qvalue <= 0.05).sum(axis=0) >= [0.95 * 318, 0.95 * 249]).all()
    assert muscle.peak_time[0] == pytest.approx([15.8, 14.8], abs=0.1)
    assert donors.amplitude[0] == pytest.approx([1.04, 0.71], abs=0.02)
    assert donors.peak_time[0] == pytest.approx([19.6, 19.2], abs=0.2)
