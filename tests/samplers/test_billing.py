import time

import dimod
import pytest

import routing
from tests.samplers.chip.sapi_server import TOKEN, sapi_server
from tests.towns import Spy, grid

GRAPH = grid(5, 3)


@pytest.fixture
def service():
    with sapi_server() as running:
        running.solvers[0]["properties"]["per_qubit_coupling_range"] = [-18.0, 15.0]
        yield running


class Hybrid(Spy, dimod.Sampler):
    """It bills as Leap's hybrid solvers do: whole seconds, of which the QPU's share is tiny."""

    parameters = properties = None

    def __init__(self, **properties):
        super().__init__()
        self.properties, self.billed = properties, 0.0

    def sample(self, bqm):
        answer = super().sample(bqm)
        self.billed += 3.0
        answer.info.update(charge_time=3_000_000, run_time=3_000_000, qpu_access_time=20_000)
        return answer


class HybridWithLimit(Hybrid):
    def min_time_limit(self, bqm):
        return 3.0


HYBRIDS = {
    "by its category": lambda: Hybrid(
        category="hybrid", minimum_time_limit=[[1, 3.0], [1024, 3.0], [4096, 10.0]]
    ),
    "by its method": HybridWithLimit,
}


def run(solver, **options):
    return routing.compare(GRAPH, 0, 24, solver=solver, seed=1, **options).to_dict()


@pytest.mark.parametrize(
    "wrap", [lambda sampler: sampler, dimod.TrackingComposite], ids=["bare", "in a composite"]
)
@pytest.mark.parametrize("make", HYBRIDS.values(), ids=HYBRIDS)
def test_a_hybrid_solver_is_held_to_the_cap_from_the_first_call(make, wrap):
    result = run(wrap(hybrid := make()), qpu_time=10)
    assert 0 < hybrid.billed == result["qpu"]["access_seconds"] <= 10
    assert result["status"] == "found"
    with pytest.raises(routing.RoutingError, match=r"less than the 3 s.*nothing was sent"):
        run(wrap(hybrid := make()))
    assert hybrid.billed == 0


def test_a_sampler_that_bills_unannounced_is_held_once_it_has():
    result = run(hybrid := Hybrid(), qpu_time=7, formulation="blocks", budget=5)
    assert (hybrid.billed, result["qpu"]["access_seconds"], result["stopped"]) == (6, 6, "qpu_time")


def callers_samplers():
    from dwave.system import DWaveCliqueSampler, DWaveSampler, EmbeddingComposite

    return {"clique": DWaveCliqueSampler, "composite": lambda: EmbeddingComposite(DWaveSampler())}


@pytest.fixture(params=["clique", "composite"])
def sampler(request, service, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))  # the clique sampler keeps a cache there
    made = callers_samplers()[request.param]()
    yield made
    service.closing.set()
    made.child.client.close(wait=False)


def test_a_callers_chip_is_known_for_one_before_its_first_job(sampler, service):
    with pytest.raises(routing.RoutingError, match="nothing was sent"):
        run(sampler, qpu_time=0.001)
    assert service.jobs == []
    result = run(sampler)
    assert (result["formulation"], result["gap"]) == ("blocks", 0)
    assert result["qpu"]["access_seconds"] == pytest.approx(service.microseconds / 1e6)


def test_stopping_cancels_a_job_that_a_callers_sampler_sent(sampler, service):
    service.fault = "endless"
    result = run(sampler, stop=lambda: bool(service.statuses) and time.sleep(0.3) is None)
    assert (result["stopped"], service.cancelled) == ("interrupted", ["job-1"])


def test_such_a_job_has_a_timeout_too(sampler, service, monkeypatch):
    monkeypatch.setenv("QROUTE_QPU_TIMEOUT", "1.5")
    service.fault = "endless"
    with pytest.raises(routing.RoutingError, match=r"did not finish in 1\.5 s"):
        run(sampler)
    assert service.cancelled == ["job-1"]


def test_its_failure_is_one_sentence_without_the_token(sampler, service):
    service.fault = "failed"
    with pytest.raises(routing.RoutingError, match="job failed") as failure:
        run(sampler)
    assert TOKEN not in str(failure.value)


@pytest.mark.parametrize("solver", ["greedy", "random"])
def test_a_control_stops_between_its_reads(la_serena, solver):
    asked = iter(range(10_000))
    ends = "Benavente", "Avenida Estadio"
    result = routing.compare(
        la_serena, *ends, solver=solver, method="paper", reads=100_000, stop=lambda: next(asked) > 1
    )
    assert result.trace.stopped == "interrupted"
    assert 0 < result.trace.reads < 1000
