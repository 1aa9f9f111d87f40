"""Remake the network's weights and its null table from nothing. Needs the `train` extra.

    python examples/training/remake.py WORK_FOLDER

It simulates curves, trains on them, and tabulates the null on fresh ones. A run that was stopped
goes on from what WORK_FOLDER holds for this simulator. After a change to the views or the network,
give a new folder.
"""

import argparse
import hashlib
from functools import partial
from pathlib import Path

import corpus
import numpy as np
import tabulating
from fingerprint import fingerprint

import skhff.detect.slow
from skhff.simulate import prior

CURVES, STEPS, SETTINGS, NULLS = 1_000_000, 70_000, 5000, 240_000
# Curves near the border, of which the broad prior draws too few: so many for each of the curves.
EXTRA = (
    (prior.irregular, 0.2), (prior.textbook, 0.18), (prior.ripple, 0.09), (prior.ringdown, 0.03),
    (prior.expression, 0.045), (prior.chirp, 0.03), (prior.deceptive, 0.06),
    (prior.lookalike, 0.12), (prior.hum, 0.03), (prior.rate, 0.07), (prior.census, 0.04),
    (prior.treated, 0.02), (prior.two_days, 0.06), (prior.two_humps, 0.03), (prior.spectrum, 0.02),
    (prior.culture, 0.02), (prior.few_readings, 0.02),
)  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for 8 GB of curves, and checkpoints")
    parser.add_argument("--output", type=Path, default=Path(skhff.detect.slow.__path__[0]))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="for simulating; training uses one")
    parser.add_argument("--curves", type=int, default=CURVES)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--settings", type=int, default=SETTINGS, help="tried in each hunt")
    parser.add_argument("--nulls", type=int, default=NULLS)
    args = parser.parse_args()
    from learning import learn  # only now, so that --help needs no PyTorch

    work = args.work / fingerprint()

    def simulate(draw: object, count: int, name: str, stream: int) -> corpus.Arrays:
        return corpus.simulate(draw, count, work / name, [args.seed, stream], args.jobs)

    parts = [simulate(corpus.any_curve, args.curves, "curves", 0)]
    for stream, (kind, share) in enumerate(EXTRA, 10):
        draw = partial(corpus.curve_of, kind)
        parts.append(simulate(draw, int(share * args.curves), kind.__name__, stream))
    parts = corpus.stacked(parts, np.concatenate)
    weights = learn(parts, args.steps, args.settings, work, args.seed)
    version = hashlib.sha256(b"".join(map(np.ndarray.tobytes, weights.values()))).hexdigest()[:8]
    null = partial(tabulating.weighed_null, weights)
    nulls = simulate(partial(null, tabulating.EVERY), args.nulls, version, 1)
    more = simulate(partial(null, tabulating.long_tailed(nulls)), args.nulls, f"{version}-tails", 9)
    nulls = corpus.stacked([nulls, more], np.concatenate)
    np.savez(args.output / "weights.npz", **weights)
    table = tabulating.tabulate(nulls)
    np.savez(args.output / "null.npz", **table, version=version, simulator=fingerprint())
    print(f"Wrote version {version} to {args.output}")


if __name__ == "__main__":
    main()
