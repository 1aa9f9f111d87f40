"""An inset for records so long that their cycles merge on the page."""

from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from skhff._base import Floats
from skhff.plots import style

_LONG = 4000  # samples: several to a pixel
_MERGING = 60  # cycles across the axes, from which each has under ten pixels
_SHOWN = 10  # cycles in the inset
_ROOM = 0.8  # of the data's range, added above them for the inset


def zoom_range(time: Floats, residual: Floats, period: float) -> tuple[float, float] | None:
    """The stretch in which the wave of this period is strongest; None if no zoom is needed."""
    span, reach = time[-1] - time[0], _SHOWN * period / 2
    if time.size < _LONG or span < _MERGING * period:
        return None
    turned = np.nan_to_num(residual) * np.exp(2j * np.pi * time / period)
    strength = np.abs(uniform_filter1d(turned, int(time.size * reach / span), mode="constant"))
    centre = float(np.clip(time[strength.argmax()], time[0] + reach, time[-1] - reach))
    return centre - reach, centre + reach


def draw_zoom(
    ax: Any, time: Floats, residual: Floats, wave: Floats | None, stretch: tuple[float, float]
) -> None:
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + _ROOM * (high - low))
    inside = (time >= stretch[0]) & (time <= stretch[1])
    inset = ax.inset_axes((0.42, 0.66, 0.56, 0.31))
    inset.plot(*style.thin(time[inside], residual[inside]), color=style.BLUE, lw=0.6)
    if wave is not None:
        inset.plot(*style.thin(time[inside], wave[inside]), color=style.VERMILION, lw=1)
    inset.tick_params(labelsize=7)
    inset.set_ylabel("less trend", size=7)
    inset.margins(x=0)
    for end in stretch:
        ax.axvline(end, ymax=1 / (1 + _ROOM), color=style.GREY, lw=0.7, ls="--")
