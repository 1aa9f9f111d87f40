"""Files to try the command, the page and the guide on. All but one are simulated."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from skhff._base import Floats

_WELLS = [f"{row}{column}" for row in "ABCD" for column in range(1, 7)]
# Of each pair of columns on the plate: its period in hours, and its amplitude.
_TREATED = {"control": (24.0, 9.0), "drug": (26.5, 7.0), "knockout": (24.0, 0.0)}
_GROUPS = [list(_TREATED)[(int(well[1]) - 1) // 2] for well in _WELLS]


def _wave(time: Floats, period: Any, peak: Any) -> Floats:
    return np.asarray(np.cos(2 * np.pi * (time - peak) / period))


def _sea(rng: np.random.Generator) -> dict[str, Any]:
    import pywt.data

    return dict(zip(("year", "Nino 3"), pywt.data.nino(), strict=True))


def _cell(rng: np.random.Generator) -> dict[str, Any]:
    """Pulses that start, slow down and stop, on a reporter that bleaches."""
    minutes = np.arange(0, 1200, 4.0)
    height = 22 * np.exp(-(((minutes - 560) / 330) ** 4))
    pulses = height * np.exp(0.8 * _wave(2400 * np.log1p(minutes / 2400), 52, 0)) / 2
    glow = 60 + 120 * np.exp(-minutes / 500) + pulses + rng.normal(0, 2.5, minutes.size)
    return {"time (min)": minutes, "fluorescence": glow}


def _plate(rng: np.random.Generator) -> dict[str, Any]:
    hours, columns = np.arange(0, 144, 0.5), {}
    for well, group in zip(_WELLS, _GROUPS, strict=True):
        period, height = _TREATED[group] * rng.lognormal(0, [0.012, 0.15])
        rhythm = height * np.exp(-hours / 110) * _wave(hours, period, rng.normal(8, 0.7))
        drift = 40 + rng.uniform(40, 70) * np.exp(-hours / 70)
        columns[well] = drift + rhythm + rng.normal(0, 1.5, hours.size)
    return {"time (h)": hours} | columns


def _genes(rng: np.random.Generator) -> dict[str, Any]:
    """A tenth have a rhythm, and the knockout has lost it in half of those."""
    heights = rng.uniform(0.4, 1.5, 1000) * (np.arange(1000) % 10 == 0)
    level, peaks, noise = (
        rng.normal(7, 2, 1000),
        rng.uniform(0, 24, 1000),
        rng.lognormal(-1.4, 0.3, 1000),
    )
    kept = {"WT": heights, "KO": heights * (np.arange(1000) % 20 == 0)}
    return {"gene": [f"gene{k + 1:04}" for k in range(1000)]} | {
        f"{group}_ZT{hour:02}_{mouse}": level
        + own * _wave(np.array(hour), 24, peaks)
        + rng.normal(0, noise)
        for group, own in kept.items()
        for hour in range(2, 24, 4)
        for mouse in (1, 2, 3)
    }


_MICE = [
    (s, d, mouse) for s in ("wt", "mutant") for d in ("vehicle", "drug") for mouse in (1, 2, 3, 4)
]
_SLICES = [
    (f"{strain}_{drug}_{mouse}", strain, drug) for strain, drug, mouse in _MICE for _ in "abc"
]
_DOSED = [("vehicle", "0")] * 6 + [
    (name, dose)
    for name in ("longer", "inert")
    for dose in ("10 nM", "30 nM", "100 nM", "300 nM", "1 uM", "3 uM")
]
_VISITS = [(person, hour) for person in range(14) for hour in range(0, 24, 4)]


def _records(rng: np.random.Generator, name: str, periods: Any) -> dict[str, Any]:
    hours = np.arange(120.0)
    return {"time (h)": hours} | {
        f"{name}{k + 1}": 30 * np.exp(-hours / 90)
        + 4 * _wave(hours, period, 6)
        + rng.normal(size=120)
        for k, period in enumerate(periods)
    }


def _slices(rng: np.random.Generator) -> dict[str, Any]:
    """Three slices of each mouse. The drug lengthens the period in the mutant alone."""
    mice = [rng.normal(24 + 2.5 * ((s, d) == ("mutant", "drug")), 0.4) for s, d, _ in _MICE]
    return _records(rng, "slice", rng.normal(np.repeat(mice, 3), 0.2))


def _doses(rng: np.random.Generator) -> dict[str, Any]:
    effects = np.r_[np.zeros(6), 0, 0.2, 0.8, 2, 2.8, 3, np.zeros(6)]
    return _records(rng, "well", rng.normal(24 + effects, 0.2))


def _blood(rng: np.random.Generator) -> dict[str, Any]:
    """Each person has a level and a phase. Night workers peak 5 hours later in 30 of 80 genes."""
    genes = np.arange(600)[:, None]
    level, peak = rng.normal(8, 1, (600, 14)), rng.uniform(0, 24, (600, 1)) + rng.normal(size=14)
    peak = peak + 5 * (genes < 30) * (np.arange(14) >= 7)
    return {"gene": [f"gene{k + 1:03}" for k in range(600)]} | {
        f"S{k + 1}": level[:, person]
        + (genes[:, 0] < 80) * _wave(np.array(hour), 24, peak[:, person])
        + rng.normal(0, 0.3, 600)
        for k, (person, hour) in enumerate(_VISITS)
    }


def _listed(name: str, rows: list[Any], *titles: str) -> dict[str, Any]:
    names = [f"{name}{k + 1}" for k in range(len(rows))]
    return {"name": names} | dict(zip(titles, zip(*rows, strict=True), strict=True))


def _activity(rng: np.random.Generator) -> dict[str, Any]:
    """A week under light and dark, and a week running free."""
    minutes = np.arange(0, 14 * 1440, 5)
    days = np.where(minutes < 7 * 1440, minutes / 1440, 7 + (minutes - 7 * 1440) / 1400)
    counts = ((days - 0.25) % 1 < 0.55) * rng.gamma(0.8, 150, minutes.size)
    return {"time": np.datetime64("2024-03-04T00:00") + minutes, "counts": counts.astype(int)}


def _star(rng: np.random.Generator) -> dict[str, Any]:
    nights = np.sort(rng.choice(400, 90, replace=False) + rng.uniform(0, 0.3, 90))
    errors = rng.uniform(0.02, 0.08, nights.size)
    light = 15 + 0.3 * _wave(nights, 0.573, 0) + 0.1 * _wave(nights, 0.573 / 2, 0.04)
    return {"time (d)": nights, "mag": rng.normal(light, errors), "mag_err": errors}


def _faint(rng: np.random.Generator) -> dict[str, Any]:
    """Three dishes of twelve cells. A dish's cells start in step, and drift apart."""
    hours, columns = np.arange(168.0), {}
    for dish, cell in np.ndindex(3, 12):
        rhythm = 0.45 * _wave(hours, rng.normal(24, 0.6), 7 * dish) * (cell < 9)
        growth = rng.uniform(5, 20) * np.tanh((hours - rng.uniform(50, 110)) / 30)
        columns[f"dish{dish + 1}_cell{cell + 1}"] = 50 + growth + rng.normal(rhythm)
    return {"time (h)": hours} | columns


def _colours(rng: np.random.Generator) -> dict[str, Any]:
    """Eight cells with two reporters. The red one follows the green by 5 hours."""
    hours, columns = np.arange(168.0), {}
    for cell in range(1, 9):
        own = hours + rng.uniform(0, 24) + rng.normal(0, 0.25, hours.size).cumsum()
        for colour, delay in (("green", 0), ("red", rng.normal(5, 0.5))):
            columns[f"{colour}_cell{cell}"] = rng.normal(
                30 - hours / 20 + 3 * _wave(own, 24, delay)
            )
    return {"time (h)": hours} | columns


EXAMPLES: dict[str, Callable[[np.random.Generator], dict[str, Any]]] = {
    "cell.csv": _cell,
    "plate.csv": _plate,
    "plate_layout.csv": lambda _: {"name": _WELLS, "group": _GROUPS},
    "genes.csv": _genes,
    "slices.csv": _slices,
    "slices_layout.csv": lambda _: _listed("slice", _SLICES, "mouse", "strain", "drug"),
    "doses.csv": _doses,
    "doses_layout.csv": lambda _: _listed("well", _DOSED, "compound", "dose"),
    "blood.csv": _blood,
    "blood_samples.csv": lambda _: _listed(
        "S",
        [(f"{h:02}:00", f"P{p + 1}", "night" if p >= 7 else "day") for p, h in _VISITS],
        "time",
        "person",
        "group",
    ),
    "activity.csv": _activity,
    "star.csv": _star,
    "sea.csv": _sea,
    "faint.csv": _faint,
    "colours.csv": _colours,
}


def example_bytes(name: str) -> bytes:
    import pandas as pd

    table = pd.DataFrame(EXAMPLES[name](np.random.default_rng(0)))
    text: str = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    return text.encode()


def write_examples(folder: str | os.PathLike[str] = ".") -> list[Path]:
    """Write the guide's files: single curves, experiments with their layouts, and genes.

    Parameters
    ----------
    folder : path-like, default="."
        It is made if need be. No file in it is overwritten by one that differs.

    Returns
    -------
    list of Path
        The files.
    """
    contents = {Path(folder, name): example_bytes(name) for name in EXAMPLES}
    if taken := [
        path for path, new in contents.items() if path.exists() and path.read_bytes() != new
    ]:
        raise ValueError(f"{taken[0]} exists, and is never overwritten. Choose another folder.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        path.write_bytes(content)
    return list(contents)
