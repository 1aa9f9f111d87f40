"""What the benchmarks of false alarms, power and coverage share."""

import argparse
import warnings
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from astropy.timeseries import LombScargle
from joblib import Parallel, delayed, parallel_config
from scipy.stats import binomtest

import skhff
from skhff.detect.options import check_options
from skhff.procedures.search import run_search
from skhff.significance.runner import Runner

Study = Callable[[argparse.Namespace], None]


def draw(make: Callable, name: str, count: int, *arguments: int) -> list:
    """`count` signals of a case, seeded by its name."""
    seed = [*name.encode(), *arguments]
    return [make(np.random.default_rng([*seed, i]), *arguments) for i in range(count)]


def tested(signals: Iterable, **options: object) -> list[skhff.HFFResult]:
    """`hff_test` of signals of one length, on all cores."""
    test = skhff.HFFeatureTest(
        **{"missing": "interpolate", "n_simulations": 4999, "random_state": 0, "n_jobs": -1}
        | options
    )
    with warnings.catch_warnings(), parallel_config(backend="loky"):
        warnings.simplefilter("ignore", skhff.AssumptionWarning)
        return test.fit(np.array(list(signals))).results_


def only_pvalues(signals: list) -> np.ndarray:
    """Those of `tested`, without the fits, which in long records take most of the time."""
    given = skhff.HFFeatureTest(missing="interpolate", n_simulations=4999).get_params()
    del given["evidence"]
    options = check_options(**given | {"random_state": 0})
    with Runner(-1) as runner:
        found = run_search([options], options.records(np.array(signals), str), runner)
    return np.array([one.corrected[0] for one in found])


def each(function: Callable, items: Sequence) -> np.ndarray:
    """`function(item, seed)` for each, on all cores."""

    def quietly(item: object, seed: int) -> object:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", skhff.AssumptionWarning)
            return function(item, seed)

    return np.array(Parallel(-1)(delayed(quietly)(item, i) for i, item in enumerate(items)))


def pvalues(results: Iterable) -> np.ndarray:
    return np.array([result.pvalue for result in results])


def lomb_scargle(y: np.ndarray, t: np.ndarray | None = None, **band: float) -> tuple[float, float]:
    """astropy's p-value and frequency after a parabola; by default from 2.5 cycles to n / 2."""
    t = np.arange(y.size, dtype=float) if t is None else t
    t, y = t[~np.isnan(y)], y[~np.isnan(y)]
    band = band or {
        "minimum_frequency": 2.5 / np.ptp(t),
        "maximum_frequency": t.size / 2.001 / np.ptp(t),
    }
    model = LombScargle(t, y - np.polynomial.Polynomial.fit(t, y, 2)(t))
    with np.errstate(all="ignore"):
        frequency, power = model.autopower(**band)
        best = np.argmax(np.nan_to_num(power, posinf=0))
        return float(model.false_alarm_probability(min(power[best], 1), **band)), frequency[best]


def rate(hits: Iterable[bool]) -> str:
    return f"{100 * np.mean(list(hits)):.1f}"


def rate_with_interval(hits: np.ndarray) -> str:
    """A percentage with its 95% Wilson interval."""
    low, high = binomtest(int(hits.sum()), hits.size).proportion_ci(method="wilson")
    return f"{rate(hits)} ({100 * low:.1f}-{100 * high:.1f})"


def levels(p: np.ndarray) -> str:
    """The percentages at or below 0.05 and 0.01."""
    return f"{rate(p <= 0.05)} / {rate(p <= 0.01)}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: object) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def main(description: str, *studies: Study) -> None:
    known = {study.__name__: study for study in studies}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(known)}; all if none")
    parser.add_argument("--signals", type=int, default=1000, help="a case")
    parser.add_argument("--lengths", type=int, nargs="+", default=[24, 64, 256, 2048, 10_000])
    parser.add_argument("--quick", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    if arguments.quick:
        arguments.signals, arguments.lengths = 1, [128]
    for name in arguments.studies or known:
        print(f"\n## {name}\n")
        known[name](arguments)
