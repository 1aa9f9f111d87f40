"""Jumps, cliffs and spikes, and the transforms that slide them."""

import numpy as np
import pytest
from cases import white

from skhff.noise.sharp import find_sharp
from skhff.noise.sliding import BUMP, JUMP, KINK, PULSE, SIGMOID, SPIKE, Shape, Slider
from skhff.paper.trend import remove_line


def slider_of(y):
    slider = Slider(y.size)
    slider.load(y)
    return slider


def drawn(slider, shape, place):
    return slider.draw(shape, np.array([place]), np.ones(1))[0]


@pytest.mark.parametrize("n", [60, 61])
@pytest.mark.parametrize("form", [SPIKE, JUMP, BUMP, SIGMOID, PULSE, KINK])
def test_a_slide_is_weighted_least_squares_at_each_place(rng, form, n):
    y, shape = white(rng, n).cumsum(), Shape(form, 2.5)
    slider = slider_of(y)
    cosines = 2 * np.cos(np.pi / n * np.outer(np.arange(n), np.arange(n) + 0.5))
    score, height = slider.slide(shape, n)
    for place in range(4, n - 4):
        column = cosines @ drawn(slider, shape, place)
        dot, norm = (column @ (slider.precision * v) for v in (cosines @ y, column))
        assert (height[place], score[place]) == pytest.approx((dot / norm, dot**2 / norm / (2 * n)))


def test_the_shapes_are_what_they_are_called():
    slider, t = Slider(200), np.arange(200) - 90
    curves = {
        SPIKE: t == 0,
        JUMP: t >= 0,
        BUMP: np.exp(-0.5 * (t / 4) ** 2) / (4 * np.sqrt(2 * np.pi)),
        PULSE: (t >= 0) * np.exp(-np.abs(t) / 8),
    }
    for form, curve in curves.items():
        assert np.ptp(drawn(slider, Shape(form, 4), 90) - curve) < 1e-5


@pytest.mark.parametrize("form", [BUMP, SIGMOID])
def test_a_broad_shape_scores_alike_on_a_coarse_grid(rng, form):
    shape = Shape(form, 40.0)
    curve = drawn(Slider(8000), shape, 3003)
    slider = slider_of(white(rng, 8000) + 9 * curve / np.ptp(curve))
    coarse, fine = (slider.slide(shape, size)[0] for size in (512, 8000))
    assert coarse.max() == pytest.approx(fine.max(), rel=0.08)
    assert coarse.argmax() / 512 == pytest.approx(fine.argmax() / 8000, abs=2 / 512)


def test_sharp_parts_are_taken_out_and_repeating_ones_are_not(rng):
    t, noise = np.arange(2000), white(rng, 2000) + 2 * np.cos(np.pi * np.linspace(0, 140, 2000))
    sharp = find_sharp(remove_line(noise + 60 * (t >= 700) - 40 * (t == 1500)))
    assert (np.diff(sharp.edges)[699], sharp.spikes[1500]) == pytest.approx((60, -40), rel=0.1)
    for y in (noise, noise + 30 * (t % 400 < 200), noise + 50 * (t % 250 == 9)):
        assert not find_sharp(remove_line(y)).edges.any()
        assert not find_sharp(remove_line(y)).spikes.any()


@pytest.mark.parametrize("n", [1000, 10_000, 30_011])
def test_jumps_in_a_long_record_are_jumps_of_the_right_height(rng, n):
    places, heights = (n * np.array([0.2, 0.45, 0.5, 0.8])).astype(int), [12, -7, 9, -15]
    steps = np.bincount(places, heights, n).cumsum()
    sharp = find_sharp(remove_line(steps + white(rng, n)))
    rises = sharp.jumps[places + 1] - sharp.jumps[places - 2]  # noise can move one by a sample
    assert rises == pytest.approx(heights, abs=1.5)  # taken from nearby samples, to within 0.35
    assert np.ptp(sharp.cliffs) < 2


@pytest.mark.parametrize("width", [8, 10, 13, 17, 24])
def test_a_tall_peak_is_followed_at_any_width(rng, width):
    peak = 200 * np.exp(-0.5 * ((np.arange(3000) - 1400) / width) ** 2)
    cliffs = find_sharp(remove_line(peak + white(rng, 3000))).cliffs
    assert np.ptp(cliffs - peak) < 0.1 * 200
