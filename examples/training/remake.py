"""Remake the network's weights and its null table from nothing. Needs the `train` extra.

    python examples/training/remake.py WORK_FOLDER

It simulates curves, trains on them, and tabulates the null on fresh ones. A run that was stopped
goes on from what WORK_FOLDER holds, so give a new folder after any change to the code.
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

CURVES, STEPS, NULLS = 1_000_000, 52_000, 240_000
# Rhythms near the border, of which the broad prior draws too few: so many for each of the curves.
EXTRA = (prior.irregular, 0.08), (prior.textbook, 0.09)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for 4 GB of curves, and checkpoints")
    parser.add_argument("--output", type=Path, default=Path(skhff.detect.slow.__path__[0]))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="for simulating; training uses one")
    parser.add_argument("--curves", type=int, default=CURVES)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--nulls", type=int, default=NULLS)
    args = parser.parse_args()
    from learning import learn  # only now, so that --help needs no PyTorch

    def simulate(draw: object, count: int, name: str, stream: int) -> corpus.Arrays:
        return corpus.simulate(draw, count, args.work / name, [args.seed, stream], args.jobs)

    parts = [simulate(corpus.any_curve, args.curves, "curves", 0)]
    for stream, (kind, share) in enumerate(EXTRA, 2):
        draw = partial(corpus.curve_of, kind)
        parts.append(simulate(draw, int(share * args.curves), kind.__name__, stream))
    curves = corpus.stacked(parts, np.concatenate)
    del parts
    weights = learn(curves, args.steps, args.work / "checkpoint.pt", args.seed)
    del curves
    version = hashlib.sha256(b"".join(map(np.ndarray.tobytes, weights.values()))).hexdigest()[:8]
    nulls = simulate(partial(tabulating.weighed_null, weights), args.nulls, version, 1)
    np.savez(args.output / "weights.npz", **weights)
    np.savez(
        args.output / "null.npz",
        **tabulating.tabulate(nulls),
        version=version,
        simulator=fingerprint(),
    )
    print(f"Wrote version {version} to {args.output}")


if __name__ == "__main__":
    main()
