"""One trip, solved by the annealer and then, apart from it, by Dijkstra."""

import logging
import secrets
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from routing.anneal.journal import Journal, Progress
from routing.anneal.qpu.cost import describe_estimate
from routing.anneal.registry import make_solver
from routing.anneal.search import Search
from routing.baseline import dijkstra
from routing.network.graphs import town_from_records
from routing.network.load import load_network
from routing.network.town import Town
from routing.network.trip import Trip, plan_trip
from routing.options import Options
from routing.result import Result
from routing.route import Route


def compare(
    town: Any,
    origin: Any,
    destination: Any,
    weight: str = "length",
    formulation: str = "directed",
    method: str = "tuned",
    solver: Any = "sa",
    budget: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    *,
    hops: int | None = None,
    reads: int | None = None,
    sweeps: int | None = None,
    anneal_time: float | None = None,
    chain_strength: float | None = None,
    qpu_time: float | None = None,
    topology: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Find a route by annealing, and set it beside Dijkstra's.

    Each end is a node id, a (lat, lon) pair, or text as on the command line. `solver` is a name or any dimod
    sampler, and `budget` the most variables in any model that it is given. `progress` is called about ten times a
    second. Once `stop` returns true or `time_limit` seconds have passed, the best route so far is returned.
    Raises NoRouteError, before any annealing, if the roads allow no route. docs/reference.md has every option.
    """
    options = Options(
        *(weight, formulation, method, solver, budget, seed, time_limit),
        *(hops, reads, sweeps, anneal_time, chain_strength, qpu_time, topology),
    )
    return solve(
        plan(load_network(town), origin, destination, options), options, progress=progress, stop=stop
    )


def plan(town: Town, origin: Any, destination: Any, options: Options) -> Trip:
    return plan_trip(
        town, origin, destination, weight=options.weight, two_way=options.formulation == "undirected"
    )


def solve(
    trip: Trip,
    options: Options,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
    record: bool = False,
) -> Result:
    """`record` keeps samples for a replay."""
    if options.seed is None:
        options = replace(options, seed=secrets.randbelow(2**31))
    journal = Journal(progress, stop, record=record)
    if trip.source == trip.target:
        nowhere = Route(trip, np.zeros(0, np.int64), 0.0)
        return Result(trip, options, journal, nowhere, nowhere)
    load_kernels()
    with closing(make_solver(options, journal.must_stop)) as solver:
        if options.solver == "qpu":
            logging.getLogger("routing").info(describe_estimate(options))
        journal.start(options.time_limit)
        search = Search(trip, options, journal, solver.default_budget)
        search.run(solver)
        annealed = None if journal.route is None else Route(trip, journal.route, journal.elapsed)
        chip = solver.report()
    return Result(trip, options, journal, annealed, Route(trip, *dijkstra(trip)), search.budget, chip)


@cache
def load_kernels() -> None:
    """Solves a toy trip, so that compiling counts against no real trip's time."""
    nodes: dict[Any, Any] = {node: {"x": (node + 1) // 2 / 1e3, "y": node % 2 / 1e3} for node in range(4)}
    edges: list[Any] = [(one, other, {}) for one, other in ((0, 1), (0, 2), (1, 2), (2, 1), (1, 3), (2, 3))]
    options, journal = Options(seed=0), Journal(record=True)
    trip = plan(town_from_records("toy", nodes, edges, None, "drive"), 0, 3, options)
    Search(trip, options, journal).run(make_solver(options, journal.must_stop))
