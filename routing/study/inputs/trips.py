"""The trips of a study, and the seed of each."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from routing.network import trip_sheet
from routing.network.connectivity import core, legal_core
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

MAX_RANDOM_TRIPS = 1_000_000
MAX_FILE_TRIPS = 100_000


class Request(NamedTuple):
    """Ends are written as `qroute route` takes them. `fault` says why a row of a file cannot be run."""

    number: int
    origin: str
    destination: str
    name: str = ""
    fault: str = ""


@dataclass(frozen=True)
class RandomTrips:
    """Pairs of distinct junctions that can reach each other. A trip does not depend on the count."""

    town: Town
    count: int
    seed: int
    turn_rules: bool = True

    def __iter__(self) -> Iterator[Request]:
        junctions = _junctions(self.town, self.turn_rules)
        ids = self.town.ids
        for number in range(1, self.count + 1):
            first = _draw("origin", self.seed, number, len(junctions))
            step = 1 + _draw("destination", self.seed, number, len(junctions) - 1)
            second = (first + step) % len(junctions)
            yield Request(number, f"node:{ids[junctions[first]]}", f"node:{ids[junctions[second]]}")


def read_trips(path: Path, town: Town) -> list[Request]:
    """A row that cannot be read is kept, with its fault."""
    rows = trip_sheet.read_rows(path, trip_sheet.read_text(path, town), MAX_FILE_TRIPS)
    return [
        Request(number, row.origin, row.destination, row.name, row.fault)
        for number, row in enumerate(rows, 1)
    ]


def check_random_trips(town: Town, count: int, *, turn_rules: bool) -> None:
    if not 1 <= count <= MAX_RANDOM_TRIPS:
        raise RoutingError(
            f"The number of trips is {quoted(count)}; give 1 to {MAX_RANDOM_TRIPS:,}, or a CSV file."
        )
    if len(_junctions(town, turn_rules)) < 2:
        raise RoutingError(
            f"No two junctions of {town.name} can reach each other, so no trips can be drawn; give a CSV."
        )


def solver_seed(study_seed: int, number: int) -> int:
    return _draw("solver", study_seed, number, 2**31)


def _junctions(town: Town, turn_rules: bool) -> Array:
    return legal_core(town) if turn_rules else core(town)


def _draw(purpose: str, seed: int, number: int, below: int) -> int:
    # A hash, since NumPy does not promise the same stream in every release.
    return int.from_bytes(hashlib.sha256(f"{purpose} {seed} {number}".encode()).digest()) % below
