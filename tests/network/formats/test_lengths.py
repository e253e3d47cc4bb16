"""Lengths in any unit, numbers with marks for thousands, and costs that no route may have."""

import math

import networkx as nx
import pytest

import routing
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ENDS, ROUND, A, B, C, D, block
from tests.network.formats.test_costs import NODES, PGROUTING

METRES = [385.2, 444.8, 385.2, 444.8]
UNITS = {"kilometres": 1000, "miles": 1609.344, "feet": 0.3048}


def graph(key, values):
    graph = nx.DiGraph()
    graph.add_nodes_from((node, {"y": lat, "x": lon}) for node, (lat, lon) in enumerate((A, B, C, D), 1))
    graph.add_edges_from((*ends, {key: value}) for ends, value in zip(ENDS, values, strict=True))
    return graph


@pytest.fixture
def edge_list(load, tmp_path):
    def edge_list(heading, values, separator=",", **options):
        (tmp_path / "nodes.csv").write_text(NODES)
        rows = [("u", "v", heading), *((*ends, value) for ends, value in zip(ENDS, values, strict=True))]
        return load("\n".join(separator.join(map(str, row)) for row in rows), "edges.csv", **options)

    return edge_list


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("columns", [None, "direction=both", "from=u,to=v"])
def test_lengths_are_read_in_the_unit_that_fits_the_junctions(edge_list, unit, columns):
    lengths = [1.1 * metres / UNITS[unit] for metres in METRES]  # the streets bend a little
    for town in (
        edge_list("length", lengths, columns=columns),
        routing.load_network(graph("length", lengths)),
    ):
        assert trip_cost(town, 1, 4) == pytest.approx(1.1 * 830)
        assert any(f"read as {unit}" in note for note in town.notes)


@pytest.mark.parametrize("columns", [None, "name=source"])
def test_lengths_in_degrees_are_converted(edge_list, load, columns):
    assert trip_cost(edge_list("length", [0.004] * 4), 1, 2) == DIRECT
    town = load(block({"length": 0.004}, {"length": 0.004}, ends=PGROUTING), columns=columns)
    assert (trip_cost(town, A, B), town.length.max()) == (DIRECT, pytest.approx(444.8, abs=0.5))


def test_a_heading_may_state_the_unit(edge_list):
    town = edge_list("Length (mi)", [metres / 1609.344 for metres in METRES], columns="direction=both")
    assert (trip_cost(town, 1, 2), town.notes) == (DIRECT, [])


def test_lengths_that_fit_no_unit_still_choose_the_route(edge_list):
    values = [40, 7, 8, 9]
    result = routing.compare(edge_list("length", values), 1, 2, seed=1)
    assert (result.annealed.cost, result.annealed.length) == (24, ROUND)
    assert any("not in metres" in warning for warning in result.warnings)
    town = routing.load_network(graph("length", values))
    assert (trip_cost(town, 1, 2), "not in metres" in town.notes[0]) == (24, True)


def test_the_users_own_unit_is_obeyed_and_doubted(edge_list):
    town = edge_list("d", METRES, columns="cost=d,cost_unit=km")
    assert trip_cost(town, 1, 2) == pytest.approx(385_200)
    assert any("not in kilometres" in note for note in town.notes)


@pytest.mark.parametrize(
    ("separator", "cells", "costs"),
    [
        (",", ['"1,200.5"', '"1,000,000"', "3", "4"], [1200.5, 1e6, 3, 4]),
        (",", ['"1,200.5"', '"2,000"', "3", "4"], [1200.5, 2000, 3, 4]),
        ("\t", ["1,200", "950.5", "3", "4"], [1200, 950.5, 3, 4]),
        (";", ["1,200.5", "2,000", "3", "4"], [1200.5, 2000, 3, 4]),
        (";", ["1.200,5", "2.000", "3,5", "4"], [1200.5, 2000, 3.5, 4]),
        (";", ["1\u00a0200,5", "2 000", "3,5", "4"], [1200.5, 2000, 3.5, 4]),
        (";", ["1'200.5", "2", "3", "4"], [1200.5, 2, 3, 4]),
    ],
)
def test_numbers_with_marks_for_thousands(edge_list, separator, cells, costs):
    assert edge_list("cost", cells, separator, columns="direction=forward").own_cost.tolist() == costs


@pytest.mark.parametrize("bad", [math.inf, -math.inf])
@pytest.mark.parametrize("heading", ["cost", "weight"])
def test_an_infinite_cost_is_refused_by_its_edge(edge_list, load, heading, bad):
    costs, named = [6, 5, bad, 3], {"columns": f"cost={heading}"}
    for source in (
        lambda: edge_list(heading, costs),
        lambda: routing.load_network(graph(heading, costs)),
        lambda: routing.load_network(graph(heading, costs), **named),
    ):
        with pytest.raises(routing.RoutingError, match=f"edge from 3 to 4.*{heading}"):
            source()
    with pytest.raises(routing.RoutingError, match=f"Row 1 .*{heading}"):
        load(block({heading: str(bad)}, {heading: 1}), **named)


@pytest.mark.parametrize("pair", [("cost", "reverse_cost"), ("FT_Minutes", "TF_Minutes")])
def test_directions_that_a_pair_of_costs_closes_are_counted(load, pair):
    first, others = dict(zip(pair, (1, -1), strict=True)), dict.fromkeys(pair, 1)
    assert any("Left out 1 of 8 directions" in note for note in load(block(first, others)).notes)
