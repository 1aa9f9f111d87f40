"""One number a signal, for each quantity that a comparison asks about."""

from dataclasses import dataclass, field

import numpy as np

from skhff._base import Floats, Mask
from skhff._stored import Stored, public

ALPHA = 0.05  # at which a signal counts as rhythmic


@public
@dataclass(frozen=True, eq=False)
class Measures(Stored):
    """An entry a signal, NaN where it has none. `periods` has one a group.

    Only the signals that share their group's rhythm have a period, a peak, a damping and cycles.
    """

    rhythmic: Mask
    period: Floats
    amplitude: Floats
    peak_time: Floats
    damping: Floats
    cycles: Floats
    periods: Floats
    more: dict[str, Floats] = field(default_factory=dict)  # the levels, and changes at an event

    def of(self, quantity: str) -> Floats:
        return 1.0 * (self.more[quantity] if quantity in self.more else getattr(self, quantity))

    def comparable(self, quantity: str, origin: float) -> Floats:
        """The values of a quantity as they are compared: peak times are put on a line."""
        values = self.of(quantity)
        if quantity == "peak_time" and (there := ~np.isnan(values)).any():
            values[there] = unwrapped_peaks(values[there], self.period[there], origin)
        return values


def unwrapped_peaks(peaks: Floats, periods: Floats, origin: float) -> Floats:
    """The first peak after `origin`, or the one before, so that like phases get like numbers.

    The circle is cut at its widest gap, whatever the groups, so the cut favours no difference.
    """
    phases = (peaks - origin) / periods % 1
    order = np.sort(phases)
    cut = order[np.argmax(np.diff(order, append=order[0] + 1))]
    turns = phases - (phases > cut)
    return origin + (turns + (turns.mean() < -0.25)) * periods
