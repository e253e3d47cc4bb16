"""The pictures of a solve, checked against that solve's own figures and against the town."""

import re

import networkx as nx
import numpy as np
import shapely
from playwright.sync_api import expect

from tests.page.streets import ENDS, GRAPH, point

CHIP = ENDS + "&solvers=sa,qpu-sim"


def fetched(visitor, action):
    """What the server last sent for a view."""
    return visitor.app.evaluate(
        "action => [...view.stage.fetched].findLast(([key]) => key.includes(action))[1].answer", action
    )


def unpacked(lines):
    points = np.cumsum(np.reshape(lines["steps"], (-1, 2)), axis=0) / lines["ticks"]
    return np.split(points, np.cumsum(lines["sizes"])[:-1])


def street_ends(visitor):
    """The two junctions of each drawn street."""
    places = np.array([point(node) for node in range(len(GRAPH))])
    lines = unpacked(visitor.ask("streets"))
    return [[int(np.hypot(*(places - end).T).argmin()) for end in line[[0, -1]]] for line in lines]


def test_the_variables_are_those_of_the_solver_that_is_shown(visitor):
    visitor.open(CHIP).settled()
    lesson = visitor.view("Variables")
    blocks = visitor.result("Quantum annealer, simulated")["qubo"]["variables"]
    expect(lesson).to_contain_text(f"These blocks became {blocks} variables")
    visitor.field("Solver shown").select_option("sa")
    streets = visitor.result("Simulated annealing")["qubo"]["variables"]
    expect(lesson).to_contain_text(f"These streets became {streets} variables")
    assert visitor.painted("picture") > 1000
    assert visitor.app.locator(".matrix rect").count() > streets / 2


def test_the_lit_streets_are_the_border_between_the_spins(visitor):
    visitor.open(CHIP).settled()
    expect(visitor.view("Spins")).to_contain_text("The route is a border")
    assert visitor.painted("picture") > 20_000
    solve, ends = fetched(visitor, "solve_lesson"), street_ends(visitor)
    inner_streets = 0
    for frame in solve["frames"]:
        piece = solve["pieces"][frame["piece"]]
        blocks = [shapely.Polygon(ring).buffer(1e-5) for ring in unpacked(piece["blocks"])]
        for street in piece["streets"]:
            middle = shapely.Point(np.mean([point(node) for node in ends[street]], axis=0))
            spins = [block in frame["up"] for block, shape in enumerate(blocks) if shape.contains(middle)]
            if len(spins) == 2 and frame["piece"] == 0:
                inner_streets += 1
                assert (street in frame["on"] + frame["loose"]) == (spins[0] != spins[1])
    assert inner_streets > 20


def test_pointing_at_a_block_lights_its_chain_and_the_other_way_round(visitor):
    visitor.open(CHIP).settled()
    lesson = visitor.view("Chip")
    expect(lesson).to_contain_text("The model on a simulated chip")
    picture = lesson.locator(".chip")
    solve, chip = fetched(visitor, "solve_lesson"), fetched(visitor, "piece_lesson")["chip"]
    rings = unpacked(solve["pieces"][solve["firstPiece"]]["blocks"])
    inside = shapely.Polygon(rings[3]).representative_point()
    visitor.page.mouse.move(*visitor.pixel((inside.x, inside.y)))
    expect(lesson.locator(".readout")).to_contain_text(f"A chain of {len(chip['copies'][0][3])} qubit")
    assert picture.evaluate("chip => chip.picture.lit") == 3

    lesson.get_by_role("checkbox").check()
    middle = picture.evaluate("(chip, qubit) => chip.picture.pixel(qubit)", chip["copies"][0][3][0])
    assert all(0 < along < lesson.locator(".chip").bounding_box()["width"] for along in middle.values())
    lesson.get_by_role("checkbox").uncheck()
    pixel = picture.evaluate("(chip, qubit) => chip.picture.pixel(qubit)", chip["copies"][0][5][0])
    lesson.locator(".chip").hover(position=pixel)
    assert picture.evaluate("chip => chip.picture.lit") == 5
    assert visitor.painted("highlight") > 100
    visitor.click((inside.x, inside.y))
    assert visitor.settled().link["from"] == "node:0"  # here a click points, and does not end the trip


def test_the_histogram_holds_every_read(visitor):
    visitor.open(ENDS + "&solvers=sa:paper&reads=77").settled()
    lesson = visitor.view("Energies")
    bars = lesson.locator("rect[data-reads]").evaluate_all("bars => bars.map(bar => +bar.dataset.reads)")
    assert sum(bars) == 77
    expect(lesson).to_contain_text(
        f"{visitor.result()['valid_reads']} of the 77 reads in this chart held a route"
    )


def test_dijkstras_search_spreads_beside_the_papers_anneal_as_it_cools(visitor):
    visitor.open(ENDS + "&solvers=sa:paper").settled().view("Replay")
    visitor.press("Pause")
    ends, settled = street_ends(visitor), [0]
    for street in fetched(visitor, "search_replay")["streets"]:
        settled += set(ends[street]) - set(settled)
    costs = nx.single_source_dijkstra_path_length(GRAPH, 0, weight="length")
    assert settled == [node for node in sorted(costs, key=costs.get) if costs[node] <= costs[35]]

    frames = fetched(visitor, "solve_lesson")["frames"]
    assert len({str(frame["on"] + frame["loose"]) for frame in frames}) > 5
    visitor.field("Replay").press("Home")
    expect(visitor.app.locator("#main-map output")).to_contain_text("cooling")
    early = visitor.painted("picture", "#beside")
    visitor.field("Replay").press("End")
    expect(visitor.app.locator("#main-map output")).to_have_text(re.compile("The best route of all is"))
    expect(visitor.app.locator("#beside output")).to_have_text(
        f"{len(settled)} of {len(settled)} junctions settled"
    )
    assert visitor.painted("picture", "#beside") > 5 * early

    lit = nx.Graph([ends[street] for street in frames[-1]["on"]])
    route = [int(node) for node in visitor.result()["annealed"]["nodes"]]
    assert nx.utils.edges_equal(lit.edges, nx.path_graph(route).edges)


def test_a_trip_of_no_length_has_no_model_to_show(visitor):
    visitor.open("?from=node:7&to=node:7&solvers=sa,qpu-sim").settled()
    assert visitor.figures("sa")[:2] == ["0 m", "never ran"]
    for name in ("Variables", "Spins", "Chip", "Energies", "Replay"):
        expect(visitor.view(name)).to_have_text("No model was solved for this trip.")
