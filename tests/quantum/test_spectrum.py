import json

import networkx as nx
import pytest

import routing
from tests.towns import grid

TRIP = ("--from", "node:0", "--to", "node:15")


@pytest.fixture(scope="module")
def town_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("spectrum") / "village.graphml"
    nx.write_graphml(grid(4, 2, one_way=0.2, missing=0), path)
    return path


def test_the_gap_is_the_same_in_metres_and_in_seconds_at_one_speed():
    graph = grid(4, 2, one_way=0.2, missing=0)
    for *_, street in graph.edges(data=True):
        street["travel_time"] = street["length"] / 10
    metres, seconds = (routing.trip_spectrum(graph, 0, 15, weight=weight) for weight in ("length", "time"))
    assert metres.gap == pytest.approx(seconds.gap, rel=1e-3)
    assert seconds.scale == pytest.approx(10 * metres.scale)


def test_the_papers_penalty_narrows_the_gap(village):
    tight, paper = (routing.trip_spectrum(village, 0, 15, method=method) for method in ("tuned", "paper"))
    assert 0 < paper.gap < tight.gap / 2


def test_the_plot_draws_the_levels(village):
    spectrum = routing.trip_spectrum(village, 0, 15, levels=3)
    levels, gaps = spectrum.plot().axes
    assert levels.lines[2].get_ydata() == pytest.approx(spectrum.levels[:, 2] - spectrum.levels[:, 0])
    assert min(gaps.lines[0].get_ydata()) == spectrum.gap
    assert spectrum._repr_png_().startswith(b"\x89PNG")


def test_the_command_gives_the_same_as_python(qroute, town_file, village, tmp_path):
    expected = routing.trip_spectrum(village, 0, 15)
    status, output, _ = qroute("spectrum", "--network", town_file, *TRIP, "--json")
    found = json.loads(output)
    assert (status, found["version"], found["unit"], found["whole_trip"]) == (0, 1, "GHz", True)
    assert (found["spins"], found["gap"]) == (expected.spins, pytest.approx(expected.gap))

    _, output, _ = qroute("spectrum", "--network", town_file, *TRIP, "--plot", tmp_path / "levels.svg")
    assert f"{expected.gap:.3g} GHz" in output
    assert f"{expected.gap:.3g} GHz" in (tmp_path / "levels.svg").read_text()


@pytest.mark.parametrize("formulation", ["blocks", "directed"])
def test_a_trip_that_does_not_fit_gives_a_piece_and_says_so(helsinki, formulation):
    spectrum = routing.trip_spectrum(
        helsinki, "Unioninkatu", "Mannerheimintie", formulation=formulation, budget=10
    )
    assert 0 < spectrum.spins <= 10
    assert not spectrum.to_dict()["whole_trip"]
    assert any("one piece" in warning for warning in spectrum.warnings)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((*TRIP, "--budget", 21), "at most 20"),
        ((*TRIP, "--levels", 1), "from 2 to 12"),
        ((*TRIP, "--plot", "levels.txt"), ".png, .svg or .pdf"),
        ((*TRIP, "--formulation", "block"), "did you mean 'blocks'"),
        (("--from", "node:0"), "two ends"),
        (("--from", "node:0", "--to", "node:0"), "same place"),
        (("--from", "node:0", "--to", "node:1"), "single route"),
    ],
)
def test_bad_input_gets_one_sentence(qroute, town_file, arguments, complaint):
    status, output, error = qroute("spectrum", "--network", town_file, *arguments)
    assert (status, output) == (2, "")
    assert complaint in error.splitlines()[-1]
