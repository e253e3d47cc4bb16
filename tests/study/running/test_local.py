import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest

from routing import RoutingError
from routing.solve.options import Options
from routing.study.run import run_study
from tests.study.conftest import TWO_SETTINGS, table, untimed, wait_until

pytestmark = pytest.mark.usefixtures("no_report")
ENDLESS = ("-m", "routing", "study", "--network", "helsinki", "--trips", 100_000, "--seed", 5, "--workers", 2)


def kept(folder):
    with suppress(sqlite3.Error), closing(sqlite3.connect(folder / "journal.sqlite")) as database:
        return database.execute("SELECT trip, annealed_cost, seconds FROM results ORDER BY trip").fetchall()
    return []


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_processes_give_the_same_rows_though_one_dies(mixed, helsinki, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("routing.study.running.local._FEW_WORKERS", 0)  # or this process would do it all
    killed = []

    def kill_both(done, _):
        if done >= 10 and not killed:
            killed.extend(multiprocessing.active_children())
            for child in killed:
                child.kill()

    run_study(helsinki, 40, TWO_SETTINGS, tmp_path, seed=5, workers=2, progress=kill_both)
    assert "A worker died" in caplog.text
    assert untimed(tmp_path) == untimed(mixed[0])
    assert not multiprocessing.active_children()


def test_a_killed_study_leaves_no_worker_and_resumes(python, qroute, mixed, tmp_path):
    arguments = ("study", "--network", "helsinki", "--trips", 300, "--out", tmp_path)
    study = python("-m", "routing", *arguments, "--seed", 5, "--workers", 2, stderr=subprocess.DEVNULL)
    wait_until(lambda: kept(tmp_path))
    children = psutil.Process(study.pid).children()
    study.kill()
    study.wait()
    wait_until(lambda: all(map(has_ended, children)))
    before = kept(tmp_path)
    assert children
    assert len(before) < 300
    assert qroute(*arguments, "--workers", 1)[0] == 0
    assert set(before) < set(kept(tmp_path))
    assert [int(row["trip"]) for row in table(tmp_path)] == list(range(1, 301))
    assert untimed(tmp_path)[:40] == untimed(mixed[0])[::2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_says_how_to_resume(python, tmp_path):
    study = python(
        *ENDLESS,
        *("--out", tmp_path),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )
    wait_until(lambda: kept(tmp_path))
    os.killpg(study.pid, signal.SIGINT)
    errors = study.communicate(timeout=60)[1]
    assert study.returncode == 130
    assert errors.endswith("again to resume.\n")
    assert "Traceback" not in errors


def test_a_solver_that_cannot_be_sent_is_explained(helsinki, tmp_path):
    class Local:
        def sample(self, bqm):
            raise AssertionError

    with pytest.raises(RoutingError, match="use one worker"):
        run_study(helsinki, 4, [Options(solver=Local())], tmp_path, workers=2)
