import numpy as np
import pytest

from skhff import noise_level, visushrink
from skhff.noise.envelope import fit_envelope
from skhff.noise.spectrum import fit_background, transform
from skhff.signal.rounding import rounding_step


@pytest.mark.parametrize("n", [1001, 4096, 5003])
def test_noise_level_on_a_trend(rng, n):
    y = 30 * np.exp(-np.linspace(0, 4, n)) + 0.3 * rng.standard_normal(n)
    assert noise_level(y) == pytest.approx(0.3, rel=0.12)


def test_lines_have_no_noise():
    assert noise_level(np.full(100, 3.3)) == 0
    assert noise_level(0.1 * np.arange(100) + 7) == 0


@pytest.mark.parametrize("n", [2, 3, 17, 777, 1024])
def test_visushrink_keeps_the_length(rng, n):
    assert visushrink(rng.standard_normal(n)).shape == (n,)


def test_visushrink_removes_noise(rng):
    clean = np.sin(np.linspace(0, 9, 3001))
    assert (visushrink(clean + 0.2 * rng.standard_normal(3001)) - clean).std() < 0.04


@pytest.mark.parametrize("wavelet", ["nope", "bior2.2", "morl", 8])
def test_bad_wavelet(wavy, wavelet):
    with pytest.raises(ValueError, match="orthogonal wavelet"):
        noise_level(wavy, wavelet=wavelet)


def test_background_follows_red_noise_and_ignores_a_peak(rng):
    truth = 1 + 1e4 / np.maximum(np.arange(4000), 1) ** 1.5
    power = truth * rng.standard_exponential(4000)
    power[900] = 1e7
    fit = fit_background(power)
    assert (np.diff(fit) <= 1e-12 * fit[1:]).all()
    np.testing.assert_allclose(fit[200:], truth[200:], rtol=0.3)


def test_rounding_step(rng):
    steep = np.round(2.37 * np.arange(500) + 0.3 * rng.standard_normal(500)) * 0.01 + 1e6
    assert rounding_step(steep) == pytest.approx(0.01, rel=1e-3)
    assert rounding_step(rng.standard_normal(500)) < 1e-3


@pytest.mark.parametrize("n", [500, 20_000, 200_000])
def test_a_loud_stretch_is_turned_down_at_any_length(rng, n):
    y = rng.standard_normal(n) * np.where(np.arange(n) < n // 10, 8, 1)
    envelope = fit_envelope(transform(y / y.std()), np.zeros(n, bool), level=True)
    assert np.median(envelope.weights[: n // 10]) == pytest.approx(0.25, abs=0.1)
    assert np.median(envelope.weights[n // 10 :]) == 1


def test_uneven_noise_links_neighbouring_bins(rng):
    """Noise in half of the record has correlations of 2 / pi and 0 at one bin and at two."""
    n, widths = 20_000, np.array([1, 3])
    even = rng.standard_normal(n)
    variance, tail = 1 + 4 / 3 * (2 / np.pi) ** np.array([2, 1])
    for y, expected in [(even, 1), (even * (np.arange(n) < n // 2), np.sqrt(variance * tail))]:
        envelope = fit_envelope(transform(y), np.zeros(n, bool), level=False)
        assert envelope.redundancy(widths) == pytest.approx([1, expected], rel=0.03)
