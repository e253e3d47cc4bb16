import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.extract.graph import Graph
from routing.solve.pricing.spreading import Gain, Spreader


def spreader_and_laplacian(streets, seed):
    tail, head = np.array(sorted(nx.convert_node_labels_to_integers(streets).edges())).T.copy()
    resistance = np.random.default_rng(seed).uniform(0.2, 5, len(tail))
    incidence = np.eye(len(streets))[tail] - np.eye(len(streets))[head]
    graph = Graph(len(streets), tail, head, np.ones(len(tail)), 0, 1)
    return Spreader(graph, resistance), incidence.T @ (incidence / resistance[:, None])


def voltages(spreader, surplus):
    spreader.spread(surplus.astype(np.float32))
    return spreader.voltages - spreader.voltages.mean()


@given(st.integers(2, 40), st.integers(0, 1000), st.booleans())
def test_the_voltages_of_a_line_or_a_ring_are_exact(size, seed, is_ring):
    streets = nx.cycle_graph(size) if is_ring else nx.path_graph(size)
    spreader, laplacian = spreader_and_laplacian(streets, seed)
    surplus = np.random.default_rng(seed).normal(size=size)
    surplus -= surplus.mean()
    exact = np.linalg.solve(laplacian + 1, surplus)  # the ones pin the mean voltage at 0
    assert voltages(spreader, surplus) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("streets", [nx.grid_2d_graph(16, 16), nx.complete_graph(30), nx.wheel_graph(60)])
def test_every_scale_is_within_a_small_factor_of_the_exact_solution(streets):
    spreader, laplacian = spreader_and_laplacian(streets, 1)
    inverse = np.array([voltages(spreader, column) for column in laplacian])
    factors = np.sort(np.linalg.eigvals(inverse).real)[1:]
    assert factors[0] > 0.1
    assert factors[-1] < 12


def test_a_surplus_agrees_with_itself_and_not_with_its_opposite():
    spreader, _ = spreader_and_laplacian(nx.grid_2d_graph(5, 5), 1)
    surplus = np.zeros(25, np.float32)
    surplus[[0, 24]] = 1, -1
    agreements = [spreader.spread(each) for each in (surplus, 3 * surplus, -surplus, 0 * surplus)]
    assert agreements == pytest.approx([0, 1, -1, 0], abs=1e-5)


def test_the_gain_falls_while_rounds_disagree_and_recovers():
    gain = Gain(3.0)
    for _ in range(1000):
        gain.adapt(-1.0)
    assert not gain.is_high
    for _ in range(20):
        gain.adapt(1.0)
    assert gain.value == 3.0
