"""Several solvers' answers to one trip, side by side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from routing.comparison.baseline import Algorithm, algorithm_for, wrong_dijkstra_route
from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.network.trip import Trip
from routing.report import words
from routing.solve.credit import is_guessable

_STOPS = {
    "interrupted": "Stopped",
    "time_limit": "Out of time",
    "qpu_time": "Reached the cap",
    "embedding": "Did not fit",
    "solver": "Failed part-way",
}


@dataclass(frozen=True, eq=False)
class Baseline:
    """The best route. A model that cannot hold one-way signs is given another trip, so it has its own."""

    trip: Trip
    route: Route

    @property
    def algorithm(self) -> Algorithm:
        return algorithm_for(self.trip)

    @property
    def title(self) -> str:
        return f"{self.algorithm.name}, ignoring one-way signs" if self.trip.two_way else self.algorithm.name

    @cached_property
    def wrong_route(self) -> Route | None:
        """Dijkstra's, if negative costs lead it astray."""
        return wrong_dijkstra_route(self.trip, self.route)


def baselines_of(results: Sequence[Result]) -> list[Baseline]:
    by_kind = {result.trip.two_way: Baseline(result.trip, result.dijkstra) for result in reversed(results)}
    return [by_kind[two_way] for two_way in sorted(by_kind)]


class Table:
    """Writes each row's figures, with costs as fine as it takes to tell the rows apart."""

    def __init__(self, baselines: Sequence[Baseline], results: Sequence[Result], *, miles: bool) -> None:
        trip = baselines[0].trip
        routes = [*(each.route for each in baselines), *(each.annealed for each in results)]
        routes += [each.wrong_route for each in baselines]
        self._cost = words.cost_format([route.cost for route in routes if route], trip.unit, miles=miles)
        cost_heading = {"m": "Distance", "s": "Travel time"}.get(trip.unit, "Cost")
        self.headings = ["Solver", cost_heading, "Gap", "Solve time", "Size"]

    def baseline_figures(self, baseline: Baseline) -> list[str]:
        return [
            self._cost(baseline.route.cost),
            words.best_word(baseline.trip.unit),
            words.solve_time(baseline.route.seconds),
            words.count(len(baseline.trip.town.ids), "junction"),
        ]

    def wrong_figures(self, baseline: Baseline, wrong: Route) -> list[str]:
        excess = (wrong.cost - baseline.route.cost) / (abs(baseline.route.cost) or wrong.gross_cost)
        *_, size = self.baseline_figures(baseline)
        return [self._cost(wrong.cost), _excess(excess), words.solve_time(wrong.seconds), size]

    def result_figures(self, result: Result) -> list[str]:
        route = result.annealed
        return [
            self._cost(route.cost) if route else words.NOTHING,
            _gap(result),
            words.solve_time(route.seconds if route else sum(result.stage_seconds.values())),
            _size(result),
        ]


def comparison_table(results: Sequence[Result], *, miles: bool = False) -> tuple[list[str], list[list[str]]]:
    """Headings and rows. Each result stands under the Dijkstra that it is measured against."""
    baselines = baselines_of(results)
    table = Table(baselines, results, miles=miles)
    rows = []
    for baseline in baselines:
        rows.append([baseline.title, *table.baseline_figures(baseline)])
        if wrong := baseline.wrong_route:
            rows.append([words.WRONG_DIJKSTRA, *table.wrong_figures(baseline, wrong)])
        rows += [
            [words.title(result.options), *table.result_figures(result)]
            for result in results
            if result.trip.two_way == baseline.trip.two_way
        ]
    return table.headings, rows


def headline(results: Sequence[Result]) -> str:
    """A solver whose route is not its own doing is counted apart."""
    judged = [result for result in results if not without_credit(result)]
    if not judged:
        is_tiny = any(result.had_choice for result in results)
        return (
            "Random bits would have done as well"
            if is_tiny
            else "This trip left the annealer nothing to find"
        )
    if len(results) == 1:
        return words.verdict(results[0])
    if others := len(results) - len(judged):
        who = f"{words.title(judged[0].options)}: " if len(judged) == 1 else ""
        return f"{who}{headline(judged)}; {others} more {'gets' if others == 1 else 'get'} no credit"
    best = sum(result.is_best for result in results)
    if any(result.trip.two_way for result in results):  # so there is no one best route
        deed = "matched their own Dijkstra"
    else:
        deed = f"found the {words.best_word(results[0].trip.unit)} route"
    if best == len(results):
        return f"{'Both' if best == 2 else f'All {best}'} solvers {deed}"
    return f"{best or 'None'} of {len(results)} solvers {deed}"


def without_credit(result: Result) -> str | None:
    """In a word or two, why a best route is not the solver's doing; None if it is, or if it found none."""
    if not result.is_best:
        return None
    if not result.trace.reads or (result.chip and not result.chip["submissions"]):
        return "never ran"
    if not result.had_choice:
        return "no choice"
    return "no credit" if is_guessable(result.trace) else None


def cut_short(result: Result) -> str | None:
    """In a word or two, why the solve ended early."""
    return result.trace.stopped and _STOPS.get(result.trace.stopped, "Cut short")


def rules(baselines: Sequence[Baseline]) -> list[str]:
    """What the routes make of the town's rules. A sentence that holds under one Dijkstra alone says so."""
    summaries = [re.split(r"(?<=\.) ", each.trip.rules_summary()) for each in baselines]
    shared = [sentence for sentence in summaries[0] if sentence in summaries[-1]] if summaries else []
    own = [
        f"“{baseline.title}” and the rows under it: {sentence}"
        for baseline, summary in zip(baselines, summaries, strict=True)
        for sentence in summary
        if sentence not in shared
    ]
    return [each for each in (*own, " ".join(shared)) if each]


def shared_warnings(results: Sequence[Result]) -> list[str]:
    return [each for each in results[0].warnings if all(each in other.warnings for other in results)]


def speed(baselines: Sequence[Baseline], results: Sequence[Result]) -> str | None:
    """The time of the quickest solver that found a route, over that of its own Dijkstra."""
    dijkstra_seconds = {each.trip.two_way: each.route.seconds for each in baselines}
    ratios = [
        result.annealed.seconds / dijkstra_seconds[result.trip.two_way]
        for result in results
        if result.annealed and not without_credit(result) and dijkstra_seconds[result.trip.two_way]
    ]
    if not ratios:
        return None
    subject = "It" if len(results) == 1 else "The quickest"
    name, implementation, caveat = baselines[0].algorithm
    return f"{subject} took {words.times(min(ratios))} as long as {implementation}'s {name}{caveat}."


def _gap(result: Result) -> str:
    if result.annealed is None or result.gap is None:
        return "no route"
    if reason := without_credit(result):
        return reason
    if not result.is_best:
        return _excess(result.gap)
    is_same = result.annealed.stretches == result.dijkstra.stretches
    return "same route" if is_same else words.equal_word(result.trip.unit)


def _excess(share: float) -> str:
    written = words.percent(share)
    return written if written.startswith("under") else f"+{written}"


def _size(result: Result) -> str:
    if result.chip and result.chip["physical_qubits"]:
        return words.count(result.chip["physical_qubits"], "qubit")
    return words.count(result.largest.sizes[0], "variable") if result.largest else words.NOTHING
