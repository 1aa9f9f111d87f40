"""Draw the manual's pictures into a folder: python examples/gallery.py [FOLDER]."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import skhff
from skhff.curves import prior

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

rng = np.random.default_rng(0)
figure, panels = plt.subplots(6, 6, figsize=(11, 6.5), layout="constrained")
for index, ax in enumerate(panels.flat):
    if index < 24:
        family = index * len(prior.FAMILIES) // 24
        curve = prior.featureless(rng, 200, family, mixed=False)
        title = prior.FAMILIES[family].__name__.replace("_", " ")
    else:
        curve = prior.rhythmic(rng, 200) if index < 32 else prior.irregular(rng)
        title = f"{curve.cycles[0]:.1f} cycles"
    ax.plot(curve.clock, curve.y, lw=0.7, color="#D55E00" if curve.cycles else "#0072B2")
    ax.set(xticks=[], yticks=[])
    ax.set_title(title, size=9)
figure.savefig(folder / "simulator.png")
