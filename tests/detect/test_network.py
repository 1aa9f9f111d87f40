"""The shipped network and its null table, against literal twins and fresh simulation."""

import hashlib
from importlib.resources import files

import hunting
import naive
import numpy as np
import pytest
import tabulating
from fingerprint import fingerprint
from scipy.stats import binom, norm

from skhff.detect.slow import network, views
from skhff.detect.slow.bayes_factor import prior_within, weigh_slow
from skhff.detect.slow.table import null_evidence, weights_version
from skhff.signal.record import even_clock
from skhff.simulate import events, noises, prior, trends


def seen(curve):
    return views.views(curve.clock, curve.y[None], curve.weights)


def test_the_forward_pass_is_the_literal_one(rng):
    grid, facts = seen(prior.rhythmic(rng, 200))
    weights = network.stored("weights")
    ours = network.forward(weights, grid.swapaxes(1, 2)[:, None], facts)[0, 0]
    literal = naive.network(weights, grid[0].astype(float), facts[0])
    np.testing.assert_allclose(ours, literal, atol=2e-3)
    assert np.ptp(ours) > 1


@pytest.mark.parametrize("n", [12, 100, 700])
def test_the_cells_are_the_literal_means(rng, n):
    clock, weights = np.sort(rng.random(n)), rng.uniform(0.2, 3, n)
    y = rng.standard_normal(n).cumsum() + 40 * clock
    tilt = (clock - 0.5) @ (y - y.mean()) / ((clock - 0.5) @ (clock - 0.5))
    means = naive.cell_means(clock, y - tilt * clock, weights, views.CELLS)
    means += tilt * even_clock(views.CELLS)
    first = np.sinh(views.views(clock, y[None], weights)[0][0, :, 0])
    np.testing.assert_allclose(first / first.std(), (means - means.mean()) / means.std(), atol=1e-4)


def test_sign_direction_and_scale_change_nothing(rng):
    for _ in range(30):
        curve = prior.rhythmic(rng, prior.draw_length(rng))
        clock, y, weights = curve.clock, curve.y, curve.weights
        if (np.diff(clock) == 0).any():  # a record puts tied samples in order of their values
            continue
        first, *others = (
            weigh_slow(at, values[None], shares, (2.25, y.size / 2))[0].evidence
            for at, values, shares in [
                (clock, y, weights),
                (clock, -y, weights),
                (1 - clock[::-1], y[::-1], weights[::-1]),
                (clock, y * 2.0**-600, 4 * weights),
            ]
        )
        assert others == pytest.approx([first] * 3, abs=2e-3)


def test_ranges_add_up():
    whole = prior_within(2.25, 40.0)
    np.testing.assert_allclose(prior_within(2.25, 7.1) + prior_within(7.1, 40.0), whole)
    np.testing.assert_array_equal(np.flatnonzero(prior_within(5.0, 5.0)), [6])


def test_the_files_are_small_plain_and_belong_together():
    folder = files("skhff.detect.slow")
    assert sum(len((folder / f"{name}.npz").read_bytes()) for name in ("weights", "null")) < 2e6
    weights = network.stored("weights")  # NumPy refuses a pickle
    digest = hashlib.sha256(b"".join(array.tobytes() for array in weights.values()))
    assert digest.hexdigest().startswith(weights_version())
    assert (np.diff(network.stored("null")["quantiles"]) > 0).all()


def test_the_weights_were_made_by_this_simulator(tmp_path):
    assert network.stored("null")["simulator"] == fingerprint(), "Retrain: see docs/training.md."
    names = []
    for code in ("x = 1", "x = 1  # a remark", "x = 2"):
        (tmp_path / "part.py").write_text(code + "\n")
        names.append(fingerprint(tmp_path))
    assert names[0] == names[1] != names[2]


def test_a_setting_fixes_single_numbers_and_leaves_arrays_to_chance(rng):
    one, other = hunting.Setting(3, rng), hunting.Setting(3, rng)
    assert one.uniform(0, 9) == other.uniform(0, 9)
    assert (one.normal(size=5) != other.normal(size=5)).all()


HARD = events.few_events, noises.lags, noises.smoothed, trends.meander, trends.peaks


@pytest.mark.parametrize("n", [28, 150])
def test_the_table_holds_on_fresh_curves_of_hard_families(rng, n):
    """It is neither too low for them, nor so high that they never reach it."""
    curves = [prior.featureless(rng, n, prior.FAMILIES.index(f), False) for f in HARD * 160]
    factors = np.exp([network.log_factors(*seen(curve))[0] for curve in curves])
    for span in [(2.25, n / 2), (2.0, 2.0), (4.0, 6.0)]:
        evidence = np.log(factors @ prior_within(*span))
        for chance in (0.2, 0.05, 0.01):
            count = (evidence > null_evidence(n, *span, np.array([chance]))).sum()
            least, most = binom.ppf([0.001, 0.999], len(curves), [0.4 * chance, 1.15 * chance])
            assert least <= count <= most, (span, chance)


def test_tabulating_takes_the_worst_families(rng):
    """Five groups have factors that are e**3 times the others'."""
    lengths, groups = np.divmod(np.arange(6 * 20 * 900) % 120, 20)
    logs = rng.standard_normal(groups.size) + 3 * (groups < max(tabulating.WORST))
    factors = np.repeat(logs[:, None], network.CYCLES.size, axis=1)
    nulls = {"length": lengths, "group": groups, "top": 0 * logs + 64, "factors": factors}
    table = tabulating.tabulate(nulls)
    at_five_percent = table["quantiles"][..., table["chances"] == 0.05][..., 0]
    expected = 3 + norm.isf(0.05 * np.array(list(tabulating.SPENT.values())))[:, None]
    np.testing.assert_allclose(at_five_percent - expected, 0, atol=0.4)


@pytest.mark.parametrize("cycles", [2.0, 2.3, 7.0])
def test_one_frequency_has_the_null_of_the_step_around_it(cycles):
    chances = np.array([0.05, 0.001])
    around = null_evidence(48, cycles - 0.25, cycles + 0.25, chances)
    np.testing.assert_allclose(null_evidence(48, cycles, cycles, chances), around)
