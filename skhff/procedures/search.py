"""Try several settings, and pay for that in the p-value."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

import numpy as np

from skhff._base import Floats
from skhff.detect.borderline import Borderline
from skhff.detect.evidence import scope_of, weigh
from skhff.detect.null_model import NullModel
from skhff.detect.options import Options
from skhff.detect.parts import WeighedParts, split_rows, with_models
from skhff.detect.scope import Replicates, Scope
from skhff.procedures.batch import map_stacks
from skhff.procedures.further import with_rhythms
from skhff.procedures.within_band import examine_rows_within
from skhff.results.hff import HFFResult
from skhff.results.rhythm import with_pvalue
from skhff.signal.record import Record
from skhff.signal.stacks import by_group
from skhff.significance.correction import adjust_pvalues
from skhff.significance.runner import Runner
from skhff.significance.sample import NullSample

_DECIDING = attrgetter("lam", "noise", "min_frequency")
_Weighed = list[tuple[float, Scope | None]]


@dataclass(frozen=True, eq=False)
class Searched:
    """For one signal, an entry a candidate: evidence, and p-value alone and after the search."""

    statistic: Floats
    alone: Floats
    corrected: Floats
    null: NullSample


def run_search(
    candidates: Sequence[Options], rows: Sequence[Record], runner: Runner
) -> list[Searched]:
    """Compare each candidate's evidence with the best that any candidate finds in a simulation."""
    plan = candidates[0].plan
    weighed = map_stacks(partial(_weigh_candidates, candidates), rows, plan, runner)
    searches = [tuple(scope for _, scope in row if scope) for row in weighed]
    tops = [max((value for value, scope in row if scope), default=0.0) for row in weighed]
    nulls = runner.share(
        lambda scopes, top: Replicates(scopes, top, plan.n_simulations, True), searches, tops, plan
    )
    borderline = Borderline(plan, runner, search=True)
    return [
        _judge(row, partial(borderline.settled, scopes), *null)
        for row, scopes, null in zip(weighed, searches, nulls, strict=True)
    ]


def _weigh_candidates(candidates: Sequence[Options], records: Sequence[Record]) -> list[_Weighed]:
    """By record, the evidence and the scope of each; no scope where it cannot be tested."""
    records = [record.on_grid() for record in records]

    def work(places: list[int]) -> list[_Weighed]:
        each = _weigh_alike(candidates, [records[k] for k in places])
        return [list(row) for row in zip(*each, strict=True)]

    return by_group(work, [record.alike for record in records])


def _weigh_alike(candidates: Sequence[Options], records: list[Record]) -> Iterator[_Weighed]:
    """By candidate, and then by record."""
    shared: dict[tuple[object, ...], dict[int, tuple[WeighedParts, NullModel]]] = {}
    for options in candidates:
        if options.band or options.period:  # what lies outside must be fitted, and taken out
            findings = examine_rows_within(options, records)
            yield [(x.fields["statistic"] if x.scope else np.nan, x.scope) for x in findings]
            continue
        if (key := (id(options.trend), *_DECIDING(options))) not in shared:  # m changes none of it
            shared[key] = with_models(split_rows(records, options))
        weighed: _Weighed = [(np.nan, None)] * len(records)
        if shared[key]:
            scope = scope_of(records[0], options)
            for k, (parts, model) in shared[key].items():
                weighed[k] = weigh(parts, scope, model, options).evidence, scope
        yield weighed


def _judge(
    weighed: _Weighed,
    settled: Callable[..., tuple[Floats, NullSample]],
    table: Floats,
    null: NullSample,
) -> Searched:
    statistic = np.array([value for value, _ in weighed])
    alone, corrected = np.ones((2, statistic.size))
    if (tested := np.flatnonzero(~np.isnan(statistic))).size:
        null = settled(statistic[tested].max(), table, null)[1]
    for column, index in enumerate(tested, start=1):
        own = settled(statistic[index], table, NullSample(table[:, column], null.stopped), column)
        alone[index] = own[1].pvalue(statistic[index])
        corrected[index] = max(null.pvalue(statistic[index]), alone[index])
    return Searched(statistic, alone, corrected, null)


def with_search(
    result: HFFResult, record: Record, options: Options, searched: Searched, index: int
) -> HFFResult:
    """The result of candidate `index`, judged against the null of the whole search."""
    if not result.n_simulations:
        return result
    pvalue = float(searched.corrected[index])
    rhythm = result.rhythm and with_pvalue(result.rhythm, pvalue)
    error = None if record.error is None else record.as_given(record.error)
    return with_rhythms(
        result._with(pvalue=pvalue, null=searched.null, rhythm=rhythm), options, error
    )


def floor_note(pvalues: Floats, options: Options) -> str:
    """A warning if nothing survives the correction, and the floor may be why; else empty."""
    count, floor, alpha = pvalues.size, 1 / (options.plan.n_simulations + 1), options.alpha
    if options.method == "paper" or count * floor <= alpha * (1 + 1e-9):
        return ""
    if adjust_pvalues(pvalues).min() <= alpha:
        return ""
    return (
        f"No p-value can fall below {floor:.2g}, so among {count:,} signal(s) a lone oscillation "
        f"cannot reach alpha={alpha:g} after correction. Raise n_simulations to "
        f"{math.ceil(count / alpha - 1e-9) - 1}."
    )
