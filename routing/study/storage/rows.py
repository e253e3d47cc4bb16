"""What is asked of a worker, and what it answers."""

from typing import NamedTuple

from routing.study.inputs.trips import Request


class Job(NamedTuple):
    request: Request
    setting: int  # counted from 1, as trips are


class Row(NamedTuple):
    """One trip under one setting. docs/studies.md explains each field."""

    trip: int
    setting: int
    name: str
    origin: str
    destination: str
    seed: int
    status: str
    message: str
    origin_lat: float | None = None
    origin_lon: float | None = None
    destination_lat: float | None = None
    destination_lon: float | None = None
    annealed_cost: float | None = None
    dijkstra_cost: float | None = None
    gap: float | None = None
    shortest: int | None = None
    proved_gap: float | None = None
    seconds: float | None = None
    dijkstra_seconds: float | None = None
    variables: int | None = None
    pieces: int | None = None
    rounds: int | None = None
    reads: int | None = None
    had_choice: int | None = None
    stopped: str | None = None
    submissions: int | None = None
    qpu_seconds: float | None = None
    # The rows of earlier releases lack these.
    optimal_reads: int | None = None
    sampling_seconds: float | None = None
    embedding_seconds: float | None = None
    chain_break_fraction: float | None = None
    baseline: str | None = None
    plain_dijkstra_cost: float | None = None


class Line(NamedTuple):
    """A route. `nodes` and `coordinates` are JSON already, so that the workers bear that cost."""

    kind: str  # "annealed" or "dijkstra"
    nodes: str
    coordinates: str  # (lon, lat)


class Outcome(NamedTuple):
    row: Row
    lines: tuple[Line, ...] = ()
