"""Draw the manual's pictures into a folder: python examples/gallery.py [FOLDER]."""

import contextlib
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import skhff
from skhff.cli.main import main
from skhff.simulate import prior

folder = Path(sys.argv[1] if len(sys.argv) > 1 and sys.argv[1] != "--quick" else ".").resolve()
with tempfile.TemporaryDirectory() as files, contextlib.chdir(files):
    skhff.datasets.write_examples()
    for name, line in {
        "cell": "test cell.csv",
        "activity": "test activity.csv",
        "star": "test star.csv --period-range 0.2d 1.2d",
        "groups": "compare plate.csv --groups plate_layout.csv",
        "slices": "compare slices.csv --groups slices_layout.csv --factors strain,drug "
        "--subjects mouse --quantities period",
        "doses": "compare doses.csv --groups doses_layout.csv --dose dose "
        "--quantities period,amplitude",
        "population": "population faint.csv --subject-pattern dish.",
        "lag": "lag colours.csv --pair-pattern cell.",
        "genes": "screen genes.csv --period 24h",
        "blood": "screen blood.csv --samples blood_samples.csv --period 24h --subjects person",
    }.items():
        main([*line.split(), "--plot", f"{name}.png", "--output", "table.txt"])
        image = Image.open(f"{name}.png").convert("RGB")
        image.thumbnail((1200, 1200))
        image.quantize(128).save(folder / f"{name}.png")
    wells = skhff.read_signals("plate.csv")
results = skhff.HFFeatureTest(time=wells.time, random_state=0).fit(wells.values).results_
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 3.4), layout="constrained")
skhff.PlateDisplay.from_results(results, wells.names, ax=left, time_unit="h")
skhff.PhaseMapDisplay.from_results(results, ax=right, names=wells.names, time_unit="h")
figure.savefig(folder / "plate.png", dpi=80)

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
