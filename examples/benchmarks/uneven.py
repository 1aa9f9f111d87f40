"""False alarms and power at uneven times, beside astropy's Lomb-Scargle, as Markdown tables.

python examples/benchmarks/uneven.py [STUDY ...] [--signals 1000]
"""

import argparse
from collections.abc import Callable

import numpy as np
from cases import Signal, growth, white
from numpy.random import Generator
from studies import each, header, levels, lomb_scargle, main, pvalues, rate, row, tested


def random_times(rng: Generator) -> Signal:
    return np.sort(rng.uniform(0, 100, 150))


def nights(rng: Generator) -> Signal:
    """55 nights in nine seasons of three months, each within two hours of midnight."""
    days = np.add.outer(365 * np.arange(9), np.arange(90)).ravel()
    return np.sort(rng.choice(days, 55, replace=False) + rng.uniform(-0.08, 0.08, 55))


def clusters(rng: Generator) -> Signal:
    return np.sort((rng.uniform(0, 100, (12, 1)) + rng.uniform(0, 1, (12, 10))).ravel())


def long_gap(rng: Generator) -> Signal:
    return np.append(np.arange(70.0), 150 + np.arange(70.0))


SAMPLINGS = {
    "random times": random_times,
    "nights": nights,
    "clusters": clusters,
    "a long gap": long_gap,
}
NIGHTLY = (1 / 1.2, 5)


def walk(rng: Generator, t: Signal) -> Signal:
    return (np.sqrt(np.diff(t, prepend=t[0])) * white(rng, t.size)).cumsum()


def autoregression(rng: Generator, t: Signal) -> Signal:
    kept = np.exp(-np.diff(t) / (np.ptp(t) * 10 ** rng.uniform(-2.3, -1)))
    y = white(rng, t.size)
    for i, share in enumerate(kept, start=1):
        y[i] = share * y[i - 1] + np.sqrt(1 - share**2) * y[i]
    return y


def growth_curve(rng: Generator, t: Signal) -> Signal:
    curve = growth(int(rng.integers(1, 3)))(rng, 4000)
    return np.interp(t, np.linspace(t[0], t[-1], 4000), curve) + white(rng, t.size)


NOISES: dict[str, Callable[[Generator, Signal], Signal]] = {
    "white": lambda rng, t: white(rng, t.size),
    "autoregression": autoregression,
    "random walk": walk,
    "growth curve": growth_curve,
}


def level(args: argparse.Namespace) -> None:
    """A cell is skhff's rates, then Lomb-Scargle's at 0.05. Nights are searched for RR Lyrae."""
    header("Case", *SAMPLINGS)
    for name in [*NOISES, "noise differs by point", "and its error bars are a third of it"]:
        cells = []
        for where, sampling in SAMPLINGS.items():
            rng = np.random.default_rng([*name.encode(), *where.encode()])
            t = sampling(rng)
            sigma = np.ones(t.size) if name in NOISES else np.exp(0.7 * white(rng, t.size))
            X = [sigma * NOISES.get(name, NOISES["white"])(rng, t) for _ in range(args.signals)]
            band = NIGHTLY if sampling is nights else None
            errors = sigma / 3 if "error bars" in name else None
            ours = tested(
                X, time=t, y_err=errors, band=band, n_simulations=min(1999, 20 * args.signals)
            )
            limits = dict(zip(("minimum_frequency", "maximum_frequency"), band or (), strict=False))
            rival = each(
                lambda y, _, t=t, limits=limits: lomb_scargle(y, t, **limits)[0],
                X[: args.signals // 10 + 1],
            )
            cells.append(f"{levels(pvalues(ours))}; {100 * np.mean(rival <= 0.05):.0f}")
        row(name, *cells)


def power(args: argparse.Namespace) -> None:
    """A tone on a line. A hit has its frequency within a cycle a record."""
    rng = np.random.default_rng(1)
    sigma = np.exp(0.7 * white(rng, 150))
    cases = {
        "1.5 sigma at 150 random times": (random_times(rng), 1.5, 1.0, None),
        "0.7 sigma at 150 even times": (np.linspace(0, 100, 150), 0.7, 1.0, None),
        "0.7 sigma at a random half of 300": (
            np.sort(rng.permutation(300)[:150]) / 3,
            0.7,
            1.0,
            None,
        ),
        "0.6 of the median of uneven noise": (t := random_times(rng), 0.6, sigma, None),
        "the same, with its error bars": (t, 0.6, sigma, sigma),
    }
    header("Case", "skhff", "Lomb-Scargle")
    for name, (t, height, noise, errors) in cases.items():
        f, phase = rng.uniform([0.05, 0], [0.7, 1], (args.signals, 2)).T
        X = height * np.sin(2 * np.pi * (np.outer(f, t) + phase[:, None])) + t / 20
        X += noise * rng.standard_normal(X.shape)
        ours = np.array([(r.pvalue, r.frequency) for r in tested(X, time=t, y_err=errors)])
        rival = each(lambda y, _, t=t: lomb_scargle(y, t), X)
        cells = [rate((p <= 0.05) & (np.abs(found - f) < 0.01)) for p, found in (ours.T, rival.T)]
        row(name, cells[0], cells[1] * (errors is None))


if __name__ == "__main__":
    main(__doc__, level, power)
