"""Runs trips and times them. It is the same in this process, in another, and on a cluster."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from routing.comparison.result import SAME_COST, Result
from routing.comparison.route import Route, plain_id
from routing.comparison.run import load_kernels, plan, solve
from routing.network.connectivity import core
from routing.network.places.coordinates import parse_point
from routing.network.places.streets import find_street, similar_street
from routing.network.town import Town
from routing.network.trip import Trip
from routing.solve.options import Options
from routing.study.inputs.trips import solver_seed
from routing.study.storage.rows import Job, Line, Outcome, Row
from routing.support.errors import NoRouteError, RoutingError, quoted

_WARMING_JUNCTIONS = 12
_WARMING_SECONDS = 1.0


@dataclass
class Worker:
    town: Town
    settings: Sequence[Options]
    seed: int
    _warmed: set[int] = field(default_factory=set)

    def run(self, jobs: Iterable[Job], stop: Callable[[], bool] | None = None) -> list[Outcome]:
        """With no jobs, it only gets ready for them."""
        load_kernels()
        outcomes = []
        for job in jobs:
            try:
                outcomes.append(self.attempt(job, *self.prepare(job), stop=stop))
            except RoutingError as error:
                outcomes.append(self.refusal(job, error))
            if stop and stop():
                return []  # the last trip may have been cut short
        return outcomes

    def prepare(self, job: Job) -> tuple[Trip, Options, float]:
        """The trip on the streets, its options, and the seconds that snapping took."""
        request, options = job.request, self.settings[job.setting - 1]
        if request.fault:
            raise RoutingError(request.fault)
        self._check_end(request.origin, "origin")
        self._check_end(request.destination, "destination")
        if job.setting not in self._warmed:
            self._warm(options)
            self._warmed.add(job.setting)
        start = time.perf_counter()
        trip = plan(self.town, request.origin, request.destination, options)
        seconds = time.perf_counter() - start
        return trip, replace(options, seed=solver_seed(self.seed, request.number)), seconds

    def attempt(
        self, job: Job, trip: Trip, options: Options, spent: float, stop: Callable[[], bool] | None = None
    ) -> Outcome:
        start = time.perf_counter()
        result = solve(trip, options, stop=stop)
        row = self._measured(job, result, spent + time.perf_counter() - start)
        routes = {"annealed": result.annealed, "dijkstra": None if row.shortest else result.dijkstra}
        return Outcome(row, tuple(_line(kind, route) for kind, route in routes.items() if route))

    def refusal(self, job: Job, error: RoutingError) -> Outcome:
        return Outcome(
            self._row(job, "no_route" if isinstance(error, NoRouteError) else "invalid", str(error))
        )

    def _row(self, job: Job, status: str, message: str) -> Row:
        number, origin, destination, name, _ = job.request
        seed = solver_seed(self.seed, number)
        return Row(number, job.setting, name, origin, destination, seed, status, message)

    def _measured(self, job: Job, result: Result, seconds: float) -> Row:
        trip, trace, chip = result.trip, result.trace, result.chip or {}
        message = " ".join(warning for warning in result.warnings if warning not in self.town.notes)
        return self._row(job, result.status, message)._replace(
            origin_lat=trip.origin.point[0],
            origin_lon=trip.origin.point[1],
            destination_lat=trip.destination.point[0],
            destination_lon=trip.destination.point[1],
            annealed_cost=result.annealed.cost if result.annealed else None,
            dijkstra_cost=result.dijkstra.cost,
            gap=result.gap,
            shortest=int(result.gap is not None and result.gap < SAME_COST),
            proved_gap=result.proved_gap,
            seconds=seconds,
            dijkstra_seconds=result.dijkstra.seconds,
            variables=int(result.largest.formulation.size) if result.largest else 0,
            pieces=len(trace.attempts),
            rounds=len(trace.rounds),
            reads=trace.reads,
            had_choice=int(result.had_choice),
            stopped=trace.stopped,
            submissions=chip.get("submissions"),
            qpu_seconds=chip.get("access_seconds"),
        )

    def _check_end(self, text: str, role: str) -> None:
        """Keeps addresses from the geocoder, whose policy forbids bulk use and whose answers change."""
        if text.lower().startswith("node:") or text.isdecimal():
            return
        if not (parse_point(text) or find_street(self.town, text)):
            similar = similar_street(self.town, text)
            raise RoutingError(
                f"The {role} {quoted(text)} is not a street in {self.town.name} "
                "(a study looks up no addresses); "
                + (
                    f"did you mean {quoted(similar)}?"
                    if similar
                    else "give LAT,LON, node:ID or a street name."
                )
            )

    def _warm(self, options: Options) -> None:
        """An untimed short trip, which imports the solver and builds what is kept for the town."""
        town, junctions = self.town, core(self.town)
        xy = town.xy[junctions]
        central = junctions[np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T))[:_WARMING_JUNCTIONS]]
        is_free = isinstance(options.solver, str) and options.solver != "qpu"  # any object could be a QPU
        cheap = replace(
            options, solver=options.solver if is_free else "sa", seed=0, time_limit=_WARMING_SECONDS
        )
        with suppress(RoutingError):
            solve(plan(town, f"node:{town.ids[central[0]]}", town.points[central[-1]], cheap), cheap)


def _line(kind: str, route: Route) -> Line:
    nodes, points = [plain_id(node) for node in route.nodes], route.line()[:, ::-1].round(7).tolist()
    return Line(kind, json.dumps(nodes, separators=(",", ":")), json.dumps(points, separators=(",", ":")))
