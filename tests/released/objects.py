"""One object of each class that a release let users store, and all that each gave them.

It runs on every release. The objects are pickled before they are used, so that nothing which a
release worked out on first reading is in the pickle.
"""

import contextlib
import json
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import skhff

QUICK = {"n_simulations": 99, "random_state": 4}
TIME = np.arange(96.0)
NOISE = np.random.RandomState(8).normal(size=(9, 96))
ROWS = 0.3 * NOISE[:2] + np.outer([1, 0], np.cos(1.3 * TIME)) + np.sqrt(TIME)
TWO_RHYTHMS = 0.1 * NOISE[2] + np.cos(0.4 * TIME) + 0.6 * np.cos(1.73 * TIME)
SWELLING = 0.1 * NOISE[3] + np.exp(-(((TIME - 50) / 22) ** 4)) * np.cos(TIME + 0.002 * TIME**2)
UNEVEN = np.sort(np.random.RandomState(9).uniform(5, 100, 96))
WELLS = np.cos(np.outer(np.repeat([0.5, 0.6], 3), TIME[:48])) + 0.2 * NOISE[3:, :48]
GROUPS = ["control"] * 3 + ["drug"] * 3
HOURS, DIETS = np.tile(np.arange(0.0, 48, 4), 2), ["chow"] * 12 + ["fat"] * 12
GENES = np.random.RandomState(10).normal(8, 0.3, (110, 24))
GENES[:10] += np.cos(np.pi * HOURS / 12)
INTERNAL = ("search", "moments")  # never documented
METHODS = ("to_frame", "signals", "describe", "thresholds")


def write_files():
    """In the working folder."""
    names = [f"well{k}" for k in range(len(WELLS))]
    samples = [f"{diet}_ZT{hour:g}" for diet, hour in zip(DIETS, HOURS, strict=True)]
    for file, head, table in [
        ("wells.csv", ["time (h)", *names], np.c_[TIME[:48], WELLS.T]),
        ("layout.csv", ["name", "group"], np.c_[names, GROUPS]),
        ("genes.csv", ["gene", *samples], np.c_[[f"g{k}" for k in range(len(GENES))], GENES]),
    ]:
        np.savetxt(file, table, "%s", ",", header=",".join(head), comments="")


def make():
    test = skhff.HFFeatureTest(**QUICK)
    things = {
        "result": skhff.hff_test(TWO_RHYTHMS, fs=2, **QUICK),
        "swelling": skhff.hff_test(SWELLING, **QUICK),
        "paper": skhff.hff_test(ROWS[0], method="paper", m=1, **QUICK),
        "bursts": skhff.find_bursts(SWELLING, **QUICK),
        "features": skhff.hf_features(ROWS[0], 1),
        "test": skhff.HFFeatureTest(**QUICK).fit(ROWS),
        "unfitted": skhff.HFFeatureTest(**QUICK),
        "burst_test": skhff.BurstTest(**QUICK).fit(ROWS),
        "search": skhff.HFFeatureSearch(test, {"m": [0, 1]}).fit(ROWS),
        "score": skhff.HFFeatureTest(**QUICK).fit(ROWS).score(ROWS),
        "trend": skhff.L1TrendFilter(9.0).fit(ROWS),
        "noise": skhff.WaveletNoiseEstimator().fit(ROWS),
        "smoother": skhff.SpectralSmoother().fit(ROWS),
        "peaks": skhff.PeakFeatures().fit(ROWS),
        "synthetic": skhff.datasets.make_sine_on_decay(32, sigma=0.1, random_state=0),
    }
    things |= {"burst": things["bursts"].bursts[0], "thresholds": things["paper"].thresholds()}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_files()
        things["signals"] = skhff.read_signals("wells.csv")
        if hasattr(skhff, "read_samples"):
            things["samples"] = skhff.read_samples("genes.csv")
    if hasattr(skhff, "Rhythm"):
        errors = np.linspace(0.2, 0.4, 96)
        y = np.cos(UNEVEN) * np.exp(-UNEVEN / 60) + errors * NOISE[8] / 3
        things["uneven"] = skhff.hff_test(y, time=UNEVEN, y_err=errors, **QUICK)
        things["timed_test"] = skhff.HFFeatureTest(time=TIME / 2, y_err=errors, **QUICK).fit(ROWS)
        things["rhythm"] = skhff.hff_test(SWELLING, **QUICK).rhythm
    if hasattr(skhff, "compare_groups"):
        things["track"] = skhff.hff_test(SWELLING, **QUICK).rhythm.track
        things["read"] = skhff.hff_test(TWO_RHYTHMS, **QUICK)
        assert len(things["read"].rhythms) == 2
        things["rhythm_features"] = skhff.RhythmFeatures(**QUICK).fit(ROWS)
        things["comparison"] = skhff.compare_groups(WELLS, GROUPS, blocks=[0, 1, 1] * 2, **QUICK)
        things["screen"] = skhff.screen(GENES, time=HOURS, period=24, groups=DIETS)
        things["screen_estimator"] = skhff.RhythmScreen(time=HOURS, groups=DIETS).fit(GENES)
    return things


def rows_of(estimator):
    return GENES if type(estimator).__name__ == "RhythmScreen" else ROWS


def uses(thing, at=""):
    """Each number and text that it gives, by path. An array is told by its shape and two sums."""
    if isinstance(thing, np.ndarray) and thing.dtype.kind in "biuf" and thing.size > 4:
        flat = np.nan_to_num(thing.ravel().astype(float), nan=0.5)
        return {at: [*thing.shape, np.abs(flat).sum(), np.abs(flat) @ np.arange(flat.size)]}
    if isinstance(thing, int | float | str | np.generic | np.ndarray | None):
        return {at: np.asarray(thing).tolist()}
    return {k: v for name, part in _parts(thing) for k, v in uses(part, f"{at}.{name}").items()}


def _parts(thing):
    if isinstance(thing, list | tuple):
        yield from enumerate(thing)
    elif hasattr(thing, "columns"):
        yield from ((name, np.array(column.tolist())) for name, column in thing.items())
    elif isinstance(thing, dict):
        yield from thing.items()
    else:
        estimator = hasattr(thing, "fit")
        for name in dir(thing):
            public = name[0] != "_" and name not in INTERNAL and (name[-1] == "_" or not estimator)
            if public and not callable(part := getattr(thing, name, len)):
                yield name, part
        if estimator and not hasattr(thing, "n_features_in_"):
            return
        yield from ((name, getattr(thing, name)()) for name in METHODS if _has(thing, name))
        for name in ("transform", "predict", "decision_function"):
            if _has(thing, name):
                yield name, getattr(thing, name)(rows_of(thing))
        if _has(thing, "confidence_interval"):
            yield "interval", np.array(thing.confidence_interval("period", 0.9))


def _has(thing, method):
    return callable(getattr(thing, method, None))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with Path(sys.argv[1], "objects.pickle").open("xb") as file:
        pickle.dump(things := make(), file)
    given = {name: uses(thing) for name, thing in things.items()}
    Path(sys.argv[1], "uses.json").write_text(json.dumps(given, separators=(",", ":")) + "\n")
