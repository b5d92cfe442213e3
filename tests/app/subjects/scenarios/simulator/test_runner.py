import socket
import threading

import numpy as np
import pytest
from distributed import LocalCluster

from app.errors import UserError
from app.subjects.scenarios.simulator import runner
from app.subjects.scenarios.simulator.runner import run_replicates
from sim import simulate
from tests.sim.worlds import day, scenario, small_population

SCENARIO = scenario(quarantine={day(10): 0.3}, seeding={"daily_imports_per_million": 20})
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "processes": False, "dashboard_address": "127.0.0.1:0"}


def counts(replicates=6, **options):
    runs = run_replicates(small_population(5), SCENARIO, replicates, seed=7, **options)
    return np.array([run.counts for run in runs])


@pytest.fixture(scope="module")
def one_by_one():
    return np.array([simulate(small_population(5), SCENARIO, 7, number).counts for number in range(6)])


@pytest.mark.parametrize("threads", [1, 4, None])
def test_results_do_not_depend_on_the_number_of_threads(one_by_one, threads):
    np.testing.assert_array_equal(counts(threads=threads), one_by_one)


def test_replicates_can_be_added_later(one_by_one):
    np.testing.assert_array_equal(counts(range(4, 6)), one_by_one[4:])


def test_a_cluster_gives_identical_results(one_by_one):
    finished = []
    with LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as cluster:
        on_cluster = counts(scheduler=cluster.scheduler_address, progress=finished.append)
    np.testing.assert_array_equal(on_cluster, one_by_one)
    assert len(finished) == 6


def test_a_cluster_without_workers_is_refused():
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, pytest.raises(UserError, match="has no workers"):
        counts(scheduler=cluster.scheduler_address)


def test_a_silent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(runner, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(UserError, match=r"No Dask scheduler answers at tcp://127\.0\.0\.1"):
            counts(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_progress_is_reported_in_the_calling_thread():
    seen = []
    counts(progress=lambda replicate: seen.append((replicate.number, threading.current_thread())))
    assert sorted(seen) == [(number, threading.current_thread()) for number in range(6)]


def test_raising_from_progress_cancels_the_rest(monkeypatch):
    started = []

    def noted(*arguments, **options):
        started.append(options["replicate"])
        return simulate(*arguments, **options)

    def cancel(replicate):
        raise InterruptedError

    monkeypatch.setattr(runner, "simulate", noted)
    with pytest.raises(InterruptedError):
        counts(1000, threads=1, progress=cancel)
    assert len(started) < 1000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 0}, "at least one replicate"),
        ({"replicates": [1, 1]}, "none twice"),
        ({"threads": 0}, "at least 1"),
        ({"seed": -1}, "cannot be negative"),
    ],
)
def test_mistakes_are_the_users(options, message):
    with pytest.raises(UserError, match=message):
        run_replicates(small_population(5), SCENARIO, **options)
