"""One trip with a job for each solver's row, and what the page may ask about their results."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from routing.comparison.result import Result
from routing.comparison.run import solve
from routing.page import paid
from routing.page.compare import board, entries, lessons, menus
from routing.page.compare.board import Row
from routing.page.compare.journey import TRIP_OPTIONS, Journey
from routing.page.compare.link import ROLES, read_choices
from routing.page.jobs import QUICK_SECONDS
from routing.page.screen import Asked, Screen
from routing.page.visits import Visit
from routing.report import exports, replays, words
from routing.report.table import Baseline
from routing.solve import estimate
from routing.solve.options import Options
from routing.solve.trace import Progress
from routing.support.errors import RoutingError, check_choice

_EXPORTS: dict[str, Callable[[Result], str]] = {
    "route.geojson": exports.geojson,
    "route.gpx": exports.gpx,
    "result.json": exports.result_json,
    "model.json": exports.solved_model_json,
}
_MOST_TALLIES = 500


class Comparison(Screen):
    actions = ("solve_lesson", "piece_lesson", "search_replay", "directions", "export", "offline_map")
    place_keys = tuple(ROLES)

    def __init__(self, visit: Visit, query: Mapping[str, str]) -> None:
        super().__init__(visit, query)
        self.choices = read_choices(self)
        self.journey = Journey(self.town, self.choices.ends)
        self.fault = self.journey.fault  # why Dijkstra has no route
        self.baselines: list[Baseline] = []
        self.rows: list[Row] = []
        if self.journey.is_complete:
            self._add_dijkstra()
            for entry in self.choices.entries:
                self._add_row(entry)

    @classmethod
    def catalog(cls) -> dict[str, Any]:
        return menus.catalog()

    def own_link(self) -> dict[str, str]:
        return self.choices.to_query()

    def describe(self, known: Collection[str]) -> dict[str, Any]:
        return board.describe(self, known)

    def tally(self, row: Row, is_best: bool | None) -> list[bool]:
        """Notes this seed's outcome, if it has one. Gives every seed's, for this row, trip and settings."""
        tallies = self.visit.memory.setdefault("compare", {})
        key = self.town_name, *self.journey.spots, replace(row.options, seed=None)
        if is_best is not None:
            tallies.setdefault(key, {})[row.options.seed] = is_best
        for oldest in list(tallies)[:-_MOST_TALLIES]:
            tallies.pop(oldest, None)
        return list(tallies.get(key, {}).values())

    def file_stem(self, row: Row | None = None) -> str:
        """The start of a download's name, which says what it is of."""
        parts = [
            self.town.name.split(".")[0],
            row.entry if row else "",
            f"seed{self.choices.settings['seed']}",
        ]
        return re.sub(r"[^\w-]+", "-", "-".join(filter(None, parts))).strip("-")

    def solve_lesson(self, asked: Asked) -> dict[str, Any]:
        return lessons.of_solve(self._result(asked), miles=self.miles)

    def piece_lesson(self, asked: Asked) -> dict[str, Any]:
        return lessons.of_piece(self._result(asked), int(asked["piece"]))

    def search_replay(self, asked: Asked) -> dict[str, Any] | None:
        """Dijkstra's search of the trip that a row solved; None where negative costs rule that search out."""
        trip = self._result(asked).trip
        return None if trip.has_negative_costs else replays.search(trip)

    def directions(self, asked: Asked) -> dict[str, Any]:
        """A row's route, street by street."""
        miles = self.miles
        baselines = {board.baseline_id(each): each for each in self.baselines}
        check_choice("baseline", asked["baseline"], baselines)
        baseline = baselines[asked["baseline"]]
        route = board.classical_routes([baseline]).get(asked["row"]) or self._result(asked).annealed
        trip = baseline.trip
        return {
            "ends": [words.place(spot, miles=miles) for spot in (trip.origin, trip.destination)],
            "streets": words.street_rows(route, miles=miles) if route else [],
            "total": route and [words.distance(route.length, miles=miles), words.duration(route.time)],
        }

    def export(self, asked: Asked) -> str:
        check_choice("file", asked["file"], _EXPORTS)
        return _EXPORTS[asked["file"]](self._result(asked))

    def offline_map(self, _: Asked) -> str:
        from routing.report.maps import offline_map  # Folium is slow to import

        colours = board.colours(self)
        finished = {row.entry: row.result for row in self.rows if row.result}
        if not finished:
            raise RoutingError("No solver has finished, so there is nothing to save; wait for one.")
        return offline_map(
            list(finished.values()), miles=self.miles, colours=[colours[each] for each in finished]
        )

    def _result(self, asked: Asked) -> Result:
        for row in self.rows:
            if row.job and row.job.key == asked["job"] and row.result:
                return row.result
        raise RoutingError("That solver has no result for this trip yet; wait for it to finish.")

    def _add_dijkstra(self) -> None:
        of_trip = {name: value for name, value in self.choices.settings.items() if name in TRIP_OPTIONS}
        try:
            self.baselines.append(self.journey.baseline(Options(**of_trip)))
        except RoutingError as error:
            self.fault = error

    def _add_row(self, entry: str) -> None:
        try:
            options = entries.options_of(entry, self.choices.settings)
        except RoutingError as error:
            self.rows.append(Row(entry, Options(solver=entry.split(":")[0]), fault=str(error)))
            return
        if any(row.job and row.options == options for row in self.rows):
            self.faults.append(
                f"With these settings two rows are “{words.title(options)}”, so it is shown once."
            )
            return
        try:
            baseline = self.journey.baseline(options)
        except RoutingError as error:
            if not self.fault:  # which would say why already
                self.rows.append(Row(entry, options, fault=str(error)))
            return
        if baseline not in self.baselines:
            self.baselines.append(baseline)
        solver = options.solver_entry
        job = self.job(
            (baseline, options),
            partial(_solve, baseline, options),
            seconds=_expected_seconds(baseline, options),
            is_paid=solver.is_metered,
        )
        account = paid.check_account(self) if solver.is_metered else None
        self.rows.append(Row(entry, options, job=job, account=account, baseline=baseline))


def _expected_seconds(baseline: Baseline, options: Options) -> float:
    """A chip, or reads and sweeps of the visitor's own, may take far longer, and so must not pass for quick."""
    seconds = estimate.wall_seconds(baseline.trip, options)
    may_be_slow = options.solver_entry.is_chip or options.reads or options.sweeps
    return max(seconds, QUICK_SECONDS) if may_be_slow else seconds


def _solve(
    baseline: Baseline, options: Options, report: Callable[[Progress], None], must_stop: Callable[[], bool]
) -> Result:
    result = solve(baseline.trip, options, progress=report, stop=must_stop, record=True)
    result.dijkstra = baseline.route  # so that every row and every download gives Dijkstra one time
    return result
