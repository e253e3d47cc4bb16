"""What the server keeps for one open page: its comparison, and the runs that Back can return to."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import NamedTuple

from routing.comparison.result import Result
from routing.page import entries
from routing.page.journey import TRIP_OPTIONS, Journey
from routing.page.link import Link
from routing.page.runs import Run, State
from routing.report.table import Baseline
from routing.solve.options import Options
from routing.support.errors import RoutingError

_ABANDONED_SECONDS = 20.0
_FORGOTTEN_SECONDS = 4 * 3600.0
_MOST_VISITS = 40
_EARLIER_RUNS = 6  # kept beside the present ones. Those that were paid for are dropped last.


class Row(NamedTuple):
    entry: str
    options: Options
    run: Run | None
    fault: str = ""  # why it has no run


@dataclass
class Comparison:
    link: Link
    journey: Journey
    fault: RoutingError | None  # why Dijkstra has no route
    baselines: list[Baseline] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def runs(self) -> list[Run]:
        return [row.run for row in self.rows if row.run]

    @property
    def results(self) -> list[Result]:
        return [run.result for run in self.runs if run.result]


class Visit:
    def __init__(self) -> None:
        self.comparison: Comparison | None = None
        self.version = 0  # rises whenever there is news
        self.download_status = ""
        self.last_seen = time.monotonic()
        self._turn = -1
        self._runs: OrderedDict[tuple[Journey, Options], Run] = OrderedDict()
        self._news = threading.Condition()
        self._lock = threading.Lock()

    def compare(self, link: Link, turn: int) -> Comparison:
        """Finds or makes a run for each row. A request that a later `turn` has overtaken changes nothing."""
        journey = self._journey_for(link)
        with self._lock:
            if self.comparison and turn < self._turn:
                return self.comparison
            self._turn = turn
            comparison = Comparison(link, journey, journey.fault)
            if journey.is_complete:
                self._fill(comparison)
            self.comparison = comparison
            self._forget_runs(comparison.runs)
        self._announce()
        return comparison

    def start(self, comparison: Comparison) -> None:
        """One run at a time, so that each has the machine to itself: the CPU's first, and the chips after them."""

        def work() -> None:
            for run in sorted(comparison.runs, key=_place_in_queue):
                run.take_turn()

        self.last_seen = time.monotonic()  # its request may have waited long for a town
        threading.Thread(target=work, daemon=True).start()

    def run_with_key(self, key: str) -> Run:
        for run in list(self._runs.values()):
            if run.key == key:
                return run
        raise RoutingError("That result is no longer kept; press “Run again”.")

    def wait_for_news(self, version: int, seconds: float) -> None:
        with self._news:
            self._news.wait_for(lambda: self.version != version, seconds)

    def _journey_for(self, link: Link) -> Journey:
        with self._lock:
            latest = [self.comparison.journey] if self.comparison else []
            known = [*latest, *(journey for journey, _ in self._runs)]
        for journey in known:
            if (journey.town, journey.ends) == (link.town, link.ends) and not journey.fault:
                return journey
        return Journey(link.town, link.ends, earlier=latest[0] if latest else None)

    def _fill(self, comparison: Comparison) -> None:
        link, journey = comparison.link, comparison.journey
        try:
            of_trip = {name: value for name, value in link.settings.items() if name in TRIP_OPTIONS}
            comparison.baselines.append(journey.baseline(Options(**of_trip)))
        except RoutingError as error:
            comparison.fault = error
        for entry in link.entries:
            try:
                options = entries.options_of(entry, link.settings)
            except RoutingError as error:
                comparison.rows.append(Row(entry, Options(solver=entry.split(":")[0]), None, str(error)))
                continue
            try:
                baseline = journey.baseline(options)
            except RoutingError:  # the comparison's own fault says why
                continue
            if not any(baseline is each for each in comparison.baselines):
                comparison.baselines.append(baseline)
            comparison.rows.append(Row(entry, options, self._run_for(journey, baseline, options)))

    def _run_for(self, journey: Journey, baseline: Baseline, options: Options) -> Run:
        key = journey, options
        if key not in self._runs:
            self._runs[key] = Run(
                baseline, options, on_change=self._announce, is_abandoned=self._is_abandoned
            )
        self._runs.move_to_end(key)
        return self._runs[key]

    def _forget_runs(self, present: list[Run]) -> None:
        """Stops the runs that are no longer shown, and keeps the last few that finished."""
        earlier = {key: run for key, run in self._runs.items() if run not in present}
        for run in earlier.values():
            run.stop()
        finished = [key for key, run in earlier.items() if run.state == State.DONE and not run.was_stopped]
        finished.sort(key=lambda key: earlier[key].options.solver_entry.is_metered)
        for key in earlier.keys() - finished[-_EARLIER_RUNS:]:
            del self._runs[key]

    def _announce(self) -> None:
        with self._news:
            self.version += 1
            self._news.notify_all()

    def _is_abandoned(self) -> bool:
        return time.monotonic() - self.last_seen > _ABANDONED_SECONDS


_visits: OrderedDict[str, Visit] = OrderedDict()
_visits_lock = threading.Lock()


def visit_of(name: str) -> Visit:
    """`name` is a secret that the page made up."""
    with _visits_lock:
        visit = _visits.setdefault(name, Visit())
        visit.last_seen = time.monotonic()
        _visits.move_to_end(name)
        while (
            len(_visits) > _MOST_VISITS
            or visit.last_seen - next(iter(_visits.values())).last_seen > _FORGOTTEN_SECONDS
        ):
            _visits.popitem(last=False)
        return visit


def _place_in_queue(run: Run) -> tuple[bool, bool, bool]:
    """Offering the QPU takes no time, so it comes before the simulated chip."""
    solver = run.options.solver_entry
    return solver.is_chip, not solver.is_metered, not run.options.is_tuned
