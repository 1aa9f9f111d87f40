"""Run `hff_test` on checked rows: examine each, simulate what they share, and judge each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from skhff.inference.common import Attempt, insist
from skhff.inference.findings import Finding, examine
from skhff.inference.options import Options
from skhff.inference.published import test_as_published
from skhff.null.runner import Runner
from skhff.signal.record import Record
from skhff.statistic.calibrated import Replicates


def run_hff(
    options: Options, rows: Sequence[Record], runner: Runner, attempt: Attempt = insist
) -> list[Any]:
    """An `HFFResult` a row, or what `attempt` makes of its error."""
    plan, options = options.plan, replace(options, time=None, y_err=None)  # the rows have their own
    if options.method == "paper":
        return runner.simulate_rows(
            partial(attempt, test_as_published, options), rows, plan, rows[0].y.size
        )
    outcomes = runner.map_rows(partial(attempt, examine, options), rows, plan)
    found = [outcome for outcome in outcomes if isinstance(outcome, Finding)]
    scopes, evidence = [f.scope for f in found], [f.fields["statistic"] for f in found]
    nulls = iter(runner.share(lambda s, top: Replicates((s,), top), scopes, evidence, plan))
    return [
        o.judged(*next(nulls), options.alpha) if isinstance(o, Finding) else o for o in outcomes
    ]
