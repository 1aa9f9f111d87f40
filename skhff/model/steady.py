"""A steady sinusoid at or near a period that is known from elsewhere."""

import numpy as np
from scipy.special import stdtrit

from skhff.model.separation import with_sinusoid
from skhff.noise.flat import Flat, flattened
from skhff.noise.sharp import no_sharp
from skhff.noise.variance import sample_weights
from skhff.signal.record import Record

_SURE = 0.95


def near(record: Record, period: float, reach: float = 1.0) -> Flat | None:
    """Ready to fit within `reach` times the period; None if the record cannot show that."""
    record = record.on_grid()
    cycles = record.duration / period
    if cycles < 1 or (record.moments is None and cycles > record.top) or np.nanstd(record.y) == 0:
        return None
    return flattened(record, sample_weights(record), (cycles / reach, cycles * reach))


def amplitude_limit(record: Record, period: float) -> float:
    """The fit's amplitude, and as much as the noise near it could have taken away."""
    if (flat := near(record, period)) is None:
        return np.inf
    found = with_sinusoid(flat, no_sharp(flat.y.size), flat.span[0])
    amplitude, error = found.course.summary[1], found.course.errors[1]
    return float((amplitude + stdtrit(found.fit.noise.dof, _SURE) * error) * flat.scale)
