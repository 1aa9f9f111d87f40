"""A steady sinusoid at or near a period that is known from elsewhere."""

import numpy as np
from scipy.special import stdtrit

from skhff.model.separation import Separation, unseparated
from skhff.noise.variance import sample_weights
from skhff.signal.record import Record

_SURE = 0.95


def near(record: Record, period: float, reach: float = 1.0) -> Separation | None:
    """Ready to fit within `reach` times the period; None if the record cannot show that."""
    record = record.on_grid()
    cycles = record.duration / period
    if cycles < 1 or (record.moments is None and cycles > record.top) or np.nanstd(record.y) == 0:
        return None
    return unseparated(record, sample_weights(record), (cycles / reach, cycles * reach))


def amplitude_limit(record: Record, period: float) -> float:
    """The fit's amplitude, and as much as the noise near it could have taken away."""
    if (found := near(record, period)) is None:
        return np.inf
    wave = found.fit(found.span[0], rough=True)
    error = np.sqrt(np.linalg.eigvalsh(wave.covariance[:2, :2]).max())
    return float((wave.amplitude + stdtrit(wave.dof, _SURE) * error) * found.scale)
