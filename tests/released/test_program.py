"""A user's program, written against the reference of release 0.1.0. It passes on that release, and must go on passing.

It imports only public names. Add to it, but change nothing that is here.
"""

import json
import re
import time
from pathlib import Path

import dimod
import networkx as nx
import pytest

import routing

FLAGS = json.loads((Path(__file__).parent / "files" / "flags.json").read_text())
ENDS = "Unioninkatu", "Mannerheimintie"
TRIP = "--network helsinki --from Unioninkatu --to Mannerheimintie"
CHIP_KEYS = """chip topology chip_qubits simulated physical_qubits mean_chain_length max_chain_length
    chain_length_counts chain_break_fraction submissions anneal_time estimated_seconds access_seconds cap_seconds"""
EDGES = [("s", "1", 5), ("s", "2", 5), ("1", "2", 2), ("1", "t", 2), ("2", "t", 10)]


def assert_keeps_keys(old, new, path="document"):
    """Keys may be added. None may go, or come to hold another kind of value."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{path}.{key}"
            assert_keeps_keys(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list):
        assert isinstance(new, list), path
        if old and new:
            assert_keeps_keys(old[0], new[0], f"{path}[0]")
    elif old is not None:
        assert type(new) is type(old) or {type(old), type(new)} == {int, float}, path


def test_compare_takes_its_arguments_by_position_and_gives_its_attributes():
    town = routing.load_network("helsinki", mode="drive")
    result = routing.compare(town, ENDS[0], (60.1699, 24.9384), "time", "directed", "tuned", "sa", 500, 1, 60)
    assert result.status == "found"
    assert result.gap == 0
    assert result.lower_bound <= result.dijkstra.cost
    assert all(isinstance(warning, str) for warning in result.warnings)
    for route in (result.annealed, result.dijkstra):
        assert route.nodes == result.to_dict()["dijkstra"]["nodes"]
        assert route.cost == pytest.approx(result.to_dict()["dijkstra"]["time"])
        assert route.seconds > 0


@pytest.mark.parametrize("solver", ["sa", "neal", "sqa", "greedy", "quench", "random"])
def test_compare_takes_every_solver_and_keyword(helsinki, solver):
    result = routing.compare(
        town=helsinki,
        origin=ENDS[0],
        destination=ENDS[1],
        weight="length",
        formulation="directed",
        method="paper",
        solver=solver,
        budget=10,
        seed=1,
        time_limit=60,
        hops=None,
        reads=500,
        sweeps=10,
        anneal_time=None,
        chain_strength=None,
        qpu_time=None,
        topology=None,
    ).to_dict()
    assert (result["solver"], result["status"], result["reads"]) == (solver, "found", 500)
    assert result["qubo"]["variables"] <= 10


@pytest.mark.parametrize("formulation", ["directed", "undirected", "hop", "hop-exact"])
def test_compare_takes_every_formulation(helsinki, formulation):
    result = routing.compare(helsinki, *ENDS, formulation=formulation, budget=60, reads=32, seed=1)
    assert result.to_dict()["formulation"] == formulation
    assert result.annealed.cost >= result.dijkstra.cost - 1e-6


def test_compare_reports_progress_and_stops_on_request(helsinki):
    class SlowSampler(dimod.RandomSampler):
        def sample(self, bqm, **parameters):
            time.sleep(0.06)
            return super().sample(bqm, **parameters)

    seen = []
    result = routing.compare(
        helsinki, *ENDS, solver=SlowSampler(), progress=seen.append, stop=lambda: bool(seen)
    )
    assert result.to_dict()["stopped"] == "interrupted"
    assert all(hasattr(seen[0], name) for name in ("rounds", "pieces", "variables", "best_cost", "seconds"))


@pytest.mark.parametrize(
    ("formulation", "hops", "label"),
    [
        ("directed", None, ("s", "1")),
        ("undirected", None, ("vertex", "1")),
        ("hop", 3, ("1", 2)),
        ("hop-exact", 3, ("1", 2)),
    ],
)
def test_a_model_is_built_sampled_and_decoded(formulation, hops, label):
    graph = nx.Graph()
    graph.add_weighted_edges_from(EDGES)
    bqm = routing.build_qubo(graph, "s", "t", formulation, 30, hops)
    assert label in bqm.variables
    assert bqm == routing.build_qubo(
        graph=graph, source="s", target="t", formulation=formulation, penalty=30, hops=hops
    )
    samples = routing.AnnealingSampler().sample(
        bqm,
        64,
        200,
        (0.01, 5),
        1,
        initial_states=[dict.fromkeys(bqm.variables, 0)],
        num_threads=1,
        interrupt_function=lambda: False,
    )
    assert (len(samples), samples.first.energy) == (64, 7)
    assert routing.decode_routes(samples, graph, "s", "t", formulation, hops) == [["s", "1", "t"]]


def test_the_errors_keep_their_names_and_kinship():
    with pytest.raises(routing.NoRouteError) as caught:
        routing.build_qubo(nx.DiGraph([("t", "s", {"weight": 1})]), "s", "t")
    assert isinstance(caught.value, routing.RoutingError)


@pytest.mark.parametrize("command", FLAGS)
def test_every_command_keeps_its_flags(qroute, command):
    words = command.split()[1:]
    status, output, _ = qroute(*words, "--help")
    assert status == 0
    assert set(FLAGS[command]) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", output))
    for flag, takes_value in FLAGS[command].items():
        complaint = qroute(*words, flag if takes_value else f"{flag}=1")[2]
        assert ("requires an argument" if takes_value else "does not take a value") in complaint, flag


def test_route_keeps_the_keys_of_its_json(qroute, files):
    status, output, _ = qroute("route", *TRIP.split(), "--seed", 1, "--json")
    assert (status, json.loads(output)["version"]) == (0, 1)
    assert_keeps_keys(json.loads((files / "result.json").read_text()), json.loads(output))


def test_route_takes_its_flags_and_writes_its_files(qroute, files):
    flags = """--mode drive --weight time --formulation directed --method tuned --solver sa --budget 200 --seed 1
        --time-limit 60 --reads 16 --sweeps 3 --units miles --streets
        --map a.html --geojson a.geojson --gpx a.gpx --model a.json"""
    status, output, _ = qroute("route", *TRIP.split(), *flags.split())
    assert status == 0
    assert all(phrase in output for phrase in ("Same route as Dijkstra", " mi", "Unioninkatu"))
    assert "<html" in (files / "a.html").read_text(encoding="utf-8")
    assert (files / "a.gpx").read_text(encoding="utf-8").count("<trk>") == 2
    features = json.loads((files / "a.geojson").read_text())["features"]
    assert [feature["properties"]["route"] for feature in features] == ["annealed", "dijkstra"]
    assert dimod.BQM.from_serializable(json.loads((files / "a.json").read_text())).num_variables <= 200


def test_route_takes_a_chips_flags(qroute):
    flags = "--solver qpu-sim --budget 20 --anneal-time 5 --chain-strength 2 --qpu-time 0.1 --topology zephyr"
    chip = json.loads(qroute("route", *TRIP.split(), *flags.split(), "--seed", 1, "--json")[1])["qpu"]
    assert chip.keys() >= set(CHIP_KEYS.split())
    assert (chip["topology"], chip["anneal_time"], chip["cap_seconds"]) == ("zephyr", 5, 0.1)


def test_qubo_keeps_its_flags_and_keys(qroute, files):
    flags = "--mode drive --weight length --formulation directed --method paper --budget 10 --penalty 9000 -o a.json"
    assert qroute("qubo", *TRIP.split(), *flags.split())[0] == 0
    model = json.loads((files / "a.json").read_text())
    assert (model["qroute"]["version"], model["qroute"]["penalty"]) == (1, 9000)
    assert_keeps_keys(json.loads((files / "model.json").read_text())["qroute"], model["qroute"])
    hop_model = qroute("qubo", *TRIP.split(), "--formulation", "hop", "--hops", 30, "--budget", 6000)[1]
    assert json.loads(hop_model)["qroute"]["hops"] == 30


def test_study_keeps_its_keys_and_columns(qroute, files):
    flags = """--network helsinki --mode drive --trips 2 --solver sa --formulation directed --method tuned --budget none
        --weight length --seed 3 --workers 1 --out new --json"""
    status, output, _ = qroute("study", *flags.split())
    old, new = (json.loads((files / name / "study.json").read_text()) for name in ("finished-study", "new"))
    assert (status, json.loads(output)) == (0, new["summary"])
    assert_keeps_keys(old, new)
    old, new = (
        (files / name / "trips.csv").read_bytes().splitlines()[0] for name in ("finished-study", "new")
    )
    assert new.startswith(old)
