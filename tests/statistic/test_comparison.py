"""The comparison of accounts against its literal twin, and what it finds."""

import naive
import numpy as np
import pytest
from cases import jumps, white
from rhythms import RHYTHMS, clock, sine
from scipy.signal import savgol_filter
from sklearn.preprocessing import FunctionTransformer

import skhff
from skhff.noise.variance import local_variance, noise_energy
from skhff.signal.record import even_clock
from skhff.statistic.rhythm import backgrounds
from skhff.statistic.rhythm.accounts import Whitened, as_pair, pose
from skhff.statistic.rhythm.basis import even_basis, make_basis
from skhff.statistic.rhythm.comparison import DRIFT_PRICE, compare
from skhff.statistic.rhythm.evidence import white_scan
from skhff.statistic.rhythm.misfit import exact_misfit, is_rough
from skhff.statistic.rhythm.shapes import make_shapes
from skhff.statistic.rhythm.templates import make_templates
from skhff.statistic.rhythm.tuning import with_tuned_shapes

N = 20
TEMPLATES, SHAPES = make_templates(N, 3.0, 6.0), make_shapes(N)
WAVES = [(as_pair(TEMPLATES.wave(i)), price) for i, price in enumerate(TEMPLATES.price)]


def problem_of(y):
    basis = even_basis(N)
    return pose(basis, basis.project(y), basis.polynomial, 0.0, TEMPLATES)


def run(y, **options):
    return skhff.hff_test(y, **{"n_simulations": 199, "random_state": 0} | options)


@pytest.mark.parametrize("background", range(4))
def test_an_accounts_score_is_the_literal_one(rng, background):
    y, spectrum = white(rng, N).cumsum(), backgrounds.walks(N)[background]
    parts = [SHAPES.at_knots[:, [40]], WAVES[7][0], SHAPES.at_knots[:, [90]]]
    account = Whitened(problem_of(y), spectrum, False, 1.5).bare()
    for part in parts:
        account = account.plus_curves(part, 2.0)
    white_score = Whitened(problem_of(y), 0 * spectrum, False, 0.0).bare().score
    expected = naive.account_score(y, spectrum, parts, 7.5) - naive.account_score(y, [], [], 0)
    assert account.score - white_score == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("height", [0, 3])
def test_the_search_does_as_well_as_trying_everything(rng, height):
    y = white(rng, N) + height * sine(rng, N, 4.5) + 12 * np.exp(-9 * even_clock(N))
    spectra = [([], 0), (backgrounds.drifts(N).spectra[60], DRIFT_PRICE)]
    shapes = [(SHAPES.at_knots[:, [i]], SHAPES.price[i]) for i in range(0, SHAPES.price.size, 8)]
    literal = np.array(naive.best_scores(y, spectra, shapes, WAVES)) - naive.account_score(
        y, [], [], 0
    )
    found = compare(problem := problem_of(y), None, False)
    scores = np.array([found.steady.score, found.coherent.score])
    gained = scores - Whitened(problem, np.zeros(N), False, 0.0).bare().score - literal
    assert ((gained > -0.5) & (gained < 4)).all()  # it may refine what the twin cannot
    assert (found.evidence > 0) == (height > 0)


def test_the_exact_misfit_is_the_literal_score(rng):
    y, spectra = white(rng, N).cumsum().cumsum(), backgrounds.walks(N)
    cost = exact_misfit(Whitened(problem_of(y), np.zeros(N), False, 0.0).bare())(spectra)
    literal = np.array([naive.account_score(y, spectrum, [], 0) for spectrum in spectra])
    np.testing.assert_allclose(cost[0] - cost, literal - literal[0], atol=1e-5)


def test_short_and_gappy_records_get_the_exact_misfit():
    kept = np.delete(even_clock(100), slice(5, None, 10))
    bases = even_basis(24), make_basis(100, kept, np.ones(90)), even_basis(100)
    assert [is_rough(basis) for basis in bases] == [True, True, False]


def test_a_replicate_is_the_comparison_under_white_noise(rng):
    y, basis = white(rng, N), even_basis(N)
    without, best = naive.best_scores(y, [([], 0)], [], WAVES)
    free = np.linalg.qr(basis.polynomial, "complete")[0][:, 3:]
    evidence = white_scan(basis, 3.0, 6.0)((basis.project(y) @ free)[None])[0]
    assert evidence[0] == pytest.approx(best - without, abs=1e-3)


def test_weighted_noise_is_white_in_the_slow_coordinates(rng):
    clock, sigma = np.sort(rng.random(300)), rng.uniform(0.2, 5, 300)
    basis = make_basis(300, clock, sigma**-2)
    coordinates = basis.split(lambda part: np.diag(sigma)[part])[0]
    covariance = coordinates @ coordinates.T * (sigma**-2).sum()
    np.testing.assert_allclose(covariance, np.eye(len(covariance)), atol=1e-6)


def test_the_noise_level_is_followed(rng):
    clock = even_clock(4000)
    for sigma in (np.ones(4000), np.exp(-2 * clock), np.where(abs(clock - 0.5) < 0.125, 5.0, 1)):
        y = 30 * np.sin(20 * clock) + sigma * white(rng, 4000)
        error = np.log(local_variance(noise_energy(y, clock, 0)) / sigma**2)
        assert np.quantile(np.abs(error), 0.9) < 0.25


@pytest.mark.parametrize("kept", [0, 64])
def test_a_long_record_has_the_coordinates_of_exact_cosines(rng, monkeypatch, kept):
    monkeypatch.setattr("skhff.statistic.rhythm.basis._KEPT_PIECES", kept)
    clock, weights = np.sort(rng.random(9000)), rng.uniform(1, 4, 9000)
    basis, mix = make_basis(9000, clock, weights), white(rng, 72)
    y = np.cos(np.pi * np.outer(clock, np.arange(72))) @ mix
    slow, rest = basis.split(lambda part: y[part, None])
    assert (slow**2).sum() == pytest.approx(np.average(y**2, weights=weights), rel=1e-5)
    assert 0 <= rest[0, 0] < 1e-5 * (slow**2).sum()


def clean_peaks(rng, count):
    """A problem of Gaussian peaks, hundreds of sigma tall."""
    places, widths = rng.uniform(0.1, 0.9, count), rng.uniform(0.025, 0.1, count)
    peaks = np.exp(-0.5 * ((even_clock(256)[:, None] - places) / widths) ** 2)
    y, basis = peaks @ rng.uniform(100, 300, count) + white(rng, 256), even_basis(256)
    return pose(basis, basis.project(y), basis.polynomial, 0.0, make_templates(256, 2.5, 32.0))


@pytest.mark.parametrize("count", [1, 2])
def test_tuned_shapes_leave_only_the_noise_of_clean_peaks(rng, count):
    unders = (Whitened(clean_peaks(rng, count), np.zeros(72), False, 0.0) for _ in range(12))
    left = np.array([with_tuned_shapes(under).left for under in unders])
    assert np.median(256 * (left**2).mean(axis=1)) < 1.2  # the noise's variance is 1


def test_three_cycles_on_a_tall_sigmoid(rng):
    """Shape and template must be chosen together: one after the other finds three in four."""
    cases = [RHYTHMS["3 to 4 cycles of 5 sigma on a sigmoid, n = 200"](rng) for _ in range(60)]
    test = skhff.HFFeatureTest(n_simulations=199, random_state=0).fit([y for y, _ in cases])
    assert np.mean(test.pvalue_ <= 0.05) >= 0.85


@pytest.mark.parametrize("name", RHYTHMS)
def test_power(name):
    """The benchmark finds 80% or more of each; 6 misses of 12 have a chance of 2% at 80%."""
    hits = 0
    for seed in range(12):
        y, cycles = RHYTHMS[name](np.random.default_rng([11, seed]))
        result = run(y, n_simulations=39)
        hits += result.pvalue <= 0.05 and abs(result.frequency * y.size / cycles - 1) < 0.15
    assert hits >= (
        7 if "resonance" in name else 9 if "sigmoid" in name or "irregular" in name else 10
    )


@pytest.mark.parametrize("cycles", [3.2, 7, 15, 22, 28, 31, 33, 37, 60, 149.5, 150])
def test_no_dip_where_the_ranges_meet(rng, cycles):
    wave = np.cos(2 * np.pi * cycles * np.arange(300) / 300)
    result = run(np.linspace(0, 9, 300) + wave + white(rng, 300))
    assert result.pvalue <= 0.05
    assert result.frequency * 300 == pytest.approx(cycles, abs=0.3)


@pytest.mark.parametrize("function", [skhff.hff_test, skhff.find_bursts])
@pytest.mark.parametrize("cycles", [4, 12, 70])
def test_the_trend_follows_jumps_and_leaves_the_rhythm(rng, function, cycles):
    trend = jumps(rng, 1000) + 40 * (np.arange(1000) >= 333)
    result = function(trend + 4 * sine(rng, 1000, cycles) + white(rng, 1000), n_simulations=19)
    assert np.quantile(np.abs(result.trend - trend), 0.95) < 1.5


def test_rounding_errors_choose_no_account(rng):
    """Irregular cycles have backgrounds that nearly tie, and an outlier at an end is a jump too."""
    signals = [clock(rng)[0] for _ in range(30)]
    signals += [white(rng, 40) + 25 * (np.arange(40) == end) for end in (0, 39) * 4]
    test = skhff.HFFeatureTest(n_simulations=19, random_state=0)
    for y in signals:
        first, *others = (r.statistic for r in test.fit([y, 3.7 * y + 2, 1e-3 * y - 1]).results_)
        assert others == pytest.approx([first] * 2, abs=1e-4)


def test_a_rhythm_outside_the_band_is_no_evidence_inside_it(rng):
    X = [8 * sine(rng, 400, 20) + white(rng, 400) for _ in range(12)]
    for band in [(22, 30), (8, 18), (40, 90)]:
        test = skhff.HFFeatureTest(fs=400, band=band, n_simulations=199, random_state=0).fit(X)
        assert (test.pvalue_ <= 0.05).sum() <= 2
    weak = run(X[0] + sine(rng, 400, 9), fs=400, band=(5, 15))
    assert (weak.pvalue, weak.frequency) == (0.005, pytest.approx(9, abs=0.3))


def test_what_the_users_trend_holds_is_not_reported(rng):
    known = 5 * sine(rng, 400, 6)
    assert run(known + white(rng, 400), trend=known).pvalue > 0.05


@pytest.mark.parametrize("function", [skhff.hff_test, skhff.find_bursts])
@pytest.mark.parametrize("order", [0, 2])
def test_a_smoother_as_the_trend_makes_no_rhythm(rng, function, order):
    trend = FunctionTransformer(lambda X: savgol_filter(X, 21, order))
    options = {"trend": trend, "n_simulations": 39, "random_state": 0}
    assert sum(function(white(rng, 1024), **options).pvalue <= 0.05 for _ in range(30)) <= 5
