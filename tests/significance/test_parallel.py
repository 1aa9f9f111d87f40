import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import joblib
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster, get_task_stream
from sklearn.base import BaseEstimator, TransformerMixin

import skhff
from skhff.datasets import make_batch
from skhff.significance.runner import BLOCK, Plan, Runner

X, _ = make_batch(8, 600, random_state=0)


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_workers_change_nothing(backend):
    cases = [(skhff.hff_test, o) for o in ({}, {"method": "paper"}, {"sequential": True})]
    for function, options in [*cases, (skhff.find_bursts, {})]:
        for y in X[:2]:
            serial = function(y, n_simulations=499, random_state=3, **options)
            with joblib.parallel_config(backend=backend):
                shared = function(y, n_simulations=499, random_state=3, n_jobs=2, **options)
            np.testing.assert_array_equal(shared.null.statistic, serial.null.statistic)
            assert np.unique(serial.null.statistic).size > 0.9 * serial.n_simulations


def die_once(marker):
    """End this process if it is the first to ask."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return
    os._exit(1)


class FatalNoise(TransformerMixin, BaseEstimator):
    """A sigma of 1, but the worker that first gets the fifth row is lost."""

    def __init__(self, marker):
        self.marker = marker

    def fit_transform(self, rows):
        if np.array_equal(rows[0], X[4, : rows.shape[1]]):
            die_once(self.marker)
        return np.ones(1)


@dataclass
class FatalExperiment:
    """Uniform numbers, but the worker that first gets the ninth block is lost."""

    marker: str
    n, cost, observed, block = 1000, 1.0, 0.5, BLOCK

    def run(self, seed, count):
        if seed.spawn_key == (8,):
            die_once(self.marker)
        return np.random.default_rng(seed).random((count, 1))


def test_dask_gives_the_serial_results_even_if_a_worker_is_lost(tmp_path):
    """One cluster serves all cases, since it takes seconds to start."""
    options = {"n_simulations": 499, "random_state": 0}
    times = np.sort(np.random.default_rng(0).random(200))
    batches = {
        "time": (X[:, :200], {"time": times, "noise": FatalNoise(str(tmp_path / "time"))}),
    }
    screen = np.random.default_rng(0).standard_normal((300, 24))
    experiment, plan = FatalExperiment(str(tmp_path / "block")), Plan(1999, 0, False)

    def run(n_jobs, wait):
        found = [skhff.hff_test(X[0], n_jobs=n_jobs, **options).null_D]
        for rows, more in batches.values():
            found.append(skhff.HFFeatureTest(n_jobs=n_jobs, **options | more).fit_transform(rows))
            wait()
        return [*found, Runner(n_jobs).simulate(experiment, plan)[0]]

    where = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **where) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        client.wait_for_workers(2)
        with get_task_stream(client) as stream:
            screened = skhff.HFFeatureTest(period=12, n_jobs=-1, **options).fit(screen).pvalue_
        # With one worker, joblib would run the tasks in this process.
        shared = run(-1, lambda: client.wait_for_workers(2))
    assert all((tmp_path / name).exists() for name in [*batches, "block"])
    for ours, serial in zip(shared, run(1, lambda: None), strict=True):
        np.testing.assert_array_equal(ours, serial)
    assert 2 <= len(stream.data) <= len(screen) / 10
    serial = skhff.HFFeatureTest(period=12, **options).fit(screen).pvalue_
    np.testing.assert_array_equal(screened, serial)


def test_a_bad_option_is_refused_before_the_workers_finish():
    with pytest.raises(ValueError, match="one finite value"):
        skhff.hff_test(np.tile(X[0], 50), trend=np.zeros(3), n_simulations=5 * 10**6, n_jobs=2)


def test_progress_bar_only_if_verbose(capsys):
    skhff.HFFeatureTest(n_simulations=99).fit(X)
    assert capsys.readouterr().err == ""
    skhff.HFFeatureTest(n_simulations=99, sequential=True, verbose=1).fit(X)
    assert "792/792" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_run_of_hours(n_jobs):
    code = (
        "import signal, skhff; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "y = skhff.datasets.make_jump(100_000, sigma=1, random_state=0).y; "
        f"skhff.hff_test(y, n_simulations=5 * 10**6, n_jobs={n_jobs}, verbose=1)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        try:
            seen = b""
            while seen.count(b"skhff:") < 3 and process.poll() is None:
                seen += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()
