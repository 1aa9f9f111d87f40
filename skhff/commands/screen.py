"""``skhff screen``: read a table of genes, screen it, and word the outcome."""

import argparse
import re
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from skhff._base import AssumptionWarning
from skhff.commands import sources
from skhff.commands.columns import Columns
from skhff.design.screening.screen import screen as screen_rows
from skhff.io.samples import NoSamplesError, Samples, read_samples
from skhff.report.experiment import Experiment, settings_of
from skhff.results.phrases import quantity
from skhff.results.screen import ScreenResult
from skhff.signal.checks import check_alpha
from skhff.units import in_unit, unit_named

_SHOWN = 20  # rows; the files hold all


def screen(args: argparse.Namespace) -> Experiment:
    (file,), alpha = args.files, check_alpha(args.alpha)
    samples = read(file, args)
    unit, (design, notes) = args.time_unit or samples.time_unit, design_of(args, samples)
    asked = [end for end in (args.period, *(args.period_range or ())) if isinstance(end, str)]
    if not unit and asked and (unit := unit_named(re.sub(r"^[\d. ]+", "", asked[0]))):
        notes.append(f"The times have no unit, and are taken to be in the period's: {unit}.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AssumptionWarning)  # the notes have it
        found = screen_rows(
            pd.DataFrame(samples.values, index=pd.Index(samples.names, name="name")),
            time=samples.time,
            period=in_unit(args.period, unit),
            period_range=in_unit(args.period_range, unit),
            **design,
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
        [*notes, *found.notes, *[more] * (count < len(samples.names))],
        found.methods(),
        found.to_frame().reset_index(),
        {"time_unit": unit, "drift": found.drift, "learned": found.learned},
        (12.0, 7.5),
        partial(found.plot, alpha=alpha),
        found,
    )


def design_of(args: argparse.Namespace, samples: Samples) -> tuple[dict[str, Any], list[str]]:
    """The arguments of `screen` that the sample sheet gives, and notes."""
    names = [f"sample {k + 1}" for k in range(samples.time.size)]
    columns = Columns(samples.labels, names, "sample sheet")
    groups = columns.take(args.groups, "--groups") if args.groups else samples.groups
    columns.used += [
        [str(time) for time in samples.time],
        [] if args.groups else samples.groups or [],
    ]
    design = {name: columns.take(vars(args)[name], f"--{name}") for name in ("subjects", "blocks")}
    design |= {"groups": None if args.pool else groups}
    design |= {"covariates": columns.numbers(args.covariates, "--covariates")}
    if args.size_factors:
        unscaled = args.size_factors == "none"
        sizes = None if unscaled else columns.numbers(args.size_factors, "--size-factors")
        design["size_factors"] = None if sizes is None else sizes.iloc[:, 0]
    design["controls"] = sources.names_in(args.controls)
    return design, columns.unused("--subjects, --blocks, --covariates or --groups")


def read(file: str, args: argparse.Namespace) -> Samples:
    """A table whose headings are no samples may still be signals that share their times."""
    try:
        return read_samples(file, samples=args.samples, time=args.time, **sources.parsing(args))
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
    words = {"qvalue": "q-value", "amplitude": "amplitude", "peak_time": "peak"}
    heads = {
        f"{k}_{group}": f"{word} {group}" for group in found.groups for k, word in words.items()
    }
    heads = heads or {"pvalue": "p-value"} | words
    more = {"differs_qvalue": "differs q-value", "change": "change", "period": "period"}
    heads |= {name: word for name, word in more.items() if name in frame}
    lines = [
        [str(name), *(x if isinstance(x, str) else quantity(x, digits=3) for x in row)]
        for name, *row in frame[list(heads)].itertuples()
    ]
    if frame["outlier"].any():
        heads["outlier"] = "outlier"
        lines = [[*line, "yes" * odd] for line, odd in zip(lines, frame["outlier"], strict=True)]
    return [["name", *heads.values()], *lines]
