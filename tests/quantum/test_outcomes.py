from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import routing
from routing.comparison.run import plan
from routing.quantum import examples
from routing.quantum.model import whole_model
from routing.quantum.outcomes import Outcomes
from routing.samplers.schrodinger.hamiltonian import Ising
from routing.solve.options import Options
from tests.towns import digraph, grid


def outcomes_of(town, origin, destination, **settings):
    options = Options(**settings)
    return Outcomes(whole_model(plan(town, origin, destination, options), options))


def test_every_route_is_legal_and_the_shortest_is_networkxs(village):
    outcomes, graph = outcomes_of(village, 0, 15, formulation="blocks"), digraph(village)
    trip = outcomes.model.trip
    routes = [(0, *map(trip.node_name, trip.head[arcs])) for arcs in outcomes.routes]
    assert len(set(routes)) == len(routes) > 10
    assert all(route[-1] == 15 and all(graph.has_edge(*arc) for arc in pairwise(route)) for route in routes)
    [best] = np.flatnonzero(outcomes.is_shortest)
    assert list(routes[best]) == nx.dijkstra_path(graph, 0, 15)


@pytest.mark.parametrize("formulation", ["blocks", "directed", "undirected"])
@pytest.mark.parametrize("seed", range(4))
def test_the_tight_penalty_keeps_the_best_route_lowest(formulation, seed):
    town = routing.load_network(grid(6, seed, one_way=0.4, missing=0.1))
    models = list(
        zip(
            examples.small_trips(town, examples.Size(Options(formulation=formulation), 1, 11), seed),
            range(5),
            strict=False,
        )
    )
    assert models
    for model, _ in models:
        outcomes = Outcomes(model)
        lowest = np.arange(2**model.spins) == Ising.from_bqm(model.bqm, auto_scale=False).energies().argmin()
        assert outcomes.shortest_chance(lowest) == 1


def test_a_quick_anneal_is_no_better_than_random_bits_and_a_slow_one_succeeds(village):
    outcomes = outcomes_of(village, 0, 15, formulation="blocks")
    controls = outcomes.control_chances()
    assert outcomes.annealed_chance(1e-4) == pytest.approx(controls["random"], rel=0.01)
    assert controls["random"] < controls["greedy"] < 1
    assert controls["sa"] > 2 * controls["random"]
    assert outcomes.annealed_chance(300) > 0.95


@pytest.mark.parametrize("size", [examples.NEIGHBOURHOOD, examples.TINY], ids=["neighbourhood", "tiny"])
@pytest.mark.parametrize("town", ["helsinki", "la_serena"])
def test_a_bundled_towns_examples_fail_when_quick_and_succeed_when_slow(town, size, request):
    model = examples.example(request.getfixturevalue(town), size)
    outcomes = Outcomes(model)
    assert size.least_spins <= model.spins <= size.most_spins
    assert outcomes.annealed_chance(0.1) < 0.2
    assert outcomes.annealed_chance(100) > 0.9


def test_a_town_with_no_choice_has_no_example():
    road = grid(2, 0, one_way=0, missing=0)
    road.remove_node(3)
    with pytest.raises(routing.RoutingError, match="No trip with a choice"):
        examples.example(routing.load_network(road), examples.NEIGHBOURHOOD)
