"""What the test for bursts returns."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from skhff._base import Floats
from skhff._stored import Stored, public
from skhff.results.base import Result


@public
@dataclass(frozen=True)
class Burst(Stored):
    """One burst. Its times are those of `time`, or count from the first sample by `fs`.

    Attributes
    ----------
    start, stop : float
        Where its envelope passes a quarter of its peak, or emerges from the noise.
    frequency : float
        Its mean frequency, weighted by power.
    amplitude : float
        The peak of its smoothed envelope, in the signal's units.
    cycles : float
        The number of cycles from `start` to `stop`.
    pvalue : float
        Corrected for the search over all times, frequencies and durations.
    harmonics : tuple of int
        Multiples of `frequency` that were found with it and are counted as part of it.
    """

    start: float
    stop: float
    frequency: float
    amplitude: float
    cycles: float
    pvalue: float
    harmonics: tuple[int, ...] = ()

    @property
    def period(self) -> float:
        """One over `frequency`."""
        return 1 / self.frequency


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BurstResult(Result):
    """The outcome of :func:`find_bursts`.

    It also has `statistic`, `lam`, `sigma`, `noise_model`, `slowest_period`, `fastest_period`,
    `pvalue_floor`, `fs`, `seed`, `warnings`, `signal` and `trend`, as in :class:`HFFResult`.

    Attributes
    ----------
    pvalue : float
        The chance that trend and noise alone make so clear a burst anywhere.
    bursts : tuple of Burst
        Those with a p-value of at most `alpha`, in order of time.
    alpha : float
        The level.
    oscillation : ndarray of shape (n_times,)
        The sum of their waveforms.
    """

    bursts: tuple[Burst, ...]
    alpha: float
    oscillation: Floats

    @property
    def noise(self) -> Floats:
        """The signal less `trend` and `oscillation`; NaN in its gaps."""
        return self.signal - self.trend - self.oscillation

    def to_frame(self) -> Any:
        """The bursts as a pandas DataFrame."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.bursts), columns=[f.name for f in fields(Burst)])

    def plot(self, **labels: Any) -> Any:
        """A figure of the signal with its bursts, and its time-frequency map.

        Takes the `name`, `unit`, `time_unit` and `start` of :class:`SignalDisplay`, and a
        Matplotlib `figure` to draw in. Returns the figure.
        """
        from skhff.plots.figures import plot_bursts

        labels.setdefault("alpha", self.alpha)
        return plot_bursts(self, **labels)

    def __repr__(self) -> str:
        rows = [
            f"{b.start:.5g} to {b.stop:.5g}: frequency={b.frequency:.5g}, "
            f"amplitude={b.amplitude:.3g}, cycles={b.cycles:.1f}, pvalue={b.pvalue:.4g}"
            for b in self.bursts
        ]
        head = f"pvalue={self.pvalue:.4g}, {len(rows)} burst(s) at alpha={self.alpha:g}"
        return self._describe([head, *rows])
