import json
import signal

import geopandas
import networkx as nx
import pytest

from routing.comparison import run
from routing.qubo.catalog import CHIP_FORMULATION, DEFAULT_FORMULATION
from tests.towns import grid

GRAPH = grid(7, 1, one_way=0, missing=0)
BEST = nx.dijkstra_path_length(GRAPH, 0, 48, weight="length")


@pytest.fixture
def route(qroute, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_graphml(GRAPH, "town.graphml")
    return lambda flags: qroute(*f"route --network town.graphml --from node:0 --to node:48 {flags}".split())


def test_one_table_has_dijkstra_and_each_solver(route):
    status, output, _ = route("--solver sa,neal --solver sa --seed 1")
    heading, *rows = output.split("\n\n")[2].splitlines()
    assert status == 0
    assert heading.split()[:3] == ["Solver", "Distance", "Gap"]
    titles = [row.split("  ")[0] for row in rows]
    assert titles == ["Dijkstra", "Simulated annealing", "D-Wave's simulated annealing"]
    assert all(f"{BEST / 1000:.2f} km" in row for row in rows)
    assert output.count("Trimming took") == 2


def test_json_holds_what_each_solver_gives_alone_with_the_shared_seed(route):
    document = json.loads(route("--solver sa,greedy --method paper --json")[1])
    [seed] = {result["seed"] for result in document["results"]}
    assert [result["solver"] for result in document["results"]] == ["sa", "greedy"]
    assert document["errors"] == []
    for result in document["results"]:
        alone = json.loads(route(f"--solver {result['solver']} --method paper --json --seed {seed}")[1])
        for key in ("options", "gap", "valid_reads"):
            assert alone[key] == result[key]


def test_each_solver_gets_its_own_default_formulation(route):
    flags = "--budget 20 --anneal-time 5 --qpu-time 0.05 --seed 1 --json"
    together = json.loads(route(f"--solver sa,qpu-sim {flags}")[1])["results"]
    assert [result["formulation"] for result in together] == [DEFAULT_FORMULATION, CHIP_FORMULATION]


def test_a_miss_exits_with_1_and_the_files_hold_the_other_routes(route, tmp_path):
    flags = "--solver neal,random --method paper --seed 1 --geojson r.json --gpx r.gpx --map r.html"
    status, output, _ = route(flags)
    assert (status, "no route" in output) == (1, True)
    assert list(geopandas.read_file("r.json").solver) == ["neal", "dijkstra"]
    assert list(geopandas.read_file("r.gpx", layer="tracks").name) == ["Annealed (neal)", "Dijkstra"]
    assert "Random bits" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_solver_that_cannot_run_costs_the_others_nothing(route):
    status, output, messages = route("--solver qpu,sa --json")
    document = json.loads(output)
    assert status == 2
    assert [result["annealed"]["cost"] for result in document["results"]] == [pytest.approx(BEST)]
    assert [error["solver"] for error in document["errors"]] == ["qpu"]
    assert "qpu gave no result. No D-Wave API token" in messages


def test_ctrl_c_keeps_the_results_so_far_and_starts_no_other_solver(route, monkeypatch):
    solve = run.solve

    def solve_and_interrupt(*arguments, **keywords):
        result = solve(*arguments, **keywords)
        signal.raise_signal(signal.SIGINT)
        return result

    monkeypatch.setattr(run, "solve", solve_and_interrupt)
    document = json.loads(route("--solver sa,neal --json")[1])
    assert [each["solver"] for each in document["results"]] == ["sa"]
    assert [each["solver"] for each in document["errors"]] == ["neal"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--solver sa,nael", "did you mean 'neal'"), ("--solver sa,neal --model m", "one solver")],
)
def test_bad_lists_are_refused_before_any_solver_runs(route, flags, cause):
    status, output, messages = route(flags)
    assert (status, output, len(messages.splitlines())) == (2, "", 1)
    assert cause in messages
