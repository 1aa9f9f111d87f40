"""The simulator draws what its labels say."""

import numpy as np
import pytest

from skhff.signal.record import even_clock
from skhff.simulate import events, prior, rhythms


@pytest.mark.parametrize(
    "family", range(len(prior.FAMILIES)), ids=lambda i: prior.FAMILIES[i].__name__
)
def test_each_family_gives_a_proper_curve_for_its_seed(family):
    for n, mixed in [(prior.SHORTEST, True), (100, False), (100, True), (1500, False)]:
        one, other = (prior.featureless(np.random.default_rng(n), n, family, mixed) for _ in "ab")
        np.testing.assert_array_equal(one.y, other.y)
        assert (one.y.size, one.cycles) == (n, ())
        assert np.isfinite(one.y).all() and np.ptp(one.y) > 0
        assert one.clock[[0, -1]] == pytest.approx([0.5 / n, 1 - 0.5 / n])
        assert (np.diff(one.clock) >= 0).all()


@pytest.mark.parametrize(
    "kind", [prior.ringdown, prior.hum, prior.census, prior.treated], ids=lambda k: k.__name__
)
def test_a_rhythm_near_the_border_has_a_peak_at_its_label(rng, kind):
    ratios = []
    for curve in (kind(rng) for _ in range(60)):
        power = np.abs(np.fft.rfft(np.diff(curve.y, prepend=curve.y[0]), 8 * curve.y.size)) ** 2
        at = np.rint(8 * curve.cycles[0] * np.array([0.6, 1, 1.6])).astype(int)
        ratios.append(power[at[1]] / power[at[::2]])
    assert (np.median(ratios, axis=0) > 2).all()


STEADY = [kind for kind, _, _ in rhythms.KINDS if kind is not rhythms.sweep]


def test_a_sweep_turns_as_often_as_its_label(rng):
    waves = np.array([rhythms.sweep(rng, even_clock(1000), 20.0) for _ in range(40)])
    np.testing.assert_allclose(np.diff(waves > 0).sum(axis=1), 40, atol=1)


@pytest.mark.parametrize("kind", [rhythms.pulse_train, *STEADY], ids=lambda k: k.__name__)
def test_each_rhythm_has_its_power_at_its_label(rng, kind):
    waves = np.array([kind(rng, even_clock(1000), 20.0) for _ in range(40)])
    power = np.abs(np.fft.rfft(waves))[:, 10:] ** 2
    mean = (power / power.sum(axis=1, keepdims=True)).mean(axis=0)
    assert 10 + mean.argmax() == pytest.approx(20, abs=2)


def test_events_keep_no_time(rng):
    """The mean spectrum of a train with any beat would rise towards it."""
    curves = np.array([events.many_events(rng, even_clock(512)) for _ in range(400)])
    power = np.abs(np.fft.rfft(curves))[:, 1:129] ** 2
    bands = (power / power.sum(axis=1, keepdims=True)).mean(axis=0).reshape(-1, 8).mean(axis=1)
    assert (np.diff(bands) < 0.1 * bands[1:]).all()


def test_rhythms_lie_within_what_the_samples_resolve(rng):
    curves = [prior.rhythmic(rng, prior.draw_length(rng)) for _ in range(300)]
    assert all(1.8 <= k <= min(64, c.y.size / 2) for c in curves for k in c.cycles)
    assert {len(curve.cycles) for curve in curves} == {1, 2}
