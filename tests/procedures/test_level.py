"""A small, seeded version of the level benchmark."""

import numpy as np
import pytest
from calibration import p_bursts, p_detrended, p_search, p_test
from cases import CASES, SMOOTHED, any_trend, plus, white
from processes import PROCESSES, growth_rate, melting
from rhythms import sine
from scipy.stats import binom
from unseen import UNSEEN

import skhff


def signals(make, n, count, case=0):
    return [make(np.random.default_rng([99, case, n, i]), n) for i in range(count)]


def pvalues(make, test, n, count):
    return np.array([test(y, i) for i, y in enumerate(signals(make, n, count))])


def together(X):
    return skhff.HFFeatureTest(missing="interpolate", random_state=0).fit(X)


def assert_level(p, chance=0.0005):
    """A valid test fails each of the two checks with this chance."""
    for alpha in (0.05, 0.01):
        assert (p <= alpha).sum() <= binom.ppf(1 - chance, p.size, alpha)


def test_level_of_each_case_and_pooled():
    """Pooled, it allows 5.8%: a true rate of 7% fails it 98 times in 100."""
    pooled = []
    for case, make in enumerate(CASES.values()):
        sizes = (32, 48), (200, 14), (1024, 3)
        pooled.append(
            np.concatenate([together(signals(make, *size, case)).pvalue_ for size in sizes])
        )
        assert_level(pooled[-1])
    assert_level(np.concatenate(pooled), chance=0.05)


def test_level_on_processes_that_the_simulator_never_drew():
    X = [y for case, make in enumerate(UNSEEN.values()) for y in signals(make, 64, 30, case)]
    assert_level(together(X).pvalue_)


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("growth rate", 96), ("specific rate", 64), ("mass loss rate", 256), ("upsampled", 32),
        ("fatigue crack", 256), ("mass loss rate", 1000), ("differential capacity", 1000),
        ("upsampled", 20),
    ],
)  # fmt: skip
def test_level_on_rates_splines_and_stalls(name, n):
    assert_level(together(signals(PROCESSES[name], n, 200 if n < 500 else 60)).pvalue_)


def test_level_in_long_records():
    """Noise averages out there, so whatever the model cannot fit stands out."""
    cases = ["jumps, white", "a few broad peaks", "noisy stretch", "counts that bleach"]
    X = [y for case, name in enumerate(cases) for y in signals(CASES[name], 10_000, 12, case)]
    assert_level(together(X).pvalue_)


@pytest.mark.parametrize("width", [0.002, 0.01])
def test_even_gaps_on_a_clean_cliff_make_no_lines(rng, width):
    y = 30 * np.exp(-((np.linspace(-1, 2, 10_000) / width) ** 2)) + 1e-6 * white(rng, 10_000)
    y[5::10] = np.nan
    assert p_test(y, 0) > 0.05


@pytest.mark.parametrize("case", CASES)
def test_level_of_bursts(case):
    assert_level(
        np.append(pvalues(CASES[case], p_bursts, 256, 12), pvalues(CASES[case], p_bursts, 2048, 2))
    )


def test_neither_timid_nor_weak_on_white_noise():
    assert 0.015 <= np.mean(together(signals(white, 128, 500)).pvalue_ <= 0.05) <= 0.065
    faint = signals(
        lambda rng, n: white(rng, n) + 0.8 * sine(rng, n, rng.uniform(6, 60)), n=128, count=100
    )
    assert np.mean(together(faint).pvalue_ <= 0.05) >= 0.8


def test_bursts_are_not_timid_on_white_noise():
    assert 0.015 <= np.mean(pvalues(white, p_bursts, 256, 400) <= 0.05) <= 0.065


@pytest.mark.parametrize(("n", "growth", "error"), [(128, 6, 0.01), (256, -8, 0.05)])
def test_steep_growth_with_proportional_noise_has_no_bursts(n, growth, error):
    def make(rng, n):
        return np.exp(np.linspace(0, growth, n)) * (1 + error * white(rng, n))

    assert_level(pvalues(make, p_bursts, n, 150))


@pytest.mark.parametrize("case", SMOOTHED)
def test_smoothed_noise_is_seldom_flagged_and_then_named(case):
    counts = {60: 150, 1000: 20}
    results = [r for n in counts for r in together(signals(SMOOTHED[case], n, counts[n])).results_]
    flagged = [" ".join(result.warnings) for result in results if result.pvalue <= 0.05]
    assert len(flagged) <= 18
    assert sum("smoothed" not in notes for notes in flagged) <= 2 + len(flagged) // 4  # 1 in 16 is


def test_a_rhythm_beyond_doubt_is_not_put_down_to_smoothing(rng):
    y = SMOOTHED["a like filter"](rng, 600)
    result = skhff.hff_test(y / y.std() + 3 * sine(rng, 600, 150), random_state=0)
    assert result.pvalue == result.pvalue_floor
    assert not any("can fake an oscillation of a few" in note for note in result.warnings)


def test_detrending_first():
    assert_level(pvalues(plus(any_trend, white), p_detrended, 512, 60))
    assert_level(pvalues(white, lambda y, seed: p_detrended(y, seed, 3.0), 512, 40))


def test_a_search_holds_the_level():
    assert_level(pvalues(white, p_search, 256, 50))


@pytest.mark.parametrize("test", [p_test, p_bursts])
@pytest.mark.parametrize("n", [256, 2048])
def test_no_noise_at_all(test, n):
    p = pvalues(any_trend, test, n, 20)
    assert_level(p)
    assert min(p) > 0.02


@pytest.mark.parametrize("make", [melting, growth_rate])
def test_the_noise_of_a_derivative_is_no_rhythm_but_hides_none(make, rng):
    X = np.array([make(rng, 256) for _ in range(40)])
    results = together(X).results_
    assert_level(np.array([result.pvalue for result in results]))
    assert np.mean(["derivative" in " ".join(result.warnings) for result in results]) > 0.8
    wavy = together(X[:4] + sine(rng, 256, 30) * np.diff(X[:4, -50:]).std(axis=1, keepdims=True))
    assert [round(256 / result.period) for result in wavy.results_ if result.pvalue < 0.05] == [
        30
    ] * 4


def test_the_lobes_of_a_smoothed_derivative_hide_no_line(rng):
    X = np.array([PROCESSES["mass loss rate"](rng, 1000) for _ in range(4)])
    wavy = together(X + sine(rng, 1000, 130) * np.diff(X[:, -100:]).std(axis=1, keepdims=True))
    cycles = [1000 / one.period for one in wavy.results_ if one.pvalue < 0.05]
    assert cycles == pytest.approx([130] * 4, rel=0.1)
