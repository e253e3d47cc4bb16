import subprocess
import sys

import pytest

from routing.study.run import run_study
from tests.study.conftest import TWO_SETTINGS, untimed

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_report")


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(python, mixed, helsinki, tmp_path):
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, **loopback) as cluster, cluster.get_client() as client:
        address = cluster.scheduler_address
        options = "--host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard --dashboard-address 127.0.0.1:0"
        command = (
            "-m",
            "distributed.cli.dask_worker",
            address,
            *options.split(),
            "--local-directory",
            tmp_path,
        )
        workers = [python(*command, stderr=subprocess.DEVNULL) for _ in range(2)]
        client.wait_for_workers(2, timeout=120)
        towns = []

        def kill_one(done, _):
            if done >= 20 and not towns:
                towns.extend(name for name in cluster.scheduler.worker_plugins if name.startswith("qroute"))
                workers[0].kill()

        run_study(helsinki, 40, TWO_SETTINGS, tmp_path / "out", seed=5, scheduler=address, progress=kill_one)
        assert len(towns) == 1
        assert towns[0] not in cluster.scheduler.worker_plugins
        assert len(client.nthreads()) == 1
    assert untimed(tmp_path / "out") == untimed(mixed[0])


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:9", "nonsense://127.0.0.1:9"])
def test_an_unreachable_scheduler_is_explained(qroute, tmp_path, monkeypatch, address):
    monkeypatch.setattr("routing.study.running.cluster.CONNECT_SECONDS", 0.2)
    status, _, errors = qroute("study", "--network", "helsinki", "--out", tmp_path, "--scheduler", address)
    assert status == 2
    assert "No Dask scheduler answers" in errors


def test_a_missing_extra_is_explained(qroute, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "routing.study.running.cluster", raising=False)
    status, _, errors = qroute(
        "study", "--network", "helsinki", "--out", tmp_path, "--scheduler", "127.0.0.1:9"
    )
    assert status == 2
    assert "qroute[cluster]" in errors
