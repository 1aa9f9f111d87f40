"""``skhff lag``: pair the signals, measure their lag, and word the outcome."""

import argparse
from dataclasses import replace

import numpy as np

from skhff._base import Floats
from skhff.commands import sources
from skhff.commands.analysis import options_for, runner_for
from skhff.commands.columns import Columns
from skhff.commands.layout import labels_of
from skhff.commands.pairs import Pairs, across_files, within_file
from skhff.design.labels import Factor, as_factor
from skhff.design.population.lag import run_lag
from skhff.io.groups import by_pattern
from skhff.io.signals import Signals
from skhff.report.experiment import Experiment, records_of, settings_of
from skhff.report.units import usual_unit
from skhff.results.lag import LagResult
from skhff.results.phrases import quantity, with_interval
from skhff.units import in_unit


def lag(args: argparse.Namespace) -> Experiment:
    if len(args.files) > 2:
        raise ValueError(f"skhff lag takes one file or two, not {len(args.files)}. Name fewer.")
    read = [sources.read(file, args).signals for file in args.files]
    first, second = read[0], read[-1]
    labels, kept, notes = labels_of(args, first)
    names = [first.names[i] for i in kept]
    columns = Columns(labels, names, "layout")
    if len(read) == 1:
        pairs = within_file(args, names, columns)
    elif args.pairs or args.channels:
        raise ValueError("Two files are paired by their names. Drop --pairs and --channels.")
    else:
        pairs = across_files(args.files, names, second.names, args.pair_pattern)
    blocks = _blocks(args, pairs, names, columns)
    x = np.take(kept, pairs.places[0])
    y = np.take(kept, pairs.places[1]) if len(read) == 1 else pairs.places[1]
    sides = (first.values[x], _times(first, first)[x]), (second.values[y], _times(second, first)[y])
    if args.reference not in (None, *pairs.labels):
        raise ValueError(f"--reference {args.reference!r} is no side. Name one of {pairs.labels}.")
    titles = pairs.labels
    if args.reference == titles[1]:
        sides, titles = sides[::-1], titles[::-1]
    options = options_for(args, first.time_unit)
    options = replace(options, time_unit=first.time_unit, origin=first.origin)
    with runner_for(args, 2 * len(pairs.names)) as runner:
        found = run_lag(options, sides, pairs.names, blocks, runner, titles)
    errors = [f"{name!r} was left out: {why}" for own in read for name, why in own.skipped.items()]
    shown = found.in_other_time(*usual_unit(found.period, first.time_unit))
    numbers = {name: vars(found)[name] for name in ("lag", "period", "locking", "pvalue")}
    numbers |= dict(zip(("lag_low", "lag_high"), found.confidence_interval(), strict=True))
    return Experiment(
        "lag",
        settings_of(args) | {"reference": titles[0]},
        [(file, own.description) for file, own in zip(args.files, read, strict=True)],
        f"The lag of {titles[1]} behind {titles[0]}",
        shown.summary(),
        {"Pairs": _pair_rows(shown)},
        errors + notes + pairs.notes + list(found.notes),
        found.methods(),
        found.to_frame().reset_index(),
        {"time_unit": first.time_unit, **numbers, "track": records_of(found.track)},
        (11.0, 6.5),
        shown.plot,
        shown,
        errors=errors,
    )


def _times(signals: Signals, clock: Signals) -> Floats:
    """In the unit of `clock`, and from its first date if both have dates."""
    times, unit = np.broadcast_to(signals.time, signals.values.shape), clock.time_unit
    if bool(signals.origin) != bool(clock.origin) or bool(signals.time_unit) != bool(unit):
        raise ValueError(
            "Only one of the files says what its times are, so they cannot be lined up. Give both "
            "dates, or both one unit, as with --time-unit."
        )
    if signals.time_unit != unit:
        times = times * in_unit(f"1 {signals.time_unit}", unit)
    if signals.origin and clock.origin:
        times = times + (signals.origin - clock.origin).total_seconds() * in_unit("1 s", unit)
    return times


def _blocks(
    args: argparse.Namespace, pairs: Pairs, names: list[str], columns: Columns
) -> Factor | None:
    cells = columns.take(args.blocks, "--blocks")
    if (cells := by_pattern(args.block_pattern, names) if args.block_pattern else cells) is None:
        return None
    for name, x, y in zip(pairs.names, *pairs.places, strict=True):
        if len(args.files) == 1 and cells[x] != cells[y]:
            raise ValueError(
                f"The pair {name!r} is in two blocks, {cells[x]} and {cells[y]}. Mend it."
            )
    return as_factor([cells[x] for x in pairs.places[0]], None, len(pairs.names), "blocks", "pair")


def _pair_rows(found: LagResult) -> list[list[str]]:
    rows = [["pair", "lag", "95% interval", "locking", "period"]]
    for name, row in found.to_frame().iterrows():
        cells = ["-", "-", quantity(row["locking"], digits=2), "-"]
        if not np.isnan(row["lag"]):
            value, cells[1] = with_interval(row["lag"], row["lag_low"], row["lag_high"])
            cells[0] = f"{value} {found.time_unit}".strip()
            cells[3] = quantity(row["period"], found.time_unit, 3)
        rows.append([str(name), *cells])
    return rows
