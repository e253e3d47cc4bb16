import networkx as nx
import numpy as np
import pytest
from dwave.embedding import is_valid_embedding
from hypothesis import given, settings
from hypothesis import strategies as st

from routing.samplers.chip.chip import Chip
from routing.samplers.chip.embedding import Load, embed
from routing.samplers.chip.simulated import simulated_chip
from routing.support.model import Model


def load_of(graph, links=1, copies=3):
    rows, columns = np.sort(np.array(graph.edges, np.int64).reshape(-1, 2)).T
    model = Model(np.zeros(len(graph)), rows, columns, np.ones(len(rows)), 0.0)
    positions = np.array([graph.nodes[node].get("pos", (node, 0)) for node in graph], float)
    return Load(model, positions, np.full(len(rows), links), copies)


@pytest.fixture(scope="module", params=["pegasus", "zephyr"])
def worn_chip(request):
    whole, rng = simulated_chip(request.param), np.random.default_rng(0)
    graph = whole.graph.copy()
    graph.remove_nodes_from([qubit for qubit in whole.graph if rng.random() < 0.03])
    graph.remove_edges_from([pair for pair in list(graph.edges) if rng.random() < 0.02])
    return Chip("worn", graph, whole.properties)


@settings(max_examples=8)
@given(
    sizes=st.lists(st.integers(1, 250), min_size=1, max_size=6),
    links=st.integers(1, 3),
    seed=st.integers(0, 99),
)
def test_the_models_of_a_submission_are_validly_embedded_and_share_no_qubit(worn_chip, sizes, links, seed):
    graphs = [nx.random_geometric_graph(size, 1.2 / size**0.5, seed=seed) for size in sizes]
    embeddings = embed(
        worn_chip, [load_of(each, links) for each in graphs], np.random.default_rng(seed), lambda: False
    )
    qubits = np.concatenate([each.qubits for each in embeddings])
    assert len(set(qubits.tolist())) == len(qubits)
    for graph, embedding in zip(graphs, embeddings, strict=False):
        assert all(
            is_valid_embedding(dict(enumerate(copy)), graph, worn_chip.graph) for copy in embedding.copies
        )


def test_dense_models_get_a_clique_each():
    chip = simulated_chip("pegasus")
    graphs = [nx.complete_graph(size) for size in (30, 22, 5, 60)]
    embeddings = embed(
        chip, [load_of(each, copies=1) for each in graphs], np.random.default_rng(0), lambda: False
    )
    together = nx.disjoint_union_all(graphs[:3])
    chains = [chain for embedding in embeddings for chain in embedding.copies[0]]
    assert is_valid_embedding(dict(enumerate(chains)), together, chip.graph)


def test_a_strong_coupling_gets_several_couplers():
    chip, ring = simulated_chip("pegasus"), nx.cycle_graph(30)
    [embedding] = embed(chip, [load_of(ring, links=3, copies=1)], np.random.default_rng(0), lambda: False)
    [chains] = embedding.copies
    assert np.mean([nx.cut_size(chip.graph, chains[one], chains[other]) for one, other in ring.edges]) > 2.5
