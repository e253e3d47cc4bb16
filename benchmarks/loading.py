"""How long towns take to load, and how much memory they take. Prints the tables of docs/files.md.

Every figure is CPU time in a fresh process, after its imports. The table of real towns needs QROUTE_TEST_DATA,
a folder with graphml/ and osm/. Runs on Linux, in about three minutes.
"""

import argparse
import multiprocessing
import os
import re
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import NamedTuple

PORTO = "graphml/porto.graphml.gz"
REAL_FILES = ("graphml/harrisburg.graphml", PORTO, "osm/harrisburg.osm.pbf", "osm/porto.osm.pbf")
USUAL_COPIES = 2  # of La Serena, which makes about as many edges as Harrisburg has


class Load(NamedTuple):
    edges: float  # 0 if the file was refused
    seconds: float
    peak_bytes: float  # above the peak after the imports


def peak_memory() -> int:
    """`ru_maxrss` would start from the parent's peak."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024


def load(path: Path, cache: str | None) -> Load:
    """By qroute with this cache folder or, with none, by OSMnx."""
    from routing import RoutingError
    from routing.network.formats.catalog import FORMATS

    if cache is None:
        from osmnx import load_graphml as read
    else:
        os.environ["QROUTE_CACHE_DIR"] = cache
        from routing.network.load import load_network as read

        for module in {"flat_files.parquet", *(each.reader.partition(":")[0] for each in FORMATS)}:
            import_module(f"routing.network.formats.{module}")
    memory, start = peak_memory(), time.process_time()
    try:
        network = read(path)
        edges = len(network.edges if cache is None else network.tail)
    except RoutingError as error:
        if "limit" not in str(error):
            raise
        edges = 0
    return Load(edges, time.process_time() - start, peak_memory() - memory)


def in_fresh_process(path: Path, cache: str | None) -> Load:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(load, (path, cache))


def first_load(path: Path, repeats: int) -> Load:
    loads = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as cache:
            loads.append(in_fresh_process(path, cache))
    return Load(*map(median, zip(*loads, strict=True)))


def print_formats(folder: Path, repeats: int) -> None:
    from sample_files import WRITERS, Roads

    sizes = Roads(USUAL_COPIES), Roads(10 * USUAL_COPIES)
    print(
        f"| Format | Seconds for {len(sizes[0].arcs):,} edges | For ten times as many | Ratio | MB | MB for ten times |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for title, (name, write) in WRITERS.items():
        loads = []
        for roads in sizes:
            path = Path(tempfile.mkdtemp(dir=folder)) / name
            write(roads, path)
            loads.append(first_load(path, repeats))
            assert loads[-1].edges > 0.98 * len(roads.arcs), title
        usual, large = loads
        print(
            f"| {title} | {usual.seconds:.2f} | {large.seconds:.2f} | {large.seconds / usual.seconds:.1f} "
            f"| {usual.peak_bytes / 1e6:.0f} | {large.peak_bytes / 1e6:.0f} |",
            flush=True,
        )


def print_refusals(folder: Path) -> None:
    import pandas as pd

    from routing.network.limits import MAX_EDGES

    rows = MAX_EDGES + 100
    line = '{"type":"Feature","geometry":{"type":"LineString","coordinates":[[7,45],[7,46]]}}\n'
    contents = {
        "over.geojsonl": line * rows,
        "over.kml": f"<kml>{'<Placemark></Placemark>' * rows}</kml>",
        "over.csv": "source,target\n" + "1,2\n" * rows,
        "over.gr": f"p sp 2 {rows}\n" + "a 1 2 3\n" * rows,
        "over.graphml": "<graphml>" + '<edge source="1" target="2"/>' * rows,
    }
    for name, content in contents.items():
        (folder / name).write_text(content)
    pd.DataFrame({"source": range(rows)}).to_parquet(folder / "over.parquet")
    loads = [first_load(path, 1) for path in folder.glob("over.*")]
    assert not any(each.edges for each in loads)
    slowest = max(each.seconds for each in loads)
    print(f"\nA file of {rows:,} rows, in each of {len(loads)} formats, is refused within {slowest:.1f} s.")


def print_real_towns(folder: Path, repeats: int) -> None:
    print("\n| File | Edges | First load (s) | µs per edge | Peak memory (MB) |\n|---|--:|--:|--:|--:|")
    for name in REAL_FILES:
        edges, seconds, memory = first_load(folder / name, repeats)
        print(
            f"| {Path(name).name} | {edges:,.0f} | {seconds:.2f} | {seconds / edges * 1e6:.0f} | {memory / 1e6:.0f} |",
            flush=True,
        )
    by_osmnx = in_fresh_process(folder / PORTO, None)
    with tempfile.TemporaryDirectory() as cache:
        first, again = (in_fresh_process(folder / PORTO, cache) for _ in range(2))
    print("\n| Opening Porto's GraphML | Seconds | Peak memory (MB) | Times faster |\n|---|--:|--:|--:|")
    for label, each in (
        ("`osmnx.load_graphml`", by_osmnx),
        ("qroute", first),
        ("qroute, from its cache", again),
    ):
        print(
            f"| {label} | {each.seconds:.2f} | {each.peak_bytes / 1e6:.0f} | {by_osmnx.seconds / each.seconds:.1f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1, help="runs behind each median")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        print_formats(Path(scratch), repeats)
        print_refusals(Path(scratch))
    if real := os.environ.get("QROUTE_TEST_DATA"):
        print_real_towns(Path(real), repeats)


if __name__ == "__main__":
    main()
