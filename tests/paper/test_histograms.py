import json
from typing import ClassVar

import dimod
import pytest

from routing.paper import tables
from routing.paper.histograms import qpu_seconds, sample_energies
from routing.solve.options import Options
from routing.support.errors import AllowanceSpentError
from tests.samplers.chip.sapi_server import sapi_server


class Scripted:
    """Three reads of the best route and one of nothing, until it has answered `calls` times."""

    parameters: ClassVar = {"num_sweeps": []}

    def __init__(self, calls):
        self.calls = calls

    def sample(self, bqm, num_sweeps):
        if not self.calls:
            raise RuntimeError("worn out")
        self.calls -= 1
        states = [dimod.ExactSolver().sample(bqm).first.sample, dict.fromkeys(bqm.variables, 0)]
        return dimod.SampleSet.from_samples_bqm(states, bqm, num_occurrences=[3, 1])


def test_longer_anneals_find_the_route_more_often(report):
    runs = report["histograms"]["runs"]
    assert [sum(run["counts"]) for run in runs] == [2000] * 4
    assert runs[0]["best_share"] < 0.2 < 0.7 < runs[-1]["best_share"] <= runs[-1]["route_share"]
    assert runs[-1]["energies"][0] == 7


def test_a_seed_repeats_the_histograms(report):
    assert sample_energies(Options(seed=1)) == report["histograms"]


def test_reads_are_weighted_by_their_counts_and_outlive_a_later_failure():
    found = sample_energies(Options(solver=Scripted(calls=2)))
    assert [run["length"] for run in found["runs"]] == [1, 10]
    assert "worn out" in found["warnings"][0]
    run = found["runs"][0]
    assert (run["energies"], run["counts"]) == ([7, 120], [3, 1])
    assert (run["best_share"], run["mean_energy"]) == (0.75, (3 * 7 + 120) / 4)


@pytest.mark.parametrize(
    ("solver", "runs"),
    [("neal", 4), ("sqa", 4), ("schrodinger", 4), ("quench", 4), ("greedy", 1), ("random", 1)],
)
def test_every_cpu_solver(solver, runs):
    found = sample_energies(Options(solver=solver, reads=20, seed=0))
    assert found["solver"] == solver
    assert [run["reads"] for run in found["runs"]] == [20] * runs


def test_a_simulated_chip_is_named_as_one():
    options = Options(solver="qpu-sim", reads=32, seed=0)
    found = sample_energies(options)
    assert (found["unit"], found["chip"]["simulated"]) == ("µs", True)
    assert found["chip"]["access_seconds"] == pytest.approx(qpu_seconds(options))
    assert "QPU" not in tables.solver(found)


def test_one_cap_covers_all_the_lengths():
    options = Options(solver="qpu-sim", reads=32, qpu_time=0.9 * qpu_seconds(Options(reads=32)))
    with pytest.raises(AllowanceSpentError, match="The histograms need"):
        sample_energies(options)


@pytest.mark.usefixtures("_known_models")
def test_the_qpu_states_its_estimate_and_keeps_to_its_limits(qroute):
    with sapi_server() as service:
        service.solvers[0]["properties"].update(annealing_time_range=[2, 100], num_reads_range=[1, 15])
        status, output, error = qroute(
            "paper", "--solver", "qpu", "--reads", 20, "--network", "helsinki", "--json"
        )
    assert (status, service.refused) == (0, [])
    assert error.startswith("Estimated QPU access time for all 4 anneal lengths")
    assert [job["annealing_time"] for job in service.jobs] == [2, 2, 20, 20, 100, 100]
    found = json.loads(output)["histograms"]
    assert [(run["length"], run["reads"]) for run in found["runs"]] == [(2, 20), (20, 20), (100, 20)]
    assert found["chip"]["access_seconds"] == pytest.approx(service.microseconds / 1e6)
    assert "Loopback_chip" in tables.solver(found)
