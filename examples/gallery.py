"""Draw the manual's pictures into a folder: python examples/gallery.py [FOLDER]."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import skhff

folder = Path(sys.argv[1] if len(sys.argv) > 1 and sys.argv[1] != "--quick" else ".")
hours = np.arange(0, 120, 0.5)
rhythm = 6 * np.exp(-hours / 90) * np.cos(2 * np.pi * (hours - 8) / 24)
glow = 60 * np.exp(-hours / 70) + 15 * (hours > 66) + rhythm
glow += np.random.default_rng(0).standard_normal(hours.size)
result = skhff.hff_test(glow, time=hours, random_state=0)
result.plot(name="glow", unit="RLU", time_unit="h").savefig(folder / "test.png")

data = skhff.datasets.make_lennard_jones(random_state=0)
skhff.find_bursts(data.y, fs=data.fs, random_state=0).plot(time_unit="h").savefig(
    folder / "bursts.png"
)

X, _ = skhff.datasets.make_batch(24, amplitude=0.04, random_state=0)
grid = {"m": [0, 1, 2, 4, 8], "lam": [0.01, 0.1, 1, 10, 100]}
search = skhff.HFFeatureSearch(skhff.HFFeatureTest(random_state=0), grid).fit(X)
figure, (left, right) = plt.subplots(
    1, 2, figsize=(11, 3.6), width_ratios=(2, 3), layout="constrained"
)
skhff.SearchDisplay.from_estimator(search, ax=left)
skhff.BatchDisplay.from_results(search.results_, ax=right)
figure.savefig(folder / "batch.png")
