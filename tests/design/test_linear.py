"""The linear model under both tools, on plain numbers."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from screens import has_r

from skhff.design.groups.adjustment import step_down
from skhff.design.groups.contrasts import of_means, of_rhythmic
from skhff.design.groups.experiment import lay_out


def contrast(values, groups, question=0, **design):
    layout = lay_out(len(values), groups, **design)
    return of_means(layout.questions[question], layout.design, np.asarray(values, float))


def level(noise, groups, question=0, **design):
    """The share of the rows of `noise` that differ at 5%."""
    layout = lay_out(noise.shape[1], groups, **design)
    codes = layout.design.groups.codes
    kept, ((terms, weights),) = layout.questions[question].contrasts(codes, codes >= 0)
    model = layout.design.model(terms, weights[None], kept, codes)
    return np.mean(model.test(noise, weights)[0].pvalue <= 0.05)


def test_the_contrasts_are_scipys_where_those_apply(rng):
    values, treated = rng.standard_normal(12), np.arange(12) >= 6
    values[6:] = values[:6][::-1] + 1
    welch, found = (
        stats.ttest_ind(values[6:], values[:6], equal_var=False),
        contrast(values, treated),
    )
    assert (found.low, found.high, found.pvalue) == pytest.approx(
        (*welch.confidence_interval(), welch.pvalue), rel=1e-4
    )
    paired = stats.ttest_rel(values[6:], values[:6]).pvalue
    for name in ("blocks", "subjects"):
        assert contrast(values, treated, **{name: np.arange(12) % 6}).pvalue == pytest.approx(
            paired, rel=1e-4
        )
    layout = lay_out(12, treated)
    shares = of_rhythmic(
        layout.questions[0], layout.design, np.isin(np.arange(12), [0, 6, 7, 8, 9, 10])
    )
    assert shares.pvalue == pytest.approx(stats.fisher_exact([[5, 1], [1, 5]]).pvalue)
    reach = 5 / 6 - stats.binomtest(5, 6).proportion_ci(method="wilson").low
    assert (shares.difference, shares.low) == pytest.approx((2 / 3, 2 / 3 - 2**0.5 * reach))


def test_the_adjustment_is_dunnetts_and_never_worse_than_holms(rng):
    control, *others = rng.normal([[0], [0.3], [0], [0], [0]], 1, (5, 200))
    dunnett = stats.dunnett(*others, control=control)
    alone, looks = 2 * stats.t.sf(np.abs(dunnett.statistic), 995), np.ones(4, bool)
    adjusted = step_down(alone, 0.5 + 0.5 * np.eye(4), looks)
    assert adjusted.min() == pytest.approx(dunnett.pvalue.min(), rel=0.05, abs=2e-4)
    found = step_down(np.array([0.02, 0.01, 1]), np.eye(3), np.array([True, True, False]))
    assert found == pytest.approx([0.02, 0.02, 1], rel=0.01)
    assert step_down(np.full(4, 0.01), np.ones((4, 4)), looks) == pytest.approx(0.01)


CELLS = np.repeat(np.arange(8), [1, 50, 7, 20, 3, 30, 1, 12])
LEANING = np.arange(30) % 5 < np.where(np.arange(30) >= 15, 4, 1)


@pytest.mark.parametrize(
    ("groups", "design"),
    [
        (CELLS >= 4, {"subjects": CELLS}),
        (CELLS >= 3, {"subjects": CELLS, "blocks": CELLS % 2}),
        (CELLS >= 4, {"subjects": CELLS, "blocks": CELLS // 2}),
        (CELLS >= 4, {"subjects": CELLS, "blocks": np.arange(CELLS.size) % 2}),
        (CELLS >= 4, {"blocks": CELLS}),
        (LEANING, {"blocks": np.arange(30) // 5}),
        (LEANING, {"subjects": np.arange(30) // 5}),
        (np.arange(12) >= 6, {"subjects": np.array([0, 1, 2, 3, 4, 5, 0, 1, 6, 7, 8, 9])}),
    ],
)
def test_subjects_and_blocks_are_not_taken_for_a_difference(rng, groups, design):
    noise = rng.standard_normal((6000, groups.size))
    noise += sum(
        2 * rng.standard_normal((6000, codes.max() + 1))[:, codes] for codes in design.values()
    )
    assert 0.02 <= level(noise, groups, **design) <= 0.065
    assert level(noise + 25 * groups, groups, **design) > 0.85


@pytest.mark.parametrize(("few", "ratio"), [(3, 0.25), (3, 1), (3, 2), (3, 4), (6, 3), (12, 3)])
def test_a_small_noisy_group_holds_the_level(rng, few, ratio):
    small = np.arange(27) < few
    assert level(rng.standard_normal((10_000, 27)) * np.where(small, ratio, 1), small) <= 0.062


def test_a_factor_between_subjects_is_judged_by_them_and_one_within_is_not(rng):
    mouse = np.arange(16) // 2
    factors = pd.DataFrame({"strain": mouse // 4, "drug": np.arange(16) % 2})
    noise = rng.standard_normal((6000, 16)) + 10 * rng.standard_normal((6000, 8))[:, mouse]
    assert all(0.025 <= level(noise, factors, k, subjects=mouse) <= 0.065 for k in range(3))
    assert level(noise + 6 * factors.prod(axis=1).to_numpy(), factors, 2, subjects=mouse) > 0.85


@pytest.mark.parametrize("shape", [[1, 2, 3, 4, 5, 6], [0, 0, 0, 0.5, 3, 6], [3, 5, 6, 6, 6, 6]])
def test_a_dose_series_gives_its_whole_change(rng, shape):
    values = np.r_[np.zeros(4), shape] + rng.normal(0, 0.1, 10)
    doses = ["", "", "", "", "1 nM", "10nM", "0,1 uM", "1 \u00b5M", "10 \u03bcM", "0.1 mM"]
    found = contrast(values, [0] * 4 + [1] * 6, 1, dose=doses)
    assert found.pvalue < 0.001 and found.difference == pytest.approx(6, abs=0.6)


def test_the_choice_of_a_doses_shape_is_paid_for(rng):
    layout = lay_out(10, [0] * 4 + [1] * 6, dose=[0] * 4 + [1, 2, 4, 8, 16, 32])
    found = [
        of_means(layout.questions[1], layout.design, y) for y in rng.standard_normal((250, 10))
    ]
    assert np.mean([each.pvalue <= 0.05 for each in found]) <= 0.09


@pytest.mark.skipif(not has_r("lmerTest"), reason="needs R with lme4 and lmerTest")
@pytest.mark.parametrize("paired", [False, True])
def test_a_balanced_design_is_lme4s(rng, tmp_path, paired):
    dish = np.arange(60) // 5
    table = pd.DataFrame({"treated": dish % 2, "dish": dish, "run": dish // 2 % 3})
    table["subject"] = dish // 2 if paired else dish
    y = 3 * rng.standard_normal(12)[dish] + rng.standard_normal(60) + 3 * table.treated
    table["y"] = y + 20 * paired * rng.standard_normal(6)[dish // 2] + 5 * table.run
    table.to_csv(tmp_path / "table.csv")
    model = f"y ~ treated + factor({'subject' if paired else 'run'}) + (1 | dish)"
    script = f"cat(coef(summary(lmerTest::lmer({model}, read.csv('table.csv'))))['treated', ])"
    said = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, check=True)
    difference, error, dof, *_ = map(float, said.stdout.split())
    found = contrast(table.y, table.treated, subjects=table.subject, blocks=table.run)
    assert found.difference == pytest.approx(difference, rel=1e-5)
    ratio = (found.high - found.difference) / (error * stats.t.ppf(0.975, dof))
    assert 0.999 <= ratio <= (1.001 if paired else 1.21)  # each side has a variance of its own
