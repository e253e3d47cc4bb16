from itertools import combinations

import dimod
import numpy as np
import pytest

from routing.paper import example, penalties, tables

COSTS = {frozenset(edge): cost for edge, cost in {"s1": 5, "s2": 5, "12": 2, "1t": 2, "2t": 10}.items()}


def hop_energy(on):
    chosen = [(label[0], int(label[2])) for label in on]
    breaches = sum((1 - sum(place == p for _, place in chosen)) ** 2 for p in (1, 2, 3))
    breaches += ("s@1" not in on) + ("t@3" not in on)
    steps = [{u, v} for u, p in chosen for v, q in chosen if q == p + 1 and u != v]
    return 24 * breaches + sum(COSTS.get(frozenset(step), 24) for step in steps)


def directed_energy(on):
    supply = {"s": 1, "1": 0, "2": 0, "t": -1}
    breaches = sum((sum((arc[0] == v) - (arc[2] == v) for arc in on) - supply[v]) ** 2 for v in supply)
    return 48 * breaches + sum(COSTS[frozenset(arc[::2])] for arc in on)


def undirected_energy(on):
    edges, wanted = (
        [label for label in on if "–" in label],
        {"s": 1, "t": 1, **{v: 2 * (v in on) for v in "12"}},
    )
    breaches = sum((sum(v in edge for edge in edges) - wanted[v]) ** 2 for v in wanted)
    return 24 * breaches + sum(COSTS[frozenset(edge[::2])] for edge in edges)


@pytest.mark.parametrize(
    ("name", "size", "energy"),
    [("hop", 12, hop_energy), ("directed", 10, directed_energy), ("undirected", 7, undirected_energy)],
)
def test_matrices_follow_the_equations(report, name, size, energy):
    labels = report[name]["labels"]
    expected = np.diag([energy([label]) - energy([]) for label in labels])
    for (row, one), (column, other) in combinations(enumerate(labels), 2):
        expected[row, column] = energy([one, other]) - energy([one]) - energy([other]) + energy([])
    assert (len(labels), report[name]["offset"]) == (size, energy([]))
    assert report[name]["matrix"] == expected.tolist()


@pytest.mark.parametrize(
    ("name", "qubits", "gap", "tau", "published"),
    [
        ("hop", 12, 1.277, 1633, (1.225, 1229.694)),
        ("directed", 10, 0.2833, 26258, (0.283, 25810.324)),
        ("undirected", 9, 0.2427, 10283, (0.243, 9904.343)),
    ],
)
def test_figures_stand_beside_the_papers(report, name, qubits, gap, tau, published):
    model = report[name]
    assert (model["qubits"], model["gap"], model["tau"]) == pytest.approx((qubits, gap, tau), rel=5e-4)
    assert model["difference"] == pytest.approx(
        {"gap": gap / published[0] - 1, "tau": tau / published[1] - 1}, abs=1e-3
    )
    assert model["route"] == {"nodes": ["s", "1", "t"], "cost": 7}


def two_lowest(model):
    """The variables that are on in dimod's best state, and by how much it is best."""
    first, second = dimod.ExactSolver().sample(model.to_bqm()).truncate(2).data(["sample", "energy"])
    return {variable for variable, on in first.sample.items() if on}, second.energy - first.energy


@pytest.mark.parametrize(("name", "threshold"), [("hop", 7), ("directed", 3.5), ("undirected", 3.5)])
def test_the_ground_state_stops_being_the_route_at_the_threshold(report, name, threshold):
    """The route costs 7. A hop model can skip it for one penalty, and an edge model for two."""
    form, series = example.annealed(name), report["penalties"][name]
    route, _ = two_lowest(form.build(form.paper_penalty()))
    assert series["threshold"] == threshold
    assert two_lowest(form.build(threshold + 0.01))[0] == route != two_lowest(form.build(threshold - 0.01))[0]
    assert all(row["ground_is_route"] == (row["penalty"] > threshold) for row in series["rows"])


def test_prices_from_samples_keep_the_route_lowest_below_the_threshold():
    form = example.annealed("directed")
    route = {form.labels(example.VERTICES).index(arc) for arc in (("s", "1"), ("1", "t"))}
    for penalty, _, model in penalties.priced_models(form, seed=1):
        lowest, margin = two_lowest(model)
        assert (lowest, margin > 0) == (route, True), penalty


def test_findings_pass_over_a_wide_gap_above_the_wrong_state(report):
    rows = report["penalties"]["directed"]["rows"]
    assert not min(rows, key=lambda row: row["chip_tau"])["ground_is_route"]
    assert "a penalty of 6 in place of 48" in tables.findings(report["penalties"])[1]
