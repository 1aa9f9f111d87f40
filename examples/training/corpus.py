"""Simulated curves as the network sees them, drawn in seeded parts that are kept on disk."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from numpy.random import Generator

from skhff.detect.slow.views import views
from skhff.signal.record import top_cycles
from skhff.simulate import prior

PART = 10_000  # curves
ALARM = 0.4  # evidence that the worst families reach in about 4%
MIXED = 0.4  # the share of featureless curves that have parts of several families

Arrays = dict[str, np.ndarray]


def describe(curve: prior.Curve) -> dict[str, object]:
    (grid,), (facts,) = views(curve.clock, curve.y[None], curve.weights)
    return {
        "grid": grid.astype(np.float16),
        "facts": facts,
        "cycles": np.array([*curve.cycles, 0, 0][:2], np.float32),
        "top": np.float32(max(top_cycles(curve.clock), curve.y.size / 2)),
        "n": curve.y.size,
        **{name: getattr(curve, name) for name in ("family", "mixed", "pure")},
    }


def any_curve(rng: Generator, index: int) -> dict[str, object]:
    """With a rhythm and without, by turns."""
    n, family = prior.draw_length(rng), index // 2 % len(prior.BROAD)
    mixed = rng.random() < MIXED
    return describe(
        prior.rhythmic(rng, n) if index % 2 else prior.featureless(rng, n, family, mixed)
    )


def curve_of(kind: Callable, rng: Generator, index: int) -> dict[str, object]:
    return describe(kind(rng))


def _write_part(draw: Callable, path: Path, seed: list[int], size: int) -> None:
    rng = np.random.default_rng(seed)
    rows = [draw(rng, seed[-1] * PART + index) for index in range(size)]
    write(path, stacked(rows, np.array))


def write(path: Path, arrays: Arrays) -> None:
    """Whole or not at all, so that a stopped run leaves no half of a file."""
    np.savez(unfinished := path.with_suffix(".tmp.npz"), **arrays)
    unfinished.rename(path)


def stacked(rows: list, stack: Callable) -> Arrays:
    return {name: stack([row[name] for row in rows]) for name in rows[0]}


def simulate(draw: Callable, count: int, folder: Path, seed: list[int], jobs: int) -> Arrays:
    """`draw(rng, index)` for `count` curves. Parts that are in `folder` already are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    sizes = {
        folder / f"{start // PART}-{min(PART, count - start)}.npz": min(PART, count - start)
        for start in range(0, count, PART)
    }
    Parallel(jobs)(
        delayed(_write_part)(draw, path, [*seed, part], size)
        for part, (path, size) in enumerate(sizes.items())
        if not path.exists()
    )
    return stacked([np.load(path) for path in sizes], np.concatenate)
