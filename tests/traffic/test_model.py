"""The QUBO of switches, against every state of small cases."""

from itertools import islice, pairwise, product

import networkx as nx
import numpy as np
import pytest

import routing
from routing.traffic.annealed.offers import Offers
from routing.traffic.annealed.switches import Assignment
from routing.traffic.delay import delay_of
from routing.traffic.roads import Stretches
from tests.towns import trips
from tests.traffic.networks import crowded_grid, total_time


def posed(seed, **curve):
    """Eight trips on their shortest routes, with two more offered to each; and each state's true total."""
    graph = crowded_grid(seed, **curve)
    town = routing.load_network(graph)
    edge = {(town.ids[a], town.ids[b]): e for e, (a, b) in enumerate(zip(town.tail, town.head, strict=True))}
    paths = [
        list(islice(nx.shortest_simple_paths(nx.DiGraph(graph), *ends, "travel_time"), 3))
        for ends in trips(town, 8, seed)
    ]
    listed = [(trip, each[0]) for trip, each in enumerate(paths)]
    listed += [(trip, path) for trip, each in enumerate(paths) for path in each[1:]]

    def route(path):
        edges = np.array([edge[step] for step in pairwise(path)])
        return Stretches(edges, np.zeros(len(edges)), np.ones(len(edges)))

    offers = Offers(len(town.tail))
    offers.add([(trip, route(path)) for trip, path in listed[:8]])
    assignment = Assignment(offers, np.full(8, 250.0), delay_of(town)[0])
    offers.add([(trip, route(path)) for trip, path in listed[8:]])
    switches = assignment.switches()
    assert len(switches) >= 3
    states = np.array(list(product((0, 1), repeat=len(switches))), np.int8)

    def true_total(state):
        cars = assignment.cars.copy()
        np.add.at(cars, switches.joins, state * switches.cars)
        np.subtract.at(cars, switches.leaves, state * switches.cars)
        assert cars.min() >= 0
        assert np.bincount(offers.journey, cars) == pytest.approx(np.full(8, 250))
        return total_time(
            graph, [{"nodes": path, "cars": on} for (_, path), on in zip(listed, cars, strict=True)]
        )

    return assignment, switches, states, np.array([true_total(state) for state in states])


@pytest.mark.parametrize("seed", range(4))
def test_with_linear_delay_every_states_energy_is_the_time_that_it_adds(seed):
    assignment, switches, states, totals = posed(seed, b=1.0, power=1)
    model = assignment.model(switches)
    assert len(model.values)
    assert model.energies(states) == pytest.approx(totals - totals[0], abs=1e-6 * totals[0])


@pytest.mark.parametrize("seed", range(4))
def test_with_the_usual_curve_single_switches_are_exact_and_the_lowest_state_is_nearly_best(seed):
    assignment, switches, states, totals = posed(seed)
    energies, alone = assignment.model(switches).energies(states), states.sum(axis=1) == 1
    assert energies[alone] == pytest.approx(totals[alone] - totals[0])
    assert totals[0] - totals[energies.argmin()] >= 0.8 * (totals[0] - totals.min())


@pytest.mark.parametrize("seed", range(4))
def test_the_read_with_the_least_true_total_is_kept_and_a_worse_one_never(seed):
    assignment, switches, states, totals = posed(seed)
    assignment.keep_best(switches, states[totals >= totals[0]])
    assert assignment.total_time == pytest.approx(totals[0])
    assignment.keep_best(switches, states)
    assert assignment.total_time == pytest.approx(totals.min())
    assert assignment.load == pytest.approx(assignment.cars @ assignment.offers.usage)
