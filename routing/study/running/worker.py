"""Runs trips and times them. It is the same in this process, in another, and on a cluster."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from routing.comparison.baseline import SAME_COST
from routing.comparison.result import Result
from routing.comparison.route import Route, plain_id
from routing.comparison.run import load_kernels, plan, solve
from routing.network.connectivity import legal_core
from routing.network.places.coordinates import parse_point
from routing.network.places.streets import find_street, similar_street
from routing.network.town import Town
from routing.network.trip import Trip
from routing.solve.options import Options
from routing.study.inputs.trips import solver_seed
from routing.study.storage.rows import Job, Line, Outcome, Row
from routing.support.errors import NoRouteError, RoutingError, quoted

_WARM_UP_JUNCTIONS = 12
_WARM_UP_SECONDS = 1.0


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
                trip, options, snap_seconds = self.prepare(job)
                outcomes.append(self.attempt(job, trip, options, snap_seconds, stop=stop))
            except RoutingError as error:
                outcomes.append(self.refusal(job, error))
            if stop and stop():
                return []  # the last trip may have been cut short
        return outcomes

    def prepare(self, job: Job) -> tuple[Trip, Options, float]:
        """The trip on the streets, its options, and the seconds that snapping took."""
        request = job.request
        options = self.settings[job.setting - 1]
        if request.fault:
            raise RoutingError(request.fault)
        self._check_end(request.origin, "origin")
        self._check_end(request.destination, "destination")
        if job.setting not in self._warmed:
            self._warm_up(options)
            self._warmed.add(job.setting)
        start = time.perf_counter()
        trip = plan(self.town, request.origin, request.destination, options)
        seconds = time.perf_counter() - start
        return trip, replace(options, seed=solver_seed(self.seed, request.number)), seconds

    def attempt(
        self,
        job: Job,
        trip: Trip,
        options: Options,
        snap_seconds: float,
        stop: Callable[[], bool] | None = None,
    ) -> Outcome:
        start = time.perf_counter()
        result = solve(trip, options, stop=stop)
        row = self._measured(job, result, snap_seconds + time.perf_counter() - start)
        routes = {"annealed": result.annealed, "dijkstra": None if row.shortest else result.dijkstra}
        return Outcome(row, tuple(_line(kind, route) for kind, route in routes.items() if route))

    def refusal(self, job: Job, error: RoutingError) -> Outcome:
        return Outcome(
            self._row(job, "no_route" if isinstance(error, NoRouteError) else "invalid", str(error))
        )

    def _row(self, job: Job, status: str, message: str) -> Row:
        request = job.request
        return Row(
            trip=request.number,
            setting=job.setting,
            name=request.name,
            origin=request.origin,
            destination=request.destination,
            seed=solver_seed(self.seed, request.number),
            status=status,
            message=message,
        )

    def _measured(self, job: Job, result: Result, seconds: float) -> Row:
        trip = result.trip
        trace = result.trace
        best = result.dijkstra
        chip = result.chip or {}
        message = " ".join(warning for warning in result.warnings if warning not in self.town.notes)
        return self._row(job, result.status, message)._replace(
            origin_lat=trip.origin.point[0],
            origin_lon=trip.origin.point[1],
            destination_lat=trip.destination.point[0],
            destination_lon=trip.destination.point[1],
            annealed_cost=result.annealed.cost if result.annealed else None,
            dijkstra_cost=best.cost,
            gap=result.gap,
            shortest=int(result.is_best),
            proved_gap=result.proved_gap,
            seconds=seconds,
            dijkstra_seconds=best.seconds,
            variables=int(result.largest.sizes[0]) if result.largest else 0,
            pieces=len(trace.attempts),
            rounds=len(trace.rounds),
            reads=trace.reads,
            had_choice=int(result.had_choice),
            stopped=trace.stopped,
            submissions=chip.get("submissions"),
            qpu_seconds=chip.get("access_seconds"),
            optimal_reads=trace.reads_costing(best.cost + SAME_COST * best.gross_cost),
            sampling_seconds=result.stage_seconds["anneal"],
            embedding_seconds=result.stage_seconds["embed"] if chip else None,
            chain_break_fraction=chip.get("chain_break_fraction") if chip.get("physical_qubits") else None,
            baseline=result.baseline_name,
            plain_dijkstra_cost=result.plain_dijkstra.cost if result.plain_dijkstra else None,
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

    def _warm_up(self, options: Options) -> None:
        """An untimed short trip, which imports the solver and builds what is kept for the town."""
        town = self.town
        junctions = legal_core(town)
        xy = town.xy[junctions]
        central = junctions[np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T))[:_WARM_UP_JUNCTIONS]]
        # A caller's sampler could be a QPU.
        is_free = isinstance(options.solver, str) and not options.solver_entry.is_metered
        cheap = replace(
            options, solver=options.solver if is_free else "sa", seed=0, time_limit=_WARM_UP_SECONDS
        )
        with suppress(RoutingError):
            solve(plan(town, f"node:{town.ids[central[0]]}", town.points[central[-1]], cheap), cheap)


def _line(kind: str, route: Route) -> Line:
    nodes = [plain_id(node) for node in route.nodes]
    points = route.line()[:, ::-1].round(7).tolist()
    return Line(
        kind=kind,
        nodes=json.dumps(nodes, separators=(",", ":")),
        coordinates=json.dumps(points, separators=(",", ":")),
    )
