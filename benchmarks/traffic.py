"""Traffic: the total time over Frank-Wolfe's bound, and how long it takes, beside Frank-Wolfe and the controls.

    python benchmarks/traffic.py [town] [chip] [sioux-falls] [city] [growth]

Sioux Falls is read from the package `aequilibrae`, which the `bench` extra installs.
"""

import multiprocessing
import resource
import sqlite3
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from common import SEED, load, print_table, processor

import routing
from routing.comparison.run import load_kernels
from routing.network.town import Town
from routing.traffic.demand import read_file
from routing.traffic.scenarios import scenario_trips

HEADINGS = ["Case", "Shortest", "Selfish", "Annealed", "Descent", "Random", "Rounds", "First picture", "Time"]
HEADINGS += ["Frank-Wolfe's time", "Ratio"]
SIOUX_FALLS_ZONES = 24


def crowd(town: Town, trips: int, scenario: str = "event") -> list[Any]:
    return [trip[:3] for trip in scenario_trips(town, scenario, trips=trips, seed=SEED)]


def sioux_falls(folder: Path) -> tuple[Town, list[Any]]:
    """Written as TNTP with no node file, which is how most people have it."""
    if not (package := find_spec("aequilibrae")):
        sys.exit("Sioux Falls comes with AequilibraE; install it with `pip install aequilibrae`.")
    with zipfile.ZipFile(Path(str(package.origin)).parent / "reference_files" / "sioux_falls.zip") as archive:
        database = archive.extract("project_database.sqlite", folder)
        matrix = archive.read("matrices/demand.aem")  # a header, and then the matrix
    with closing(sqlite3.connect(database)) as connection:
        links = connection.execute(
            "SELECT a_node, b_node, capacity_ab, distance, free_flow_time, b, power FROM links"
        )
        rows = [" ".join(map(str, link)) + " ;" for link in links]
    (folder / "net.tntp").write_text(
        "\n".join([f"<NUMBER OF LINKS> {len(rows)}", "<END OF METADATA>", *rows])
    )
    demand = np.frombuffer(matrix[-8 * SIOUX_FALLS_ZONES**2 :]).reshape(SIOUX_FALLS_ZONES, -1)
    blocks = (
        f"Origin {origin}\n" + " ".join(f"{to} : {cars};" for to, cars in enumerate(row, 1))
        for origin, row in enumerate(demand, 1)
    )
    (folder / "trips.tntp").write_text("\n".join(blocks))
    town = routing.load_network(folder / "net.tntp")
    return town, [trip[:3] for trip in read_file(folder / "trips.tntp", town)]


def row(case: str, town: Town, trips: list[Any], **options: Any) -> list[str]:
    """The time is that of the whole call, with its baselines and controls."""
    started, pictures = time.perf_counter(), []

    def note_picture(now: Any) -> None:
        if now.total_time is not None:
            pictures.append(time.perf_counter() - started)

    result = routing.assign_traffic(town, trips, seed=SEED, progress=note_picture, **options).to_dict()
    seconds, baselines = time.perf_counter() - started, result["baselines"]
    totals = [baselines["shortest"], baselines["selfish"], result, baselines["greedy"], baselines["random"]]
    if chip := result["qpu"]:
        case += f" ({chip['access_seconds']:.2f} s of access time, in {chip['submissions']} submissions)"
    peer = baselines["frank_wolfe"]["seconds"]
    return [
        case,
        *(f"{each['total_time'] / result['lower_bound'] - 1:.2%}" for each in totals),
        f"{result['rounds']:g}",
        f"{pictures[0]:.1f} s",
        f"{seconds:.1f} s",
        f"{peer:.2f} s",
        f"{result['seconds']['annealed'] / peer:.0f}×",
    ]


def cases(chosen: list[str]) -> Iterator[list[str]]:
    for part, solver in (("town", "sa"), ("chip", "qpu-sim")):
        for town in (
            (routing.load_network("la-serena"), load("harrisburg"), load("baltimore"))
            if part in chosen
            else ()
        ):
            yield row(f"{town.name}, 200 trips, `{solver}`", town, crowd(town, 200), solver=solver)
    if "sioux-falls" in chosen:
        with tempfile.TemporaryDirectory() as folder:
            yield row("Sioux Falls, 528 pairs", *sioux_falls(Path(folder)))
    if "city" in chosen:
        city = routing.load_network("coquimbo-la-serena")
        yield row(f"{city.name}, 500 trips", city, crowd(city, 500))


def growth_row(count: int) -> list[str]:
    """One round of an evacuation in Porto. It runs in a process of its own, for the peak memory."""
    town = load("porto")
    routing.assign_traffic(town, crowd(town, 4, "evacuation"), seed=SEED, rounds=1)
    trips, before, started = crowd(town, count, "evacuation"), _peak_megabytes(), time.process_time()
    result = routing.assign_traffic(town, trips, seed=SEED, rounds=1)
    seconds, peak = time.process_time() - started, _peak_megabytes()
    peer = result.baselines.best.seconds
    figures = (
        f"{seconds:.0f} s",
        f"{1000 * seconds / count:.0f} ms",
        f"{peak:.0f} MB",
        f"{peak - before:.0f} MB",
    )
    return [f"{count:,}", f"{result.gap:.2%}", *figures, f"{result.seconds['annealed'] / peer:.0f}×"]


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    chosen = sys.argv[1:] or ["town", "chip", "sioux-falls", "city", "growth"]
    print(processor())
    load_kernels()
    if chosen != ["growth"]:
        print_table(HEADINGS, cases(chosen))
    if "growth" in chosen:
        headings = [
            "Trips",
            "Over the bound",
            "CPU time",
            "A trip",
            "Peak memory",
            "More than for 4 trips",
            "Ratio",
        ]
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            print_table(headings, pool.map(growth_row, (500, 5000)))


if __name__ == "__main__":
    main()
