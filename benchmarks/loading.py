"""How long towns take to load, and how much memory they take.

QROUTE_TEST_DATA names a folder with graphml/ and osm/. Every figure comes from a fresh process, after its
imports. Runs on Linux and macOS.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

PORTO = "graphml/porto.graphml.gz"
FILES = (
    "graphml/harrisburg.graphml",
    "graphml/campo_grande.graphml.gz",
    PORTO,
    "osm/harrisburg.osm.pbf",
    "osm/porto.osm.pbf",
)


class Load(NamedTuple):
    edges: float
    seconds: float
    peak_bytes: float  # above the peak after the imports


def peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def load(path: Path, cache: str | None) -> Load:
    """By qroute with this cache folder or, with none, by OSMnx."""
    if cache is None:
        from osmnx import load_graphml as read
    else:
        os.environ["QROUTE_CACHE_DIR"] = cache
        from routing.network import graphml, osm  # noqa: F401 (imported before the clock starts)
        from routing.network.load import load_network as read
    memory, start = peak_memory(), time.perf_counter()
    network = read(path)
    seconds, memory = time.perf_counter() - start, peak_memory() - memory
    return Load(len(network.edges if cache is None else network.tail), seconds, memory)


def in_fresh_process(path: Path, cache: str | None) -> Load:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(load, (path, cache))


def middle(loads: list[Load]) -> Load:
    return Load(*map(median, zip(*loads, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    repeats = range(parser.parse_args().repeats)
    folder = Path(os.environ.get("QROUTE_TEST_DATA", ""))
    if missing := [name for name in FILES if not (folder / name).is_file()]:
        parser.error(f"set QROUTE_TEST_DATA to a folder that holds {', '.join(missing)}")

    print("| File | Edges | First load (s) | µs per edge | Peak memory (MB) | kB per edge |")
    print("|---|--:|--:|--:|--:|--:|")
    reopened, by_osmnx = [], []
    for name in FILES:
        first = []
        for _ in repeats:
            with tempfile.TemporaryDirectory() as cache:
                first.append(in_fresh_process(folder / name, cache))
                if name == PORTO:
                    reopened.append(in_fresh_process(folder / name, cache))
                    by_osmnx.append(in_fresh_process(folder / name, None))
        edges, seconds, memory = middle(first)
        print(
            f"| {Path(name).name} | {edges:,.0f} | {seconds:.2f} | {seconds / edges * 1e6:.0f} "
            f"| {memory / 1e6:.0f} | {memory / edges / 1e3:.1f} |",
            flush=True,
        )

    print("\n| Opening Porto | Seconds | Peak memory (MB) | Times faster |\n|---|--:|--:|--:|")
    for label, loads in (("`osmnx.load_graphml`", by_osmnx), ("qroute, from its cache", reopened)):
        _, seconds, memory = middle(loads)
        print(f"| {label} | {seconds:.3f} | {memory / 1e6:.0f} | {middle(by_osmnx).seconds / seconds:.0f} |")


if __name__ == "__main__":
    main()
