import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from dwave.embedding import is_valid_embedding

import routing
from routing.samplers.chip.simulated import simulated_chip
from tests.towns import Spy, grid

GRAPH = grid(7, 3, one_way=0.1, missing=0.05)
BEST = nx.dijkstra_path_length(GRAPH, 0, 48, "length")
SETTINGS = [
    {},
    {"method": "paper"},
    {"budget": 30},
    {"solver": "greedy"},
    {"formulation": "blocks"},
    {"formulation": "hop"},
    {"solver": "qpu-sim"},
    {"solver": "qpu-sim", "formulation": "directed"},
]


def solved(**options):
    return routing.compare(GRAPH, 0, 48, **{"seed": 1, "keep_reads": True, **options})


@pytest.mark.parametrize("options", SETTINGS, ids=str)
def test_the_table_has_every_read_and_agrees_with_the_result(options):
    result = solved(**options)
    table, described = result.reads_table(), result.to_dict()
    assert (len(table), table["cost"].count()) == (described["reads"], described["valid_reads"])
    assert table["cost"].min() == pytest.approx(result.annealed.cost)
    assert table["optimal"].tolist() == np.isclose(table["cost"], BEST, rtol=1e-9).tolist()
    assert table["optimal"].sum() == result.trace.reads_costing(BEST * (1 + 1e-9))
    assert table.groupby("piece")["round"].nunique().tolist() == [
        each["rounds"] for each in described["pieces"]
    ]
    assert table["broken_chains"].notna().all() == (options.get("solver") == "qpu-sim")
    assert result.annealed.nodes == routing.compare(GRAPH, 0, 48, seed=1, **options).annealed.nodes


@pytest.mark.parametrize("options", [*SETTINGS, {"formulation": "undirected"}], ids=str)
def test_each_pieces_objects_belong_together(options):
    result = solved(**options)
    assert [piece.kind for piece in result.pieces] == [each["kind"] for each in result.to_dict()["pieces"]]
    for piece in result.pieces[:5]:
        for sampled in (piece.rounds[0], piece):
            dimod.testing.assert_sampleset_energies(sampled.sampleset, sampled.model, precision=5)
            if options.get("solver") == "qpu-sim":
                in_play = dimod.to_networkx_graph(sampled.model).subgraph(sampled.embedding)
                assert is_valid_embedding(sampled.embedding, in_play, simulated_chip("pegasus").graph)
            else:
                assert sampled.embedding is None


def test_the_papers_model_has_the_towns_own_labels():
    [piece] = solved(method="paper").pieces
    assert {node for arc in piece.model.variables for node in arc} <= set(GRAPH)
    assert any(tail == 0 for tail, _ in piece.model.variables)


def test_reads_that_were_not_kept_are_asked_for():
    with pytest.raises(routing.RoutingError, match="keep_reads=True"):
        solved(keep_reads=False).reads_table()


def test_the_command_writes_the_table(qroute, tmp_path):
    flags = "--network", "helsinki", "--solver", "sa,random", "--method", "paper", "--reads", 7
    qroute("route", *flags, "--reads-table", tmp_path / "reads.csv")
    assert pd.read_csv(tmp_path / "reads.csv")["solver"].value_counts().to_dict() == {"sa": 7, "random": 7}


@pytest.mark.parametrize("options", [*SETTINGS[:6], {"formulation": "undirected"}], ids=str)
def test_every_model_keeps_a_given_penalty(options):
    assert {piece["penalty"] for piece in solved(penalty=321, **options).to_dict()["pieces"]} == {321}


def test_the_solver_is_given_that_penalty():
    class Keeper(Spy):
        def sample(self, bqm, **parameters):
            self.strongest = max(bqm.quadratic.values())
            return super().sample(bqm, **parameters)

    solved(method="paper", penalty=50, solver=(keeper := Keeper()))
    assert keeper.strongest == 2 * 50


@pytest.mark.parametrize(
    ("given", "kept", "share"), [("0.5x", "0.5x", 0.5), (" 2 × ", "2x", 2), ("paper", "1x", 1)]
)
def test_a_penalty_may_be_a_multiple_of_the_papers(given, kept, share):
    papers, ours = (solved(method="paper", penalty=penalty).to_dict() for penalty in (None, given))
    assert ours["qubo"]["penalty"] == pytest.approx(share * papers["qubo"]["penalty"])
    assert ours["options"]["penalty"] == kept


@pytest.mark.parametrize("penalty", [0, -1, "x", "", "half", "0x", "nan", "infx", True, [1]])
def test_a_bad_penalty_is_refused(penalty):
    with pytest.raises(routing.RoutingError, match=r"penalty is .*such as 0\.5x"):
        solved(penalty=penalty)
