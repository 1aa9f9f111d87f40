"""Run `hff_test` on checked rows: examine each, simulate what they share, and judge each."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any, TypeVar

from skhff.detect.borderline import Borderline
from skhff.detect.evidence import scope_of
from skhff.detect.given import untestable
from skhff.detect.options import Options
from skhff.detect.scope import Replicates, Scope
from skhff.procedures.assumptions import stray_note
from skhff.procedures.fields import Attempt
from skhff.procedures.findings import Finding
from skhff.procedures.further import with_rhythms
from skhff.procedures.published import test_as_published
from skhff.procedures.within_band import examine_rows_within, examine_within
from skhff.results.hff import HFFResult
from skhff.signal.checks import MIN_LENGTH
from skhff.signal.record import Record
from skhff.significance.runner import Plan, Runner

# Samples at once. Fewer pay for NumPy's calls, and more leave the processor's cache.
_STACKED = 2000, 12_000

_T = TypeVar("_T")


def run_hff(
    options: Options, rows: Sequence[Record], runner: Runner, attempt: Attempt = call
) -> list[Any]:
    """An `HFFResult` a row, or what `attempt` makes of its error."""
    plan, options = options.plan, replace(options, time=None, y_err=None)  # the rows have their own
    if options.method == "paper":
        return runner.simulate_rows(
            partial(attempt, test_as_published, options), rows, plan, rows[0].y.size
        )
    work, ready = partial(_examine, options, attempt), {}

    def replicates(scope: Scope, observed: float) -> Replicates:
        return Replicates((scope,), observed, plan.n_simulations)

    alone = len(rows) == 1 and runner.workers > 1 and not plan.sequential
    if alone and (scope := _foreseen(options, rows[0])):  # else the others would wait for it
        outcomes, ready[scope] = runner.beside(partial(work, rows), replicates(scope, 0), plan)
    else:
        outcomes = map_stacks(work, rows, plan, runner)
    found = [outcome for outcome in outcomes if isinstance(outcome, Finding)]
    scopes, evidence = [f.scope for f in found], [f.fields["statistic"] for f in found]
    nulls = iter(runner.share(replicates, scopes, evidence, plan, ready))
    borderline = Borderline(plan, runner)

    def judged(finding: Finding, record: Record) -> HFFResult:
        scopes = (finding.scope,) if finding.scope else ()
        null = borderline.settled(scopes, finding.fields["statistic"], *next(nulls))
        result = finding.judged(*null, options)
        if stray := stray_note(record):
            result = result._with(warnings=stray + result.warnings)
        return with_rhythms(result, options, finding.error) if finding.scope else result

    pairs = zip(outcomes, rows, strict=True)
    return [judged(each, row) if isinstance(each, Finding) else each for each, row in pairs]


def map_stacks(
    work: Callable[[Sequence[Record]], list[_T]], rows: Sequence[Record], plan: Plan, runner: Runner
) -> list[_T]:
    """The outcome of each row, from `work` on as many at once as pays."""
    fewest, most = (1 + samples // max(row.y.size for row in rows) for samples in _STACKED)
    return runner.map_chunks(work, rows, plan, fewest, most)


def _examine(options: Options, attempt: Attempt, rows: Sequence[Record]) -> list[Any]:
    """After an error the rows go one by one, so that it falls on the row that caused it."""
    if len(rows) > 1:
        with suppress(ValueError):
            return examine_rows_within(options, rows)
    return [attempt(examine_within, options, row) for row in rows]


def _foreseen(options: Options, record: Record) -> Scope | None:
    """The scope that `examine` will find. An error is left for that to raise."""
    try:
        return None if untestable(record, MIN_LENGTH) else scope_of(record.on_grid(), options)
    except ValueError:
        return None
