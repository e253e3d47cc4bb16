import unittest

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import is_valid_embedding

import routing
from routing.samplers.chip.simulated import simulated_chip
from tests.towns import grid


@dimod.testing.load_sampler_bqm_tests(routing.SimulatedChipSampler)
class TestContract(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(routing.SimulatedChipSampler())


@pytest.mark.parametrize("topology", ["pegasus", "zephyr"])
@pytest.mark.parametrize(
    "graph",
    [nx.complete_graph(14), nx.petersen_graph(), nx.empty_graph(5), nx.star_graph(15)],
    ids=["clique", "sparse", "no couplers", "star"],
)
def test_it_finds_the_lowest_state_of_a_small_model(graph, topology):
    bqm = dimod.generators.uniform(graph, "SPIN", -1, 1, seed=1)
    answer = routing.SimulatedChipSampler(topology).sample(bqm, 200, seed=1)
    assert answer.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)


@pytest.mark.parametrize(
    "graph",
    [nx.complete_graph(60), nx.grid_2d_graph(25, 25), nx.random_regular_graph(3, 120, seed=1)],
    ids=["clique", "grid", "random"],
)
def test_its_embedding_is_valid_by_oceans_own_check(graph):
    bqm = dimod.generators.ran_r(1, graph, seed=1)
    answer = routing.SimulatedChipSampler().sample(bqm, annealing_time=1, seed=2)
    assert is_valid_embedding(
        answer.info["embedding_context"]["embedding"], graph, simulated_chip("pegasus").graph
    )


def test_a_seed_repeats_and_each_argument_acts():
    bqm = dimod.generators.ran_r(1, 20, seed=1)

    def sampled(chip=None, **parameters):
        return (chip or routing.SimulatedChipSampler()).sample(
            bqm, **{"num_reads": 64, "seed": 1, **parameters}
        )

    usual = sampled().record
    assert np.array_equal(usual.sample, sampled().record.sample)
    assert (
        sampled(chain_strength=0.05).record.chain_break_fraction.mean()
        > 0.3
        > usual.chain_break_fraction.mean()
    )
    for worse in ({"temperature": 3.0}, {"bias_noise": 2.0}, {"coupling_noise": 2.0}):
        assert sampled(routing.SimulatedChipSampler(**worse)).record.energy.mean() > usual.energy.mean() + 10
    assert sampled(annealing_time=0.5).record.energy.mean() > usual.energy.mean()


def test_compare_runs_on_its_chip_and_calls_it_a_simulation():
    result = routing.compare(
        grid(5, 3), 0, 24, solver=routing.SimulatedChipSampler("zephyr"), seed=1
    ).to_dict()
    assert (result["qpu"]["topology"], result["qpu"]["simulated"], result["formulation"]) == (
        "zephyr",
        True,
        "blocks",
    )
    assert "simulation" in result["solver_description"]


@pytest.mark.parametrize(
    ("made", "asked", "cause"),
    [
        ({"topology": "chimera"}, {}, "Unknown topology"),
        ({"temperature": 0}, {}, "temperature is 0"),
        ({"bias_noise": -1}, {}, "bias_noise is -1"),
        ({}, {"num_reads": 0}, "num_reads is 0"),
        ({}, {"annealing_time": 5000}, "0.5 to 2000"),
        ({}, {"chain_strength": "big"}, "chain_strength is 'big'"),
        ({}, {"bqm": dimod.generators.ran_r(1, 300)}, "does not fit"),
    ],
)
def test_what_it_cannot_do_is_refused(made, asked, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        routing.SimulatedChipSampler(**made).sample(**{"bqm": dimod.BQM(2, "SPIN"), **asked})
