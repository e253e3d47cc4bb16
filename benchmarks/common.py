"""What the benchmarks share: the towns, a study as the way to run trips, and Markdown tables."""

import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import routing
from routing.network.town import Town
from routing.solve.options import Options
from routing.study.run import run_study

SEED = 2020


def town_file(name: str) -> Path:
    found = sorted(Path(os.environ.get("QROUTE_TEST_DATA", "."), "graphml").glob(f"{name}.graphml*"))
    if not found:
        sys.exit(f"No graphml/{name}.graphml was found; set QROUTE_TEST_DATA to the folder that holds it.")
    return found[0]


def load(name: str) -> Town:
    return routing.load_network(town_file(name))


def study(town: Town, trips: int, options: Options, workers: int | None = None) -> dict[str, Any]:
    """The figures of one setting on random trips between connected junctions."""
    with tempfile.TemporaryDirectory() as folder:
        return run_study(town, trips, [options], Path(folder), seed=SEED, workers=workers)["settings"][0]


def figure(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print(f"\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
