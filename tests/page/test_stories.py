"""Each story shows its point, in each town that it was chosen for."""

import networkx as nx
import pytest

from routing.comparison.run import plan, solve
from routing.page.compare import entries, stories

SEEDS = range(5)


@pytest.fixture(params=["la_serena", "helsinki"])
def told(request):
    town = request.getfixturevalue(request.param)

    def told(name, seed=0):
        """Its results, apart from the real QPU's."""
        story = stories.STORIES[name]
        ends = stories.example_ends(town, story.junctions)
        rows = [
            entries.options_of(entry, {"seed": seed}) for entry in story.solvers.split(",") if entry != "qpu"
        ]
        return [solve(plan(town, *ends, options), options) for options in rows]

    return told


def test_the_papers_method_trims_less_and_usually_does_worse(told):
    runs = [told("paper", seed) for seed in SEEDS]
    assert all(paper.largest.piece.count > ours.largest.piece.count for ours, paper in runs)
    assert sum(ours.is_best and not paper.is_best for ours, paper in runs) > len(SEEDS) / 2


def test_across_town_the_chip_refines_in_many_models(told):
    cpu, chip = told("town")
    assert len(chip.trace.attempts) > 3 * len(cpu.trace.attempts)


def test_one_small_model_loses_the_best_route_and_a_search_of_many_does_better(told):
    free, searched, cut_down = told("budget")
    assert [each.trace.stopped for each in (free, searched, cut_down)] == [None] * 3
    assert searched.annealed.cost < cut_down.annealed.cost
    piece, graph = cut_down.largest.piece, nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(piece.tail, piece.head, piece.cost, strict=True))
    assert nx.dijkstra_path_length(graph, piece.source, piece.target) > 1.001 * cut_down.dijkstra.cost


def test_annealing_usually_beats_random_bits(told):
    runs = [told("controls", seed) for seed in SEEDS[:3]]
    assert sum(annealed.is_best and not random.is_best for annealed, *_, random in runs) >= 2
