"""``skhff screen``: read a table of genes, screen it, and word the outcome."""

import argparse
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from skhff._base import AssumptionWarning
from skhff.commands import sources
from skhff.design.screening.screen import screen as screen_rows
from skhff.io.samples import NoSamplesError, Samples, read_samples
from skhff.report.experiment import Experiment, settings_of
from skhff.results.phrases import quantity
from skhff.results.screen import ScreenResult
from skhff.signal.checks import check_alpha
from skhff.units import in_unit

_SHOWN = 20  # rows; the files hold all


def screen(args: argparse.Namespace) -> Experiment:
    (file,), alpha = args.files, check_alpha(args.alpha)
    samples = read(file, args)
    unit, groups = args.time_unit or samples.time_unit, None if args.pool else samples.groups
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AssumptionWarning)  # the notes have it
        found = screen_rows(
            pd.DataFrame(samples.values, index=pd.Index(samples.names, name="name")),
            time=samples.time,
            period=in_unit(args.period, unit),
            groups=groups,
            drift={"yes": True, "no": False}.get(args.drift, "auto"),
            transform=args.transform,
        )
    found = replace(found, time_unit=unit)
    count = min(_SHOWN, len(samples.names))
    more = f"The table shows the {count} clearest rows. Write all of them with --output FILE.csv."
    return Experiment(
        "screen",
        settings_of(args),
        [(file, samples.description + ", pooled" * bool(args.pool and samples.groups))],
        f"A screen of {len(samples.names):,} rows",
        found.summary(alpha),
        {"The clearest rows": rows_of(found, clearest(found)[:count])},
        [*found.notes, *[more] * (count < len(samples.names))],
        found.methods(),
        found.to_frame().reset_index(),
        {"time_unit": unit, "drift": found.drift, "learned": found.learned},
        (12.0, 7.5),
        lambda figure: found.plot(figure=figure, alpha=alpha),
        found,
    )


def read(file: str, args: argparse.Namespace) -> Samples:
    """A table whose headings are no samples may still be signals that share their times."""
    try:
        return read_samples(file, samples=args.samples, **sources.parsing(args))
    except OSError as error:
        raise ValueError(f"{error.filename}: {error.strerror}. Check the path.") from None
    except NoSamplesError as error:
        try:
            signals = sources.read(file, args).signals
        except ValueError:
            raise error from None
        if signals.time.ndim == 2 or signals.time_unit == "sample" or signals.skipped:
            raise
        return Samples(
            signals.values,
            signals.names,
            signals.time,
            signals.time_unit,
            None,
            signals.description,
        )


def clearest(found: ScreenResult) -> np.ndarray:
    return np.argsort(
        found.pvalue if found.differs_pvalue is None else found.differs_pvalue, kind="stable"
    )


def rows_of(found: ScreenResult, rows: np.ndarray) -> list[list[str]]:
    """A header, and these rows. With groups, only the q-values fit."""
    frame = found.to_frame().iloc[rows]
    frame = frame[
        [c for c in frame if not (found.groups and c.startswith(("pvalue", "differs_p")))]
    ]
    head = [
        c.replace("value", "-value", 1).replace("peak_time", "peak").replace("_", " ")
        for c in frame
    ]
    lines = [
        [str(name), *(quantity(x, digits=3) for x in row)] for name, *row in frame.itertuples()
    ]
    return [["name", *head], *lines]
