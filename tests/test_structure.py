"""The promises that the layout keeps."""

import ast
import inspect
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import routing
from routing.qubo.catalog import FORMULATIONS
from routing.solve.options import OPTIONS

PACKAGE = Path(routing.__file__).parent
GRAPHML = (
    PACKAGE / "network" / "formats" / "graph_files" / "graphml.py"
)  # has its own "directed" and "undirected"
LAYERS = [
    "support",
    "network",
    "extract",
    "qubo",
    "samplers",
    "solve",
    "comparison",
    "traffic",
    "report",
    "api",
    "study paper quantum",
    "page",
    "cli",
]
SEARCHES = re.compile(
    r"dijkstra|astar|bellman|shortest_path|floyd|johnson|linprog|milp|heapq|csgraph|scipy\.optimize|min_cost",
    re.I,
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (
                f"{node.module}.{name.name}" if isinstance(node, ast.ImportFrom) else name.name
                for name in node.names
            )


@pytest.mark.parametrize("part", ["extract", "qubo", "samplers", "solve", "traffic/annealed"])
def test_the_annealers_side_names_no_path_search(part):
    paths = list((PACKAGE / part).rglob("*.py"))
    assert len(paths) > 3
    for path in paths:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        names = [*imports(path), *(getattr(node, "attr", getattr(node, "id", "")) for node in nodes)]
        assert not [name for name in names if SEARCHES.search(name)], path


def test_the_annealed_side_of_traffic_cannot_reach_its_baselines():
    reached = list((PACKAGE / "traffic" / "annealed").glob("*.py"))
    for path in reached:
        for name in imports(path):
            assert not SEARCHES.search(name), path
            assert not re.search(r"baselines|comparison", name), path
            module = PACKAGE.parent / f"{name.rpartition('.')[0].replace('.', '/')}.py"
            if name.startswith("routing.traffic.") and module not in reached:
                reached.append(module)
    assert PACKAGE / "traffic" / "roads.py" in reached


def test_imports_point_one_way():
    level = {name: place for place, layer in enumerate(LAYERS) for name in layer.split()}
    for path in PACKAGE.rglob("*.py"):
        own = level.get(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), -1)
        if path.name not in ("__init__.py", "__main__.py"):
            used = [name for name in imports(path) if name.startswith("routing.")]
            assert not [name for name in used if level.get(name.split(".")[1], -1) > own], path


def test_samplers_know_nothing_of_roads():
    used = {name for path in (PACKAGE / "samplers").rglob("*.py") for name in imports(path)}
    assert {name.split(".")[1] for name in used if name.startswith("routing.")} == {"samplers", "support"}


def test_no_code_outside_qubo_tests_a_formulations_name():
    for path in set(PACKAGE.rglob("*.py")) - set((PACKAGE / "qubo").rglob("*.py")) - {GRAPHML}:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_prefix_test = isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "startswith"
            if isinstance(node, ast.Compare | ast.Match) or is_prefix_test:
                texts = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                assert not texts & FORMULATIONS.keys(), f"{path}:{node.lineno}"


def test_compare_offers_every_declared_option_with_its_default():
    parameters = inspect.signature(routing.compare).parameters
    for name, option in OPTIONS.items():
        assert parameters[name].default == option.default, name


def test_every_imported_package_is_declared():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {
        line.split(">=")[0] for line in project["dependencies"] + project["optional-dependencies"]["cluster"]
    }
    providers = packages_distributions()
    for top in {name.split(".")[0] for path in PACKAGE.rglob("*.py") for name in imports(path)}:
        if top not in (*sys.stdlib_module_names, "routing"):
            assert declared & {name.lower().replace("_", "-") for name in providers[top]}, top


def test_the_public_interface_holds():
    assert set(routing.__all__) >= {
        "load_network",
        "compare",
        "assign_traffic",
        "build_qubo",
        "decode_routes",
        "AnnealingSampler",
        "RoutingError",
        "NoRouteError",
    }
    for function, leading in (
        (routing.compare, "town origin destination weight formulation method solver budget seed time_limit"),
        (routing.build_qubo, "graph source target formulation penalty hops"),
        (routing.AnnealingSampler().sample, "bqm num_reads num_sweeps beta_range seed"),
    ):
        assert " ".join(inspect.signature(function).parameters).startswith(leading)
