import json

import pytest

from routing.samplers.chip import solver
from routing.samplers.chip.simulated import simulated_chip
from routing.solve.options import Options
from routing.study.run import run_study
from routing.support.errors import SolverError
from tests.study.conftest import table

pytestmark = pytest.mark.usefixtures("no_report")
QPU = [Options(solver="qpu", method="paper", budget=20, reads=10, anneal_time=5, qpu_time=0.1)]


@pytest.fixture
def chip(monkeypatch):
    """A simulated chip in Leap's place. It lists its jobs' seconds, and raises `fault` in its third job."""
    chip, run = simulated_chip("pegasus"), simulated_chip("pegasus").run

    class Meter:
        fault = None

        def __init__(self):
            self.jobs = []

        def __getattr__(self, name):
            return getattr(chip, name)

        def run(self, *arguments):
            answer = run(*arguments)
            self.jobs.append(answer.seconds)
            if self.fault and len(self.jobs) == 3:
                raise self.fault
            return answer

    meter = Meter()
    monkeypatch.setattr(solver, "LeapChip", lambda *_: meter)
    return meter


def test_the_cap_holds_across_resumes(chip, helsinki, tmp_path):
    for _ in range(2):
        summary = run_study(helsinki, 6, QPU, tmp_path, seed=1, qpu_total=0.05)
        assert "raise --qpu-total" in summary["stopped"]
        assert 0 < summary["qpu_seconds"] == pytest.approx(sum(chip.jobs))
        assert summary["qpu_seconds"] <= 0.05
        assert 0 < summary["settings"][0]["undone"] == 6 - len(table(tmp_path))
    summary = run_study(helsinki, 6, QPU, tmp_path, qpu_total=1)
    assert (summary["complete"], summary["stopped"]) == (True, None)
    assert sum(int(row["submissions"]) for row in table(tmp_path)) == len(chip.jobs)


def test_a_failed_trip_stays_undone_and_is_charged(chip, helsinki, tmp_path):
    chip.fault = SolverError("The QPU job failed.")
    summary = run_study(helsinki, 4, QPU, tmp_path, seed=1, qpu_total=1)
    assert (summary["stopped"], summary["settings"][0]["undone"]) == ("The QPU job failed.", 2)
    assert summary["qpu_seconds"] >= sum(chip.jobs)


def test_an_interrupted_trip_is_charged(chip, helsinki, tmp_path):
    chip.fault = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        run_study(helsinki, 4, QPU, tmp_path, seed=1, qpu_total=1)
    summary = run_study(helsinki, 4, QPU, tmp_path, qpu_total=1)
    assert summary["complete"]
    assert summary["qpu_seconds"] >= sum(chip.jobs)


def test_with_no_token_the_qpu_rows_stay_undone(qroute, tmp_path):
    options = "--network helsinki --trips 2 --solver qpu,sa --qpu-total 5 --workers 1 --json"
    status, output, errors = qroute("study", *options.split(), "--out", tmp_path)
    assert (status, json.loads(output)["qpu_seconds"]) == (2, 0)
    assert errors.index("Estimated QPU access time") < errors.index("No D-Wave API token")
    assert [row["solver"] for row in table(tmp_path)] == ["sa", "sa"]
