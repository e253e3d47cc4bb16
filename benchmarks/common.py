"""What the benchmarks share: the towns, a study as the way to run trips, and Markdown tables."""

import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core.registry import cpu_target

import routing
from routing.network.connectivity import legal_core
from routing.network.town import Town
from routing.solve.options import Options
from routing.study.run import run_study
from routing.support.cores import usable_cores

SEED = 2020


def town_file(name: str) -> Path:
    found = sorted(Path(os.environ.get("QROUTE_TEST_DATA", "."), "graphml").glob(f"{name}.graphml*"))
    if not found:
        sys.exit(f"No graphml/{name}.graphml was found; set QROUTE_TEST_DATA to the folder that holds it.")
    return found[0]


def extract_file(name: str) -> Path:
    path = Path(os.environ.get("QROUTE_TEST_DATA", "."), "osm", f"{name}.osm.pbf")
    if not path.exists():
        sys.exit(f"No osm/{path.name} was found; set QROUTE_TEST_DATA to the folder that holds it.")
    return path


def load(name: str) -> Town:
    return routing.load_network(town_file(name))


@cache
def open_town(name: str) -> Town:
    """A bundled town, an extract, or one of the GraphML files."""
    if name in ("la-serena", "helsinki"):
        return routing.load_network(name)
    return routing.load_network(extract_file(name)) if name == "oslo-east" else load(name)


def trips_in(name: str, count: int, seed: int, longest_of: int = 1) -> list[tuple[Town, Any, Any]]:
    """Between random junctions that can reach each other. Each is the longest of some pairs, as the crow flies."""
    town, rng = open_town(name), np.random.default_rng(seed)
    trips = []
    for _ in range(count):
        pairs = [rng.choice(legal_core(town), 2, replace=False) for _ in range(longest_of)]
        ends = max(pairs, key=lambda pair: np.hypot(*(town.xy[pair[0]] - town.xy[pair[1]])))
        trips.append((town, town.ids[ends[0]], town.ids[ends[1]]))
    return trips


def study(town: Town, trips: int, options: Options, workers: int | None = None) -> dict[str, Any]:
    """The figures of one setting on random trips between connected junctions."""
    with tempfile.TemporaryDirectory() as folder:
        return run_study(town, trips, [options], Path(folder), seed=SEED, workers=workers)["settings"][0]


def processor() -> str:
    """What Numba compiles for. NUMBA_CPU_NAME and NUMBA_CPU_FEATURES can name a plainer processor than this one."""
    _, name, features = cpu_target.target_context.codegen().magic_tuple()
    enabled = set(features.split(","))
    width = (
        "AVX-512" if "+avx512f" in enabled else "AVX2" if "+avx2" in enabled else "neither AVX2 nor AVX-512"
    )
    return f"Compiled for {name}, with {width}. Cores in use: {usable_cores()}."


def figure(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
