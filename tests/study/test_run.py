import json
import math
import shlex
from itertools import pairwise
from pathlib import Path
from unittest.mock import Mock

import dimod
import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import routing
from routing.solve.options import Options
from routing.study.inputs.trips import RandomTrips
from routing.study.reporting.summary import time_to_solution, wilson_interval
from routing.study.run import run_study
from routing.study.storage.record import combine, command_line
from tests.network.answers import trip_cost
from tests.study.conftest import table, untimed

pytestmark = pytest.mark.usefixtures("no_report")


def test_costs_and_routes_agree_with_networkx(mixed, helsinki):
    graph, ids = nx.MultiDiGraph(), helsinki.ids
    for tail, head, length in zip(helsinki.tail, helsinki.head, helsinki.length, strict=True):
        graph.add_edge(ids[tail], ids[head], weight=length)
    rows = {(int(row["trip"]), int(row["setting"])): row for row in table(mixed[0])}
    assert list(rows) == [(trip, setting) for trip in range(1, 41) for setting in (1, 2)]
    expected = set()
    for key, row in rows.items():
        ends = [int(row[end].removeprefix("node:")) for end in ("origin", "destination")]
        best = trip_cost(helsinki, *ends)  # by NetworkX, under the turn rules
        assert float(row["dijkstra_cost"]) == pytest.approx(best)
        assert row["shortest"] == str(int(float(row["annealed_cost"] or "inf") < best + 1e-6))
        expected |= {(*key, "annealed")} if row["status"] == "found" else set()
        expected |= {(*key, "dijkstra")} if row["shortest"] == "0" else set()
    for feature in json.loads((mixed[0] / "routes.geojson").read_text())["features"]:
        facts = feature["properties"]
        expected.remove((facts["trip"], facts["setting"], facts["route"]))
        cost = sum(min(e["weight"] for e in graph[u][v].values()) for u, v in pairwise(facts["nodes"]))
        assert facts["cost"] == pytest.approx(cost)
        start = helsinki.points[helsinki.index[facts["nodes"][0]]]
        assert feature["geometry"]["coordinates"][0] == pytest.approx(start[::-1], abs=1e-6)
    assert not expected


def test_the_summary_agrees_with_the_table(mixed):
    folder, summary = mixed
    assert json.loads((folder / "study.json").read_text())["summary"] == summary
    for setting in summary["settings"]:
        rows = [row for row in table(folder) if row["setting"] == str(setting["setting"])]

        def column(name, rows=rows):
            return [float(row[name]) for row in rows if row[name]]

        assert (setting["trips"], setting["found"]) == (40, len(column("gap")))
        assert setting["share"] == np.mean(column("shortest"))
        assert setting["mean_gap"] == pytest.approx(np.mean(column("gap")))
        assert setting["max_gap"] == max(column("gap"))
        assert setting["proved"] == column("proved_gap").count(0)
        assert setting["median_variables"] == np.median(column("variables"))
        ratio = np.median(column("seconds")) / np.median(column("dijkstra_seconds"))
        assert setting["time_ratio"] == pytest.approx(ratio)
        assert setting["mean_qpu_seconds"] is None
    paper = summary["settings"][1]
    assert 0 < paper["shortest"] < paper["found"] < paper["trips"]


@pytest.mark.parametrize(("successes", "trials"), [(0, 1), (1, 1), (0, 50), (37, 50), (999, 1000)])
def test_intervals_agree_with_scipy(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(list(expected))


def test_time_to_solution_gives_a_99_percent_chance():
    assert math.pow(1 - 0.3, time_to_solution(2.0, 0.3) / 2.0) == pytest.approx(0.01)
    assert time_to_solution(2.0, 1.0) == time_to_solution(2.0, 0.999) == 2.0
    assert time_to_solution(2.0, 0.0) is None


def test_random_trips_depend_on_the_seed_and_not_on_the_count(la_serena):
    many = list(RandomTrips(la_serena, 5000, 1))
    assert many[:10] == list(RandomTrips(la_serena, 10, 1)) != list(RandomTrips(la_serena, 10, 2))
    assert all(trip.origin != trip.destination for trip in many)


def test_a_rows_seed_reproduces_it(mixed, helsinki):
    for row in table(mixed[0])[1:20:2]:
        ends = row["origin"], row["destination"]
        result = routing.compare(helsinki, *ends, method="paper", reads=2, sweeps=100, seed=int(row["seed"]))
        assert (result.status, result.gap) == (row["status"], float(row["gap"]) if row["gap"] else None)


def test_the_recorded_command_runs_the_study_again(qroute, tmp_path):
    options = "--network helsinki --trips 3 --weight length,time --budget none --budget 60 --workers 1 --json"
    status, output, _ = qroute("study", *options.split(), "--out", tmp_path / "first one")
    assert (status, len(json.loads(output)["settings"])) == (0, 4)
    command = shlex.split(json.loads((tmp_path / "first one" / "study.json").read_text())["command"])
    assert qroute(*command[1:-1], tmp_path / "second", "--workers", 1)[0] == 0
    assert untimed(tmp_path / "second") == untimed(tmp_path / "first one")
    assert all(int(row["variables"]) <= 60 for row in table(tmp_path / "second") if row["budget"])


@pytest.mark.parametrize("formulations", [[None], ["directed"], ["hop", "directed"]])
def test_the_recorded_command_gives_each_solver_its_formulation_again(qroute, monkeypatch, formulations):
    axes = {"solver": ["sa", "qpu-sim"], "method": ["tuned", "paper"], "budget": [None], "weight": ["length"]}
    settings = combine({**axes, "formulation": formulations}, {"reads": 5})
    command = command_line(
        settings, town_flags={"network": "helsinki"}, trips=1, seed=1, out=Path("unused"), qpu_total=None
    )
    run = Mock(side_effect=routing.RoutingError)
    monkeypatch.setattr("routing.study.run.run_study", run)
    qroute(*shlex.split(command)[1:])
    assert run.call_args.args[2] == settings


def test_a_sampler_object_is_a_solver(helsinki, tmp_path):
    settings = [Options(solver=dimod.RandomSampler(), method="paper")]
    summary = run_study(helsinki, 2, settings, tmp_path, workers=1)
    assert (summary["settings"][0]["label"], summary["complete"]) == ("RandomSampler", True)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--trips 0", "number of trips"),
        ("--trips 2,000,000", "1,000,000"),
        ("--trips absent.csv", "Cannot read absent.csv"),
        ("--solver sa,nael", "did you mean 'neal'"),
        ("--budget 1,000", "budget '000'"),
        ("--workers 0", "number of workers"),
        ("--workers 2 --scheduler 127.0.0.1:9", "not both"),
        ("--seed -1", "seed"),
        ("--solver qpu", "--qpu-total"),
        ("--solver qpu --qpu-total nan", "above zero"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(qroute, tmp_path, options, phrase):
    status, output, errors = qroute(
        "study", "--network", "helsinki", "--out", tmp_path / "o", *options.split()
    )
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert phrase in errors
    assert not (tmp_path / "o").exists()
