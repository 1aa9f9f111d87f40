"""Simulate a null in blocks, on as many workers as joblib is given.

A block's seed depends on its number alone, so that neither the workers nor a signal's place in a
batch can change a result.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Protocol, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from skhff._base import Floats
from skhff._kernels import stop_waiting
from skhff._threads import on_one_thread, one_blas_thread
from skhff.significance.sample import NO_SAMPLE, NullSample

EXCEEDANCES = 20  # sequential stopping ends at this many simulations as extreme as the signal
BLOCK = 65_536  # samples whose transforms stay in the processor's cache
LARGE_BLOCK = 32 * BLOCK  # for work of many small steps, at each of which threads wait for the GIL
_TASK_WORK = 4e6  # samples that one task draws: short, so that Ctrl-C and the progress bar respond
_TASKS = 12  # a worker, so that the last to finish leaves the others idle only briefly
_CHUNK_ROWS = 8  # the most that one task tests, each with its own simulations
_MANY_ROWS = 48  # examining a row holds the GIL; so many repay the start of processes
_ROW_WORK = 2e8  # a row that draws fewer goes to one worker whole

_T = TypeVar("_T")
_Row = TypeVar("_Row")
_Key = TypeVar("_Key", bound=Hashable)


class Experiment(Protocol):
    """A statistic observed on a signal of `n` samples, which can be measured on simulations."""

    @property
    def n(self) -> int: ...

    @property
    def cost(self) -> float:
        """Of a simulation, roughly, in draws of n normal numbers."""

    @property
    def block(self) -> int:
        """Samples that are drawn at once. It decides the random streams."""

    @property
    def observed(self) -> float: ...

    def run(self, seed: np.random.SeedSequence, count: int) -> Floats:
        """One row a simulation, with the statistic in the first column."""


@dataclass(frozen=True)
class Plan:
    """What decides the outcome of a simulation."""

    n_simulations: int
    seed: int
    sequential: bool


class Runner:
    """Runs simulations; as a context manager it shows their progress if `verbose`.

    `watch` is told the share that is done, and may raise to stop the work.
    """

    def __init__(
        self,
        n_jobs: int | None = 1,
        verbose: int = 0,
        total: int = 0,
        watch: Callable[[float], None] | None = None,
    ) -> None:
        self._watch, self._total, self._done = watch, total, 0
        self.n_jobs = n_jobs
        self.workers = 1 if n_jobs == 1 else effective_n_jobs(n_jobs)
        self._prefer = "threads"  # until many rows have started processes
        self._bar: Any = None
        self._limits: Any = None
        if verbose:
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit=" simulations", unit_scale=True, desc="skhff")

    def __enter__(self) -> "Runner":
        self._limits = one_blas_thread()
        return self

    def __exit__(self, *error: object) -> None:
        self._limits.restore_original_limits()
        if self._bar is not None:
            self._bar.close()

    def aside(self) -> "Runner":
        """With the same workers, for work that does not count as progress."""
        other = Runner(self.n_jobs)
        other._prefer = self._prefer
        return other

    def _advance(self, count: int) -> None:
        self._done += count
        if self._watch:
            self._watch(min(self._done / self._total, 1.0))
        if self._bar is not None:
            self._bar.update(count)

    def _map(self, tasks: Sequence[Callable[[], _T]]) -> Iterable[_T]:
        if self.workers == 1:
            return (task() for task in tasks)
        try:
            parallel = Parallel(self.workers, prefer=self._prefer, return_as="generator")
        except ValueError:  # the user's backend gives all at once, or must share its memory
            parallel = Parallel(self.workers)
        # Dask would scatter large arguments to one worker, and lose them with it. Bound into the
        # task they stay with the scheduler, which can then run the task again.
        results: Iterable[_T] = parallel(delayed(partial(on_one_thread, task))() for task in tasks)
        return results

    def map_chunks(
        self,
        work: Callable[[Sequence[_Row]], list[_T]],
        rows: Sequence[_Row],
        plan: Plan,
        fewest: int,
        most: int,
    ) -> list[_T]:
        """`work` on `fewest` to `most` rows at once. Among several, that is all the progress."""
        if len(rows) == 1:
            return work(rows)
        start, chunks = 0, []
        most = min(most, math.ceil(len(rows) / self.workers))
        while start < len(rows):  # they shrink, so that the workers finish together
            size = min(max((len(rows) - start) // (2 * self.workers), fewest), most)
            chunks.append(partial(_in_a_batch, work, rows[start : start + size]))
            start += size
        results: list[_T] = []
        if len(rows) >= _MANY_ROWS:
            self._prefer = "processes"
        for part in self._map(chunks):
            results += part
            self._advance(len(part) * plan.n_simulations)
        return results

    def simulate_rows(
        self, test: Callable[..., _T], rows: Sequence[_Row], plan: Plan, cost: float
    ) -> list[_T]:
        """`test(row, runner)` where each row has its own simulations, which `cost` so many normals.

        Many short rows share the workers, and long ones take turns.
        """
        if len(rows) < 2 * self.workers or plan.n_simulations * cost > _ROW_WORK:
            return [test(row, runner=self) for row in rows]
        return self.map_chunks(
            partial(_each, partial(test, runner=Runner())), rows, plan, 1, _CHUNK_ROWS
        )

    def share(
        self,
        experiment: Callable[[Any, float], Experiment],
        keys: Sequence[_Key],
        observed: Sequence[float],
        plan: Plan,
        ready: Mapping[Any, tuple[Floats, NullSample]] | None = None,
    ) -> list[tuple[Floats, NullSample]]:
        """The simulations of each row that `map_chunks` has examined, simulated once for each key.

        A row with no key gets none. Some keys may have their simulations `ready`.
        """
        highest: dict[_Key, float] = {}
        for key, value in zip(keys, observed, strict=True):
            highest[key] = max(value, highest.get(key, value))
        runner = self if len(keys) == 1 else self.aside()
        done: dict[Any, tuple[Floats, NullSample]] = dict(ready or {})
        for key, top in highest.items():
            if key and key not in done:
                done[key] = runner.simulate(experiment(key, top), plan)
        if not done:
            runner.skip(plan)
        return [
            _until_stop(*done[key], value, plan) if key else (np.empty((0, 1)), NO_SAMPLE)
            for key, value in zip(keys, observed, strict=True)
        ]

    def skip(self, plan: Plan) -> None:
        """Count a signal that needs no simulation as done."""
        self._advance(plan.n_simulations)

    def beside(
        self, work: Callable[[], _T], experiment: Experiment, plan: Plan
    ) -> tuple[_T, tuple[Floats, NullSample]]:
        """Do `work` while the other workers start on all the simulations of a plan."""
        tasks = self._tasks(experiment, plan, range(_count_blocks(experiment, plan)))
        results = iter(self._map([work, *tasks]))
        outcome = next(results)
        table = np.concatenate(self._counted(results))
        return outcome, (table, NullSample(table[:, 0].copy(), False))

    def simulate(self, experiment: Experiment, plan: Plan) -> tuple[Floats, NullSample]:
        """The table of simulations, and its first column as a sample of the null."""
        blocks = _count_blocks(experiment, plan)
        parts: list[Floats] = []
        done = extreme = 0
        while done < blocks and extreme < EXCEEDANCES:
            stop = blocks
            if plan.sequential:  # rounds that grow by a quarter waste little beyond the stop
                stop = min(blocks, done + max(self.workers, done // 4))
            tasks = self._tasks(experiment, plan, range(done, stop))
            new = self._counted(self._map(tasks))
            extreme += sum(int((part[:, 0] >= experiment.observed).sum()) for part in new)
            parts, done = parts + new, stop
        table = np.concatenate(parts)
        self._advance(plan.n_simulations - len(table))
        return _until_stop(table, NullSample(table[:, 0].copy(), False), experiment.observed, plan)

    def _tasks(self, experiment: Experiment, plan: Plan, blocks: range) -> list[Callable[[], Any]]:
        most = int(_TASK_WORK / (block_size(experiment) * experiment.n * experiment.cost))
        step = max(1, min(most, math.ceil(len(blocks) / (_TASKS * self.workers))))
        spans = (blocks[start : start + step] for start in range(0, len(blocks), step))
        return [partial(_run_blocks, experiment, plan, span) for span in spans]

    def _counted(self, parts: Iterable[Any]) -> list[Floats]:
        done = []
        for part in parts:
            done.append(part)
            self._advance(len(part))
        return done


def block_size(experiment: Experiment) -> int:
    return min(max(experiment.block // experiment.n, 4), 128)


def _count_blocks(experiment: Experiment, plan: Plan) -> int:
    return math.ceil(plan.n_simulations / block_size(experiment))


def _until_stop(
    table: Floats, null: NullSample, observed: float, plan: Plan
) -> tuple[Floats, NullSample]:
    """The simulations that sequential stopping would have drawn for this observation."""
    if (
        plan.sequential
        and (extreme := np.flatnonzero(null.statistic >= observed)).size >= EXCEEDANCES
    ):
        count = extreme[EXCEEDANCES - 1] + 1
        return table[:count], NullSample(null.statistic[:count], True)
    return table, null


def _in_a_batch(work: Callable[[Sequence[_Row]], list[_T]], rows: Sequence[_Row]) -> list[_T]:
    stop_waiting()
    _keep_freed_memory()
    return work(rows)


def _each(function: Callable[[_Row], _T], rows: Sequence[_Row]) -> list[_T]:
    return [function(row) for row in rows]


@cache
def _keep_freed_memory() -> None:
    """Stop glibc from handing every block's arrays back to the system, to fault them in again.

    It keeps freed memory up to twice the largest mapping freed so far (see mallopt(3)). This one
    is never touched, so it costs nothing; without it, page faults can double a simulation's time.
    """
    np.empty(30 * 2**20, np.uint8)


def _run_blocks(experiment: Experiment, plan: Plan, blocks: range) -> Floats:
    _keep_freed_memory()
    size = block_size(experiment)
    return np.concatenate(
        [
            experiment.run(
                np.random.SeedSequence(plan.seed, spawn_key=(block,)),
                min(size, plan.n_simulations - block * size),
            )
            for block in blocks
        ]
    )
