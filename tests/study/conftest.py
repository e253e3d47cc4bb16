import csv
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from routing.solve.options import Options
from routing.study.reporting import report
from routing.study.run import run_study

TIMINGS = ("seconds", "dijkstra_seconds", "sampling_seconds", "embedding_seconds")
TWO_SETTINGS = [Options(), Options(method="paper", reads=2, sweeps=100)]


def table(folder):
    with (folder / "trips.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def untimed(folder):
    return [{key: value for key, value in row.items() if key not in TIMINGS} for row in table(folder)]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def no_report(monkeypatch):
    """Drawing takes longer than the trips of most tests."""
    monkeypatch.setattr(report, "write_report", lambda *_: None)


@pytest.fixture(scope="session")
def mixed(helsinki, tmp_path_factory):
    """A finished study with shortest routes, longer ones and none: its folder and its summary."""
    folder = tmp_path_factory.mktemp("mixed")
    return folder, run_study(helsinki, 40, TWO_SETTINGS, folder, seed=5, workers=1)


@pytest.fixture
def python():
    """Starts Python processes, and ends them and their children with the test."""
    started = []

    def start(*arguments, **options):
        started.append(subprocess.Popen([sys.executable, *map(str, arguments)], **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()
        process.communicate()
