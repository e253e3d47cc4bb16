import json

import networkx as nx
import pytest

import routing
from routing.qubo.catalog import FORMULATIONS
from tests.towns import cost_along, digraph, grid


@pytest.fixture(scope="module")
def town():
    return routing.load_network(grid(7, 1, one_way=0.1, missing=0))


def says_random_bits(result):
    return any("random bits" in warning for warning in result.warnings)


def test_a_trip_that_fits_is_one_model_and_one_anneal(town):
    result = routing.compare(town, 0, 24, solver="schrodinger", seed=1)
    found = result.to_dict()
    assert (found["formulation"], len(found["pieces"]), found["rounds"]) == ("blocks", 1, 1)
    assert found["trimming"]["exact"]
    assert result.annealed.cost == pytest.approx(nx.dijkstra_path_length(digraph(town), 0, 24))
    assert "exact simulation of an ideal quantum annealer" in found["solver_description"]
    assert not says_random_bits(result)
    assert not result.share_from_walk


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_longer_trip_goes_in_pieces_and_the_search_gets_the_credit(town, formulation):
    result = routing.compare(
        town, 0, 48, solver="schrodinger", formulation=formulation, budget=16, anneal_time=0.005, seed=1
    )
    graph = digraph(town, two_way=FORMULATIONS[formulation].two_way)
    assert result.annealed.cost == pytest.approx(cost_along(graph, result.annealed.nodes))
    assert result.to_dict()["qubo"]["variables"] <= 16
    # A hop model may have room for no choice at all, and the result must then say that instead.
    is_all_walk = any("100% of the route is left from the opening walk" in each for each in result.warnings)
    assert says_random_bits(result) or (FORMULATIONS[formulation].takes_hops and is_all_walk)


def test_the_anneal_time_reaches_the_sampler():
    """The directed model's few routes are lost among its states, unless the anneal is slow."""
    square = routing.load_network(grid(3, 0, one_way=0, missing=0))
    quick, slow = (
        routing.compare(
            square, 0, 5, solver="schrodinger", formulation="directed", anneal_time=time, reads=200
        ).to_dict()
        for time in (1e-6, 0.03)
    )
    assert quick["valid_reads"] / quick["reads"] < 0.5 < 0.9 < slow["valid_reads"] / slow["reads"]


def test_a_sampler_with_its_own_schedule_is_held_to_the_same_size(town):
    sampler = routing.SchrodingerSampler([(0, 5, 0), (1, 0, 5)])
    result = routing.compare(town, 0, 48, solver=sampler, anneal_time=1e-4, seed=1).to_dict()
    assert result["status"] == "found"
    assert result["qubo"]["variables"] <= 20


def test_a_time_limit_ends_a_long_anneal(town):
    result = routing.compare(town, 0, 24, solver="schrodinger", anneal_time=500, time_limit=0.2)
    assert result.to_dict()["stopped"] == "time_limit"


def test_a_study_sweeps_the_anneal_time(qroute, tmp_path):
    flags = (
        "--network helsinki --trips 1 --solver schrodinger --budget 8 --anneal-time 0.001,0.002 --workers 1"
    )
    assert qroute("study", *flags.split(), "--out", tmp_path / "study")[0] == 0
    settings = json.loads((tmp_path / "study" / "study.json").read_text())["options"]
    assert [setting["anneal_time"] for setting in settings] == [0.001, 0.002]


def test_the_papers_method_runs_from_the_command(qroute):
    flags = "--network helsinki --solver schrodinger --method paper --formulation blocks --budget 10 --json"
    result = json.loads(qroute("route", *flags.split())[1])
    assert (result["solver"], len(result["pieces"])) == ("schrodinger", 1)
