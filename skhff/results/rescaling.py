"""A result in another unit of time, for showing."""

from dataclasses import replace
from typing import Any

from skhff._stored import Deferred
from skhff.results.bursts import BurstResult


def rescaled(result: Any, factor: float, start: float) -> Any:
    """A result with its times moved by `start`, and then multiplied by `factor`."""
    changes = {"fs": result.fs / factor, "duration": factor / result.bin_width}
    changes["time"] = (start + result.times) * factor
    changes |= {
        name: getattr(result, name) * factor for name in ("slowest_period", "fastest_period")
    }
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
    changes["period"] = result.period * factor
    changes |= {name: getattr(result, name) / factor for name in ("frequency", "G_frequency")}
    changes["rhythm"] = result.rhythm and result.rhythm.in_other_time(factor, start)
    if result.search:
        changes["search"] = Deferred(
            lambda: tuple(rhythm.in_other_time(factor, start) for rhythm in result.search)
        )
    return result._with(**changes)
