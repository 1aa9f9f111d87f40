"""A result in another unit of time, for showing."""

from dataclasses import replace
from typing import Any

from skhff.results.bursts import BurstResult
from skhff.results.rhythm import in_other_time


def rescaled(result: Any, factor: float, start: float) -> Any:
    """What the displays use of a result, its times moved by `start` and scaled by `factor`."""
    changes = {"fs": result.fs / factor, "duration": factor / result.bin_width}
    changes["time"] = (start + result.times) * factor
    if isinstance(result, BurstResult):
        changes["bursts"] = tuple(
            replace(
                b,
                start=(start + b.start) * factor,
                stop=(start + b.stop) * factor,
                frequency=b.frequency / factor,
            )
            for b in result.bursts
        )
        return replace(result, **changes)
    changes |= {"period": result.period * factor, "G_frequency": result.G_frequency / factor}
    if result.rhythm:
        changes["rhythm"] = in_other_time(result.rhythm, factor, start)
    clouds = {name: vars(result)[name] for name in ("null_G", "null_D")}  # left unread
    return replace(result, **changes, **clouds, search=None)
