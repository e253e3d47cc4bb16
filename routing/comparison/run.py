"""One trip, solved by the annealer and then, apart from it, by Dijkstra."""

import logging
import secrets
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from routing.comparison.baseline import best_route
from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.network.formats.graphs import town_from_records
from routing.network.town import Town
from routing.network.trip import Trip, plan_trip
from routing.qubo.catalog import DEFAULT_FORMULATION
from routing.qubo.formulation import UnsuitableGraphError
from routing.samplers.catalog import make_solver
from routing.solve.estimate import describe_estimate, trip_seconds
from routing.solve.options import Options
from routing.solve.search import search
from routing.solve.trace import Progress, Trace
from routing.support.errors import RoutingError


def plan(town: Town, origin: Any, destination: Any, options: Options) -> Trip:
    two_way = options.formulation_entry.two_way
    if two_way and town.has_negative_costs(options.weight):
        raise RoutingError(
            f"The {options.formulation} model cannot hold the negative costs of {town.name}, as a street that it may "
            f"take both ways would be a negative cycle; choose the {DEFAULT_FORMULATION} model."
        )
    return plan_trip(town, origin, destination, options, two_way=two_way)


def solve(
    trip: Trip,
    options: Options,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
    record: bool = False,
    keep_reads: bool = False,
) -> Result:
    """`record` keeps some samples for a replay, and `keep_reads` keeps them all."""
    is_automatic = options.has_automatic_formulation
    if options.seed is None:
        options = replace(options, seed=secrets.randbelow(2**31))
    trace = Trace(progress, stop, record=record, keep_reads=keep_reads)
    if trip.source == trip.target:
        nowhere = Route(trip, np.zeros(0, np.int64), 0.0)
        return Result(trip, options, trace, nowhere, nowhere)
    load_kernels()
    _solve_toy_trip(options.formulation)
    with closing(make_solver(options, trace.must_stop)) as solver:
        if options.solver_entry.is_metered:
            logging.getLogger("routing").info(describe_estimate(options, solver, trip))
        trace.start(options.time_limit)
        try:
            search(trip, options, solver, trace)
        except UnsuitableGraphError:
            if not is_automatic:
                raise
            trace.warnings.append(
                f"This network does not suit the {options.formulation} model, "
                f"so the {DEFAULT_FORMULATION} one was used."
            )
            options = replace(options, formulation=DEFAULT_FORMULATION)
            search(trip, options, solver, trace)
        annealed = None if trace.route is None else Route(trip, trace.route, trace.elapsed)
        if chip := solver.report():
            chip["estimated_seconds"] = trip_seconds(options, solver, trip)
    return Result(
        trip,
        options,
        trace,
        annealed=annealed,
        dijkstra=best_route(trip, at_most=trace.cost),
        budget=trace.budget,
        chip=chip,
    )


@cache
def load_kernels() -> None:
    """Solves a toy trip, so that compiling counts against no real trip's time."""
    _solve_toy_trip(DEFAULT_FORMULATION)


@cache
def _solve_toy_trip(formulation: str) -> None:
    nodes: dict[Any, Any] = {node: {"x": (node + 1) // 2 / 1e3, "y": node % 2 / 1e3} for node in range(4)}
    edges: list[Any] = [(one, other, {}) for one, other in ((0, 1), (0, 2), (1, 2), (2, 1), (1, 3), (2, 3))]
    options, trace = Options(formulation=formulation, seed=0), Trace(record=True)
    trip = plan(town_from_records("toy", nodes, edges, None, "drive"), 0, 3, options)
    search(trip, options, make_solver(options, trace.must_stop), trace)
