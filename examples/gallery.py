"""Draw every display into a folder: python examples/gallery.py [FOLDER]."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import skhff

folder = Path(sys.argv[1] if len(sys.argv) > 1 and sys.argv[1] != "--quick" else ".")
data = skhff.datasets.make_lennard_jones(random_state=0)
options = {"fs": data.fs, "random_state": 0}
skhff.hff_test(data.y, **options).plot(time_unit="h").savefig(folder / "test.png")
skhff.find_bursts(data.y, **options).plot(time_unit="h").savefig(folder / "bursts.png")

X, _ = skhff.datasets.make_batch(24, amplitude=0.04, random_state=0)
grid = {"m": [0, 1, 2, 4, 8], "lam": [0.01, 0.1, 1, 10, 100]}
search = skhff.HFFeatureSearch(skhff.HFFeatureTest(random_state=0), grid).fit(X)
figure, (left, right) = plt.subplots(
    1, 2, figsize=(11, 3.6), width_ratios=(2, 3), layout="constrained"
)
skhff.SearchDisplay.from_estimator(search, ax=left)
skhff.BatchDisplay.from_results(search.results_, ax=right)
figure.savefig(folder / "batch.png")
