import subprocess
import sys

import psutil

from app.pipeline.requests import request_refresh
from app.store import jobs
from app.store.database import Store
from app.store.results import published_states
from tests.made_up import plain_counts, three_epidemics
from tests.waiting import until


def workers_under(process):
    def is_worker(child):
        try:
            return "app.worker.process" in child.cmdline()
        except psutil.Error:
            return False

    return list(filter(is_worker, process.children(recursive=True)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_demonstrations_worker_has_its_store_comes_back_and_dies_with_it(product, tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('not ours')")
    real_store = tmp_path / "real.sqlite"
    environment = product.environment() | {"STATEPULSE_DATABASE_URL": f"sqlite:///{real_store}"}
    file = product.write("cases.csv", plain_counts(three_epidemics()))
    command = [sys.executable, "-P", "-m", "app", "demo", file, "--port", "0"]
    with psutil.Popen(command, env=environment, cwd=tmp_path, stdout=subprocess.DEVNULL) as server:
        try:
            (first,) = until(lambda: workers_under(server))
            first.kill()
            store = Store(f"sqlite:///{next(product.home.rglob('*.sqlite'))}")
            before, job = published_states(store), request_refresh(store)
            assert until(lambda: jobs.read_job(store, job.id).result) == {"states": ["10"]}
            assert published_states(store) != before
            family = server.children(recursive=True)
        finally:
            server.kill()
    until(lambda: all(map(has_ended, family)))
    assert not real_store.exists()
