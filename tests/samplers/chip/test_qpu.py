import json
import logging
import time
from contextlib import closing

import dimod
import networkx as nx
import numpy as np
import pytest

import routing
from routing.samplers.chip import embedding, mining
from routing.samplers.chip.leap import LeapChip
from routing.support.files import cache_folder
from tests.samplers.chip.sapi_server import TOKEN, chip, sapi_server
from tests.towns import Spy, grid

GRAPH = grid(5, 3)
BEST = nx.dijkstra_path(GRAPH, 0, 24, "length")


@pytest.fixture
def service():
    with sapi_server() as running:
        yield running


def run(**options):
    return routing.compare(GRAPH, 0, 24, **{"solver": "qpu", "seed": 1, **options}).to_dict()


def test_the_real_client_finds_the_route_within_the_chips_limits(service, caplog):
    caplog.set_level(logging.INFO)
    result = run()
    assert result["annealed"]["nodes"] == BEST
    used = result["qpu"]
    assert (used["chip"], used["simulated"], service.refused) == ("Loopback_chip", False, [])
    assert used["submissions"] == len(service.jobs) > 1
    assert used["access_seconds"] == pytest.approx(service.microseconds / 1e6)
    assert used["physical_qubits"] >= result["qubo"]["variables"] == sum(used["chain_length_counts"])
    assert "Estimated QPU access time" in caplog.text
    assert TOKEN not in json.dumps(result) + caplog.text


@pytest.mark.parametrize(
    ("reads", "anneal_time"), [(1200, 1), (480, 2000)], ids=["too many reads", "too long a job"]
)
def test_large_requests_are_split(service, reads, anneal_time):
    result = run(method="paper", reads=reads, anneal_time=anneal_time, chain_strength=1.5, qpu_time=5)
    assert len(service.jobs) > 1
    assert (sum(job["num_reads"] for job in service.jobs), result["reads"], service.refused) == (
        reads,
        reads,
        [],
    )


def test_the_cap_holds(service):
    result = run(qpu_time=0.1, formulation="directed")
    assert 0.05 < service.microseconds / 1e6 <= 0.1
    assert (result["stopped"], result["formulation"]) == ("qpu_time", "directed")


def test_a_queued_job_is_shown_and_waited_for(service, caplog):
    caplog.set_level(logging.INFO)
    service.queue_seconds, reports = 2.0, []
    assert run(progress=reports.append)["annealed"]["nodes"] == BEST
    assert (any(report.queued for report in reports), service.cancelled) == (True, [])
    assert "queued for Loopback_chip" in caplog.text


def test_a_request_outlasts_oceans_long_poll_however_short_our_patience(service, monkeypatch):
    monkeypatch.setenv("QROUTE_QPU_TIMEOUT", "10")
    with closing(LeapChip(None)) as connected:
        assert min(np.atleast_1d(connected._sampler.client.config.request_timeout)) > 30


def test_stopping_cancels_a_queued_job(service):
    service.fault = "endless"
    result = run(stop=lambda: bool(service.statuses) and time.sleep(0.3) is None)
    assert (result["status"], result["stopped"], service.cancelled) == ("not_found", "interrupted", ["job-1"])


@pytest.mark.parametrize(
    ("configured", "topology", "chosen"),
    [
        (None, None, "Large_pegasus"),
        (None, "pegasus", "Large_pegasus"),
        (None, "zephyr", "Large_zephyr"),
        ("Small_pegasus", None, "Small_pegasus"),
        ("Small_pegasus", "pegasus", "Small_pegasus"),
        ('{"num_qubits__lt": 300}', "zephyr", "Small_zephyr"),
        ("Small_pegasus", "zephyr", None),
    ],
)
def test_the_configured_solver_stands_and_otherwise_the_largest(
    service, monkeypatch, configured, topology, chosen
):
    service.solvers = [
        chip("Small_pegasus", size=3),
        chip("Large_pegasus", size=6, load=0.9),
        chip("Small_zephyr", "zephyr", 2),
        chip("Large_zephyr", "zephyr", 4, load=0.9),
    ]
    if configured:
        monkeypatch.setenv("DWAVE_API_SOLVER", configured)
    if chosen:
        assert run(topology=topology, method="paper", formulation="blocks")["qpu"]["chip"] == chosen
    else:
        with pytest.raises(routing.RoutingError, match=r"Small_pegasus.*not a zephyr chip"):
            run(topology=topology)


@pytest.mark.parametrize("has_known_model", [True, False])
def test_the_estimate_and_the_cap_follow_the_chips_own_timing(service, has_known_model):
    service.solvers = [chip("Slow_to_program", programming=200_000.0)]
    if not has_known_model:
        service.solvers[0]["properties"]["problem_timing_data"]["version"] = "9.0.0"
    used = run(method="paper")["qpu"]
    assert used["estimated_seconds"] == pytest.approx(used["access_seconds"], rel=0.15)
    with pytest.raises(routing.RoutingError, match="less than"):
        run(qpu_time=0.19)
    assert len(service.jobs) == 1


@pytest.mark.parametrize(
    ("topology", "formulation"), [("pegasus", None), ("zephyr", None), ("pegasus", "directed")]
)
def test_a_chip_with_missing_qubits_and_couplers(service, topology, formulation):
    service.solvers = [chip("Worn_chip", topology, 7, missing=0.05)]
    result = run(formulation=formulation)
    assert (result["annealed"]["nodes"], service.refused) == (BEST, [])
    assert result["qpu"]["copies"] >= 2


@pytest.mark.parametrize("formulation", [None, "directed"])
@pytest.mark.parametrize("embeds_itself", [False, True])
def test_a_callers_own_qpu_is_held_to_the_cap(service, formulation, embeds_itself):
    from dwave.system import DWaveSampler, EmbeddingComposite

    service.solvers[0]["properties"]["per_qubit_coupling_range"] = [-18.0, 15.0]
    with DWaveSampler() as sampler:
        solver = EmbeddingComposite(sampler) if embeds_itself else sampler
        result = run(solver=solver, formulation=formulation, qpu_time=0.04)
        assert sampler.sample_ising({sampler.nodelist[0]: 1}, {}, num_reads=1, annealing_time=1)  # still open
    assert (result["stopped"], result["formulation"]) == ("qpu_time", formulation or "blocks")
    assert 0 < result["qpu"]["access_seconds"] <= 0.04
    assert result["qpu"]["submissions"] == len(service.jobs) - 1


@pytest.mark.parametrize("info", [{"timing": {"qpu_access_time": 30_000}}, {"qpu_access_time": 30_000}])
def test_any_sampler_that_reports_qpu_time_is_held_to_the_cap(info):
    class Metered(Spy):
        def sample(self, bqm, **parameters):
            answer = super().sample(bqm, **parameters)
            return dimod.SampleSet(answer.record, answer.variables, info, answer.vartype)

    result = run(solver=(sampler := Metered()), qpu_time=0.1)
    assert (len(sampler.calls), result["stopped"]) == (3, "qpu_time")
    assert result["qpu"]["access_seconds"] == pytest.approx(0.09)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"qpu_time": 0.001}, "less than"),
        ({"anneal_time": 5000}, "0.5 to 2000"),
        ({"topology": "zephyr"}, "none is open"),
    ],
)
def test_what_the_chip_cannot_do_is_refused_before_any_job(service, options, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        run(**options)
    assert service.jobs == []


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("no token", "No D-Wave API token"),
        ("wrong token", "refused the API token"),
        ("unreachable", "cannot be reached"),
        ("offline", "offline"),
        ("failed", "job failed"),
        ("endless", "did not finish"),
        ("lost", "No such problem"),
    ],
)
def test_each_failure_is_one_sentence_without_the_token(service, qroute, monkeypatch, fault, cause):
    service.fault = fault
    monkeypatch.setenv("QROUTE_QPU_TIMEOUT", "2")
    if "token" in fault:
        monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN + "x" if fault == "wrong token" else "")
    if fault == "unreachable":
        monkeypatch.setenv("DWAVE_API_ENDPOINT", "http://127.0.0.1:9")
    status, output, messages = qroute("route", "--network", "helsinki", "--solver", "qpu", "--budget", "30")
    monkeypatch.undo()
    assert (status, output) == (2, "")
    assert cause in messages.splitlines()[-1]
    assert TOKEN not in messages
    assert service.cancelled == ["job-1"] * (fault in ("endless", "lost"))


def test_a_failure_midway_keeps_the_best_route(service):
    service.fault, service.good_jobs = "failed", 1
    result = run()
    assert (result["status"], result["stopped"], len(service.jobs)) == ("found", "solver", 2)
    assert any("job failed" in warning and "so far" in warning for warning in result["warnings"])


def test_a_model_too_large_for_the_chip_gets_both_sizes(service, la_serena):
    with pytest.raises(routing.RoutingError, match=r"[\d,]+ variables.*1,288 qubits"):
        routing.compare(
            la_serena, "Benavente", "Avenida Estadio", method="paper", solver="qpu", budget=100_000
        )


def test_minorminer_is_the_last_resort_and_its_chains_are_kept_on_disk_and_mended(
    service, monkeypatch, tmp_path
):
    monkeypatch.setattr(embedding, "grow_chains", lambda *_: None)
    monkeypatch.setenv("QROUTE_CACHE_DIR", str(tmp_path))
    searches, mine = [], mining.mine
    monkeypatch.setattr(mining, "mine", lambda *job: searches.append(job) or mine(*job))
    first = run(method="paper")["qpu"]["chain_length_counts"]
    assert (run(method="paper")["qpu"]["chain_length_counts"], len(searches)) == (first, 1)
    [kept] = (cache_folder() / "embeddings").iterdir()
    kept.write_text(json.dumps({"version": 1, "chains": json.loads(kept.read_text())["chains"][::-1]}))
    assert (run(method="paper")["qpu"]["chain_length_counts"], len(searches)) == (first, 2)


def test_the_default_budget_shrinks_until_a_piece_embeds(service, monkeypatch, tmp_path):
    monkeypatch.setenv("QROUTE_CACHE_DIR", str(tmp_path))
    grow = embedding.grow_chains
    monkeypatch.setattr(embedding, "grow_chains", lambda *job: None if len(job[4]) > 80 else grow(*job))
    monkeypatch.setattr(mining, "mine", lambda *_: [])
    result = routing.compare(grid(9, 2), 0, 80, solver="qpu", method="paper", seed=1).to_dict()
    assert 40 < result["qubo"]["variables"] <= 80
    assert "did not embed" in result["warnings"][0]


@pytest.mark.parametrize(("topology", "qubits"), [("pegasus", 5640), ("zephyr", 4800)])
def test_the_simulated_chip_needs_no_account_and_says_what_it_is(topology, qubits):
    result = run(solver="qpu-sim", topology=topology)
    assert result["annealed"]["nodes"] == BEST
    assert (result["qpu"]["simulated"], result["qpu"]["chip_qubits"]) == (True, qubits)
    assert "simulation" in result["solver_description"]


def test_weak_chains_break():
    weak, strong = (
        run(solver="qpu-sim", method="paper", chain_strength=strength)["qpu"] for strength in (0.1, 3)
    )
    assert weak["chain_break_fraction"] > 0.05 > strong["chain_break_fraction"]
