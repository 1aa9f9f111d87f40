"""The screen of burst replicates saves time, and changes no result."""

import numpy as np
import pytest
from cases import noisy_stretch

import skhff
from skhff.detect.bursts import scan
from skhff.detect.bursts.screen import loud_frames, side_by_side
from skhff.noise.spectrum import power_of


@pytest.mark.parametrize("count", [16, 19])
def test_it_picks_the_frames_that_scipy_would(rng, count):
    series = rng.standard_normal((count, 700), dtype=np.float32)
    for scale in scan.make_scales(700, 6, 350):
        bars = rng.uniform(0, 3, (count, scale.penalty.size)) + np.log(scale.length)
        bars[0] = 0.1  # so that each scale has a frame to pick
        loudness = rng.uniform(1, 1.5, scale.starts.size)
        spectra = np.array([scan.short_time_spectra(y, scale.starts, scale.window) for y in series])
        highest = np.maximum.reduceat(power_of(spectra), scale.edges, axis=2)[..., :-1]
        ratio = (highest / bars[:, None]).max(axis=2) / loudness
        found = loud_frames(
            side_by_side(series), scale.starts, scale.window, scale.edges, bars, loudness
        )
        assert (ratio > 1).any()
        assert found[ratio > 1].all()
        assert not found[ratio < 0.99].any()


@pytest.mark.parametrize("noise", ["auto", "white"])
def test_the_null_is_the_same_without_it(rng, monkeypatch, noise):
    y, options = noisy_stretch(rng, 3000), {"n_simulations": 99, "random_state": 0, "noise": noise}
    screened = skhff.find_bursts(y, **options).null.statistic
    monkeypatch.setattr(scan, "FEWEST_ROWS", np.inf)
    np.testing.assert_allclose(skhff.find_bursts(y, **options).null.statistic, screened, rtol=1e-5)
