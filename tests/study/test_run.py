import json
import shlex
from itertools import pairwise

import dimod
import networkx as nx
import numpy as np
import pytest

import routing
from routing.solve.options import Options
from routing.study.inputs.trips import RandomTrips
from routing.study.run import run_study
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


def test_the_reads_that_succeed_are_those_of_the_table_of_reads(mixed, helsinki):
    rows = table(mixed[0])[:12]
    for row in rows:
        options = {"method": "paper", "reads": 2, "sweeps": 100} if row["method"] == "paper" else {}
        ends = row["origin"], row["destination"]
        reads = routing.compare(
            helsinki, *ends, seed=int(row["seed"]), keep_reads=True, **options
        ).reads_table()
        assert (int(row["reads"]), int(row["optimal_reads"])) == (len(reads), reads.optimal.sum())
    assert any(int(row["optimal_reads"]) for row in rows)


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
        ("--budget 0", "budget of 0"),
        ("--reads 5,many", "reads 'many' is not a whole number"),
        ("--chain-strength 1,-2", "above zero"),
        ("--penalty 1x,", "penalty is ''"),
        ("--hops 5,6", "has no hops"),
        ("--with-and-without rules", "turn-rules"),
        ("--reads 1,2,3,4,5,6,7,8,9,10,11 --sweeps 1,2,3,4,5,6,7,8,9,10", "110 settings"),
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
