import re

import networkx as nx
import numpy as np
import pytest

import routing
from routing.qubo.catalog import FORMULATIONS
from tests.towns import Spy, cost_along, digraph, grid, trips

FAR = "Benavente", "Avenida Estadio"


@pytest.mark.parametrize("method", ["tuned", "paper"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_no_model_passes_the_budget(formulation, method):
    spy = Spy("num_sweeps", "beta_range", "seed")
    result = routing.compare(
        grid(9, 2), 0, 80, formulation=formulation, method=method, solver=spy, budget=64, seed=1
    ).to_dict()
    assert 20 < max(size for size, _ in spy.calls) == result["qubo"]["variables"] <= 64
    assert (len(result["pieces"]) == 1) == (method == "paper")


@pytest.mark.parametrize(
    ("formulation", "budget", "usual_gap"),
    [("directed", 120, 0.03), ("undirected", None, 0.03), ("hop", None, 0.15), ("hop-exact", None, 0.15)],
)
def test_pieces_find_good_real_routes_across_town(la_serena, formulation, budget, usual_gap):
    graph, gaps = digraph(la_serena, two_way=formulation == "undirected"), []
    for ends in trips(la_serena, 4):
        result = routing.compare(la_serena, *ends, formulation=formulation, budget=budget, seed=1)
        assert [result.annealed.nodes[0], result.annealed.nodes[-1]] == ends
        gaps.append(cost_along(graph, result.annealed.nodes) / nx.dijkstra_path_length(graph, *ends) - 1)
        assert result.gap == pytest.approx(gaps[-1], abs=1e-9)
    assert np.median(gaps) < usual_gap


def test_trimming_is_called_exact_only_when_it_kept_a_best_route(helsinki):
    results = [routing.compare(helsinki, *ends, budget=25, seed=1) for ends in trips(helsinki, 40)]
    exact = [result.to_dict()["trimming"]["exact"] for result in results]
    assert set(exact) == {True, False}
    for result, is_exact in zip(results, exact, strict=True):
        assert is_exact != any("not exact" in warning for warning in result.warnings)
        assert result.gap < 1e-9 or not is_exact


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_too_small_a_budget_names_the_least_that_works(la_serena, formulation):
    with pytest.raises(routing.RoutingError, match="too small") as refusal:
        routing.compare(la_serena, *FAR, formulation=formulation, budget=2)
    least = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    result = routing.compare(la_serena, *FAR, formulation=formulation, budget=least, seed=1).to_dict()
    assert (result["status"], result["trimming"]["had_choice"]) == ("found", True)
    with pytest.raises(routing.RoutingError, match=f"at least {least}"):
        routing.compare(la_serena, *FAR, formulation=formulation, budget=least - 1)


def test_the_users_hops_count_real_junctions():
    graph = grid(3, 1, one_way=0, missing=0)
    result = routing.compare(graph, 0, 2, formulation="hop-exact", hops=5, seed=1)
    fives = [route for route in nx.all_simple_paths(graph, 0, 2) if len(route) == 5]
    assert result.annealed.nodes in fives
    assert "exactly 5 junctions" in " ".join(result.warnings)
