"""The paper's three test signals with their true parts, labelled batches, and files to try."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from skhff._base import Floats, Ints
from skhff._stored import Stored
from skhff.example_files import write_examples
from skhff.signal.checks import check_integer, check_number

__all__ = [
    "Synthetic",
    "make_batch",
    "make_jump",
    "make_lennard_jones",
    "make_sine_on_decay",
    "write_examples",
]


@dataclass(frozen=True, eq=False)
class Synthetic(Stored):
    """A simulated signal and its true parts.

    Attributes
    ----------
    time : ndarray
        The time of each sample.
    trend, oscillation, noise : ndarray
        The parts that sum to `y`.
    frequency : float or None
        Of the oscillation, in cycles a unit of time.
    interval : tuple of float, or None
        When the oscillation starts and stops.
    """

    time: Floats
    trend: Floats
    oscillation: Floats
    noise: Floats
    frequency: float | None = None
    interval: tuple[float, float] | None = None

    @property
    def y(self) -> Floats:
        """The signal."""
        return self.trend + self.oscillation + self.noise

    @property
    def fs(self) -> float:
        """Samples a unit of time."""
        return float(1 / (self.time[1] - self.time[0]))


def _clock(n: int, duration: float) -> Floats:
    return np.linspace(0, duration, check_integer(n, "n", 16), endpoint=False)


def _noise(n: int, sigma: float, random_state: Any) -> Floats:
    sigma = check_number(sigma, "sigma", zero=True)
    return sigma * np.random.default_rng(random_state).standard_normal(n)


def make_sine_on_decay(
    n: int = 1025, *, sigma: float = 0.0, amplitude: float = 0.5, random_state: Any = None
) -> Synthetic:
    """``1 / sqrt(t + 1) + 5`` for t from 0 to 123, with a sine of period 6 from 30 to 90.

    Parameters
    ----------
    n : int, default=1025
        Number of samples.
    sigma : float, default=0.0
        Standard deviation of the white noise.
    amplitude : float, default=0.5
        Of the sine.
    random_state : int, Generator or None
        Seeds the noise.

    Returns
    -------
    Synthetic
        The signal and its parts.
    """
    t = _clock(n, 123.0)
    wave = amplitude * np.sin(2 * np.pi * t / 6) * ((t >= 30) & (t <= 90))
    trend = 1 / np.sqrt(t + 1) + 5
    return Synthetic(t, trend, wave, _noise(n, sigma, random_state), 1 / 6, (30.0, 90.0))


def make_jump(n: int = 10_000, *, sigma: float = 0.0, random_state: Any = None) -> Synthetic:
    """A fall, a rise, and a jump to a plateau, for t from 0 to 1; nothing oscillates.

    The paper describes this shape but gives no formula, so the numbers are ours.

    Parameters
    ----------
    n : int, default=10_000
        Number of samples.
    sigma : float, default=0.0
        Standard deviation of the white noise.
    random_state : int, Generator or None
        Seeds the noise.

    Returns
    -------
    Synthetic
        The signal and its parts.
    """
    t = _clock(n, 1.0)
    trend = np.where(t < 0.65, np.interp(t, [0, 0.35, 0.65], [3, 1, 2]), 2.75)
    return Synthetic(t, trend, np.zeros(n), _noise(n, sigma, random_state))


def make_lennard_jones(
    n: int = 10_000,
    *,
    sigma: float = 0.05,
    amplitude: float = 0.05,
    frequency: float = 10.0,
    random_state: Any = None,
) -> Synthetic:
    """The paper's main test signal: 11 hours of a Lennard-Jones trend, with a burst.

    The burst lasts from 1.43 h to 3.30 h under a parabola. Time is in hours.

    Parameters
    ----------
    n : int, default=10_000
        Number of samples.
    sigma : float, default=0.05
        Standard deviation of the white noise.
    amplitude : float, default=0.05
        The height of the parabola (the paper's c_a).
    frequency : float, default=10.0
        Cycles an hour (the paper's c_f).
    random_state : int, Generator or None
        Seeds the noise.

    Returns
    -------
    Synthetic
        The signal and its parts.
    """
    t = _clock(n, 11.0)
    join, start, stop = n // 8, 1.43, 3.30
    cube = (2 / np.maximum(t, t[join])) ** 3
    trend = 0.4 * (cube**2 - 2 * cube) + 2
    trend[: join + 1] += (trend[join + 1] - trend[join]) / (join + 1) * np.arange(join + 1)
    parabola = np.maximum(4 * (t - start) * (stop - t) / (stop - start) ** 2, 0)
    wave = amplitude * parabola * np.sin(2 * np.pi * frequency * t)
    return Synthetic(t, trend, wave, _noise(n, sigma, random_state), frequency, (start, stop))


def make_batch(
    n_signals: int = 40,
    n_times: int = 512,
    *,
    sigma: float = 0.05,
    amplitude: float = 0.1,
    random_state: Any = None,
) -> tuple[Floats, Ints]:
    """Random noisy decays, of which half carry a burst of random frequency and timing.

    Parameters
    ----------
    n_signals : int, default=40
        Number of rows.
    n_times : int, default=512
        Samples a row.
    sigma : float, default=0.05
        Standard deviation of the white noise.
    amplitude : float, default=0.1
        Of the bursts, which last half the record, at 0.08 to 0.2 cycles a sample.
    random_state : int, Generator or None
        Seeds everything.

    Returns
    -------
    X : ndarray of shape (n_signals, n_times)
        The signals.
    labels : ndarray of shape (n_signals,)
        1 where the row has a burst, else 0.
    """
    rng = np.random.default_rng(random_state)
    t = _clock(n_times, 1.0)
    labels = rng.permutation(np.arange(check_integer(n_signals, "n_signals", 1)) % 2)
    ranges = [(0.5, 2), (1, 5), (0, 0.5), (0.08, 0.2), (0, 2 * np.pi)]
    height, rate, start, frequency, phase = (rng.uniform(*r, (n_signals, 1)) for r in ranges)
    parabola = np.maximum(16 * (t - start) * (start + 0.5 - t), 0)
    wave = amplitude * parabola * np.sin(2 * np.pi * frequency * n_times * t + phase)
    noise = _noise(n_signals * n_times, sigma, rng).reshape(n_signals, n_times)
    return height * np.exp(-rate * t) + labels[:, None] * wave + noise, labels
