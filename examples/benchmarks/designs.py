"""False alarms, coverage and power of `compare_groups` in designed experiments.

    python examples/benchmarks/designs.py [STUDY ...] [--signals 1000]

`--signals` is the number of tables a case. They are drawn from a pool of tested wells.
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from experiments import HOURS, USUAL, Pool, cosinor_fits
from numpy.random import Generator
from scipy import stats
from studies import header, main, rate, row

SPREAD = {"period": 0.4, "amplitude": 0.3, "peak_time": 0.6, "damping": 0.002}


def cultures(
    rng: Generator, dishes: int, cells: int, spread: float = 1.0, **changes: object
) -> np.ndarray:
    """Dishes that vary by `spread` times `SPREAD`. Their cells vary by half of `SPREAD`."""
    own = {
        name: rng.normal(USUAL[name] + changes.get(name, 0), spread * size, dishes).repeat(cells)[
            :, None
        ]
        + rng.normal(0, size / 2 * (cells > 1), (dishes * cells, 1))
        for name, size in SPREAD.items()
    }
    envelope = np.exp(-own["damping"] * HOURS)
    envelope *= own["amplitude"] / np.sqrt((envelope**2).mean(axis=1, keepdims=True))
    wave = envelope * np.cos(2 * np.pi * (HOURS - own["peak_time"]) / own["period"])
    return 10 * np.exp(-HOURS / 60) + wave + rng.standard_normal(wave.shape)


def _rates(args: argparse.Namespace, table: Callable[[], pd.DataFrame]) -> tuple[str, str]:
    """Of tables without a true difference: those that show one, and the worst coverage."""
    tables = pd.concat({k: table() for k in range(args.signals)})
    covered = ((tables.low <= 0) & (tables.high >= 0)).groupby(level=1).mean().min()
    return rate(tables.pvalue.groupby(level=0).min() <= 0.05), f"{100 * covered:.1f}"


def nested(args: argparse.Namespace) -> None:
    rng, (dishes, cells) = np.random.default_rng(0), (20, 4) if args.quick else (100, 12)
    pool = Pool(
        np.vstack(
            [cultures(rng, dishes, cells), cultures(rng, 8 if args.quick else 40, cells, period=3)]
        ),
        HOURS,
    )

    def drawn(
        counts: tuple[int, int], even: bool = True, later: bool = False, **design: object
    ) -> pd.DataFrame:
        chosen = rng.choice(dishes, sum(counts), replace=False)
        if later:
            chosen[counts[0] :] = dishes + rng.choice(
                len(pool.results) // cells - dishes, counts[1], False
            )
        sizes = np.full(chosen.size, cells) if even else rng.integers(1, cells + 1, chosen.size)
        rows = np.concatenate(
            [k * cells + rng.choice(cells, n, False) for k, n in zip(chosen, sizes, strict=True)]
        )
        place = np.arange(chosen.size).repeat(sizes)
        given = {"subjects": place} | {name: make(place) for name, make in design.items()}
        return pool.compared(rows, place >= counts[0], **given)

    def paired(count: int) -> pd.DataFrame:
        rows = np.concatenate(
            [k * cells + rng.permutation(cells) for k in rng.choice(dishes, count, False)]
        )
        return pool.compared(rows, np.arange(rows.size) % 3 == 0, subjects=rows // cells)

    header("Design", "Tables with any difference", "Covered, worst quantity")
    for name, table in {
        "4 dishes a side, not named": lambda: drawn((4, 4), subjects=lambda _: None),
        "3 dishes a side": lambda: drawn((3, 3)),
        "4 a side, in two runs": lambda: drawn((4, 4), blocks=lambda place: place % 2),
        "3 and 8, of 1 to 12 cells": lambda: drawn((3, 8), even=False),
        "10 a side, of 1 to 12 cells": lambda: drawn((10, 10), even=False),
        "3 dishes, paired": lambda: paired(3),
    }.items():
        row(name, *_rates(args, table))
    found = (drawn((4, 4), later=True).pvalue["period"] <= 0.05 for _ in range(args.signals))
    print(f"\nA period 3 h longer in four dishes a side is found in {rate(found)}%.")


def unequal(args: argparse.Namespace) -> None:
    rng, size = np.random.default_rng(0), 30 if args.quick else 400
    pool = Pool(np.vstack([cultures(rng, size, 1, 0.6), cultures(rng, size, 1, 2.0)]), HOURS)
    header(
        "Wells",
        "Wells that spread 3.3 times as far",
        "Tables with any difference",
        "Covered, worst quantity",
    )
    for calm, wild in [(24, 3), (3, 24), (3, 3), (6, 6)]:

        def table(calm: int = calm, wild: int = wild) -> pd.DataFrame:
            rows = np.r_[rng.choice(size, calm, False), size + rng.choice(size, wild, False)]
            return pool.compared(rows, rows >= size)

        row(calm, wild, *_rates(args, table))


def terms(args: argparse.Namespace) -> None:
    """Wells vary by 0.3 h in period."""
    rng, size, shifts = (
        np.random.default_rng(0),
        40 if args.quick else 150,
        [0, 0.2, 0.6, 1, 1.6, 2],
    )
    X = np.vstack([cultures(rng, size, 1, 0.75, period=shift) for shift in shifts])
    pool, fits = Pool(X, HOURS), cosinor_fits(X)[:, 0]

    def wells(levels: list[int]) -> np.ndarray:
        return np.array(levels) * size + rng.choice(size, len(levels), False)

    factors = pd.DataFrame({"strain": np.arange(20) // 10, "drug": np.arange(20) // 5 % 2})
    series = {"groups": [0] * 6 + [1] * 6, "dose": [0] * 6 + [1, 3, 10, 30, 100, 300]}
    header("Design", "Change", "Tables with any difference if there is none", "Found", "Covered")
    for name, levels, design, term in [
        ("6 controls, and 6 doses of one well", [0] * 7 + [1, 2, 3, 4, 5], series, "dose"),
        ("2 by 2, with 5 wells each", [0] * 15 + [5] * 5, {"groups": factors}, "strain:drug"),
    ]:
        none = _rates(args, lambda: pool.compared(wells([0] * len(levels)), **design))[0]  # noqa: B023
        tables = pd.concat(pool.compared(wells(levels), **design) for _ in range(args.signals))
        rows = tables[tables.term == term].loc[["period"]]
        row(name, "2 h", none, rate(rows.pvalue <= 0.05), rate((rows.low <= 2) & (rows.high >= 2)))
    print()
    header("Wells a side", "The period alone: 0.6 h found", "Welch on cosinor fits")
    for side in (3, 6, 12):
        draws = [wells([0] * side + [2] * side) for _ in range(args.signals)]
        ours = (pool.compared(rows, quantities=["period"]).pvalue.min() for rows in draws)
        theirs = (
            stats.ttest_ind(*fits[rows].reshape(2, -1), equal_var=False).pvalue for rows in draws
        )
        row(side, *(rate(p <= 0.05 for p in each) for each in (ours, theirs)))


if __name__ == "__main__":
    main(__doc__, nested, unequal, terms)
