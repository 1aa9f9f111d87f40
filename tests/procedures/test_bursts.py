import numpy as np
import pytest

from skhff import AssumptionWarning, datasets, find_bursts

N = 4096
T = np.arange(N)


def sine(frequency):
    return np.sin(2 * np.pi * frequency * T + 1)


def box(start, stop):
    return (start <= T) & (stop > T)


def run(wave, sigma=0.3, seed=0, **options):
    y = 5 * np.exp(-3 * T / N) + wave + sigma * np.random.default_rng(seed).standard_normal(N)
    return find_bursts(y, **{"alpha": 0.01, "n_simulations": 99, "random_state": seed} | options)


def overlap(burst, start, stop):
    shared = min(burst.stop, stop) - max(burst.start, start)
    return shared / (max(burst.stop, stop) - min(burst.start, start))


SHAPES = {
    "two times": (
        sine(0.05) * (box(500, 1000) | box(2500, 3100)),
        [(500, 1000, 0.05), (2500, 3100, 0.05)],
    ),
    "close": (
        sine(0.05) * (box(1000, 1600) | box(2000, 2600)),
        [(1000, 1600, 0.05), (2000, 2600, 0.05)],
    ),
    "two frequencies": (
        (sine(0.05) + sine(0.13)) * box(1000, 2000),
        [(1000, 2000, 0.05), (1000, 2000, 0.13)],
    ),
    "two steady tones": (sine(0.05) + sine(0.055), [(0, N, 0.05), (0, N, 0.055)]),
    "steady": (sine(0.0731), [(0, N, 0.0731)]),
    "ring-down": (
        2 * sine(0.04) * box(1200, N) * np.exp(-np.abs(T - 1200) / 250),
        [(1200, 1550, 0.04)],
    ),
    "chirp": (np.sin(2 * np.pi * (0.02 * T + 0.06 * T**2 / N)), [(0, N, 0.08)]),
    "at the start": (sine(0.1) * box(0, 300), [(0, 300, 0.1)]),
    "at the end": (sine(0.1) * box(3800, N), [(3800, N, 0.1)]),
    "near Nyquist": (sine(0.46) * box(1000, 1400), [(1000, 1400, 0.46)]),
}


@pytest.mark.parametrize("sigma", [0.01, 0.3])
@pytest.mark.parametrize("shape", SHAPES)
def test_one_row_a_burst(shape, sigma):
    wave, truths = SHAPES[shape]
    found = sorted(run(wave, sigma).bursts, key=lambda b: (round(b.frequency, 3), b.start))
    assert len(found) == len(truths)
    for burst, (start, stop, frequency) in zip(found, truths, strict=True):
        assert overlap(burst, start, stop) > 0.6
        assert burst.frequency == pytest.approx(frequency, rel=0.02)


def test_harmonics_belong_to_their_burst():
    (burst,) = run((sine(0.03) + 0.4 * sine(0.06)) * box(1000, 3000), 0.1).bursts
    assert burst.harmonics == (2,)


def test_the_signal_splits_into_its_parts():
    wave = sine(0.05) * box(1000, 2000)
    result = run(wave)
    np.testing.assert_allclose(result.trend + result.oscillation + result.noise, result.signal)
    assert (result.oscillation - wave).std() < 0.25 * wave.std()
    assert result.noise.std() == pytest.approx(0.3, rel=0.1)
    assert result.to_frame()["cycles"].tolist() == [pytest.approx(50, rel=0.15)]
    assert result.bursts[0].pvalue == result.pvalue == 0.01


def test_the_papers_burst_is_located():
    good = 0
    for seed in range(20):
        data = datasets.make_lennard_jones(random_state=seed)
        found = find_bursts(data.y, fs=data.fs, n_simulations=19, random_state=seed).bursts
        burst = max(found, key=lambda b: overlap(b, *data.interval))
        errors = abs(burst.frequency / 10 - 1), abs(burst.amplitude / 0.05 - 1)
        good += errors[0] <= 0.02 and errors[1] <= 0.2 and overlap(burst, *data.interval) >= 0.6
    assert good >= 18


def test_the_papers_burst_under_three_times_its_height_of_noise():
    signals = [datasets.make_lennard_jones(sigma=0.15, random_state=seed).y for seed in range(25)]
    assert (
        sum(find_bursts(y, n_simulations=59, random_state=1).pvalue <= 0.05 for y in signals) >= 20
    )


def test_events_are_not_oscillations(rng):
    stretch = 3 * box(1500, 1800) * rng.standard_normal(N)
    for event in (20 * box(2000, N), 50 * box(700, 701), 8 * box(900, 930), stretch):
        result = run(event)
        assert result.bursts == ()
        assert not result.oscillation.any()


def test_band_gaps_and_units():
    wave = (sine(0.05) + sine(0.2)) * box(1000, 2000) + np.where(T % 37 == 5, np.nan, 0)
    (burst,) = run(wave, fs=100, band=(1, 10), missing="interpolate").bursts
    assert (burst.frequency, burst.start) == (pytest.approx(5, rel=0.01), pytest.approx(10, abs=1))


def test_scale_changes_only_the_amplitude(wavy):
    base, other = (find_bursts(y, n_simulations=99, random_state=0) for y in (wavy, 1e9 * wavy))
    assert other.pvalue == base.pvalue
    assert other.bursts[0].amplitude == pytest.approx(1e9 * base.bursts[0].amplitude, rel=1e-4)


def test_too_few_replicates_for_alpha_warns():
    with pytest.warns(AssumptionWarning, match="Raise n_simulations"):
        run(sine(0.05), n_simulations=19)
