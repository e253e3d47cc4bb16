"""How a study scales with cores, and whether its memory grows with the trips.

QROUTE_TEST_DATA names a folder with graphml/blacksburg.graphml. Every figure comes from `qroute study` in a
fresh process. Needs psutil and two idle cores.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

# The command itself, with the time of each step of progress on standard output.
TIMED_COMMAND = """
import contextlib, time
from routing.cli import main
from routing.cli import study
study.row_progress = lambda: contextlib.nullcontext(lambda done, _: print("progress", time.monotonic(), done))
main.main()
"""


class Run(NamedTuple):
    seconds: float  # from the start of Python to its exit
    steady_rate: float  # trips a second over the last three fifths, by when every worker has started
    peak_bytes: float  # resident, in all its processes together


def resident(pid: int) -> int:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    return 0


def run(network: Path, trips: int, workers: int, *, watch_memory: bool = False) -> Run:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        options = {"network": network, "trips": trips, "workers": workers, "seed": 1, "out": folder}
        command = [sys.executable, "-c", TIMED_COMMAND, "study", *(f"--{k}={v}" for k, v in options.items())]
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=output, stderr=output)
        while watch_memory and process.poll() is None:
            peak = max(peak, resident(process.pid))
            time.sleep(0.05)
        status = process.wait()
        seconds = time.perf_counter() - start
        output.seek(0)
        if status:
            sys.exit(output.read())
        steps = [tuple(map(float, line.split()[1:])) for line in output if line.startswith("progress")]
    (first_time, first), (last_time, last) = next(step for step in steps if step[1] >= 0.4 * trips), steps[-1]
    return Run(seconds, (last - first) / max(last_time - first_time, 1e-9), peak)


def show_cores(network: Path, trips: int, repeats: int) -> None:
    pairs = [(run(network, trips, 1), run(network, trips, 2)) for _ in range(repeats)]
    one, two = (Run(*map(median, zip(*runs, strict=True))) for runs in zip(*pairs, strict=True))
    print(f"{trips:,} Blacksburg trips, median of {repeats}. A whole run includes imports and the report.\n")
    print("| Cores | Whole run, s | Whole run, trips/s | Steady state, trips/s |\n|---|--:|--:|--:|")
    for cores, each in ((1, one), (2, two)):
        print(f"| {cores} | {each.seconds:.1f} | {trips / each.seconds:.0f} | {each.steady_rate:.0f} |")
    print(f"| Ratio | | {one.seconds / two.seconds:.2f} | {two.steady_rate / one.steady_rate:.2f} |\n")


def show_memory(network: Path, counts: list[int]) -> None:
    print("| Trips | Peak memory on two cores, all processes, MB | Whole run, s |\n|--:|--:|--:|")
    for trips in counts:
        each = run(network, trips, 2, watch_memory=True)
        print(f"| {trips:,} | {each.peak_bytes / 1e6:.0f} | {each.seconds:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trips", type=int, default=1000, help="memory is also measured at ten times this")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=("cores", "memory"))
    arguments = parser.parse_args()
    network = Path(os.environ.get("QROUTE_TEST_DATA", "")) / "graphml" / "blacksburg.graphml"
    if not network.is_file():
        parser.error("set QROUTE_TEST_DATA to a folder that holds graphml/blacksburg.graphml")
    run(network, 10, 1)  # fills the caches of compiled code, towns and fonts
    if arguments.only != "memory":
        show_cores(network, arguments.trips, arguments.repeats)
    if arguments.only != "cores":
        show_memory(network, [arguments.trips, 10 * arguments.trips])


if __name__ == "__main__":
    main()
