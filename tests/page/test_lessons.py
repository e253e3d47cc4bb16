"""Each caption of a solve, checked against the picture that it stands by and against the result's own figures."""

import re

import numpy as np
import pytest

from routing.comparison.run import plan, solve
from routing.page.compare import entries, lessons, stories
from routing.report import scene


@pytest.fixture(
    scope="module",
    params=[
        ("la_serena", "sa", "time"),
        ("helsinki", "sa:paper", "length"),
        ("helsinki", "sa:undirected", "length"),
        ("helsinki", "qpu-sim", "time"),
        ("helsinki", "qpu-sim:directed", "length"),
    ],
    ids=" ".join,
)
def result(request):
    name, entry, weight = request.param
    town, options = request.getfixturevalue(name), entries.options_of(entry, {"weight": weight, "seed": 1})
    return solve(plan(town, *stories.example_ends(town), options), options, record=True)


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def written_cost(text):
    """From words such as "3.48 km" or "4 min 10 s"."""
    sizes = {"km": 1000, "m": 1, "min": 60, "s": 1}
    return sum(numbers(value)[0] * sizes[unit] for value, unit in re.findall(r"([\d,.]+) (\w+)", text))


def test_a_states_label_gives_the_cost_of_the_streets_that_are_drawn(result):
    trip = result.trip
    streets = scene.street_numbers(trip, np.arange(len(trip.cost)))
    cheapest, dearest = np.full(streets.max() + 1, np.inf), np.zeros(streets.max() + 1)
    np.minimum.at(cheapest, streets, trip.cost)  # a street may cost more one way than the other
    np.maximum.at(dearest, streets, trip.cost)
    lesson = lessons.of_solve(result, miles=False)
    frames = [frame for frame in lesson["frames"] if frame["isFinished"]]
    for frame in frames:
        assert not set(frame["on"]) & set(frame["loose"])
        claim = re.search(r"(?:route|stretch) is ([^(]*)", frame["label"])
        assert bool(claim) == bool(frame["on"])
        if claim:
            step = 5.1 if "km" in claim[1] else 0.51
            assert (
                cheapest[frame["on"]].sum() - step
                <= written_cost(claim[1])
                <= dearest[frame["on"]].sum() + step
            )
    last_best = lesson["bestRoutes"][-1]["streets"]
    assert cheapest[last_best].sum() - 1e-6 <= result.annealed.cost <= dearest[last_best].sum() + 1e-6
    for frame in frames:
        if frame["label"].endswith("(the best so far)"):
            assert frame["cost"] == pytest.approx(result.trace.rounds[frame["round"] - 1].best_cost)


def test_each_pieces_captions_are_of_that_piece(result):
    described = result.to_dict()
    for at, piece in list(enumerate(described["pieces"]))[:12]:
        lesson = lessons.of_piece(result, at)
        steps = lesson["trimming"]
        junctions = [step["junctions"] for step in steps]
        assert (junctions[0], junctions[-1]) == (described["network"]["junctions"], piece["junctions"])
        if steps[-1]["variables"] != piece["variables"]:
            assert f"the chip was given {piece['variables']:,}" in lesson["about"][0]
        assert junctions[1:] == sorted(junctions[1:], reverse=True)
        assert (junctions[1] > junctions[0]) == bool(lesson["trimmingNote"])
        if energies := lesson["energies"]:
            held, charted = sum(energies["valid"]), sum(energies["valid"] + energies["invalid"])
            assert numbers(energies["captions"][0])[:2] == [held, charted]
            assert ("Each break costs the penalty" in energies["captions"][1]) == (
                described["method"] == "paper"
            )
        if chip := lesson["chip"]:
            lengths = [len(chain) for chain in chip["copies"][0]]
            assert len(lengths) == steps[-1]["variables"]
            assert f"takes {sum(lengths):,} of" in chip["captions"][0]
            assert f"and {max(lengths)} at most" in chip["captions"][0]
