import json
import logging

import networkx as nx
import pytest

import routing
from routing.samplers.chip import mining
from routing.support.files import cache_folder
from tests.samplers.chip.sapi_server import TOKEN, sapi_server
from tests.towns import grid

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
    result = run(qpu_time=0.1)
    assert 0.05 < service.microseconds / 1e6 <= 0.1
    assert result["stopped"] == "qpu_time"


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
    assert service.cancelled == ["job-1"] * (fault == "endless")


def test_a_failure_midway_keeps_the_best_route(service):
    service.fault, service.good_jobs = "failed", 1
    result = run()
    assert (result["status"], result["stopped"], len(service.jobs)) == ("found", "solver", 2)
    assert any("job failed" in warning and "so far" in warning for warning in result["warnings"])


def test_a_model_too_large_for_the_chip_gets_both_sizes(service, la_serena):
    with pytest.raises(routing.RoutingError, match=r"[\d,]+ variables.*1,288 qubits"):
        routing.compare(la_serena, "Benavente", "Avenida Estadio", solver="qpu", budget=100_000)


def test_embeddings_are_kept_on_disk_and_mended(service, monkeypatch, tmp_path):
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
    mine = mining.mine
    monkeypatch.setattr(mining, "mine", lambda job, stop: [] if job["size"] > 80 else mine(job, stop))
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
